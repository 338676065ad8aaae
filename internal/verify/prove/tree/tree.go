// Package tree reduces the exclusion of a tree of locks, for every n, to that of one node for a fixed number of sides.
//
// A tree is a spec whose acquire and release touch shared cells only by calling two funcs, enter(node…, side) and
// leave(node…, side), which is what `use node[…] = LOCK(n = 2)` expands to. The funcs use node… only as the first indices of
// every cell that they touch, and know neither i nor n nor any private. So the nodes have disjoint cells, and each is a copy of
// one lock whose processes are the sides: node.go checks that, and writes the lock out.
//
// The rest of the code is arithmetic on i and n. Call a node with one of its sides a port, and the ports that a passage
// enters, in order, its path. path.go works out the port at any place of a path as a term over 64-bit words, and conditions.go
// asks a solver to show that:
//
//  1. the arithmetic has no fault, its loops end, and each port exists;
//  2. release leaves the ports of the path, last first;
//  3. no path has a port twice;
//  4. if the paths of two processes share a port, both come to it from the same node, and so it is the first of neither;
//  5. the paths of any two processes end at the same node.
//
// A process uses a port from the start of enter to the end of leave, and holds its node from the end of enter to the start
// of leave. We claim that no port ever has two users. Take the first moment at which it fails: p starts to use a port that q
// uses. Until then each side of each node has had one user at a time, who called enter and then leave, so each node has run as
// the lock that was written out, and has had one holder at a time. By 3, p is not q. By 4, both came from one node. Process p has
// just entered that node, and by 2, q leaves it only after the port. So it has two holders, which cannot be.
//
// Hence every node always runs as that lock, and has no fault if the lock has none. A process in the critical section holds
// the last node of its path, so by 5 it is alone there.
package tree

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/mxgen/mxgen/internal/ast"
)

// SizeBits bounds the n that the conditions cover, which is at most 2^SizeBits. Not far above it, n + i wraps.
const SizeBits = 60

// maxSides bounds the sides of a node, and the n at which they are counted.
const maxSides = 64

// Tree is a spec taken apart. The spec has exclusion and no fault if Node has, and every query of Conditions is unsatisfiable.
type Tree struct {
	// Node is one node as a lock of its own, which requires n to be Sides.
	Node       *ast.Spec
	Sides      int
	Conditions []Condition
}

// ErrNoNodes says that a spec does not even look like a tree.
var ErrNoNodes = errors.New("acquire enters no array of locks under a slot")

// Decompose takes a spec apart. Its error is ErrNoNodes, or an [*ast.Error] at what a tree cannot have.
// It ignores invariants.
func Decompose(spec *ast.Spec) (*Tree, error) {
	nodes, err := findNodes(spec)
	if err != nil {
		return nil, err
	}
	if node := spec.FirstAboutCrashes(); node != nil {
		return nil, refusal(node, "a tree cannot handle crashes")
	}
	if err := tryLargeSize(spec, nodes); err != nil {
		return nil, err
	}
	sides := countSides(spec, nodes)
	conditions, err := conditionsOf(spec, nodes, sides)
	if err != nil {
		return nil, err
	}
	return &Tree{Node: nodes.lock(sides), Sides: sides, Conditions: conditions}, nil
}

// tryLargeSize follows two paths at a large n. That refuses at once a tree whose depth is not logarithmic.
func tryLargeSize(spec *ast.Spec, nodes *nodes) (err error) {
	const n = 1 << 20
	if spec.Allows(n) != nil {
		return nil
	}
	terms := newTerms()
	for _, self := range []int64{0, n - 1} {
		w := newWalker(terms, spec, nodes, terms.number(n), terms.number(self))
		w.walk(ast.Acquire, terms.number(0))
		err = cmp.Or(err, w.err)
	}
	return err
}

// countSides follows every path at one n. Its answer is only a guess, which the first condition then tests for every n.
func countSides(spec *ast.Spec, nodes *nodes) int {
	n, sides := maxSides, int64(2)
	for n > 1 && spec.Allows(n) != nil {
		n--
	}
	terms, work := newTerms(), 0
	for self := range int64(n) {
		for place, length := int64(0), int64(1); place < length; place++ {
			w := newWalker(terms, spec, nodes, terms.number(int64(n)), terms.number(self))
			path := w.walk(ast.Acquire, terms.number(place))
			if work += w.work; w.err != nil || work > maxWork {
				return int(sides)
			}
			length, sides = path.length.value, min(max(sides, path.port.side().value+1), maxSides)
		}
	}
	return int(sides)
}

func refusal(at ast.Node, format string, args ...any) error {
	return &ast.Error{Pos: at.Position(), Err: fmt.Errorf(format, args...)}
}
