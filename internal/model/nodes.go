package model

import (
	"fmt"
	"sync"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
)

// Lease says how long a passage keeps its node: the cells of its process, whose address stands for the process number.
type Lease uint8

// The leases, from the shortest.
const (
	// UntilEntry gives the node back on entry too, so that release may get another.
	UntilEntry Lease = iota
	// UntilDone gives it back at the end of the passage.
	UntilDone
	// Forever never uses a node twice, so its address may be remembered and compared.
	Forever
)

// Nodes is sequential consistency for an anonymous spec whose processes borrow their cells from a pool.
//
// A node that is given back is wiped, and so are the privates. Under a lease that reuses it, its number turns to
// machine.Gone in every cell, and it is a fault to read that, or to have the number in a live variable. If no run
// faults, nothing can tell a used node from a new one. So whichever node a goroutine gets, from whichever lock, and however
// late in its passage, it acts as a process that has never run. Under Forever it is such a process, and the one fault is
// to touch the cells of a process that has left.
type Nodes struct {
	Sequential
	Lease Lease
	// Holds says which variables hold process numbers.
	Holds func(*ast.Symbol) bool
	// ReleaseUsesNode says that release would notice if its cells were wiped on entry.
	ReleaseUsesNode bool
	// renamers has a *machine.Renamer for each program that has been run.
	renamers *sync.Map
}

// NewNodes gives the model with the shortest lease.
func NewNodes(holds func(*ast.Symbol) bool, releaseUsesNode bool) Nodes {
	return Nodes{Holds: holds, ReleaseUsesNode: releaseUsesNode, renamers: &sync.Map{}}
}

// Renamer knows where the process numbers are in a state of the program.
func (m Nodes) Renamer(prog *machine.Program) *machine.Renamer {
	renamer, known := m.renamers.Load(prog)
	if !known {
		renamer, _ = m.renamers.LoadOrStore(prog, prog.NewRenamer(m.Holds))
	}
	return renamer.(*machine.Renamer)
}

// Reductions allows the symmetries alone, since a step that gives a node back depends on the whole state.
func (Nodes) Reductions() Reductions { return TicketSymmetry | ProcessSymmetry }

// Take makes the next access, and gives the node back if the lease is then over.
func (m Nodes) Take(s *State, a Action, effect *Effect) *machine.Fault {
	p := &s.Processes[a.Process]
	var early *machine.Fault
	if len(s.Extra) == 0 {
		s.Extra, early = append(s.Extra, 1), m.begin(s)
	}
	before := p.Phase()
	fault := m.Sequential.Take(s, a, effect)
	if access := &effect.Access; access.Op.IsAccess() {
		v := access.Site.Var
		if access.Op != machine.Write && effect.Found == machine.Gone && m.Holds(v.Sym) {
			return nodeFault(access.Site.Pos, "%s holds the number of a process that has no node; `= none` would start it empty", v.Name(access.Cell))
		}
		if home := v.Home(access.Cell); home != machine.NoHome && home != p.ID() && s.Processes[home].Phase() == machine.Remainder {
			return nodeFault(access.Site.Pos, "%s is touched after process %d has left, and given its node back", v.Name(access.Cell), home)
		}
	}
	switch {
	case early != nil:
		return early
	case fault != nil || p.Phase() == before:
		return fault
	case p.Phase() == machine.Remainder:
		_ = p.Reset(p.ID()) // it did not fault at the start
		return m.giveBack(s, p)
	case p.Phase() == machine.Critical && m.Lease == UntilEntry:
		return m.giveBack(s, p)
	}
	return nil
}

func nodeFault(at ast.Pos, format string, args ...any) *machine.Fault {
	return &machine.Fault{Pos: at, Kind: machine.NodeGone, Message: fmt.Sprintf(format, args...)}
}

// begin takes away the process numbers that variables start with, since no process has a node yet.
func (m Nodes) begin(s *State) *machine.Fault {
	for _, v := range s.prog.Shared {
		for cell := v.Base; cell < v.Base+machine.Cell(v.Len) && m.Holds(v.Sym); cell++ {
			if s.Memory.Load(cell) != -1 {
				s.Memory.Store(cell, machine.Gone)
			}
		}
	}
	last := &s.Processes[s.prog.N-1]
	for sym, value := range last.Live() {
		if sym.Kind == ast.Private && m.Holds(sym) && value != -1 && value != int64(last.ID()) {
			return nodeFault(sym.Pos, "%s starts as process %d, which has no node; `= none` would start it empty", sym.Name, value)
		}
	}
	return nil
}

func (m Nodes) giveBack(s *State, p *machine.Process) *machine.Fault {
	id := int64(p.ID())
	for _, v := range s.prog.Shared {
		holds, blank := m.Holds(v.Sym), v.Initial
		if holds && blank != -1 {
			blank = machine.Gone
		}
		for cell := v.Base; cell < v.Base+machine.Cell(v.Len); cell++ {
			switch value := s.Memory.Load(cell); {
			case v.Home(cell) != p.ID():
				if holds && value == id && m.Lease != Forever {
					s.Memory.Store(cell, machine.Gone)
				}
			case value != blank && p.Phase() == machine.Critical && m.ReleaseUsesNode:
				return nodeFault(v.Sym.Pos, "release may need what is in %s", v.Name(cell))
			default:
				s.Memory.Store(cell, blank)
			}
		}
	}
	if m.Lease == Forever {
		return nil
	}
	renamer := m.Renamer(s.prog)
	for q := range s.Processes {
		if other := &s.Processes[q]; q != p.ID() && renamer.Mentions(other, p.ID()) {
			return nodeFault(other.Pending().Site.Pos, "process %d still has the number of process %d, which gives its node back", q, id)
		}
	}
	return nil
}
