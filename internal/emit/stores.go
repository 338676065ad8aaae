package emit

import (
	"cmp"
	"maps"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mxgen/mxgen/internal/analysis/fencing"
	"github.com/mxgen/mxgen/internal/analysis/layout"
	"github.com/mxgen/mxgen/internal/analysis/pacing"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// Unfenced returns the stores that File makes without a fence on x86-64.
func Unfenced(tree *ast.Spec, opts Options) (fencing.Stores, error) {
	f, err := prepare(tree, opts, nil)
	if err != nil {
		return nil, err
	}
	return f.unfenced, nil
}

// planStores decides which stores are skipped when a load finds their value already there. That is the same as storing
// at the moment of the load, and much cheaper than a fence; but the load is wasted if the store follows.
func (f *file) planStores() {
	solo, inFor := runAlone(f.spec, f.opts.N), fencing.Stores{}
	for _, loop := range ast.All[*ast.For](f.spec) {
		for _, stmt := range ast.All[*ast.Assign](loop.Body) {
			inFor[stmt] = true
		}
	}
	var optional []ast.Stmt
	f.looksFirst = fencing.Stores{}
	for _, stmt := range ast.All[*ast.Assign](f.spec) {
		switch isBroadcast := inFor[stmt] && f.plan.Wakes(stmt.Target); {
		case isBroadcast || f.plan.IsChurned(stmt.Target.Sym):
			f.looksFirst[stmt] = true
		case solo[stmt].isOftenIdle():
			f.looksFirst[stmt], optional = true, append(optional, stmt)
		}
	}
	if f.opts.TSO {
		f.dropFences(solo, optional)
	}
}

// maxTrials bounds the stores that dropFences tries both ways, since each trial reads the whole graph.
const maxTrials = 64

// dropFences finds the stores that need no fence. To look first forces a fence on the store before, so each store that
// may do without is tried both ways: for the fewest fences in a passage that nobody contends, and then in the code.
func (f *file) dropFences(solo soloRun, optional []ast.Stmt) {
	graph := ir.Build(f.spec)
	code := f.addedLoads(graph)
	fencesAlone := func(code fencing.Code, unfenced fencing.Stores) (fences int) {
		for stmt, count := range solo {
			switch {
			case unfenced[stmt]:
			case code.LooksFirst[stmt]:
				fences += count.changes
			default:
				fences += count.changes + count.idle
			}
		}
		return fences
	}
	f.unfenced = fencing.Unfenced(graph, code)
	for _, stmt := range optional[:min(len(optional), maxTrials)] {
		trial := code
		trial.LooksFirst = maps.Clone(code.LooksFirst)
		delete(trial.LooksFirst, stmt)
		unfenced := fencing.Unfenced(graph, trial)
		if cmp.Or(fencesAlone(trial, unfenced)-fencesAlone(code, f.unfenced), len(f.unfenced)-len(unfenced)) < 0 {
			code, f.looksFirst, f.unfenced = trial, trial.LooksFirst, unfenced
		}
	}
}

// addedLoads lists the loads that the Go makes and the spec does not.
//
// What runs around a section needs no entry. A handle on a file follows each with a compare-and-swap. So does the pool behind
// Mutex(), which loads first only to guess what that will find. The caller's context is no more the lock's than its data is.
func (f *file) addedLoads(graph *ir.Graph) fencing.Code {
	code := fencing.Code{Recovers: f.opts.File, LoadsAt: ir.Set{}, LoadsAfter: fencing.Stores{}, LooksFirst: f.looksFirst}
	for _, node := range graph.Nodes {
		switch node.Kind {
		case ir.Write:
			code.LoadsAfter[node.Stmt] = f.plan.Wakes(node.Ref)
		case ir.Latch:
			code.LoadsAt[node] = f.plan.Loop(node.Stmt).Pace != pacing.Free
		case ir.Update: // these are a load, and a compare-and-swap only if that is needed
			code.LoadsAt[node] = slices.Contains([]ast.AtomicKind{ast.CmpXchg, ast.FetchOr, ast.FetchAnd}, node.Atomic.Kind)
		}
	}
	if f.locks[0].notifiesSleepers() {
		code.LoadsAt.Add(graph.End)
	}
	if f.mutex != nil {
		code.LoadsAt.Add(poolUses(graph)...)
	}
	return code
}

// poolUses lists the places where a mutex may take a node from its pool, or give one back.
func poolUses(graph *ir.Graph) []*ir.Node {
	if !ast.Contains(graph.Spec, needsNode) {
		return nil
	}
	withoutNode := ir.Reach([]*ir.Node{graph.Start, graph.Critical}, func(node *ir.Node) []*ir.Node {
		if node.IsAccess() && node.AtSelf() {
			return nil
		}
		return node.Next
	}, func(*ir.Node) bool { return true })
	takers := slices.DeleteFunc(withoutNode.Sorted(), func(node *ir.Node) bool { return node.Stmt == nil || !ast.Contains(node.Stmt, needsNode) })
	return append(takers, graph.Critical, graph.End)
}

// storeTo is the statement that gives a shared cell its value.
func (f *function) storeTo(stmt *ast.Assign, cell, v value) jen.Code {
	sym := stmt.Target.Sym
	if !f.unfenced[stmt] || f.counted {
		return f.access(sym, cell, f.storeMethod(), v).code
	}
	helper, stored := "UnfencedInt", v.code
	if f.mutex != nil {
		stored = f.encode(sym, v)
	}
	switch {
	case f.holdsNodes(sym):
		helper = "UnfencedPointer"
	case sym.Type.Kind == ast.Bool:
		helper = "UnfencedBool"
	case sym.Type.Kind == ast.Enum && f.mutex != nil:
		helper = "UnfencedEnum"
	}
	return f.lib.id(helper).Call(f.addressOf(sym, cell), stored)
}

// storeMethod is Swap in a region: outside the Go heap, the race detector's Store lets a later Load pass it.
func (f *function) storeMethod() string {
	if f.inRegion {
		return "Swap"
	}
	return "Store"
}

// addressOf points to the sync/atomic value of a cell.
func (f *function) addressOf(sym *ast.Symbol, cell value) jen.Code {
	address := jen.Op("&").Add(cell.code)
	switch {
	case f.mutex != nil || !layout.IsPadded(sym):
		return address
	case sym.Type.Kind == ast.Bool:
		return address.Dot("Bool")
	default:
		return address.Dot("Int64")
	}
}
