package system

import (
	"cmp"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/bitset"
	"github.com/mxgen/mxgen/internal/ir"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// findTransitions explores each location that some path reaches, and numbers them in source order.
func (l *lowering) findTransitions() {
	l.Fault = &Location{Kind: Fault, Pos: l.Spec.Position(), node: len(l.graph.Nodes)}
	l.Remainder, l.Critical = l.locate(l.graph.Start), l.locate(l.graph.Critical)
	for k := 0; k < len(l.Locations); k++ {
		l.explore(l.Locations[k])
		l.Transitions = append(l.Transitions, l.Locations[k].Out...)
	}
	l.Locations = append(l.Locations, l.Fault)
	slices.SortFunc(l.Locations, func(a, b *Location) int { return cmp.Compare(a.node, b.node) })
	for id, location := range l.Locations {
		location.ID = id
	}
	slices.SortStableFunc(l.Transitions, func(a, b *Transition) int { return cmp.Compare(a.From.ID, b.From.ID) })
}

func (l *lowering) restsAt(node *ir.Node) bool {
	return node.IsAccess() || node.Kind == ir.Poll || node.Kind == ir.Remainder || node.Kind == ir.Critical || l.cuts.Has(node)
}

var atomicOps = map[ast.AtomicKind]machine.Op{
	ast.Swap: machine.Swap, ast.CAS: machine.CAS, ast.CmpXchg: machine.CmpXchg,
	ast.FetchAdd: machine.FetchAdd, ast.FetchOr: machine.FetchOr, ast.FetchAnd: machine.FetchAnd,
}

// locate gives the location of a node at which paths rest.
func (l *lowering) locate(node *ir.Node) *Location {
	if l.located[node] != nil {
		return l.located[node]
	}
	at := &Location{Kind: Access, Phase: machine.Acquire, Pos: node.Position(), Stmt: node.Stmt, node: node.ID}
	if node.Frame.Section == ast.Release {
		at.Phase = machine.Release
	}
	switch node.Kind {
	case ir.Remainder:
		at.Kind, at.Phase, at.Op = Remainder, machine.Remainder, machine.Start
	case ir.Critical:
		at.Kind, at.Phase, at.Op = Critical, machine.Critical, machine.Leave
	case ir.Poll:
		at.Kind, at.Op = Poll, machine.Poll
	case ir.Read:
		at.Op = machine.Read
	case ir.Write:
		at.Op = machine.Write
	case ir.Update:
		at.Op = atomicOps[node.Atomic.Kind]
	default:
		at.Kind = Cut
	}
	l.located[node], l.Locations = at, append(l.Locations, at)
	return at
}

// dropDeadRegisters keeps only the updates that can reach a guard or a shared cell, and the registers that they need.
func (l *lowering) dropDeadRegisters() {
	live := make([]bitset.Set, len(l.Locations))
	for id := range live {
		live[id] = bitset.New(len(l.Variables))
	}
	for changed := true; changed; {
		changed = false
		for _, t := range slices.Backward(l.Transitions) {
			l.neededBefore(t, live[t.To.ID], func(v *Variable) {
				changed = changed || !live[t.From.ID].Has(v.ID)
				live[t.From.ID].Add(v.ID)
			})
		}
	}
	used := map[*Variable]bool{}
	for _, at := range l.Locations {
		for id := range live[at.ID].All() {
			at.Live, used[l.Variables[id]] = append(at.Live, l.Variables[id]), true
		}
	}
	for _, t := range l.Transitions {
		t.Updates = slices.DeleteFunc(t.Updates, func(u Update) bool { return !u.matters(live[t.To.ID]) })
	}
	l.keepVariables(func(v *Variable) bool { return v.Kind != Register || used[v] })
}

func (l *lowering) keepVariables(keep func(*Variable) bool) {
	l.Variables = slices.DeleteFunc(l.Variables, func(v *Variable) bool { return !keep(v) })
	clear(l.variables)
	for id, v := range l.Variables {
		v.ID, l.variables[v.Func] = id, v
	}
}

func (u Update) matters(live bitset.Set) bool {
	return u.Variable.Kind == Shared || live.Has(u.Variable.ID)
}

// neededBefore calls need for the registers that are live before a transition, given those that are live after.
func (l *lowering) neededBefore(t *Transition, after bitset.Set, need func(*Variable)) {
	kept, reads := slices.Clone(after), append([]*smt.Term{t.Guard}, t.From.Index...)
	for _, u := range t.Updates {
		if u.matters(after) {
			reads = append(append(reads, u.Value), u.Args...)
		}
		if len(u.Variable.Dims) == 0 {
			kept.Remove(u.Variable.ID)
		}
	}
	for id := range kept.All() {
		need(l.Variables[id])
	}
	for _, read := range reads {
		smt.Walk(read, func(t *smt.Term) bool {
			if v := l.variables[t.Func()]; v != nil && v.Kind == Register {
				need(v)
			}
			return true
		})
	}
}
