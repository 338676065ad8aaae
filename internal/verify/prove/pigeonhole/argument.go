package pigeonhole

import (
	"cmp"
	"maps"
	"slices"

	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// wellSampled is the n up to which each cell must have been seen to hold a process back. Beyond it that is rare.
const wellSampled = 3

// firstCell finds n - 1 cells in a row that always hold a process back while another is inside, from the same index at every n.
func (o *observer) firstCell() (first int64, ok bool) {
	holds := func(n, cell int64) bool {
		seen := o.sightings[sighting{n, cell, standing{o.sys.Critical.ID, anyOrder}}]
		if seen == nil {
			return n > wellSampled
		}
		return !seen.elsewhere
	}
	firsts, sizes := map[int64]bool{}, map[int64]bool{}
	for key := range o.sightings {
		if key.at == o.sys.Critical.ID {
			firsts[key.cell], sizes[key.n] = true, true
		}
	}
	for n := range sizes {
		for first := range firsts {
			for cell := first; cell < first+n-1; cell++ {
				if !holds(n, cell) {
					delete(firsts, first)
				}
			}
		}
	}
	if len(firsts) == 0 || !sizes[wellSampled] {
		return 0, false
	}
	return slices.Min(slices.Collect(maps.Keys(firsts))), true
}

// whenPast finds where a process is past a cell, for each location by its level there, and sums up those sightings.
// It is past if it stands where the cell was always seen to hold another back.
func (o *observer) whenPast(first int64) (levels []orders, all *waiters) {
	maps.DeleteFunc(o.sightings, func(key sighting, _ *waiters) bool { return key.cell < first || key.cell >= first+key.n-1 })
	notPast := map[standing]bool{}
	for key, seen := range o.sightings {
		notPast[key.standing] = notPast[key.standing] || seen.elsewhere
	}
	levels, all = make([]orders, len(o.levels)), o.newWaiters()
	for key, seen := range o.sightings {
		if notPast[key.standing] {
			continue
		}
		levels[key.at] |= key.level
		for at, outcomes := range seen.scans {
			all.add(at, outcomes)
		}
		for k, outcome := range seen.marks {
			all.marks[k] |= outcome
		}
	}
	return levels, all
}

func (o *observer) argument() *Argument {
	first, ok := o.firstCell()
	if !ok {
		return nil
	}
	levels, all := o.whenPast(first)
	a := &Argument{sys: o.sys, array: o.array, lo: smt.Int(first), hi: smt.Add(o.sys.N, smt.Int(first-2))}
	past := smt.And(smt.Between(a.lo, x, a.hi), o.cases(p, func(at int) *smt.Term { return levels[at].term(cmp.Or(o.levels[at], x), x) }))
	waits := o.cases(q, func(at int) *smt.Term {
		outcomes, seen := all.scans[at]
		if !seen {
			return smt.False
		}
		tests := []*smt.Term{smt.Eq(o.levels[at], x)}
		for k, outcome := range outcomes {
			tests = append(tests, outcome.term(o.scans[at][k], q))
		}
		return smt.Substitute(smt.And(tests...), []*smt.Term{p, q}, []*smt.Term{q, p})
	})
	shown := []*smt.Term{o.sys.IsProc(o.array.Of(x))}
	for k, outcome := range all.marks {
		shown = append(shown, outcome.term(o.marks[k], x))
	}
	while := "while a process is past a cell of " + o.array.Name + ", "
	a.Goals = []*system.Goal{
		{
			Formula: system.Formula{Procs: 2, Indices: 1, Body: smt.Implies(smt.And(past, smt.Eq(o.array.Of(x), q)), waits)},
			Kind:    system.Claimed, Name: while + "any other process that the cell names waits there",
		},
		{
			Formula: system.Formula{Procs: 1, Indices: 1, Body: smt.Implies(past, smt.And(shown...))},
			Kind:    system.Claimed, Name: while + "it shows that, and the cell names a process",
		},
	}
	if o.lowest == first && o.highest == first-2 {
		outside := o.cases(p, func(at int) *smt.Term {
			if o.levels[at] == nil {
				return smt.False
			}
			return smt.Not(smt.Between(a.lo, o.levels[at], a.hi))
		})
		a.Goals = append(a.Goals, &system.Goal{
			Formula: system.Formula{Procs: 1, Body: smt.Not(outside)}, Kind: system.Claimed, Name: "a process uses n - 1 cells of " + o.array.Name,
		})
	}
	return a
}

// cases says that a process is at some location whose condition holds. Locations with one condition share a case.
func (o *observer) cases(process *smt.Term, condition func(at int) *smt.Term) *smt.Term {
	var conditions []*smt.Term
	var places [][]*system.Location
	for _, at := range o.sys.Locations {
		holds := condition(at.ID)
		k := slices.IndexFunc(conditions, func(other *smt.Term) bool { return smt.Same(other, holds) })
		if k < 0 {
			k, conditions, places = len(conditions), append(conditions, holds), append(places, nil)
		}
		places[k] = append(places[k], at)
	}
	for k := range conditions {
		conditions[k] = smt.And(o.sys.At(process, places[k]...), conditions[k])
	}
	return smt.Or(conditions...)
}
