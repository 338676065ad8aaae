package machine

import (
	"fmt"

	"github.com/mxgen/mxgen/internal/ast"
)

// maxPrivateLaps bounds the laps of loops between two shared accesses, beyond 64 for each process.
const maxPrivateLaps = 1 << 24

// Process is the private state of one process. Copy it with Clone or CopyFrom, not by assignment.
type Process struct {
	prog    *Program
	words   []int64
	pending Access
	doorway Doorway
	// cancelled says that a poll of this passage has given true.
	cancelled bool
	// held says that the process rests at a fence. It is a setting for the next step, and no part of the state.
	held bool
	// laps counts the backward jumps of the last step.
	laps  int
	watch *WrapWatch // nil unless TicketShift.Watch has set it
}

// NewProcess returns process id in its remainder. The initial value of a private variable may fault.
func (prog *Program) NewProcess(id int) (*Process, *Fault) {
	p := &Process{prog: prog, words: make([]int64, prog.words)}
	p.words[self] = int64(id)
	return p, p.run(0)
}

// Reset makes p what NewProcess returns for this id. It allocates nothing.
func (p *Process) Reset(id int) *Fault {
	clear(p.words)
	p.words[self], p.doorway, p.cancelled, p.held = int64(id), BeforeDoorway, false, false
	return p.run(0)
}

// Crash ends whatever p was doing, and gives its privates their initial values. Its next step is the restart.
func (p *Process) Crash() {
	_ = p.Reset(p.ID()) // it did not fault at the start
	p.refresh(p.prog.crashed)
}

// SetID changes the value of i, so that SetState can then give p a state of that process.
func (p *Process) SetID(id int) { p.words[self] = int64(id) }

// NewProcesses returns all n processes in their remainders, side by side in memory.
func (prog *Program) NewProcesses() ([]Process, *Fault) {
	processes := make([]Process, prog.N)
	words := make([]int64, prog.N*prog.words)
	for id := range processes {
		p := &processes[id]
		p.prog, p.words = prog, words[id*prog.words:][:prog.words:prog.words]
		p.words[self] = int64(id)
		if fault := p.run(0); fault != nil {
			return nil, fault
		}
	}
	return processes, nil
}

// Program is the code that p runs.
func (p *Process) Program() *Program { return p.prog }

// ID is the value of i.
func (p *Process) ID() int { return int(p.words[self]) }

// Phase is where the process is. The step with the last access of a section also ends that section.
func (p *Process) Phase() Phase { return p.pending.Site.Phase }

// Doorway is how far this passage has come with its doorway.
func (p *Process) Doorway() Doorway { return p.doorway }

// IsCancelled reports whether the process is in acquire, and has found cancelled() true.
func (p *Process) IsCancelled() bool { return p.cancelled && p.Phase() == Acquire }

// CanCancel reports whether the next step is a poll that may go either way.
func (p *Process) CanCancel() bool { return p.pending.Op == Poll && !p.cancelled }

// Cancel makes every poll true from the pending one to the end of the passage.
func (p *Process) Cancel() { p.cancelled = true }

// HoldAtFences says whether the steps that follow stop at a fence. If not, as at the start, a fence is no step and no site.
func (p *Process) HoldAtFences(held bool) { p.held = held }

// Pending is the next step. The caller must not change it, and Step overwrites it.
func (p *Process) Pending() *Access { return &p.pending }

// Laps counts the laps of private loops in the last step, as a measure of its private work.
func (p *Process) Laps() int { return p.laps }

// Step is Perform for a caller that keeps no cells, or knows what the access leaves.
func (p *Process) Step(found int64) *Fault {
	_, fault := p.Perform(found)
	return fault
}

