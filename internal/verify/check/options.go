package check

import (
	"fmt"
	"math"
	"runtime"

	"github.com/dustin/go-humanize"
)

// DefaultMaxMemory is the memory limit of a search that is given none.
const DefaultMaxMemory = 2 << 30

// runtimeBytes is set aside from the memory limit for the program itself.
const runtimeBytes = 32 << 20

// traceStepBytes is what one step of a trace takes by the time that it is printed.
const traceStepBytes = 2 << 10

// Options bounds an exhaustive search. The zero value gives the defaults.
type Options struct {
	// Tickets is the ticket bound. The default is 4, or n + 1 if that is more.
	Tickets int
	// MaxStates bounds the states stored. The default is what memory allows.
	MaxStates int
	// MaxMemory bounds the resident size of the program, in bytes.
	MaxMemory int64
	// NoReduction stores every state as the machine has it, and cuts tickets without renumbering them.
	NoReduction bool
	// FailFast ends the search at the first failure, and leaves the other properties undecided.
	FailFast bool
	// Workers bounds the goroutines that analyse the graph. It changes no result. The default is GOMAXPROCS.
	Workers int
	// Progress, if set, is called many times a second from the goroutine that searches.
	Progress func(Progress)

	// warmUp is the number of states after which reductions are worth their cost.
	warmUp   int
	noSurvey bool
	// exactTickets neither cuts nor renumbers tickets, for a spec in which they come near the wrap.
	exactTickets bool
	// maxWork, if set, bounds the work that a count of states does not show: long private loops and very wide states.
	maxWork int64
	// reserved is the memory that is taken, or kept free, beside the search.
	reserved int64
	// anyTrace reports a failure however long its trace is. The gate must, since it passes what is undecided.
	anyTrace bool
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

func (o *Options) ticketBound(n int) int {
	if o.Tickets > 0 {
		return min(o.Tickets, maxTicketBound)
	}
	return max(4, n+1)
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

// memoryBudget is the part of the limit that the search may fill.
func (o *Options) memoryBudget() int64 {
	limit := o.memoryLimit()
	return max(limit-limit/32-runtimeBytes, limit/4) - o.reserved
}

func (o *Options) maxTraceSteps() int {
	if o.anyTrace {
		return math.MaxInt
	}
	return int(min(max(o.memoryBudget(), runtimeBytes/4)/traceStepBytes, math.MaxInt32))
}

func (o *Options) memoryReason() string {
	return "stopped at the memory limit of " + humanize.IBytes(uint64(o.memoryLimit()))
}

func (o *Options) workers() int {
	if o.Workers > 0 {
		return o.Workers
	}
	return runtime.GOMAXPROCS(0)
}

func (o *Options) warmUpStates() int {
	if o.warmUp > 0 {
		return o.warmUp
	}
	return 1 << 14
}
