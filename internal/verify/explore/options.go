package explore

import (
	"cmp"
	"fmt"
	"runtime"

	"github.com/dustin/go-humanize"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/limit"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// DefaultMaxMemory is the memory limit of a search that is given none.
const DefaultMaxMemory = 2 << 30

// runtimeBytes is set aside from the memory limit for the program itself.
const runtimeBytes = 32 << 20

// Options bounds an exhaustive search. The zero value gives the defaults.
type Options struct {
	// Model gives the actions. The default is model.Sequential.
	Model model.Model
	// Tickets is the ticket bound. The default is 4, or n + 1 if that is more.
	Tickets int
	// TicketGap, if set, keeps tickets by their order in place of a bound, and takes all gaps of this width or more for
	// one. The graph then has every run, and may have paths that are none. It needs model.ProveTicketOrder.
	TicketGap int
	// MaxStates bounds the states stored. The default is what memory allows.
	MaxStates int
	// MaxMemory bounds the resident size of the program, in bytes.
	MaxMemory int64
	// NoReduction stores every state as the machine has it, and cuts tickets without renumbering them.
	NoReduction bool
	// NoBisimulation turns off that reduction alone. WarmUp is the number of states after which it is worth its cost.
	NoBisimulation bool
	WarmUp         int
	// MaxWork, if set, bounds the work that a count of states does not show: long private loops and very wide states.
	MaxWork int64
	// Workers bounds the goroutines that analyse the graph. It changes no result. The default is GOMAXPROCS.
	Workers int
	// Progress, if set, is called many times a second from the goroutine that searches.
	Progress func(Progress)

	// exactTickets neither cuts nor renumbers tickets, for a spec in which they come near the wrap.
	exactTickets bool
	// deadGuess is set for a search by order that resets dead cells.
	deadGuess *deadGuess
	// observes says that the invariants are evaluated.
	observes bool
	// renamer is set for a search by symmetry.
	renamer *machine.Renamer
	// reserved is the memory that is taken, or kept free, beside the search.
	reserved int64
}

// Progress is how far a search has come.
type Progress struct {
	N int
	// States counts the states of an exhaustive search, and Steps the steps of random runs.
	States int
	Steps  int64
}

func (p Progress) String() string {
	if p.Steps > 0 {
		return fmt.Sprintf("n = %d: %s random steps", p.N, humanize.Comma(p.Steps))
	}
	return fmt.Sprintf("n = %d: %s states", p.N, humanize.Comma(int64(p.States)))
}

// ModelOrDefault is the model that is searched.
func (o *Options) ModelOrDefault() model.Model {
	return cmp.Or[model.Model](o.Model, model.Sequential{})
}

// reductions gives those that both the model and the options allow. Tabulation and Locality change no state, so they stay.
func (o *Options) reductions() model.Reductions {
	allowed := o.ModelOrDefault().Reductions()
	if o.NoReduction {
		allowed &= model.Tabulation | model.Locality
	}
	if o.NoBisimulation || !allowed.Allow(model.Tabulation) {
		allowed &^= model.Bisimulation
	}
	if o.TicketGap > 0 {
		return allowed&model.Bisimulation | model.Locality // an action may have several outcomes, which the tables have no room for
	}
	return allowed
}

// tabulatedCrashes is the limit on crashes, or 0 if the tables need know nothing of them.
func (o *Options) tabulatedCrashes() int {
	if !o.reductions().Allow(model.Tabulation) {
		return 0
	}
	return o.ModelOrDefault().CrashLimit()
}

// TicketBound is Tickets, or its default.
func (o *Options) TicketBound(n int) int {
	if o.Tickets > 0 {
		return min(o.Tickets, maxTicketBound)
	}
	return ast.DefaultTicketBound(n)
}

func (o *Options) stateLimit() int {
	if o.MaxStates > 0 {
		return min(o.MaxStates, maxStates)
	}
	return maxStates
}

func (o *Options) memoryLimit() int64 {
	if o.MaxMemory > 0 {
		return o.MaxMemory
	}
	return DefaultMaxMemory
}

// MemoryBudget is the part of the limit that the search may fill.
func (o *Options) MemoryBudget() int64 {
	all := o.memoryLimit()
	return max(all-all/32-runtimeBytes, all/4) - o.reserved
}

// MemoryReason says that the limit was met.
func (o *Options) MemoryReason() string {
	return limit.Memory(o.memoryLimit()).Err().Error()
}

func (o *Options) workers() int {
	if o.Workers > 0 {
		return o.Workers
	}
	return runtime.GOMAXPROCS(0)
}

func (o *Options) warmUpStates() int {
	if o.WarmUp > 0 {
		return o.WarmUp
	}
	return 1 << 14
}
