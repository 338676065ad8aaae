package resolve

import "github.com/mxgen/mxgen/internal/ast"

// point is a place in the control flow of a body.
type point struct {
	stmt       ast.Stmt
	next, prev []*point
	// progresses says that the point accesses a shared cell or may end the body, so a loop through it is allowed.
	progresses bool
}

func (p *point) leadsTo(next *point) {
	p.next, next.prev = append(p.next, next), append(next.prev, p)
}

// flow is the control-flow graph of one body, a point for each statement. Package ir cannot serve here:
// it needs a checked tree, and this one may have faults.
type flow struct {
	calls  *callGraph
	points []*point
	labels map[*ast.Label]*point
}

// exits says where break and continue go.
type exits struct{ onBreak, onContinue *point }

// checkFlow refuses a func that may end without its result, and a loop that can neither end nor access a shared cell.
func (r *resolver) checkFlow(calls *callGraph) {
	for _, b := range r.bodies {
		f := &flow{calls: calls, labels: map[*ast.Label]*point{}}
		end := &point{progresses: true}
		entry := f.block(b.block, end, exits{})
		reached := reachable([]*point{entry}, func(p *point) []*point { return p.next })
		if reached[end] && b.result != voidType && b.result != badType {
			r.log.Errorf(b.block.End, "`%s` can end without returning %s", b.name, describe(b.result)).Suggest("add a `return` with a value")
		}
		if stuck := f.endlessLoop(reached, end); stuck != nil {
			r.log.Errorf(stuck, "this loop runs for ever with no shared access").Suggest("wait for a shared cell, or leave the loop")
		}
	}
}

// endlessLoop returns a statement on a cycle that is reached and from which nothing progresses, or nil.
func (f *flow) endlessLoop(reached map[*point]bool, end *point) ast.Stmt {
	progressing := []*point{end}
	for _, p := range f.points {
		if p.progresses {
			progressing = append(progressing, p)
		}
	}
	escapes := reachable(progressing, func(p *point) []*point { return p.prev })
	for _, p := range f.points {
		if reached[p] && !escapes[p] {
			seen := map[*point]bool{}
			for ; !seen[p]; p = p.next[0] {
				seen[p] = true
			}
			return firstOnCycle(p)
		}
	}
	return nil
}

func firstOnCycle(start *point) ast.Stmt {
	first := start.stmt
	for p := start.next[0]; p != start; p = p.next[0] {
		if precedes(p.stmt.Position(), first.Position()) {
			first = p.stmt
		}
	}
	return first
}

func reachable(from []*point, neighbors func(*point) []*point) map[*point]bool {
	seen := map[*point]bool{}
	for len(from) > 0 {
		p := from[len(from)-1]
		from = from[:len(from)-1]
		if !seen[p] {
			seen[p] = true
			from = append(from, neighbors(p)...)
		}
	}
	return seen
}

// block adds the statements of a block, which next follows, and returns the way in.
func (f *flow) block(block *ast.Block, next *point, out exits) *point {
	if block == nil {
		return next
	}
	for k := len(block.Stmts) - 1; k >= 0; k-- {
		next = f.stmt(block.Stmts[k], next, out)
	}
	return next
}

func (f *flow) stmt(stmt ast.Stmt, next *point, out exits) *point {
	p := f.point(stmt)
	switch stmt := stmt.(type) {
	case *ast.If:
		p.progresses = f.calls.shares(stmt.Cond)
		p.leadsTo(f.block(stmt.Then, next, out))
		p.leadsTo(f.block(stmt.Else, next, out))
	case *ast.While:
		f.branch(p, stmt.Cond, f.block(stmt.Body, p, exits{next, p}), next)
	case *ast.Repeat:
		entry := f.block(stmt.Body, p, exits{next, p})
		f.branch(p, stmt.Cond, next, entry)
		return entry
	case *ast.For:
		p.progresses = f.calls.shares(stmt.Range.From) || f.calls.shares(stmt.Range.To)
		p.leadsTo(next)
		p.leadsTo(f.block(stmt.Body, p, exits{next, p}))
	case *ast.Await:
		f.branch(p, stmt.Cond, next, p)
	case *ast.Doorway:
		p.leadsTo(f.block(stmt.Body, next, out))
	case *ast.Goto, *ast.Break, *ast.Continue, *ast.Return, *ast.Abort:
		if target := f.target(stmt, out); target != nil {
			p.leadsTo(target)
		} else {
			p.progresses = true
		}
	case *ast.Assign, *ast.Var, *ast.Do, *ast.Label, *ast.Assert, *ast.Fence:
		p.progresses = ast.Is[*ast.Assert](stmt) || f.calls.shares(stmt) // an assert may end the run
		p.leadsTo(next)
	default:
		panic(ast.Unknown(stmt))
	}
	return p
}

// target is where a jump goes. It is nil for a return or an abort, and for a jump that has been refused.
func (f *flow) target(jump ast.Stmt, out exits) *point {
	switch jump := jump.(type) {
	case *ast.Goto:
		if jump.Target != nil {
			return f.point(jump.Target)
		}
	case *ast.Break:
		return out.onBreak
	case *ast.Continue:
		return out.onContinue
	}
	return nil
}

// branch adds the test of a loop. A literal goes one way only.
func (f *flow) branch(p *point, cond ast.Expr, onTrue, onFalse *point) {
	p.progresses = f.calls.shares(cond)
	value, isKnown := literalTruth(cond)
	if !isKnown || value {
		p.leadsTo(onTrue)
	}
	if !isKnown || !value {
		p.leadsTo(onFalse)
	}
}

func literalTruth(cond ast.Expr) (value, isKnown bool) {
	switch cond := cond.(type) {
	case *ast.BoolLit:
		return cond.Value, true
	case *ast.Unary:
		value, isKnown = literalTruth(cond.X)
		return !value, isKnown
	}
	return false, false
}

// point makes the point of a statement. A label has one, however often it is asked for.
func (f *flow) point(stmt ast.Stmt) *point {
	label, isLabel := stmt.(*ast.Label)
	if known := f.labels[label]; known != nil {
		return known
	}
	p := &point{stmt: stmt}
	f.points = append(f.points, p)
	if isLabel {
		f.labels[label] = p
	}
	return p
}
