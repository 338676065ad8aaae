package explore

import (
	"fmt"
	"math"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
)

// A variable with more values than are plausible ends a search only once that has stopped being small.
// The larger the search, the less excess it takes.
const (
	growthValues = 1 << 11
	growthStates = 1 << 17
	// growthPatience is the factor by which the excess, or else the states, must be larger still.
	growthPatience = 4
)

// growthWatch looks out for an integer that takes more values than anything in the spec accounts for.
type growthWatch struct {
	home *ast.Source
	// plausible is how many values the constants, n, the ticket bound and the crashes can explain.
	plausible int
	// capacity is how many values a cell may take.
	capacity int
	privates map[privateKey]map[int64]bool
	// recoveries counts the new values that each access of recover has given a cell, up to crashes. Only reduced tables have it.
	recoveries map[recoveryKey]int
	crashes    int

	// suspect is the integer with the most values so far.
	suspect *ast.Symbol
	values  int
	// The search had statesThen states when it first saw that the suspect had valuesThen values.
	valuesThen, statesThen int
}

type privateKey struct {
	process int
	sym     *ast.Symbol
}

type recoveryKey struct {
	site *machine.Site
	cell machine.Cell
}

func newGrowthWatch(prog *machine.Program, opts Options) growthWatch {
	n, crashes := prog.N, opts.ModelOrDefault().CrashLimit()
	w := growthWatch{
		home:      prog.Spec.Source,
		crashes:   crashes,
		plausible: max(24, 2*int(prog.LargestConstant(1<<12))+2, 4*opts.TicketBound(n), n*n+1, 1<<min(n, 10), n*(crashes+1)+1),
		capacity:  math.MaxUint16,
		privates:  map[privateKey]map[int64]bool{},
	}
	if opts.exactTickets {
		w.plausible, w.capacity = maxExactValues, maxExactValues
	}
	return w
}

func (w *growthWatch) note(sym *ast.Symbol, values int) {
	// On a tie the first stays, since the others are most likely copies of it.
	if values > w.values && sym.Type.IsInteger() {
		w.suspect, w.values = sym, values
	}
}

// notePrivates gives the bytes that it took.
func (w *growthWatch) notePrivates(process *machine.Process) (bytes int64) {
	if w.privates == nil {
		return 0
	}
	for sym, value := range process.Live() {
		if kind := sym.Type.Kind; kind != ast.Int && kind != ast.Ticket || sym.Kind == ast.Counter {
			continue
		}
		key := privateKey{process.ID(), sym}
		if w.privates[key] == nil {
			w.privates[key] = map[int64]bool{}
		}
		// A few values past those that end a search are enough, and an array may bring millions at once.
		if seen := w.privates[key]; !seen[value] && len(seen) < w.plausible+2*growthValues {
			seen[value] = true
			bytes += 40
		}
		// A private that holds the next value of a shared counter is one ahead of it, and not to blame.
		w.note(sym, len(w.privates[key])-2)
	}
	return bytes
}

// confine suits the watch to reduced tables, whose making gives up by itself on a private that grows.
func (w *growthWatch) confine() {
	w.capacity, w.privates, w.recoveries = min(w.capacity, w.plausible), nil, map[recoveryKey]int{}
}

// admitsFrom is as admits, for the value that an access leaves.
//
// Tabulated alone, a process recovers any number of times. A count of its lives would fill the cell with values
// that no run has, and the tables with private states that hold them. So recover brings one new value for each crash.
func (w *growthWatch) admitsFrom(site *machine.Site, cell *cellValues, value int64) bool {
	if _, known := cell.codes[value]; !known && w.recoveries != nil && site.Phase == machine.Recover && site.Var.Sym.Type.Kind == ast.Int {
		key := recoveryKey{site, cell.address}
		if w.recoveries[key]++; w.recoveries[key] > w.crashes {
			return false
		}
	}
	return w.admits(cell, value)
}

// admits reports whether a cell has room for a value.
func (w *growthWatch) admits(cell *cellValues, value int64) bool {
	_, known := cell.codes[value]
	return known || len(cell.values) < w.capacity
}

// seemsEndless reports whether a search of this many states should give up.
// It should not if the suspect has stopped taking new values.
func (w *growthWatch) seemsEndless(states int) bool {
	if w.values > w.valuesThen {
		w.valuesThen, w.statesThen = w.values, states
	}
	switch {
	case w.values <= w.plausible || states > 2*w.statesThen:
		return false
	case w.values > w.plausible+growthValues:
		return true
	case w.values > growthPatience*w.plausible:
		return states > growthStates
	default:
		return states > growthPatience*growthStates
	}
}

func (w *growthWatch) reason() string {
	if w.suspect == nil {
		return "a cell takes too many values"
	}
	hint := "declare it `ticket`"
	if w.suspect.Kind != ast.Shared && w.suspect.Kind != ast.Private {
		hint = "make it a private and declare it `ticket`"
	}
	return fmt.Sprintf("%s (%s) has taken %d values and seems to grow for ever: if it is a counter, %s; if it has a bound, raise --tickets",
		w.suspect.Name, w.suspect.Origin().Cite(w.home), w.values, hint)
}
