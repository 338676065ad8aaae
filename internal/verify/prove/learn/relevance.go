package learn

import (
	"slices"

	"github.com/mxgen/mxgen/internal/verify/prove/sample"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/vocabulary"
)

// interest is the cells that the cube of a duty looks at in a counterexample.
type interest struct {
	// numbers numbers the cells, and compared has the set of those in each test, as bits. A clash only misjudges a cost.
	numbers  map[cell]int
	compared map[uint64]bool
}

func (c *counterexample) interest() interest {
	in := interest{map[cell]int{}, map[uint64]bool{}}
	number := func(leaf cell) int {
		if _, ok := in.numbers[leaf]; !ok {
			in.numbers[leaf] = len(in.numbers)
		}
		return in.numbers[leaf]
	}
	for _, test := range vocabulary.Tests(smt.And(c.duty.Conditions...)) {
		var set uint64
		for _, leaf := range c.leaves(test, c.value) {
			set |= 1 << (number(leaf) & 63)
		}
		in.compared[set] = true
	}
	for _, application := range applications(func(f *smt.Func) bool { return c.sys.VariableOf(f) != nil }, c.duty.Conditions...) {
		number(c.cellAt(application, c.value))
	}
	for _, p := range c.processes {
		number(cell{first: p.id})
	}
	return in
}

// leaves lists the cells and the processes whose values a term is computed from. A process is a cell with no function.
func (c *counterexample) leaves(t *smt.Term, model smt.Model) (leaves []cell) {
	smt.Walk(t, func(part *smt.Term) bool {
		switch f := part.Func(); {
		case part.Op() == smt.OpIte:
			leaves = append(leaves, c.leaves(part.Args()[2-smt.Eval(part.Args()[0], model)], model)...)
		case sample.Slot(f) >= 0:
			leaves = append(leaves, cell{first: model(f, nil)})
		case c.sys.WitnessOf(f) != nil:
			leaves = append(leaves, cell{f: c.sys.WitnessOf(f).Func()})
		case c.sys.VariableOf(f) != nil:
			leaves = append(leaves, c.cellAt(part, model))
		default:
			return true
		}
		return false
	})
	return leaves
}

// suspect takes a view of a counterexample, and prices its atoms by how near they are to what the duty looks at.
func (a *attempt) suspect(d *duty, c *counterexample, processes []process, in interest) *suspect {
	model, end := c.before(processes), a.words.Ends[len(processes)]
	s := &suspect{view: a.known[len(processes)].see(model), costs: make([]int, end.Atoms), limit: a.rung.limits[len(processes)-1]}
	s.inherited = d.lemma.literals
	if d.lemma.goal != nil || d.dear < maxDear && len(processes) < 3 {
		s.limit *= 2
	}
	for slot, p := range processes {
		if p == c.processes[d.mover] {
			s.order = slices.Insert(s.order, 0, slot)
		} else {
			s.order = append(s.order, slot)
		}
		if k := slices.Index(c.processes, p); k < len(d.Places) {
			s.targets = append(s.targets, d.Places[k])
		} else {
			s.targets = append(s.targets, a.everywhere())
		}
	}
	sets, foreign, cold := make([]uint64, end.Values), make([]bool, end.Values), make([]bool, end.Values)
	for k, value := range a.words.Values[:end.Values] {
		for _, leaf := range c.leaves(value.Term, model) {
			number, ok := in.numbers[leaf]
			sets[k], foreign[k] = sets[k]|1<<(number&63), foreign[k] || !ok
			cold[k] = cold[k] || !ok && !a.warm[leaf.f] && a.sys.VariableOf(leaf.f) != nil
		}
	}
	for k, atom := range a.words.Atoms[:end.Atoms] {
		switch s.costs[k] = atom.Penalty * costPenalty; {
		case foreign[atom.X] || foreign[atom.Y]:
			s.costs[k] += costForeign
			s.foreign.Add(k)
			if cold[atom.X] || cold[atom.Y] {
				s.costs[k] += costCold
			}
		case in.compared[sets[atom.X]|sets[atom.Y]]:
			s.costs[k] += costCompared
		default:
			s.costs[k] += costMentioned
		}
	}
	return s
}
