package machine

import (
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/bitset"
)

// maxSortNodes bounds the instructions times the registers of a program whose sorts are inferred.
const maxSortNodes = 1 << 22

// sorts says which values of a program are tickets, whatever their variables are declared as.
//
// It is type inference by union and find. Values have one sort if one is copied to, compared with or put through max
// or min with the other. A shared cell has the sort of its type, and so has a private that is declared a ticket. Any other use,
// such as an index, a sum of two variables or a remainder, is that of a number. A constant and i fit either sort.
// A private has one sort everywhere, since a crash resets it from anywhere. Other registers are reused, so each has one at each instruction.
type sorts struct {
	prog   *Program
	parent []sortNode
}

// sortNode stands for some values: one of the two sorts, a private, the operands of an instruction, or a register before one.
type sortNode int32

const (
	ticketSort sortNode = iota
	numberSort
)

// inferSorts returns nil if some value is used both as a ticket and as a number.
func inferSorts(prog *Program) *sorts {
	nodes := (int(prog.initStart) + 2) * prog.registers
	if nodes > maxSortNodes {
		return nil
	}
	s := &sorts{prog: prog, parent: make([]sortNode, nodes)}
	for node := range s.parent {
		s.parent[node] = sortNode(node)
	}
	for _, v := range prog.privates {
		if v.IsTicket() {
			s.unite(s.register(0, v.reg), ticketSort)
		}
	}
	liveAt := prog.liveRegisters()
	for pc := range int(prog.initStart) {
		s.constrain(pc)
		for _, next := range prog.successors(nil, pc) {
			s.carry(pc, next, liveAt(next))
		}
	}
	if s.isTicket(numberSort) {
		return nil
	}
	return s
}

// register is the node of a variable before an instruction.
func (s *sorts) register(pc int, reg register) sortNode {
	if s.prog.privateIn(reg) != nil {
		return sortNode(reg)
	}
	return s.operands(pc) + sortNode(reg)
}

// operands is the node of those that an instruction copies or compares. It takes the place of the register zero.
func (s *sorts) operands(pc int) sortNode { return sortNode((pc + 1) * s.prog.registers) }

func (s *sorts) find(node sortNode) sortNode {
	for s.parent[node] != node {
		s.parent[node] = s.parent[s.parent[node]]
		node = s.parent[node]
	}
	return node
}

func (s *sorts) unite(a, b sortNode) { s.parent[s.find(a)] = s.find(b) }

func (s *sorts) isTicket(node sortNode) bool { return s.find(node) == s.find(ticketSort) }

// carry gives the registers that an instruction leaves alone the same sort after it.
func (s *sorts) carry(pc, next int, live bitset.Set) {
	for k := range live.All() {
		if reg := register(k); reg >= firstVariable && reg != s.prog.code[pc].dst {
			s.unite(s.register(pc, reg), s.register(next, reg))
		}
	}
}

func (s *sorts) constrain(pc int) {
	in, common := &s.prog.code[pc], s.operands(pc)
	give := func(pc int, reg register, sort sortNode) {
		if reg >= firstVariable {
			s.unite(s.register(pc, reg), sort)
		}
	}
	result := common
	switch {
	case in.op == opMove, in.op == opMath && in.math != ast.Log2:
	case in.isJump(), in.op == opArithmetic && in.operator.IsComparison():
		result = numberSort
	case in.op == opLoad, in.op == opStore, in.op == opFill:
		give(pc, in.array.reg, common)
	case in.op == opRest && in.site.Op.IsAccess() && in.site.Var.IsTicket():
		if s.unite(common, ticketSort); in.site.Op == CAS {
			result = numberSort
		}
	default:
		s.unite(common, numberSort)
	}
	if in.isAddressed() {
		give(pc, in.x.reg, numberSort)
	}
	for _, o := range in.values() {
		give(pc, o.reg, common)
	}
	give(pc+1, in.dst, result)
}

// isAddressed reports whether x picks a cell.
func (in *instruction) isAddressed() bool {
	return in.op == opRest || in.op == opLoad || in.op == opStore
}

// values lists the operands that are no address. One that the instruction lacks is the constant 0.
func (in *instruction) values() []operand {
	if in.isAddressed() {
		return []operand{in.y, in.z}
	}
	return []operand{in.x, in.y, in.z}
}
