package ir

import "github.com/mxgen/mxgen/internal/ast"

// Before is the place before stmt, a statement of frame. It is nil if nothing reaches it.
func (g *Graph) Before(frame *Frame, stmt ast.Stmt) *Node { return g.gapBeside(frame, stmt, 0) }

// After is the place after stmt, a statement of frame. It is nil if nothing reaches it.
func (g *Graph) After(frame *Frame, stmt ast.Stmt) *Node { return g.gapBeside(frame, stmt, 1) }

func (g *Graph) gapBeside(frame *Frame, stmt ast.Stmt, offset int) *Node {
	g.Start.Charge(len(g.Nodes) / 8)
	for _, node := range g.Nodes {
		if node.Frame != frame || node.Spot.Block == nil {
			continue
		}
		if stmtAt(node.Spot.Block, node.Spot.Index-offset) == stmt {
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
