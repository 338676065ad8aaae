package explore

import (
	"math"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// Edge is an action from one state, and where it leads.
type Edge struct {
	From, To State
	*Label
}

// Nowhere is the To of an edge that is cut, or that faults.
const Nowhere = State(targetMask)

// absent is the To of a place in a row that has no action in this state.
const absent = Nowhere - 1

// Leads reports whether the edge goes to a state.
func (e Edge) Leads() bool { return e.To < absent }

// EdgeFilter picks edges.
type EdgeFilter func(e Edge) bool

// Label is what many edges have in common.
type Label struct {
	model.Action
	// Events holds neither Leave nor Doorway. Graph.Stage shows the end of a doorway.
	Events model.Events
	// classBit stands for the fairness class in a set of them, and is 0 for an unfair action.
	classBit uint64
	// access is nil if the tables have it.
	access *machine.Access
}

// EndsSection reports whether the action enters the critical section, returns to the remainder or is a crash.
func (l *Label) EndsSection() bool { return l.Events.Has(model.Enter | model.Done | model.Death) }

const (
	// maxActions lets the place of an edge among those of its state fit in a byte, beside a flag.
	maxActions = math.MaxInt8
	maxClasses = 64
)

// arc is an edge as it is stored. Its low bits are the target. Under tabulation the kth arc of a state is the action
// of process k, and three more bits say all else that varies, so that the edge takes no other space.
//
// In a spec that polls, each process has two arcs. The second is its step if the passage is cancelled, or the step
// cancels it. Such a process is in acquire, so the bits of the stage are free to say more.
// The arcs of crashes and restarts come after all those.
type arc uint32

const (
	targetBits = 29
	targetMask = 1<<targetBits - 1
	// endsSection marks an arc that enters the critical section or returns to the remainder.
	endsSection arc = 1 << targetBits
	// The stage of the process before the action lies above that.
	stageShift = targetBits + 1
	// In a second arc, aborts marks a return to the remainder and cancels an action of the kind Cancel.
	aborts  arc = 1 << stageShift
	cancels arc = 2 << stageShift
)

func (a arc) target() State      { return State(a & targetMask) }
func (a arc) stage() model.Stage { return model.Stage(a >> stageShift) }

// labelSet has the label of an action for each value of the three bits of its arc.
type labelSet [8]Label

func (set *labelSet) edge(from State, a arc) Edge { return Edge{from, a.target(), &set[a>>targetBits]} }

// tabulatedLabels gives the labels for each place in a row.
func tabulatedLabels(t *tables) (sets []*labelSet) {
	for p := range t.prog.N {
		sets = append(sets, labelsOf(p, labelFirstArc))
		if t.prog.Polls {
			sets = append(sets, labelsOf(p, labelSecondArc))
		}
	}
	if t.crashes != nil {
		sets = append(sets, crashLabels(t)...)
	}
	return sets
}

func labelsOf(p int, fill func(a arc, label *Label)) *labelSet {
	set := &labelSet{}
	for bits := range set {
		label := &set[bits]
		label.Action = model.Action{Process: int32(p), Kind: model.Proceed, Class: model.Running}
		if fill(arc(bits)<<targetBits, label); label.IsFair() {
			label.classBit = 1 << p
		}
	}
	return set
}

func labelFirstArc(a arc, label *Label) {
	if a.stage() == model.Idle {
		label.Events, label.Class = model.Start, model.Unfair
	}
	switch {
	case a&endsSection == 0:
	case a.stage() == model.Holding:
		label.Events |= model.Done
	default:
		label.Events |= model.Enter
	}
}

// noSecondArc has bits that no step has.
const noSecondArc = aborts

func labelSecondArc(a arc, label *Label) {
	if a&cancels != 0 {
		label.Kind = model.Cancel
	}
	switch a &^ cancels {
	case noSecondArc:
		label.Class = model.Unfair
	case endsSection:
		label.Events = model.Enter
	case endsSection | aborts:
		label.Events = model.Done | model.Abort
	}
}