// Perform takes the pending step on a cell that holds found, and does the private work that follows.
// It gives the value that the cell holds afterwards. Only an access looks at the value, and a probe, whose answer it is.
func (p *Process) Perform(found int64) (after int64, fault *Fault) {
	a := &p.pending
	site := a.Site
	if after = found; a.Op != Read {
		after, _ = a.Apply(found)
	}
	switch {
	case a.Op == Read:
	case a.Op == Leave:
		p.doorway, p.cancelled = BeforeDoorway, false
	case a.Op == Poll:
		found = ast.Truth(p.cancelled)
	case a.Op.MayWrite() && site.Var.Sym.Type.Kind == ast.Proc && !p.prog.isProc(after):
		return after, p.prog.procFault(site.Pos, site.Var.Name(a.Cell), after)
	case a.Op == CAS:
		found = ast.Truth(found == a.Expected)
	}
	p.words[p.prog.code[site.pc].dst] = found
	return after, p.run(site.pc + 1)
}

// ShareWatch has the WrapWatch of another process record what p computes with too.
func (p *Process) ShareWatch(other *Process) { p.watch = other.watch }

// run interprets the code from pc up to the next site.
func (p *Process) run(pc int32) *Fault {
	code, words := p.prog.code, p.words
	p.laps = 0
	for {
		in := &code[pc]
		x, y := words[in.x.reg]+in.x.add, words[in.y.reg]+in.y.add
		pc++
		taken := false
		switch in.op {
		case opRest:
			a := &p.pending // a literal would be built on the stack and copied, which stalls on the narrow stores
			a.Op, a.Cell, a.Value, a.Expected, a.Site = in.site.Op, Cell(x), y, words[in.z.reg]+in.z.add, in.site
			return nil
		case opHalt:
			p.pending = Access{}
			return nil
		case opMove:
			words[in.dst] = x
		case opAdd:
			words[in.dst] = x + y
		case opMask:
			words[in.dst] = x & y
		case opIndex:
			if y < in.dim.lo || y > in.dim.hi {
				return indexFault(in.pos, in.array, in.dim, y)
			}
			words[in.dst] = x*in.dim.size + y - in.dim.lo
		case opJump:
			taken = true
		case opFence:
			taken = !p.held
		case opJumpEq:
			taken = x == y
		case opJumpNe:
			taken = x != y
		case opJumpLt:
			taken = x < y
			p.watch.note(pc-1, x, y)
		case opJumpLe:
			taken = x <= y
			p.watch.note(pc-1, x, y)
		default:
			p.watch.note(pc-1, x, y)
			if fault := p.execute(in, x, y); fault != nil {
				return fault
			}
		}
		if !taken {
			continue
		}
		if in.target < pc {
			if p.laps++; p.laps > maxPrivateLaps+64*p.prog.N {
				return &Fault{in.pos, EndlessLoop, fmt.Sprintf("this loop does not end: it went round %d times with no shared access", p.laps-1)}
			}
		}
		pc = in.target
	}
}

// execute carries out the instructions that are too rare or too long for the loop in run.
func (p *Process) execute(in *instruction, x, y int64) *Fault {
	switch in.op {
	case opArithmetic:
		value, err := in.operator.Apply(x, y)
		if err != nil {
			return arithmeticFault(in.pos, in.operator, err)
		}
		p.words[in.dst] = value
	case opMath:
		p.words[in.dst] = in.math.Apply(x, y)
	case opLoad:
		p.words[in.dst] = p.array(in.array)[x]
	case opStore:
		p.array(in.array)[x] = y
	case opFill:
		cells := p.array(in.array)
		for k := range cells {
			cells[k] = y
		}
	case opCheckProc:
		if !p.prog.isProc(x) {
			return p.prog.procFault(in.pos, in.holder, x)
		}
	case opFail:
		return &Fault{in.pos, AssertFailed, "the assertion fails"}
	case opAbort:
		if !p.cancelled {
			return &Fault{in.pos, NeedlessAbort, "abort() is reached although cancelled() has not been true in this passage"}
		}
		p.doorway, p.cancelled = BeforeDoorway, false
	case opEnterDoorway:
		if p.doorway >= PastDoorway {
			p.doorway = DoorwayAgain
		} else {
			p.doorway = InDoorway
		}
	case opEndDoorway:
		p.doorway = max(p.doorway, PastDoorway)
	default:
		panic(ast.Unknown(in.op))
	}
	return nil
}

func (p *Process) array(v *Variable) []int64 { return p.words[v.Base:][:v.Len] }
