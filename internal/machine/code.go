package machine

import "github.com/mxgen/mxgen/internal/ast"

// register numbers a word of a process.
type register int32

// The registers that no instruction reads from a variable. Private scalars follow them.
const (
	zero    register = iota // always 0
	self                    // i
	discard                 // takes results that nobody reads
	firstVariable
)

// operand is a register plus a constant, so that 3, j and j + 1 all cost one load and no branch.
type operand struct {
	reg register
	add int64
}

func constant(value int64) operand { return operand{zero, value} }

func (o operand) isConstant() bool { return o.reg == zero }

// isFixed reports whether o keeps its value for the life of a process.
func (o operand) isFixed() bool { return o.reg <= self }

type opcode uint8

const (
	opMove       opcode = iota // dst = x
	opAdd                      // dst = x + y
	opMask                     // dst = x mod (y + 1), a power of two
	opArithmetic               // dst = x operator y
	opMath                     // dst = math(x, y)
	opIndex                    // dst = x * dim.size + y - dim.lo, if y is in range
	opLoad                     // dst = array[x]
	opStore                    // array[x] = y
	opFill                     // every cell of array = y
	opCheckProc                // fault unless x is a proc
	opFail                     // an assert has failed
	opAbort                    // fault unless the passage is cancelled, and end it
	opEnterDoorway
	opEndDoorway
	opJump
	opFence  // to target unless fences hold the process; the site to rest at follows
	opJumpEq // to target if x == y
	opJumpNe
	opJumpLt
	opJumpLe
	opRest // stop at site; the cell is x, the value y, the expected value z, and the result goes to dst
	opHalt // the end of init
)

type instruction struct {
	op       opcode
	operator ast.Op
	math     ast.MathKind
	dst      register
	target   int32
	x, y, z  operand
	site     *Site
	*detail
}

// detail is what only some instructions need, most of them only to report a fault.
type detail struct {
	pos   ast.Pos
	array *Variable
	dim   dimension
	// holder names what an opCheckProc guards.
	holder string
}

func (in *instruction) isJump() bool { return opJump <= in.op && in.op <= opJumpLe }

// successors appends the instructions that can follow the one at pc.
func (prog *Program) successors(list []int, pc int) []int {
	in := &prog.code[pc]
	if in.isJump() {
		list = append(list, int(in.target))
	}
	if in.op != opJump && in.op != opFail && in.op != opHalt {
		list = append(list, pc+1)
	}
	return list
}

// LargestConstant is the greatest magnitude, up to limit, among the numbers that the code mentions.
func (prog *Program) LargestConstant(limit int64) int64 {
	var largest int64
	for _, in := range prog.code {
		if in.op == opRest {
			in.x = operand{} // an address
		}
		for _, value := range []int64{in.x.add, in.y.add, in.z.add} {
			if size := max(value, -value); size <= limit {
				largest = max(largest, size)
			}
		}
	}
	return largest
}
