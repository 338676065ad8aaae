package pigeonhole

import (
	"cmp"
	"math"
	"slices"

	"github.com/mxgen/mxgen/internal/verify/prove/sample"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// orders is a set of the outcomes of a comparison.
type orders uint8

const (
	less orders = 1 << iota
	equal
	greater
	anyOrder = less | equal | greater
)

func orderOf(a, b int64) orders { return 1 << (1 + cmp.Compare(a, b)) }

// term says that a and b compare in one of these ways.
func (o orders) term(a, b *smt.Term) *smt.Term {
	return [...]*smt.Term{smt.False, smt.Lt(a, b), smt.Eq(a, b), smt.Le(a, b), smt.Gt(a, b), smt.Ne(a, b), smt.Ge(a, b), smt.True}[o]
}

// observer compares the processes that the cells of one array name with the others.
type observer struct {
	sys   *system.System
	array *system.Variable
	// levels has for each location the index at which a process there uses the array, or nil. Scans has the
	// processes whose cells it goes on to use.
	levels []*smt.Term
	scans  [][]*smt.Term
	// marks lists the cells of its own in which a process shows its level.
	marks []*smt.Term

	sightings map[sighting]*waiters
	// lowest is the least level that was seen, and highest the greatest less n.
	lowest, highest int64
}

// sighting is a cell at one n, and where a process p that the cell does not name stands.
type sighting struct {
	n, cell int64
	standing
}

// standing is a location, and how the level there compares with the index of a cell.
type standing struct {
	at    int
	level orders
}

// waiters says what the process that the cell names was seen to do.
type waiters struct {
	// elsewhere says that it was none, or not at that cell.
	elsewhere bool
	// scans has, for each of its locations, how its scans compared with p.
	scans map[int][]orders
	// marks has how those of p compared with the index of the cell.
	marks []orders
}

// newObserver gives nil unless v is an array in which processes store their numbers, at indices that they count with.
func newObserver(sys *system.System, v *system.Variable) *observer {
	if v.Kind != system.Shared || len(v.Dims) != 1 || !hasUpdate(sys, func(u system.Update) bool {
		return u.Variable == v && u.Value == system.Self && smt.Mentions(u.Args[0], func(f *smt.Func) bool { return isCounter(sys, f) })
	}) {
		return nil
	}
	o := &observer{sys: sys, array: v, sightings: map[sighting]*waiters{}, lowest: math.MaxInt64, highest: math.MinInt64}
	for _, at := range sys.Locations {
		o.levels = append(o.levels, append(o.indices(at, func(cell *system.Variable) bool { return cell == v }), nil)[0])
		o.scans = append(o.scans, o.indices(at, func(cell *system.Variable) bool { return cell != v }))
	}
	for _, t := range sys.Transitions {
		for _, u := range t.Updates {
			if mark := u.Variable; o.showsLevel(t.From, u) && !slices.ContainsFunc(o.marks, func(m *smt.Term) bool { return m.Func() == mark.Func }) {
				o.marks = append(o.marks, mark.Of(p))
			}
		}
	}
	return o
}

func hasUpdate(sys *system.System, matches func(system.Update) bool) bool {
	return slices.ContainsFunc(sys.Transitions, func(t *system.Transition) bool { return slices.ContainsFunc(t.Updates, matches) })
}

func isCounter(sys *system.System, f *smt.Func) bool {
	return hasUpdate(sys, func(u system.Update) bool { return u.Variable.Func == f && u.Value.Op() == smt.OpAdd })
}

func (o *observer) showsLevel(at *system.Location, u system.Update) bool {
	return u.Variable.Kind == system.Shared && len(u.Args) == 1 && u.Args[0] == system.Self && u.Value.Sort() == smt.IntSort &&
		o.levels[at.ID] != nil && smt.Mentions(u.Value, func(f *smt.Func) bool {
		return o.sys.VariableOf(f) != nil && smt.Mentions(o.levels[at.ID], func(g *smt.Func) bool { return g == f })
	})
}

// indices lists the terms by which some arrays are indexed anywhere, and whose registers are live at a location.
func (o *observer) indices(at *system.Location, of func(*system.Variable) bool) (terms []*smt.Term) {
	isRegister := func(f *smt.Func) bool { return o.sys.VariableOf(f) != nil }
	isDead := func(f *smt.Func) bool { return isRegister(f) && !slices.Contains(at.Live, o.sys.VariableOf(f)) }
	var seen smt.Set
	for _, access := range o.sys.Locations {
		for _, index := range access.Index {
			if of(access.Cell) && smt.Mentions(index, isRegister) && !smt.Mentions(index, isDead) && seen.Add(index) {
				terms = append(terms, smt.Substitute(index, []*smt.Term{system.Self}, []*smt.Term{p}))
			}
		}
	}
	return terms
}

// sight is the values of the level, the scans and the marks of one process in one state.
type sight struct {
	at           int
	level        int64
	scans, marks []int64
}

func (o *observer) observe(batch *sample.Batch) {
	sights := make([]sight, batch.N)
	for state := range batch.Len {
		for id := range sights {
			s, seen := &sights[id], batch.Sight(state, sample.Processes{int8(id)})
			model := seen.Model()
			if s.at = seen.Location(0); o.levels[s.at] != nil {
				s.level = smt.Eval(o.levels[s.at], model)
			}
			s.scans, s.marks = evaluate(s.scans, o.scans[s.at], model), evaluate(s.marks, o.marks, model)
		}
		model := batch.Sight(state, sample.Processes{}).Model()
		for cell, last := smt.Eval(o.array.Dims[0].Lo, model), smt.Eval(o.array.Dims[0].Hi, model); cell <= last; cell++ {
			o.observeCell(sights, cell, model(o.array.Func, []int64{cell}))
		}
	}
}

func evaluate(reuse []int64, terms []*smt.Term, model smt.Model) []int64 {
	values := reuse[:0]
	for _, t := range terms {
		values = append(values, smt.Eval(t, model))
	}
	return values
}

func (o *observer) observeCell(sights []sight, cell, named int64) {
	for id, s := range sights {
		if int64(id) == named {
			continue
		}
		key := sighting{int64(len(sights)), cell, standing{s.at, anyOrder}}
		if o.levels[s.at] != nil {
			key.level = orderOf(s.level, cell)
			o.lowest, o.highest = min(o.lowest, s.level), max(o.highest, s.level-key.n)
		}
		seen := o.sightings[key]
		if seen == nil {
			seen = o.newWaiters()
			o.sightings[key] = seen
		}
		if seen.elsewhere = seen.elsewhere || named < 0 || named >= key.n; seen.elsewhere {
			continue
		}
		waiter := sights[named]
		seen.elsewhere = o.levels[waiter.at] == nil || waiter.level != cell
		outcomes := make([]orders, len(waiter.scans))
		for k, scan := range waiter.scans {
			outcomes[k] = orderOf(scan, int64(id))
		}
		seen.add(waiter.at, outcomes)
		for k, mark := range s.marks {
			seen.marks[k] |= orderOf(mark, cell)
		}
	}
}

func (o *observer) newWaiters() *waiters {
	return &waiters{scans: map[int][]orders{}, marks: make([]orders, len(o.marks))}
}

func (w *waiters) add(at int, outcomes []orders) {
	if w.scans[at] == nil {
		w.scans[at] = make([]orders, len(outcomes))
	}
	for k, outcome := range outcomes {
		w.scans[at][k] |= outcome
	}
}
