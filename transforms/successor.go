package transforms

import (
	"slices"

	"github.com/mxgen/mxgen/internal/analysis/symbolic"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// candidate is one way for release to find a successor.
type candidate struct {
	description string
	write       func(*search)
	// startsEarly says that the successor is first set at an earlier place than the rest of the search.
	startsEarly bool
}

// candidates lists the successors that the spec suggests, the cheapest to find first.
func (s *shape) candidates() []candidate {
	var found []candidate
	cells := s.processCells()
	for _, store := range s.Graph.Filter(func(n *ir.Node) bool { return n.Kind == ir.Write && n.Frame.Section == ast.Release }) {
		if slices.ContainsFunc(cells, func(read *ir.Node) bool { return read.Cell() == store.Cell() }) {
			found = append(found, s.stored(store)...)
		}
	}
	found = append(found, s.computed()...)
	for _, read := range cells {
		found = append(found, s.held(read)...)
	}
	found = append(found, s.firstInOrder()...)
	var distinct []candidate
	for _, c := range found {
		if !slices.ContainsFunc(distinct, func(d candidate) bool { return d.description == c.description }) {
			distinct = append(distinct, c)
		}
	}
	return distinct
}

// given is the successor that the user has named.
func (s *shape) given(expr string) candidate {
	return candidate{description: expr, write: func(f *search) {
		// The text goes in as if it were a name. It is printed as it stands, and checked when the result is parsed.
		f.write(f.set(ref(expr)), f.verify(true, false))
	}}
}

// processCells lists the reads of cells that hold a process, in the waits that release ends, the last wait first.
func (s *shape) processCells() []*ir.Node {
	var found []*ir.Node
	for _, sleep := range slices.Backward(s.wokenSleeps()) {
		nodes := sleep.Loop.Outer.Nodes
		for _, read := range nodes.OfKind(ir.Read) {
			if !read.Cell().IsHomed() && !s.IsOwned(read.Cell()) && holdsProcess(read, nodes) {
				found = append(found, read)
			}
		}
	}
	return found
}

// holdsProcess reports whether a cell is declared proc, or its value is compared with i or picks a process's cell.
func holdsProcess(read *ir.Node, nodes ir.Set) bool {
	copies := copiesOf(read, nodes)
	return read.Cell().Type.Kind == ast.Proc || read.Cell().Type.Kind == ast.Int && nodes.Any(func(n *ir.Node) bool {
		compare, ok := n.Value.(*ast.Binary)
		if n.Kind == ir.Branch && ok && (compare.Op == ast.Eq || compare.Op == ast.Ne) {
			return copies.hold(compare.X) && isSelf(compare.Y) || copies.hold(compare.Y) && isSelf(compare.X)
		}
		return n.IsAccess() && n.Cell().IsHomed() && copies.hold(n.Index[0])
	})
}

func isSelf(expr ast.Expr) bool { return ast.Is[*ast.Self](expr) }

// copies is the variables that one read's value is kept in.
type copies map[*ast.Symbol]bool

func copiesOf(read *ir.Node, nodes ir.Set) copies {
	held := copies{read.Var: true}
	for known := 0; known < len(held); {
		known = len(held)
		for _, node := range nodes.OfKind(ir.Assign) {
			if held.hold(node.Value) {
				held[node.Var] = true
			}
		}
	}
	return held
}

func (c copies) hold(expr ast.Expr) bool {
	variable, ok := expr.(*ast.Ref)
	return ok && c[variable.Sym]
}

// stored is the process that release stores, as Knuth's does in turn.
func (s *shape) stored(store *ir.Node) []candidate {
	value, at := store.Value, s.searchPlace()
	if isSelf(value) || ir.IsConstant(value) && !mentionsSelf(value) {
		return nil
	}
	c := candidate{description: ast.FormatExpr(value)}
	seen, mayBeNone := s.knownOf(value, store)
	if spelled := at.Spell(value); spelled != nil {
		c.write = func(f *search) { f.write(f.set(spelled), f.verify(mayBeNone, seen)) }
		return []candidate{c}
	}
	for frame := store.Frame; frame != nil && store.ID < at.ID; frame = frame.Caller {
		if after := s.Graph.After(frame, store.StmtIn(frame)); after != nil && after.Spell(value) != nil && s.isOnlyInRelease(after) {
			c.startsEarly, c.write = true, func(f *search) {
				f.add(after.Spot, store.Stmt.Position(), f.set(after.Spell(value)))
				f.write(f.verify(mayBeNone, seen))
			}
			return []candidate{c}
		}
	}
	return nil
}

// computed lists the indices at which release reads the cell of another process before it withdraws.
func (s *shape) computed() []candidate {
	var found []candidate
	at := s.searchPlace()
	for _, read := range s.Graph.Filter(func(n *ir.Node) bool { return n.IsRemoteRead() && n.Frame.Section == ast.Release && n.ID < at.ID }) {
		if !read.Cell().IsHomed() || !at.Sees(read.Index[0]) {
			continue
		}
		value := read.Index[0]
		seen, mayBeNone := s.knownOf(value, at)
		found = append(found, candidate{description: ast.FormatExpr(value), write: func(f *search) {
			f.write(f.set(ast.Clone(value)), f.verify(mayBeNone, seen))
		}})
	}
	return found
}

// knownOf says whether release, on its way to node, has read that process is competing, and whether it may be none.
func (s *shape) knownOf(process ast.Expr, node *ir.Node) (competing, mayBeNone bool) {
	state := symbolic.NewWorld().NewState()
	state.Follow(ir.Lead(node, func(n *ir.Node) bool { return n.Frame.Section == ast.Release }))
	value := state.Eval(process)
	competing = s.idleValue != nil && slices.ContainsFunc(state.Reads, func(read symbolic.Observation) bool {
		return read.Node.Cell() == s.withdrawal.Cell() && state.Proves(read.Index[0], ast.Eq, value) &&
			state.Proves(read.Value, ast.Ne, state.Eval(s.idleValue))
	})
	return competing, !state.Proves(value, ast.Ge, symbolic.Number(0))
}

// held is the process in a cell that a wait reads. Of an array, it is the cell that the loop around the wait
// comes to last, such as the filter lock's last[n - 1].
func (s *shape) held(read *ir.Node) []candidate {
	array := read.Cell()
	cell := ref(array.Name)
	var exists []ast.Expr
	for k, index := range read.Index {
		if ir.IsConstant(index) {
			cell.Indices = append(cell.Indices, index)
			continue
		}
		lo, hi := array.Dims[k].Lo, array.Dims[k].Hi
		if array.Dims[k].IsProc() {
			lo, hi = number(0), binary(&ast.Size{}, ast.Sub, number(1))
		}
		if state := symbolic.NewWorld().NewState(); !state.Proves(state.Eval(lo), ast.Le, state.Eval(hi)) {
			exists = append(exists, binary(ast.Clone(hi), ast.Ge, ast.Clone(lo)))
		}
		if countsDown(index, read.Loop) {
			hi = lo
		}
		cell.Indices = append(cell.Indices, hi)
	}
	mayBeNone := s.mayHoldNone(array)
	return []candidate{{description: ast.FormatExpr(cell), write: func(f *search) {
		if exists == nil {
			f.write(f.set(ast.Clone(cell)), f.verify(mayBeNone, false))
			return
		}
		f.write(f.set(nobody()), when(join(ast.And, exists...), f.set(ast.Clone(cell)), f.verify(mayBeNone, false)))
	}}}
}

// countsDown reports whether the loops around a read lower its index.
func countsDown(index ast.Expr, loop *ir.Loop) bool {
	for loop.Outer != nil {
		loop = loop.Outer
	}
	world := symbolic.NewWorld()
	return loop.Nodes.Any(func(n *ir.Node) bool { return n.Kind == ir.Assign && world.Moves(n, index, ast.Lt) })
}

func (s *shape) mayHoldNone(array *ast.Symbol) bool {
	state := symbolic.NewWorld().NewState()
	negative := func(value ast.Expr) bool { return !state.Proves(state.Eval(value), ast.Ge, symbolic.Number(0)) }
	return array.Value != nil && negative(array.Value) || s.Graph.Spec.Section(ast.Init) != nil ||
		len(s.Graph.Filter(func(n *ir.Node) bool { return n.Kind == ir.Write && n.Cell() == array && negative(n.Value) })) > 0
}
