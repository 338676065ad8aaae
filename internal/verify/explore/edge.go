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

// Nowhere is the To of an edge that the ticket bound cuts, or that faults.
const Nowhere = State(targetMask)

// EdgeFilter picks edges.
type EdgeFilter func(e Edge) bool

// Label is what many edges have in common.
type Label struct {
	model.Action
	// Events holds only Start, Enter and Done. Graph.Stage shows the end of a doorway.
	Events model.Events
	// classBit stands for the fairness class in a set of them, and is 0 for an unfair action.
	classBit uint64
	// access is nil if the tables have it.
	access *machine.Access
}

// EndsSection reports whether the action enters the critical section or returns to the remainder.
func (l *Label) EndsSection() bool { return l.Events.Has(model.Enter | model.Done) }

const (
	// maxActions lets the place of an edge among those of its state fit in a byte, beside a flag.
	maxActions = math.MaxInt8
	maxClasses = 64
)

// arc is an edge as it is stored. Its low bits are the target. Under tabulation the kth arc of a state is the action
// of process k, and three more bits say all else that varies, so that the edge takes no other space.
type arc uint32

const (
	targetBits = 29
	targetMask = 1<<targetBits - 1
	// endsSection marks an arc that enters the critical section or returns to the remainder.
	endsSection arc = 1 << targetBits
	// The stage of the process before the action lies above that.
	stageShift = targetBits + 1
)

func (a arc) target() State      { return State(a & targetMask) }
func (a arc) stage() model.Stage { return model.Stage(a >> stageShift) }
func (a arc) enters() bool       { return a&endsSection != 0 && a.stage() != model.Holding }

// labelSet has the label of an action for each value of the three bits of its arc.
type labelSet [8]Label

func (set *labelSet) edge(from State, a arc) Edge { return Edge{from, a.target(), &set[a>>targetBits]} }

// tabulatedLabels gives the labels of the one action of each process.
func tabulatedLabels(n int) []*labelSet {
	sets := make([]*labelSet, n)
	for p := range sets {
		sets[p] = &labelSet{}
		for bits := range arc(len(sets[p])) {
			a, label := bits<<targetBits, &sets[p][bits]
			label.Action = model.Action{Process: int32(p), Kind: model.Proceed}
			if a.stage() == model.Idle {
				label.Events = model.Start
			} else {
				label.Class, label.classBit = model.Running, 1<<p
			}
			if a.enters() {
				label.Events |= model.Enter
			} else if a&endsSection != 0 {
				label.Events |= model.Done
			}
		}
	}
	return sets
}
