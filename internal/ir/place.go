package ir

import "github.com/mxgen/mxgen/internal/ast"

// SpotKind tells the places for new statements apart.
type SpotKind uint8

// The kinds of spot.
const (
	Gap   SpotKind = iota // in Block, before statement Index
	Else                  // the missing else of the If in Stmt
	Again                 // where the Await or Repeat in Stmt has found its condition false
)

// Spot is a place in the source. A spot inside a func has a Place node for each call.
// No Place comes before a fence. So a fence stays with the statement that it follows, and adds no place to choose from.
type Spot struct {
	Kind  SpotKind
	Block *ast.Block
	Index int
	Stmt  ast.Stmt
}

// GapAt is the first gap of a block, from index on, that is not before a fence.
func GapAt(block *ast.Block, index int) Spot {
	for ast.Is[*ast.Fence](stmtAt(block, index)) {
		index++
	}
	return Spot{Block: block, Index: index}
}

// Pos is the line that a person would point at to name the spot.
func (s Spot) Pos() ast.Pos {
	switch {
	case s.Kind == Gap && s.previous() != nil:
		return s.previous().Position()
	case s.Kind == Gap:
		return s.Block.Pos
	}
	if repeat, ok := s.Stmt.(*ast.Repeat); ok {
		return repeat.Cond.Position()
	}
	return s.Stmt.Position()
}

// Before is the place before stmt, a statement of frame. It is nil if nothing reaches it.
func (g *Graph) Before(frame *Frame, stmt ast.Stmt) *Node { return g.gapBeside(frame, stmt, Spot.Next) }

// After is the place after stmt, a statement of frame. It is nil if nothing reaches it.
func (g *Graph) After(frame *Frame, stmt ast.Stmt) *Node {
	return g.gapBeside(frame, stmt, Spot.previous)
}

func (g *Graph) gapBeside(frame *Frame, stmt ast.Stmt, neighbour func(Spot) ast.Stmt) *Node {
	g.Start.Charge(len(g.Nodes) / 8)
	for _, node := range g.Nodes {
		if node.Frame != frame || node.Spot.Block == nil {
			continue
		}
		if neighbour(node.Spot) == stmt {
			return node
		}
	}
	return nil
}

func stmtAt(block *ast.Block, index int) ast.Stmt {
	if index < 0 || index >= len(block.Stmts) {
		return nil
	}
	return block.Stmts[index]
}

// stmtBefore is the last statement before index that is no fence, or nil.
func stmtBefore(block *ast.Block, index int) ast.Stmt {
	for ast.Is[*ast.Fence](stmtAt(block, index-1)) {
		index--
	}
	return stmtAt(block, index-1)
}

func (s Spot) previous() ast.Stmt { return stmtBefore(s.Block, s.Index) }

// Next is the statement that follows a Gap, or nil.
func (s Spot) Next() ast.Stmt {
	if s.Kind != Gap {
		return nil
	}
	return stmtAt(s.Block, s.Index)
}

// StmtIn is the statement of frame during which the node runs: its own, or a call. It is nil if there is none.
func (n *Node) StmtIn(frame *Frame) ast.Stmt {
	stmt := n.Stmt
	for f := n.Frame; f != nil; stmt, f = f.Call, f.Caller {
		if f == frame {
			return stmt
		}
	}
	return nil
}
