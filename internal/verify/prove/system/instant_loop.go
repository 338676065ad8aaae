package system

import (
	"maps"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// maxUnrolled bounds the laps of a loop that an instant runs one by one.
const maxUnrolled = 64

// span is the range of a counter.
type span struct {
	ast.Pos
	lo, hi *smt.Term
	down   bool
}

func (in *instant) span(over *ast.Range) span {
	if over.From == nil {
		return span{over.Pos, zero, in.processes().Hi, false}
	}
	from, to := in.value(over.From), in.value(over.To)
	if in.mustFit(over.Pos, from, to); over.Kind == ast.Down {
		return span{over.Pos, to, from, true}
	}
	return span{over.Pos, from, to, false}
}

// isShort reports whether the range is known to have few enough values to unroll.
func (in *instant) isShort(s span) bool {
	_, most, _ := in.known.values(difference(s.hi, s.lo))
	return most < maxUnrolled/4
}

// lap gives the value of the counter on a lap, and whether there is such a lap.
func (in *instant) lap(s span, lap int) (value, exists *smt.Term) {
	if value = smt.Add(s.lo, smt.Int(int64(lap))); s.down {
		value = smt.Sub(s.hi, smt.Int(int64(lap)))
	}
	return value, in.known.reduce(smt.Le(smt.Int(int64(lap)), smt.Sub(s.hi, s.lo)))
}

// unroll runs a body for as long as again may hold.
func (in *instant) unroll(pos ast.Pos, body *ast.Block, again func(lap int) *smt.Term) {
	before, outerBroke, outerContinued := in.reached, in.broke, in.continued
	in.broke = smt.False
	for lap := 0; in.reached != smt.False; lap++ {
		if lap > maxUnrolled {
			in.refuse(pos, "a loop with no small bound")
		}
		goOn := in.known.reduce(again(lap))
		in.broke = smt.Or(in.broke, smt.And(in.reached, smt.Not(goOn)))
		in.reached, in.continued = smt.And(in.reached, goOn), smt.False
		in.block(body)
		in.reached = smt.Or(in.reached, in.continued)
	}
	if in.reached = before; ast.Contains(body, ast.Is[*ast.Return]) {
		in.reached = in.broke
	}
	in.broke, in.continued = outerBroke, outerContinued
}

// summary is a loop whose body is run once, for any value of its counter. That says what all the laps do if they
// cannot affect one another: none leaves the loop, assigns to an outer variable, or reads a variable that one writes.
type summary struct {
	outer  map[*ast.Symbol]*smt.Term
	reads  []*Variable
	writes []write
	around *summary
}

func (s *summary) noteRead(v *Variable) {
	for ; s != nil; s = s.around {
		s.reads = append(s.reads, v)
	}
}

// summarise runs body for any value of a counter, which it returns. A fault for any value counts as one of the loop.
func (in *instant) summarise(s span, counter *ast.Symbol, body func()) (*smt.Term, []write) {
	value, sum := smt.NewConst(counter.Name, smt.IntSort), &summary{outer: maps.Clone(in.locals), around: in.summary}
	reached, known, checked := in.reached, in.known, len(in.checks)
	in.ranges[value.Func()] = []use{{s.lo, known, s.Pos}, {s.hi, known, s.Pos}}
	in.locals[counter], in.counters, in.summary = value, append(in.counters, value), sum
	in.reached, in.known = smt.True, known.with(smt.Between(s.lo, value, s.hi))
	body()
	in.locals, in.counters, in.summary, in.reached, in.known = sum.outer, in.counters[:len(in.counters)-1], sum.around, reached, known
	if len(in.checks) > checked {
		fault := in.checks[checked].fault
		in.require(smt.Not(in.exists(s, value, smt.Not(in.takeChecks(checked)))), fault.Pos, fault.Kind, fault.Message)
	}
	return value, slices.DeleteFunc(sum.writes, func(w write) bool {
		if slices.Contains(sum.reads, w.variable) {
			in.refuse(w.Pos, "a loop over n that reads what it writes")
		}
		return w.where == smt.False
	})
}

// exists says that a condition holds for some value of a counter.
func (in *instant) exists(s span, counter, cond *smt.Term) *smt.Term {
	outer := slices.DeleteFunc(slices.Clone(in.counters), func(c *smt.Term) bool {
		return !mentions(c, s.lo, s.hi, cond)
	})
	if len(outer) >= MaxBound {
		in.refuse(s.Pos, "so many nested ranges")
	}
	from, params := append(slices.Clone(outer), counter), indices[:len(outer)]
	rename := func(t *smt.Term) *smt.Term { return smt.Substitute(t, from, append(slices.Clone(params), Candidate)) }
	return smt.Le(s.lo, in.addWitness("some "+counter.Func().Name(), params, rename(s.lo), rename(s.hi), rename(cond)).Of(outer...))
}

func mentions(constant *smt.Term, terms ...*smt.Term) bool {
	return slices.ContainsFunc(terms, func(t *smt.Term) bool {
		return smt.Mentions(t, func(f *smt.Func) bool { return f == constant.Func() })
	})
}

func (in *instant) forLoop(stmt *ast.For) {
	s := in.span(stmt.Range)
	if in.isShort(s) {
		in.unroll(stmt.Pos, stmt.Body, func(lap int) (exists *smt.Term) {
			in.locals[stmt.Counter.Sym], exists = in.lap(s, lap)
			return exists
		})
		return
	}
	if ast.Contains(stmt.Body, func(node ast.Node) bool { return ast.Is[*ast.Return](node) || ast.Is[*ast.Break](node) }) {
		in.refuse(stmt.Pos, "a loop over n that can be left early")
	}
	continued := in.continued
	in.continued = smt.False
	counter, writes := in.summarise(s, stmt.Counter.Sym, func() { in.block(stmt.Body) })
	in.continued = continued
	// If the laps write each variable at cells of their own, the order of the laps does not matter.
	laps := map[*Variable]*smt.Term{}
	for _, w := range writes {
		lap := lapOf(w, counter)
		if lap == nil || laps[w.variable] != nil && !smt.Same(lap, laps[w.variable]) {
			in.refuse(w.Pos, "a loop over n that does not fill an array by its counter")
		}
		laps[w.variable] = lap
		at := func(t *smt.Term) *smt.Term { return smt.Substitute(t, []*smt.Term{counter}, []*smt.Term{lap}) }
		in.write(write{w.Pos, w.variable, smt.And(in.reached, smt.Between(s.lo, lap, s.hi), at(w.where)), at(w.value)})
	}
}

// lapOf finds from the indices of a cell the only value of the counter for which w can write it, or gives nil.
func lapOf(w write, counter *smt.Term) *smt.Term {
	for _, test := range conjuncts(w.where) {
		if test.Op() == smt.OpEq && position(indices[:], test.Args()[0].Func()) >= 0 {
			if shift := difference(test.Args()[1], counter); len(shift.sum) == 0 {
				return smt.Sub(test.Args()[0], smt.Int(shift.offset))
			}
		}
	}
	return nil
}

func (in *instant) scan(expr *ast.Scan) *smt.Term {
	s := in.span(expr.Range)
	if in.isShort(s) {
		return in.unrollScan(expr, s)
	}
	if expr.Kind == ast.Greatest {
		in.refuse(expr.Pos, "a `max` over n")
	}
	var decides *smt.Term
	counter, writes := in.summarise(s, expr.Counter.Sym, func() { decides = smt.Eq(in.value(expr.Body), smt.Bool(expr.Kind == ast.Exists)) })
	if len(writes) > 0 {
		in.refuse(writes[0].Pos, "a scan that writes")
	}
	return smt.Eq(in.exists(s, counter, decides), smt.Bool(expr.Kind == ast.Exists))
}

func (in *instant) unrollScan(expr *ast.Scan, s span) *smt.Term {
	before, most, undecided := in.reached, zero, smt.True
	for lap := 0; ; lap++ {
		counter, exists := in.lap(s, lap)
		if exists == smt.False {
			break
		}
		in.locals[expr.Counter.Sym], in.reached = counter, smt.And(before, undecided, exists)
		if value := in.value(expr.Body); expr.Kind == ast.Greatest {
			most = limited(expr.Pos, smt.Ite(smt.And(exists, in.compare(expr.Pos, most, ast.Lt, value)), value, most))
		} else {
			undecided = smt.And(undecided, smt.Implies(exists, smt.Eq(value, smt.Bool(expr.Kind == ast.Forall))))
		}
	}
	if in.reached = before; expr.Kind == ast.Greatest {
		return most
	}
	return smt.Eq(undecided, smt.Bool(expr.Kind == ast.Forall))
}
