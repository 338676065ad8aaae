package system

import (
	"math"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/bitset"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// growth bounds the integer variables within a horizon, all the cells of an array together.
//
// First comes the interval analysis of Cousot and Cousot, "Abstract interpretation: a unified lattice model for static
// analysis of programs by construction or approximation of fixpoints". Then, for variables that it leaves unbounded and
// that feed one another: if no step takes the largest of them further than a stride, the steps bound them.
type growth struct {
	*lowering
	horizon
	// sources lists every value that a variable is given. A counter stays between the ends of its range.
	sources map[*Variable][]use
	bounds  map[*Variable]interval
	// integers lists the variables that have sources, in order.
	integers []*Variable
}

func (l *lowering) boundGrowth(h horizon) *growth {
	_, largest, _ := l.given.values(difference(l.N, zero))
	h.n = min(h.n, float64(largest))
	g := &growth{lowering: l, horizon: h, sources: map[*Variable][]use{}, bounds: map[*Variable]interval{}}
	for _, v := range l.Variables {
		// A declared proc or enum is in its range until there is a fault.
		if v.Func.Result() == smt.IntSort && l.inRange(v, Self) == smt.True {
			g.integers, g.bounds[v] = append(g.integers, v), interval{}
			g.sources[v] = append([]use{{term: v.Initial}}, l.ranges[v.Func]...)
		}
	}
	for _, t := range l.Transitions {
		for _, u := range t.Updates {
			if v := u.Variable; g.sources[v] != nil && l.ranges[v.Func] == nil {
				g.sources[v] = append(g.sources[v], use{term: u.Value, known: t.known})
			}
		}
	}
	g.widen()
	for _, group := range g.unboundedGroups() {
		g.boundByStride(group)
	}
	return g
}

func (g *growth) ofFunc(f *smt.Func) interval {
	v := g.variables[f]
	switch bounds, ok := g.bounds[v]; {
	case ok:
		return bounds
	case g.ranges[f] != nil:
		return g.hull(g.ranges[f])
	case g.witnesses[f] != nil:
		return everything // it is only ever compared with the end of its range, and never by the machine
	case position(indices[:], f) >= 0:
		return g.ofIndex()
	case v != nil && v.Type.Kind == ast.Enum:
		return interval{0, float64(len(v.Type.Enum.Members))}
	default: // n, i, a proc, or a value that was chosen for `any`
		return interval{-1, g.n}
	}
}

// ofIndex bounds an argument in a first value: a process, or an index of a cell that exists.
func (g *growth) ofIndex() interval {
	all := interval{0, g.n}
	for _, v := range g.Variables {
		for _, dim := range v.Dims {
			all = all.join(g.of(dim.Lo, nil)).join(g.of(dim.Hi, nil))
		}
	}
	return all
}

func (g *growth) hull(uses []use) interval {
	all := g.of(uses[0].term, uses[0].known)
	for _, u := range uses[1:] {
		all = all.join(g.of(u.term, u.known))
	}
	return all
}

// widen finds bounds that every step keeps, giving up on an end that keeps moving, and then tightens them.
func (g *growth) widen() {
	const patience = 4
	moves := map[*Variable]int{}
	for changed := true; changed; {
		changed = false
		for _, v := range g.integers {
			old := g.bounds[v]
			wider := old.join(g.hull(g.sources[v]))
			if wider == old {
				continue
			}
			if moves[v]++; moves[v] > patience && wider.lo < old.lo {
				wider.lo = everything.lo
			}
			if moves[v] > patience && wider.hi > old.hi {
				wider.hi = everything.hi
			}
			g.bounds[v], changed = wider, true
		}
	}
	for range patience {
		g.tighten(g.integers)
	}
}

func (g *growth) tighten(variables []*Variable) {
	for _, v := range variables {
		g.bounds[v] = g.hull(g.sources[v]).meet(g.bounds[v])
	}
}

// unboundedGroups lists the unbounded variables in groups that feed one another, each after those that feed it.
func (g *growth) unboundedGroups() (groups []map[*Variable]bool) {
	unbounded := slices.DeleteFunc(slices.Clone(g.integers), func(v *Variable) bool { return !math.IsInf(g.bounds[v].magnitude(), 0) })
	direct, feeds := make([][]int, len(g.Variables)), make([]bitset.Set, len(g.Variables))
	for _, v := range unbounded {
		for _, source := range g.sources[v] {
			g.eachOperand(source.term, func(other *Variable) { direct[v.ID] = append(direct[v.ID], other.ID) })
		}
	}
	counts := map[*Variable]int{}
	for _, v := range unbounded {
		found, seen := []int{v.ID}, bitset.New(len(g.Variables))
		seen.Add(v.ID)
		for k := 0; k < len(found); k++ {
			for _, other := range direct[found[k]] {
				if !seen.Has(other) {
					seen.Add(other)
					found = append(found, other)
				}
			}
		}
		feeds[v.ID], counts[v] = seen, len(found)
	}
	// What is fed by another group is fed by more variables than that is.
	slices.SortStableFunc(unbounded, func(a, b *Variable) int { return counts[a] - counts[b] })
	for len(unbounded) > 0 {
		v, group := unbounded[0], map[*Variable]bool{}
		unbounded = slices.DeleteFunc(unbounded, func(other *Variable) bool {
			if feeds[v.ID].Has(other.ID) {
				group[other] = true
			}
			return group[other]
		})
		groups = append(groups, group)
	}
	return groups
}

// eachOperand calls visit for the variables that a value is computed from. Those that only select it are left out.
func (g *growth) eachOperand(value *smt.Term, visit func(*Variable)) {
	smt.Walk(value, func(t *smt.Term) bool {
		if v := g.variables[t.Func()]; v != nil && t.Sort() == smt.IntSort {
			visit(v)
			return false
		}
		return t.Sort() == smt.IntSort
	})
}

func (g *growth) boundByStride(group map[*Variable]bool) {
	var all stride
	for v := range group {
		for _, source := range g.sources[v] {
			all = all.join(g.strideOf(source.term, source.known, group))
		}
	}
	reach := within(all.floor).plus(within(all.extra).times(interval{0, g.steps}))
	for v := range group {
		g.bounds[v] = g.bounds[v].meet(reach)
	}
}

// stride says that a magnitude is at most floor, or, if follows is set, at most the largest in a group plus extra.
type stride struct {
	floor, extra float64
	follows      bool
}

func (s stride) join(t stride) stride {
	return stride{max(s.floor, t.floor), max(s.extra, t.extra), s.follows || t.follows}
}

func (s stride) plus(t stride) stride {
	switch {
	case s.follows && t.follows:
		return stride{floor: math.Inf(1)}
	case t.follows:
		s, t = t, s
	}
	if s.follows {
		s.extra = outward(0, s.extra+t.floor).hi
	}
	s.floor = outward(0, s.floor+t.floor).hi
	return s
}

func (g *growth) strideOf(t *smt.Term, known *knowledge, group map[*Variable]bool) stride {
	bounded := stride{floor: g.of(t, known).magnitude()}
	if !math.IsInf(bounded.floor, 0) {
		return bounded
	}
	arg := func(k int) stride { return g.strideOf(t.Args()[k], known, group) }
	op, isOperator := OperatorOf(t.Func())
	switch {
	case group[g.variables[t.Func()]]:
		return stride{follows: true}
	case t.Op() == smt.OpIte:
		return arg(1).join(arg(2))
	case t.Op() == smt.OpAdd || t.Op() == smt.OpSub || isOperator && (op == ast.BitAnd || op == ast.BitOr || op == ast.Xor):
		return arg(0).plus(arg(1))
	case t.Op() == smt.OpScale && arg(0).floor == 1:
		return arg(1)
	case t.Op() == smt.OpDiv || isOperator && (op == ast.Div || op == ast.Shr):
		return arg(0)
	default:
		return bounded
	}
}
