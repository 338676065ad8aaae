package tree

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// A loop is run once, for a trip whose number is a term. Its counter at that trip is a sum. The variables that it carries
// from trip to trip are looked up in a table, which comes from unrolling it. Most trees carry none, and get small queries.

// maxTrips bounds the trips of a loop, which the first condition tests. No tree of 64-bit indices is deeper.
const maxTrips = 64

// loop is the state before each trip. If it carries nothing, the first state serves for all.
type loop struct {
	before []state
	// trip runs the body, for the trip of that number.
	trip func(number *term)
}

func (w *walker) forLoop(stmt *ast.For) {
	first, last, step := w.number(0), w.plus(w.size, -1), ast.Add
	switch stmt.Range.Kind {
	case ast.Others:
		w.refuse(stmt, "a loop over `others`")
	case ast.Up, ast.Down:
		first = w.value(stmt.Range.From)
		last = w.value(stmt.Range.To)
	}
	lo, hi := first, last
	if stmt.Range.Kind == ast.Down {
		lo, hi, step = last, first, ast.Sub
	}
	isEmpty, span := w.apply(ast.Gt, lo, hi), w.apply(ast.Sub, hi, lo)
	w.demandEnd(stmt, w.or(isEmpty, w.below(span, w.number(maxTrips))))
	l := w.unroll(stmt.Body, func(number *term) {
		w.values[stmt.Counter.Sym] = w.apply(step, first, number)
		w.block(stmt.Body)
		delete(w.values, stmt.Counter.Sym)
	})
	w.finish(stmt.Body, l, w.choose(isEmpty, w.number(0), w.plus(span, 1)))
}

// conditionalLoop is a while or a repeat. Each trip says whether another follows.
func (w *walker) conditionalLoop(stmt ast.Stmt, starts *term, trip func() (goesOn *term)) {
	goesOn := &ast.Symbol{}
	w.values[goesOn] = starts
	l := w.unroll(stmt, func(*term) {
		again := trip()
		w.values[goesOn] = again
	})
	trips, ends := w.number(0), w.no
	for number, before := range slices.Backward(l.before) {
		stops := w.not(before.values[goesOn])
		trips, ends = w.choose(stops, w.number(int64(number)), trips), w.or(ends, stops)
	}
	w.demandEnd(stmt, ends)
	w.finish(stmt, l, trips)
	delete(w.values, goesOn)
}

// demandEnd spares the solver a loop that is plainly too long.
func (w *walker) demandEnd(loop ast.Stmt, ends *term) {
	if w.demand(ends); w.and(w.entered, w.reached, w.not(ends)) == w.yes {
		w.refuse(loop, "a loop of more than %d trips", maxTrips)
	}
}

// unroll runs the trips as if each were reached, and keeps only the values that they leave.
func (w *walker) unroll(body ast.Node, trip func(number *term)) loop {
	if returns := ast.All[*ast.Return](body); len(returns) > 0 {
		w.refuse(returns[0], "a return inside a loop")
	}
	carries := ast.Is[*ast.Repeat](body) || ast.Runs(body, func(node ast.Node) bool {
		assign, ok := node.(*ast.Assign)
		return ok && w.values[assign.Target.Sym] != nil
	})
	l := loop{[]state{w.state}, trip}
	entered, visits := w.entered, len(w.visits)
	w.entered = w.no // so that no fault counts
	for number := int64(0); carries && number < maxTrips && w.err == nil; number++ {
		w.state = w.clone()
		w.reached = w.yes
		trip(w.number(number))
		l.before = append(l.before, w.state)
	}
	w.state, w.entered, w.visits = l.before[0], entered, w.visits[:visits]
	return l
}

// at is the state before a trip, or after the last, with the path as it was before the loop.
func (w *walker) at(l loop, number *term) state {
	found := l.before[0].clone()
	for variable := range found.values {
		var column []*term
		for _, before := range l.before {
			column = append(column, before.values[variable])
		}
		found.values[variable] = w.lookUp(column, number)
	}
	return found
}

// lookUp gives column[number]. Halving gets a formula, over which a solver is many times as fast as over a table.
func (b *terms) lookUp(column []*term, number *term) *term {
	found, halves := column[len(column)-1], column[0] != column[len(column)-1] && !column[0].isBool
	for k, value := range slices.Backward(column) {
		row := b.number(int64(k))
		found, halves = b.choose(b.equal(number, row), value, found), halves && value == b.apply(ast.Shr, column[0], row)
	}
	if halves {
		return b.apply(ast.Shr, column[0], number)
	}
	return found
}

// finish runs one trip in earnest, and leaves the loop. If the loop calls nodes, each trip must call one, and the trip is the
// one that makes the call at w.place. Otherwise it is any. Either way, a query that leaves w.place free covers every trip.
func (w *walker) finish(body ast.Node, l loop, trips *term) {
	callsNode := func(node ast.Node) bool { call, ok := node.(*ast.Call); return ok && call.Sym == w.entry }
	climbs, start, entered, wasClimbing := ast.Runs(body, callsNode), w.path, w.entered, w.isClimbing
	number := w.unknownOf("trip", w.work, false)
	if climbs {
		if wasClimbing {
			w.refuse(body, "a call of a node inside two loops")
		}
		number = w.apply(ast.Sub, w.place, start.length)
	}
	isTrip := w.below(number, trips)
	w.state = w.at(l, number)
	w.entered, w.reached, w.isClimbing = w.and(entered, w.reached, isTrip), w.yes, wasClimbing || climbs
	w.path.length = w.place
	l.trip(number)
	end := start
	if climbs {
		w.demand(w.equal(w.path.length, w.plus(w.place, 1)))
		end = path{w.apply(ast.Add, start.length, trips), w.mergePaths(isTrip, w.path, start).port}
	}
	w.state, w.entered, w.isClimbing = w.at(l, trips), entered, wasClimbing
	w.path = end
}
