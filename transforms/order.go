package transforms

import (
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/analysis/symbolic"
	"github.com/mxgen/mxgen/internal/analysis/waits"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// firstInOrder is the waiter that comes first in the order that a wait compares by, as in the bakery.
func (s *shape) firstInOrder() []candidate {
	if s.idleValue == nil {
		return nil
	}
	for _, sleep := range slices.Backward(s.wokenSleeps()) {
		for _, read := range sleep.Loop.Outer.Nodes.OfKind(ir.Read) {
			key := read.Cell()
			if !key.Type.IsInteger() || len(key.Dims) != 1 || !key.IsHomed() && !s.IsOwned(key) || read.AtSelf() {
				continue
			}
			if beats, ok := orderOf(read, sleep); ok {
				extreme := map[bool]string{true: "least", false: "greatest"}[beats == ast.Lt || beats == ast.Le]
				return []candidate{{
					description: fmt.Sprintf("the waiter with the %s %s", extreme, key.Name),
					write:       func(f *search) { f.scanForFirst(key, beats) },
				}}
			}
		}
	}
	return nil
}

// orderOf returns the comparison by which a key beats the best so far, in a scan upward through the processes.
func orderOf(read *ir.Node, sleep *waits.Wait) (beats ast.Op, found bool) {
	keys, nodes := copiesOf(read, sleep.Loop.Outer.Nodes), sleep.Loop.Outer.Nodes
	isRival := func(expr ast.Expr) bool { return ast.FormatExpr(expr) == ast.FormatExpr(read.Index[0]) }
	hasKey := func(expr ast.Expr) bool {
		return slices.ContainsFunc(ir.Variables(expr), func(v *ast.Symbol) bool { return keys[v] })
	}
	keyOrder, found := losingOrder(nodes, sleep, hasKey, func(mine ast.Expr) bool { return !ir.IsConstant(mine) && !hasKey(mine) })
	if !found {
		return 0, false
	}
	rivalOrder, breaksTies := losingOrder(nodes, sleep, isRival, isSelf)
	if breaksTies && rivalOrder == ast.Gt {
		return map[ast.Op]ast.Op{ast.Lt: ast.Le, ast.Gt: ast.Ge}[keyOrder], true
	}
	return keyOrder, true
}

// losingOrder finds a branch that compares a rival's value with the waiter's own. It returns Lt if the waiter
// sleeps when the rival's is less, and Gt if it sleeps when that is greater.
func losingOrder(nodes ir.Set, sleep *waits.Wait, theirs, mine func(ast.Expr) bool) (ast.Op, bool) {
	for _, branch := range nodes.OfKind(ir.Branch) {
		compare, ok := branch.Value.(*ast.Binary)
		if !ok || compare.Op < ast.Lt || compare.Op > ast.Ge {
			continue
		}
		swapped := theirs(compare.Y) && mine(compare.X)
		if !swapped && (!theirs(compare.X) || !mine(compare.Y)) {
			continue
		}
		ifTrue, ifFalse := shareOfLosses(branch.Next[0], sleep), shareOfLosses(branch.Next[1], sleep)
		if ifTrue == ifFalse {
			continue
		}
		theirsIsLess := (compare.Op == ast.Lt || compare.Op == ast.Le) != swapped
		if theirsIsLess == (ifTrue > ifFalse) {
			return ast.Lt, true
		}
		return ast.Gt, true
	}
	return 0, false
}

// shareOfLosses is the share of the paths from node that come to the sleep and do not leave the wait.
// The paths are symbolic, so an outcome that is kept in a variable and tested later counts too.
func shareOfLosses(node *ir.Node, sleep *waits.Wait) float64 {
	decided := func(n *ir.Node) bool { return n == sleep.Loop.Head || !sleep.Loop.Outer.Nodes[n] }
	ends := []symbolic.End{{Node: node}}
	if !decided(node) {
		ends = symbolic.NewWorld().NewState().Paths(node, symbolic.Walk{Until: decided})
	}
	paths := len(ends)
	losses := slices.DeleteFunc(ends, func(end symbolic.End) bool { return end.Node != sleep.Loop.Head })
	return float64(len(losses)) / float64(max(paths, 1))
}

// scanForFirst writes a scan that picks the waiter with the best key, such as the bakery's least ticket, and reads each key once.
// It starts only when it has seen a waiter, since any key that is drawn after that is worse. It gives up if a process is still drawing.
func (f *search) scanForFirst(key *ast.Symbol, beats ast.Op) {
	withdrawn, process := f.withdrawal.Cell(), f.process()
	best, theirs := f.fresh("best"), f.fresh("their_"+key.Name)
	competes := func() ast.Expr { return f.competing(ref(withdrawn.Name, ref(process))) }
	anyWaiter := &ast.Scan{Kind: ast.Exists, Counter: &ast.Ident{Name: process}, Range: &ast.Range{Kind: ast.Others}, Body: competes()}
	start := f.set(nobody())
	var body []ast.Stmt
	if unsettled := f.unsettled(process); unsettled != nil {
		body = append(body, when(join(ast.Or, unsettled...), remark(f.set(nobody()), "the order is not settled yet"), &ast.Break{}))
	}
	look := declare(theirs, ref(key.Name, ref(process)))
	better := when(binary(binary(ref(f.next), ast.Eq, nobody()), ast.Or, binary(ref(theirs), beats, ref(best))),
		f.set(ref(process)), assign(ref(best), ref(theirs)))
	if key == withdrawn {
		better.Cond = binary(f.competing(ref(theirs)), ast.And, better.Cond)
		body = append(body, look, better)
	} else {
		body = append(body, when(competes(), look, better))
	}
	f.write(start, when(anyWaiter, declare(best, number(0)), forEach(process, ast.Others, body...)))
}

// unsettled lists the conditions under which acquire waits for a process before it looks at that one's key:
// that some other cell of it is not at its initial value.
func (f *search) unsettled(process string) []ast.Expr {
	var conds []ast.Expr
	woken := f.wokenSleeps()
	for _, array := range f.Graph.Spec.Variables(ast.Shared) {
		awaited := slices.ContainsFunc(f.sleeps, func(sleep *waits.Wait) bool {
			return !slices.Contains(woken, sleep) && reads(sleep.Loop.Outer.Nodes, array)
		})
		if awaited && f.IsOwned(array) && array != f.withdrawal.Cell() {
			conds = append(conds, differs(ref(array.Name, ref(process)), initialValue(array)))
		}
	}
	return conds
}

func initialValue(variable *ast.Symbol) ast.Expr {
	switch {
	case variable.Value != nil:
		return ast.Clone(variable.Value)
	case variable.Type.Kind == ast.Bool:
		return truth(false)
	case variable.Type.Kind == ast.Enum:
		return ref(variable.Type.Enum.Members[0].Name)
	}
	return number(0)
}
