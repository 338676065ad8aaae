package explore

import (
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// interpreter gets transitions from the model itself, for a model whose actions cannot be tabulated.
// It unpacks a state, takes each action on a copy, and numbers what has changed.
type interpreter struct {
	*tables
	from, to *model.State
	// unpacked is the state in from.
	unpacked vector
	domains  *model.Domains
	labels   map[labelKey]*labelSet
	classes  map[model.Action]uint64
	// With registers the search goes past faults. A value that flickers is soon a bad index, which would hide what else goes wrong.
	hasRegisters bool

	// filled says that a store has found its buffer full, and strayed lists the arrays for which Domains.Strays has cut a run.
	filled  bool
	strayed []*machine.Variable
	// tooWide says that the model may have left out some choices.
	tooWide bool
}

type labelKey struct {
	action model.Action
	events model.Events
	// pending says that the action makes the access that the tables have for its process.
	pending bool
}

// noAccess is that of any other action.
var noAccess = machine.Access{Op: machine.Fence, Cell: machine.NoCell}

// transition is what an action does to a vector, before its tickets are renumbered.
type transition struct {
	labels  *labelSet
	changes []change
	outcome outcome
	// renumbers says that the tickets may need it afterwards.
	renumbers bool
	// Where tickets are kept by their order, the changes are only those to the actors, and others, if set, renumbers the rest.
	actors actors
	others *renumbering
	// kills has the cells of a deadGuess that may have to be reset afterwards.
	kills uint64
}

// numberAt gives what a place of a state holds after the transition.
func (t *transition) numberAt(place int, state vector) uint32 {
	if k := slices.IndexFunc(t.changes, func(c change) bool { return int(c.place) == place }); k >= 0 {
		return t.changes[k].value
	}
	return state[place]
}

// transitionBytes is what one takes, with its changes.
const transitionBytes = 112

// question picks some actions of a process. If they are remembered, they depend on one cell.
type question struct {
	process, cell int32
	wanted        func(model.Kind) bool
}

type change struct{ place, value uint32 }

// isLike reports whether two choices of one step come to the same. Their events follow from the states.
func (t *transition) isLike(other transition) bool {
	return t.outcome == other.outcome && t.others == other.others && slices.Equal(t.changes, other.changes)
}

func newInterpreter(t *tables, m model.Model) *interpreter {
	from, _ := model.NewState(m, t.prog, nil) // the tables would have met a fault
	in := &interpreter{tables: t, from: from, to: from.Clone(), labels: map[labelKey]*labelSet{}, classes: map[model.Action]uint64{}}
	if weak, ok := m.(model.Weak); ok {
		in.domains, in.hasRegisters = weak.Domains(), m.Memory().HasRegisters()
	}
	for p := range in.to.Processes {
		in.to.Processes[p].ShareWatch(t.scratch)
	}
	return in
}

// transitions takes those actions of a process in a state that are wanted. It stops after one that faults.
func (in *interpreter) transitions(state vector, q question) (all []transition) {
	p := int(q.process)
	if !slices.Equal(state, in.unpacked) {
		in.unpacked = append(in.unpacked[:0], state...)
		in.unpack(in.from, state)
	}
	actions := in.from.Actions(nil, p)
	if in.from.Processes[p].Phase().InPassage() && !slices.ContainsFunc(actions, model.Action.IsFair) {
		panic(fmt.Sprintf("the model gives process %d no fair action in its passage, so a deadlock would go unseen", p))
	}
	in.tooWide = in.tooWide || len(actions) >= model.MaxDomainValues
	for _, a := range actions {
		if !q.wanted(a.Kind) {
			continue
		}
		if in.tickets.order != nil {
			all = in.takeInOrder(all, state, a, q.cell)
		} else if next := in.take(state, a); a.Choice == 0 || !slices.ContainsFunc(all, next.isLike) {
			all = append(all, next) // most values of a wide domain lead to the same few states
		}
		if all[len(all)-1].outcome == faulted {
			break
		}
	}
	return all
}

// unpack gives into the processes and the cells of a state. It must not differ from the start in any cell that the tables lack.
func (t *tables) unpack(into *model.State, state vector) {
	for p := range t.processes {
		into.Processes[p].CopyFrom(t.load(p, state[p]))
		if into.InFlight != nil {
			into.InFlight[p] = append(into.InFlight[p][:0], t.stores...)
		}
	}
	cells := state[len(t.processes):]
	into.Extra = t.extras[cells[0]]
	for id, code := range cells {
		if cell := &t.cells[id]; id > 0 && cell.address != machine.NoCell {
			into.Memory.Store(cell.address, cell.values[code])
		}
	}
}

func (in *interpreter) take(state vector, a model.Action) transition {
	var effect model.Effect
	in.to.CopyFrom(in.from)
	fault := in.to.Take(a, &effect)
	return in.transitionOf(state, a, &effect, fault, func(int) bool { return true })
}

// transitionOf describes the action that has just been taken, with its changes to some places.
func (in *interpreter) transitionOf(state vector, a model.Action, effect *model.Effect, fault *machine.Fault, listed func(place int) bool) transition {
	in.work += int64(8*effect.Work + 4*len(state) + in.to.Memory.Words())
	next := transition{outcome: faulted}
	if fault == nil {
		next.outcome = in.judge(effect, &in.to.Processes[a.Process])
	} else if in.hasRegisters && fault.Kind != machine.EndlessLoop {
		next.outcome = erred
	}
	if next.outcome == moved {
		in.filled = in.filled || effect.Wait == model.ForRoom
		next.changes, next.outcome = in.numberChanges(state, listed)
		next.renumbers = in.changesTickets(state, next.changes)
		in.noteMoves(state, a, effect, next.changes)
	}
	if in.tickets.guard.mayWrap() {
		next.outcome = wraps
	}
	pending := a.Kind != model.Drain && effect.Access.Site == in.processes[a.Process].details[state[a.Process]].access.Site
	if next.labels = in.label(labelKey{a, effect.Events &^ (model.Leave | model.Doorway), pending}); next.outcome != moved {
		next.labels = in.deadEnd(next.labels)
	}
	return next
}

// judge says whether the bounds allow an access, even if its value has not come to the cell yet.
func (in *interpreter) judge(effect *model.Effect, process *machine.Process) outcome {
	v := effect.Access.Site.Var
	written, stores := effect.Access.Apply(effect.Found)
	if stores && in.domains.Strays(v, written) {
		if !slices.Contains(in.strayed, v) {
			in.strayed = append(in.strayed, v)
		}
		return strays
	}
	return in.tickets.judge(v, effect.Found, written, process)
}

// numberChanges gives the listed places in which the state after an action differs from that before it.
func (in *interpreter) numberChanges(state vector, listed func(place int) bool) (changes []change, _ outcome) {
	for p := range in.processes {
		if process := &in.to.Processes[p]; listed(p) && (!process.Equal(&in.from.Processes[p]) || !model.SameStores(in.to.StoresOf(p), in.from.StoresOf(p))) {
			in.scratch.CopyFrom(process)
			in.stores = append(in.stores[:0], in.to.StoresOf(p)...)
			changes = append(changes, change{uint32(p), in.localID(p)})
		}
	}
	if extra := in.extraID(in.to.Extra); extra != state[len(in.processes)] {
		changes = append(changes, change{uint32(len(in.processes)), extra})
	}
	for _, either := range []*machine.Memory{in.from.Memory, in.to.Memory} {
		for cell := range either.Changed() {
			if value := in.to.Memory.Load(cell); value != in.from.Memory.Load(cell) {
				id := in.cellID(cell)
				if !listed(len(in.processes) + int(id)) {
					continue
				}
				if !in.growth.admits(&in.cells[id], value) {
					return nil, overflows
				}
				if c := (change{uint32(len(in.processes)) + uint32(id), uint32(in.code(id, value))}); !slices.Contains(changes, c) {
					changes = append(changes, c)
				}
			}
		}
	}
	return changes, moved
}

// noteMoves lists a move for the process that acts, and for any other whose private state the action changes.
func (in *interpreter) noteMoves(state vector, a model.Action, effect *model.Effect, changes []change) {
	for p := 0; p < len(in.processes) && in.listsMoves; p++ {
		m := move{outcome: moved, next: state[p], lingers: true}
		if k := slices.IndexFunc(changes, func(c change) bool { return int(c.place) == p }); k >= 0 {
			m.next = changes[k].value
		} else if !a.Of(p) {
			continue
		}
		if a.Of(p) {
			m.ends = effect.Events.Has(model.Enter | model.Done | model.Death)
			m.lingers = effect.Route.Lingers() && in.to.Processes[p].Equal(&in.from.Processes[p])
		}
		if l := &in.processes[p].locals[state[p]]; !slices.Contains(l.moves, m) {
			l.moves = append(l.moves, m)
			in.bytes += 24
		}
	}
}

// changesTickets reports whether tickets are renumbered, and some changes are to one in a cell or to those that a process holds.
func (in *interpreter) changesTickets(state vector, changes []change) bool {
	return in.tickets.shift != nil && slices.ContainsFunc(changes, func(c change) bool {
		place := int(c.place)
		if place < len(in.processes) {
			return !slices.Equal(in.heldTickets(place, state[place]), in.heldTickets(place, c.value))
		}
		return place > len(in.processes) && in.cells[place-len(in.processes)].variable.IsTicket()
	})
}

// label gives a set with one label, which is the one for an arc that holds only its target.
func (in *interpreter) label(k labelKey) *labelSet {
	if in.labels[k] == nil {
		class := k.action.FairnessClass()
		if _, known := in.classes[class]; !known && class.IsFair() {
			in.classes[class] = 1 << len(in.classes)
		}
		in.labels[k] = &labelSet{{Action: k.action, Events: k.events, classBit: in.classes[class]}}
		if !k.pending {
			in.labels[k][0].access = &noAccess
		}
		in.bytes += 512
	}
	return in.labels[k]
}

// deadEnd gives the label of the same action if it leads nowhere.
func (in *interpreter) deadEnd(set *labelSet) *labelSet {
	return in.label(labelKey{set[0].Action, set[0].Events & (model.Start | model.Revival), set[0].access == nil})
}
