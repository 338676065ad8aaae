package system

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// These say where private code is cut into several steps. Any values would be sound.
const (
	// maxLaps bounds the laps of a loop that each need a test of their own.
	maxLaps = 3
	// maxVisits bounds the visits to one node, by all the paths from a location.
	maxVisits = 64
	// maxValueSize bounds the term in a register.
	maxValueSize = 256
	// maxLength bounds the tests and the updates of one path together.
	maxLength = 64
)

// machineLaps is a count of laps past which the machine may call a private loop endless.
const machineLaps = 1 << 24

// exploration holds the paths from one location.
type exploration struct {
	from     *Location
	arrivals []arrival
	visits   map[*ir.Node]int
	// cut is set to give up, and try again with a cut there.
	cut *ir.Node
}

// arrival is a transition, and the node at which it rests unless it faults.
type arrival struct {
	node *ir.Node
	*Transition
}

// visit is a node on a path, with the length of the guard and the updates on arrival there.
type visit struct {
	node    *ir.Node
	tests   int
	updates []Update
	earlier *visit
}

// explore finds the transitions from a location.
func (l *lowering) explore(from *Location) {
	x := &exploration{from: from, visits: map[*ir.Node]int{}}
	p := &path{evaluator: *l.newEvaluator(), exploration: x}
	p.scope = p
	if p.execute(l.graph.Nodes[from.node]); x.cut != nil {
		l.cuts.Add(x.cut)
		l.explore(from)
		return
	}
	for _, a := range x.arrivals {
		if a.From, a.To = from, l.Fault; a.node != nil {
			a.To = l.locate(a.node)
		}
		from.Out = append(from.Out, a.Transition)
	}
}

// visit notes a node of private code, and reports whether the path should go on through it.
func (p *path) visit(node *ir.Node) bool {
	p.spend(node.Position())
	here, laps := &visit{node, len(p.guard), p.updates, p.trail}, 0
	isHead := slices.ContainsFunc(node.Prev, func(prev *ir.Node) bool { return prev.ID >= node.ID })
	for v, tests := p.trail, here.tests; v != nil && isHead; v = v.earlier {
		if v.node != node {
			continue
		}
		if sameUpdates(v.updates, p.updates) {
			// The process is where it was, as it was, and has looked at nothing shared in between.
			p.fail(&machine.Fault{Pos: node.Position(), Kind: machine.EndlessLoop, Message: "this loop does not end, and has no shared access"})
			return false
		}
		if v.tests < tests {
			laps, tests = laps+1, v.tests
		}
	}
	p.trail = here
	switch p.visits[node]++; {
	case laps > maxLaps, len(p.guard)+len(p.updates) > maxLength,
		slices.ContainsFunc(p.updates, func(u Update) bool { return u.Value.Size() > maxValueSize }):
		p.cut = node
	case p.visits[node] > maxVisits:
		for v := here; v != nil; v = v.earlier {
			if p.visits[v.node] > maxVisits/4 {
				p.cut = v.node
			}
		}
	}
	return p.cut == nil
}

func sameUpdates(a, b []Update) bool {
	return slices.EqualFunc(a, b, func(x, y Update) bool {
		return x.Variable == y.Variable && smt.Same(x.Value, y.Value) && slices.EqualFunc(x.Args, y.Args, smt.Same)
	})
}

func (p *path) enterRange(node *ir.Node) {
	pos, counter := node.Position(), p.declared[node.Range.Counter]
	first, last := p.get(counter), p.value(node.Range.Last)
	body := node.Next[0]
	for body.Kind == ir.Mark || body.Kind == ir.Place {
		body = body.Next[0]
	}
	if body.Kind == ir.Step && body.Range == node.Range {
		if laps, ok := smt.Scale(node.Range.Stride, smt.Sub(last, first)).Constant(); ok && laps >= machineLaps {
			refuse(pos, "so long a loop with no shared access")
		}
		p.run(node.Next[1]) // it only passes the time
		return
	}
	p.noteEnd(counter, last)
	if node.Range.MayBeEmpty {
		p.branch(p.value(node.Range.Within()), onTo(node.Next[0]), onTo(node.Next[1]))
	} else {
		p.run(node.Next[0])
	}
}

// noteEnd records the first or the last value of a counter.
func (p *path) noteEnd(counter *Variable, end *smt.Term) {
	p.ranges[counter.Func] = append(p.ranges[counter.Func], use{end, p.known, p.near})
}

func (p *path) stepRange(node *ir.Node) {
	counter := p.declared[node.Var]
	now := p.get(counter)
	p.branch(p.compare(node.Position(), now, ast.Ne, p.value(node.Range.Last)), func(p *path) {
		p.set(counter, smt.Add(now, smt.Int(node.Range.Stride)))
		p.run(node.Next[0])
	}, onTo(node.Next[1]))
}

// requireLoopsToEnd refuses a spec in which a process might go from cut to cut for ever.
//
// Such a run ends up among transitions that all lie on cycles of cuts. Ranges alone cannot keep it going. Nor can any
// other loop, if its transition lowers a quantity that its guard bounds from below, and that none of them raises.
func (l *lowering) requireLoopsToEnd() {
	private := slices.DeleteFunc(slices.Clone(l.Transitions), func(t *Transition) bool { return t.From.Kind != Cut || t.To.Kind != Cut })
	for {
		k := slices.IndexFunc(private, func(t *Transition) bool {
			return t.repeats != nil && l.isTakenFinitely(t, l.cyclesThrough(t, private))
		})
		if k < 0 {
			break
		}
		private = slices.Delete(private, k, k+1)
	}
	for _, t := range private {
		if t.repeats != nil {
			refuse(t.repeats.Position(), "a loop that may go round with no shared access, and has no plain bound")
		}
	}
}

// cyclesThrough lists the transitions that lie on a cycle with t.
func (l *lowering) cyclesThrough(t *Transition, all []*Transition) []*Transition {
	after, before := map[*Location]bool{t.To: true}, map[*Location]bool{t.From: true}
	for size := 0; size < len(after)+len(before); {
		size = len(after) + len(before)
		for _, other := range all {
			if l.spend(t.From.Pos); after[other.From] {
				after[other.To] = true
			}
			if before[other.To] {
				before[other.From] = true
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(all), func(other *Transition) bool { return !after[other.From] || !before[other.To] })
}

func (l *lowering) isTakenFinitely(t *Transition, cycles []*Transition) bool {
	return len(cycles) == 0 || slices.ContainsFunc(conjuncts(t.Guard), func(test *smt.Term) bool {
		if test.Op() != smt.OpLe && test.Op() != smt.OpLt {
			return false
		}
		rank := smt.Sub(test.Args()[1], test.Args()[0])
		return !slices.ContainsFunc(cycles, func(other *Transition) bool {
			l.spend(t.From.Pos)
			_, rise, _ := other.known.values(difference(l.afterUpdates(rank, other.Updates), rank))
			return rise > 0 || other == t && rise == 0
		})
	})
}
