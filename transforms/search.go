package transforms

import (
	"slices"

	"github.com/mxgen/mxgen/internal/analysis/waits"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// rule is one way for release to find a successor.
type rule struct {
	successor string
	// find gives the statements that set next, or nil if they cannot stand where the search is to run.
	find func(*search) []ast.Stmt
	// waits lists the sleeps that the successor is the first to get out of. Broadcasts that end none of them stay as they are.
	waits []*waits.Wait
	// seesAll says that the rule finds a successor whenever a process sleeps.
	seesAll bool
}

// candidate is a rule, written into release.
type candidate struct {
	successor string
	edit      *edit
	// followsWithdrawal says that the search runs after the holder has withdrawn.
	followsWithdrawal bool
}

func (c candidate) description() string {
	if c.followsWithdrawal {
		return c.successor + " (read after the withdrawal)"
	}
	return c.successor
}

// early runs each rule while the holder still has the lock, and narrows the broadcasts that come after that.
func (s *shape) early(rules ...rule) []candidate {
	if len(s.openings) != 1 {
		return nil
	}
	at := s.beside(s.openings[0], s.Graph.Before)
	var found []candidate
	for _, r := range rules {
		later := slices.DeleteFunc(s.broadcastsTo(r.waits), func(place *ir.Node) bool { return at == nil || !s.precedes(at, place) })
		if f := (&search{edit: newEdit(s.Graph.Spec), shape: s, at: at, narrows: later}); len(later) > 0 && f.write(r) {
			found = append(found, candidate{successor: r.successor, edit: f.edit})
		}
	}
	return found
}

// late runs each rule in the place of each broadcast. Whoever sleeps on the holder is asleep by then, so a scan cannot miss it.
func (s *shape) late(rules ...rule) []candidate {
	var found []candidate
	for _, r := range rules {
		e, narrowed := newEdit(s.Graph.Spec), false
		for _, place := range s.broadcastsTo(r.waits) {
			f := &search{edit: e, shape: s, at: place, narrows: []*ir.Node{place}, isLate: true}
			narrowed = f.write(r) || narrowed
		}
		if narrowed {
			found = append(found, candidate{r.successor, e, s.flag != nil})
		}
	}
	return found
}

// search is the part of a release that looks for the successor, while it is being written.
type search struct {
	*edit
	*shape
	// at is the place where it runs, and narrows the broadcasts that use what it finds.
	at      *ir.Node
	narrows []*ir.Node
	isLate  bool
	// name is that of the variable for the successor, and declared says that it needs no var.
	name     string
	declared bool
}

// write adds the search and narrows its broadcasts, and reports whether the rule allows that.
func (f *search) write(r rule) bool {
	f.declared = !canDeclareAt(f.at.Spot) || slices.ContainsFunc(f.narrows, func(place *ir.Node) bool {
		return place.Spot.Block != f.at.Spot.Block || place.Spot.Index < f.at.Spot.Index
	})
	stmts := r.find(f)
	if stmts == nil {
		return false
	}
	f.add(f.at.Spot, f.at.Spot.Next().Position(), stmts...)
	// A process that sleeps in release may no longer be seen to compete.
	needsFallback := !r.seesAll || !f.isLate || slices.ContainsFunc(f.Waits, func(w *waits.Wait) bool {
		return w.At.Frame.Section == ast.Release && f.SleepsIn(w) != nil
	})
	for _, place := range f.narrows {
		broadcast := place.Spot.Next()
		f.stmtReplaced[broadcast] = func(everyone ast.Stmt) ast.Stmt {
			if !needsFallback {
				return when(binary(f.next(), ast.Ne, nobody()), f.narrowed(broadcast, f.next())...)
			}
			choice := when(f.foundNone(), everyone)
			choice.Else = block(f.narrowed(broadcast, f.next())...)
			return choice
		}
	}
	return true
}

// next is the variable for the successor: a private if a var would not reach every use.
func (f *search) next() *ast.Ref {
	switch {
	case f.name != "":
	case f.declared:
		f.name = f.addVariable(ast.Private, "next", intType, "the successor that release has found, or none")
	default:
		f.name = f.fresh("next", "successor")
	}
	return ref(f.name)
}

func (f *search) foundNone() ast.Expr { return binary(f.next(), ast.Eq, nobody()) }

// set gives next a value, and declares it the first time.
func (f *search) set(value ast.Expr) ast.Stmt {
	next := f.next()
	if f.declared {
		return assign(next, value)
	}
	f.declared = true
	return declare(next.Name, value)
}

// follows reports whether node has run before every broadcast that the search is for.
func (f *search) follows(node *ir.Node) bool {
	return !slices.ContainsFunc(f.narrows, func(place *ir.Node) bool { return !f.precedes(node, place) })
}

// notIdle is the condition that a value of the flag is not the idle one.
func (f *search) notIdle(value ast.Expr) ast.Expr { return differs(value, ast.Clone(f.idle)) }

// verify resets next to none unless it is another process that is competing. With seen, release has already read that it competes.
func (f *search) verify(mayBeNone, seen bool) ast.Stmt {
	looks := f.idle != nil && (!seen || f.givesUp())
	var unfit []ast.Expr
	if mayBeNone && looks {
		unfit = append(unfit, f.foundNone())
	}
	unfit = append(unfit, binary(f.next(), ast.Eq, self()))
	if looks {
		unfit = append(unfit, ast.Negate(f.notIdle(ref(f.flag.Name, f.next()))))
	}
	return when(join(ast.Or, unfit...), f.set(nobody()))
}

// competes gives the test that a process is competing, which holds of every sleeper. If no cell of the lock shows that, it adds one.
// It is nil if a process that gives up could not pass its wake on.
func (f *search) competes() func(process ast.Expr) ast.Expr {
	if f.showsSleepers {
		return func(process ast.Expr) ast.Expr { return f.notIdle(ref(f.flag.Name, process)) }
	}
	var passOn []ast.Stmt
	for _, place := range f.narrows {
		passOn = append(passOn, f.narrowed(place.Spot.Next(), ref(f.process()))...)
	}
	if f.givesUp() && slices.ContainsFunc(ast.All[*ast.Assign](block(passOn...)), func(wake *ast.Assign) bool { return len(wake.Target.Indices) > 1 }) {
		return nil
	}
	remark(passOn[0], "this process may have had the only wake")
	const competing = "competing"
	isNew := f.chosen[competing] == ""
	if isNew {
		f.chosen[competing] = f.addVariable(ast.Shared, competing, boolType, "this process wants the lock", procDim())
	}
	mark := func(spot ir.Spot, value bool) {
		if isNew {
			f.add(spot, spot.Pos(), assign(ref(f.chosen[competing], self()), truth(value)))
		}
	}
	mark(startOfAcquire(f.Graph.Spec), true)
	mark(ir.GapAt(f.Graph.Spec.Section(ast.Release).Body, 0), false)
	for _, place := range f.Graph.Filter(func(n *ir.Node) bool { return n.Kind == ir.Place && ast.Is[*ast.Abort](n.Spot.Next()) }) {
		if place == f.Graph.Places[place.Spot][0] {
			mark(place.Spot, false)
			f.add(place.Spot, place.Spot.Pos(), forEach(f.process(), ast.Others, passOn...))
		}
	}
	return func(process ast.Expr) ast.Expr { return ref(f.chosen[competing], process) }
}
