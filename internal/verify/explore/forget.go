package explore

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
)

// This file lets the search for safety forget values, as in Clarke, Grumberg, Jha, Lu and Veith, "Counterexample-Guided
// Abstraction Refinement". A step that reads a forgotten cell guesses: it has the outcome of every value of the cell's type,
// or fails if that is an integer. That only adds runs and failures, so whatever is forgotten, a search that finds no failure
// is a proof. A run that fails is tried on the true values.
// If it rests on a wrong guess, the search starts again and remembers more of that variable.

// retention is how much is remembered of a variable.
type retention uint8

const (
	// neverKept is tried only for a bell, which tells a waiter to look again. To ignore others adds more states than it saves.
	neverKept retention = iota
	// keptForWriter keeps a cell while a process that has written it is expected to read it in the same passage.
	keptForWriter
	alwaysKept
)

// forgotten is the code of a value that is not known. The tables never give it to one that is.
const forgotten = 1<<16 - 1

// maxTemporary lets a set of cells fit in a word.
const maxTemporary = 64

// forgetting says which cells are forgotten when.
type forgetting struct {
	retentions map[*machine.Variable]retention
	// demands has, for each run that a wrong guess has spoilt, the retentions of which any one would have put a guess right.
	demands [][]demand
	// rules has one for each cell of the tables.
	rules []retention
	// temporary lists the cells that are keptForWriter. Any beyond maxTemporary are alwaysKept.
	temporary []int32
	// ignored lists those that are neverKept. Their code stays 0.
	ignored  []int32
	readBack readBack
}

// valuesOfType lists those that a cell can hold, or none for an int or a ticket.
func valuesOfType(typ ast.Type, n int) (values []int64) {
	first, end := 0, 0
	switch typ.Kind {
	case ast.Bool:
		end = 2
	case ast.Enum:
		end = len(typ.Enum.Members)
	case ast.Proc:
		first, end = -1, n
	default:
	}
	for value := first; value < end; value++ {
		values = append(values, int64(value))
	}
	return values
}

// retentionOf gives the least one that is of use for a variable, from the one that is demanded.
func (f *forgetting) retentionOf(v *machine.Variable) retention {
	r := f.retentions[v]
	if r == neverKept && (v.Sym.Type.IsInteger() || f.readBack.trusted[v]) {
		r++
	}
	if r == keptForWriter && !f.readBack.variables[v] {
		r++
	}
	return r
}

// addRules gives one to each cell that the tables have met since.
func (f *forgetting) addRules(t *tables) {
	for cell := int32(len(f.rules)); int(cell) < len(t.cells); cell++ {
		rule := alwaysKept
		if v := t.cells[cell].variable; v != nil {
			rule = f.retentionOf(v)
		}
		if rule == keptForWriter && len(f.temporary) == maxTemporary {
			rule = alwaysKept
		}
		if f.rules = append(f.rules, rule); rule == keptForWriter {
			f.temporary = append(f.temporary, cell)
		} else if rule == neverKept {
			f.ignored = append(f.ignored, cell)
		}
	}
}

// keptAt gives those of the temporary cells that a private state keeps, by their order in that list.
func (f *forgetting) keptAt(t *tables, p int, id uint32) (kept uint64) {
	cells, isKnown := f.readBack.cells[t.placeOf(p, id)]
	if !isKnown {
		return ^uint64(0)
	}
	for k, cell := range f.temporary {
		if cells.Has(int(cell)) {
			kept |= 1 << k
		}
	}
	return kept
}

// demand is a retention for a variable.
type demand struct {
	variable *machine.Variable
	least    retention
}

// demandOneOf rules out a run in which these variables were guessed wrong. Not every wrong guess is to blame, so
// it asks only that one of them is kept longer.
func (f *forgetting) demandOneOf(wrong []*machine.Variable) {
	var alternatives []demand
	for _, v := range slices.Backward(wrong) {
		if d := (demand{v, f.retentionOf(v) + 1}); !slices.Contains(alternatives, d) {
			alternatives = append(alternatives, d)
		}
	}
	f.demands = append(f.demands, alternatives)
}

// refine chooses retentions afresh that meet all the demands, so no choice is made twice. It is greedy: it takes
// what meets most of them, and counts one with few alternatives for more.
func (f *forgetting) refine() {
	clear(f.retentions)
	for unmet := slices.Clone(f.demands); len(unmet) > 0; {
		scores, best := map[demand]int{}, unmet[0][0]
		for _, alternatives := range unmet {
			for _, d := range alternatives {
				if scores[d] += 1 << max(0, 16-4*len(alternatives)); scores[d] > scores[best] {
					best = d
				}
			}
		}
		f.retentions[best.variable] = best.least
		unmet = slices.DeleteFunc(unmet, func(alternatives []demand) bool {
			return slices.ContainsFunc(alternatives, func(d demand) bool { return f.retentions[d.variable] >= d.least })
		})
	}
}
