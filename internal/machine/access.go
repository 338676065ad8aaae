package machine

import "github.com/mxgen/mxgen/internal/ast"

// Phase is the part of its cycle that a process is in.
type Phase uint8

// The phases, in the order in which a process goes through them. Only a crash leads to the last two.
const (
	Remainder Phase = iota
	Acquire
	Critical
	Release
	Crashed
	Recover
)

func (p Phase) String() string {
	return [...]string{"remainder", "acquire", "critical", "release", "crashed", "recover"}[p]
}

// InPassage reports whether a process in this phase has something to finish. Recover counts as a passage.
func (p Phase) InPassage() bool { return p != Remainder && p != Crashed }

// Doorway is how far a passage has come with its doorway. Leaving the critical section, giving up or a crash resets it.
type Doorway uint8

// The stages of a doorway. Any way out of the block ends it.
const (
	BeforeDoorway Doorway = iota
	InDoorway
	PastDoorway
	// DoorwayAgain says that the passage ended a doorway and then began one again.
	DoorwayAgain
)

// Op is what a step does.
type Op uint8

// Start leaves the remainder, Leave the critical section, and Restart the phase Crashed.
// Poll asks cancelled(), and Probe asks dead(). Fence goes on from a fence that has held the process. The rest access a cell.
const (
	Start Op = iota
	Leave
	Restart
	Poll
	Probe
	Fence
	Read
	Write
	Swap
	CAS
	CmpXchg
	FetchAdd
	FetchOr
	FetchAnd
)

func (op Op) String() string {
	return [...]string{
		"start", "leave", "restart", "cancelled", "dead", "fence", "read", "write", "swap", "cas", "cmpxchg", "fetch_add", "fetch_or", "fetch_and",
	}[op]
}

// IsAccess reports whether op accesses a cell.
func (op Op) IsAccess() bool { return op >= Read }

// IsQuestion reports whether op is a poll or a probe.
func (op Op) IsQuestion() bool { return op == Poll || op == Probe }

// IsRMW reports whether op is a read-modify-write.
func (op Op) IsRMW() bool { return op >= Swap }

// combines reports whether op computes what it stores from what it finds.
func (op Op) combines() bool { return op >= FetchAdd }

// MayWrite reports whether op is a write or a read-modify-write.
func (op Op) MayWrite() bool { return op >= Write }

// Access is the next step of a process.
type Access struct {
	Op Op
	// Cell is NoCell unless Op is an access.
	Cell Cell
	// Value is what is to be stored, or combined with the cell, or the process that Probe asks about.
	// Expected is what CAS and CmpXchg compare with.
	Value, Expected int64
	Site            *Site
}

// IsRemote reports whether the step, taken by process p, is a remote reference in the DSM model.
func (a *Access) IsRemote(p int) bool { return a.Op.IsAccess() && a.Site.Var.Home(a.Cell) != p }

// Apply gives the value that the cell holds after the access finds found there, and whether it stored.
func (a *Access) Apply(found int64) (after int64, stored bool) {
	switch a.Op {
	case Read, Start, Leave, Restart, Poll, Probe, Fence:
	case Write, Swap:
		return a.Value, true
	case FetchAdd:
		return found + a.Value, true
	case FetchOr:
		return found | a.Value, true
	case FetchAnd:
		return found & a.Value, true
	case CAS, CmpXchg:
		if found == a.Expected {
			return a.Value, true
		}
	default:
		panic(ast.Unknown(a.Op))
	}
	return found, false
}
