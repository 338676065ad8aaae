// Package fencing finds the stores that need no fence under total store order, the memory of x86-64, whatever n is.
//
// The rule: a store needs none if, on every path, the next shared load of its process comes after a fenced store or a
// read-modify-write. Paths go on through the remainder into the next passage, and either way at every branch.
//
// It is sound because a fenced store and a read-modify-write both empty the store buffer, so every load finds its own
// process's buffer empty. Take any run, and let each buffered store happen only when it reaches memory. Between the two
// moments its process has made no load and no read-modify-write, so it has learnt nothing, and its stores keep their
// order. The result is a sequentially consistent run with the same accesses and values, in which a process merely lags
// behind. Once the buffers have drained, the two runs are in the same state; and every buffer does drain, so neither
// run waits for ever unless the other does.
//
// The rule has one least answer. A store that can come to a load with no store or read-modify-write between must be
// fenced. That is also enough, since on a path from any other store to a load, the last store is one of those.
package fencing

import (
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// Stores is a set of statements that store to a shared cell. One in a func stands for all the calls of that func.
type Stores map[ast.Stmt]bool

// Code says what the code for a spec does beyond the spec's own accesses.
type Code struct {
	// Recovers says that the recover section runs.
	Recovers bool
	// LoadsAt holds the nodes that begin with a load which the spec does not make.
	LoadsAt ir.Set
	// LoadsAfter holds the stores that a load follows at once.
	LoadsAfter Stores
	// LooksFirst holds the stores that are skipped if a load finds their value already there. Such a store fences nothing
	// that came before it, and must itself be fenced as any other is.
	LooksFirst Stores
}

// Unfenced returns the stores that need no fence. It holds none that only init runs.
func Unfenced(graph *ir.Graph, code Code) Stores {
	entries := []*ir.Node{graph.Start}
	if code.Recovers {
		entries = append(entries, graph.Recover)
	}
	running := ir.Reach(entries, ir.Forward, func(*ir.Node) bool { return true })
	isOrdered := graph.Spec.HasClaim(ast.FCFS)
	var beforeLoads []*ir.Node
	for node := range running {
		// A doorway is over only when the others can see that it is.
		if code.loads(node) || isOrdered && node.Kind == ir.EndDoorway {
			beforeLoads = append(beforeLoads, node.Prev...)
		}
	}
	exposed := ir.Reach(beforeLoads, func(node *ir.Node) []*ir.Node {
		if node.IsAccess() {
			return nil
		}
		return node.Prev
	}, running.Has)

	unfenced, writes := Stores{}, running.OfKind(ir.Write)
	for _, write := range writes {
		unfenced[write.Stmt] = true
	}
	for _, write := range writes {
		if exposed[write] || code.LoadsAfter[write.Stmt] {
			delete(unfenced, write.Stmt)
		}
	}
	return unfenced
}

// loads reports whether the buffer must be empty before a node.
func (c Code) loads(node *ir.Node) bool {
	switch node.Kind {
	case ir.Read, ir.Poll, ir.Probe, ir.Fence:
		return true
	case ir.Write:
		return c.LoadsAt[node] || c.LooksFirst[node.Stmt]
	case ir.Mark, ir.Place, ir.Assign, ir.Branch, ir.Update, ir.Count, ir.Step, ir.Latch, ir.Call, ir.CheckIndex, ir.CheckProc,
		ir.Abort, ir.Fail, ir.EnterDoorway, ir.EndDoorway, ir.Remainder, ir.Critical, ir.Crashed:
		return c.LoadsAt[node]
	default:
		panic(ast.Unknown(node.Kind))
	}
}
