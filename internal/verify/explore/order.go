package explore

import (
	"math/bits"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// maxStretches bounds the ways in which the gaps of a state are tried for one action.
const maxStretches = 1 << 12

// ticketOrder keeps tickets by their order, given a machine.TicketOrder.
//
// A stored state has no gap of more than wide between its free tickets, or below the least of them. It stands for every real
// state that has the same narrower gaps, and gaps of wide or more for the rest. That is no bisimulation, since whether x + 1 meets the next
// ticket depends on the gap. So an action that raises a ticket is taken once for each way to stretch the wide gaps within its
// reach, by up to that reach. A gap that is wider still is wide afterwards too, and no comparison can tell it from the widest that is tried.
//
// So every real step has an edge, with its own action and events. The edges of one action are in one fairness class, and tickets
// enable nothing, so a fair run has a fair path. What holds of all paths holds of all runs. But a path may be no run,
// unless no action ever had a choice.
type ticketOrder struct {
	*machine.TicketOrder
	wide int64
	// guess is nil unless dead cells are reset.
	guess *deadGuess
	// chose says that some action has had more than one outcome, and lost that some state has tickets that the proof or a ticketSet does not cover.
	chose, lost bool

	// places lists those of a vector that may hold tickets, and sets has the tickets for each number in such a place.
	places []int
	sets   [][]ticketSet
	// outlines numbers the private states of each process so that those which differ only in their tickets are alike.
	outlines     [][]uint32
	outlineIDs   map[string]uint32
	renumberings map[[2]ticketSet]*renumbering
	values       []int64
}

// newTicketOrder returns nil if there is no proof.
func newTicketOrder(prog *machine.Program, opts Options) *ticketOrder {
	proof := model.ProveTicketOrder(opts.ModelOrDefault(), prog)
	if opts.observes {
		proof = proof.WithInvariants(prog)
	}
	if proof == nil {
		return nil
	}
	return &ticketOrder{
		TicketOrder: proof, wide: int64(opts.TicketGap), guess: opts.deadGuess,
		outlines: make([][]uint32, prog.N), outlineIDs: map[string]uint32{}, renumberings: map[[2]ticketSet]*renumbering{},
	}
}

// TicketsByOrder reports whether tickets were kept by their order, and whether every path of the graph is then a run.
func (g *Graph) TicketsByOrder() (byOrder, exact bool) {
	o := g.tables.tickets.order
	return o != nil, o == nil || !o.chose
}

// ticketSet has bit k for the free ticket Floor + k.
type ticketSet uint64

func (o *ticketOrder) setOf(value int64) ticketSet {
	if !o.IsFree(value) {
		return 0
	}
	return 1 << (value - o.Floor)
}

// ladder lists different free tickets in their order.
type ladder []int64

func (o *ticketOrder) ladderOf(set ticketSet) (rungs ladder) {
	for ; set != 0; set &= set - 1 {
		rungs = append(rungs, o.Floor+int64(bits.TrailingZeros64(uint64(set))))
	}
	return rungs
}

// onto gives the map from each rung to that of another ladder. It leaves other values alone.
func (l ladder) onto(other ladder) func(int64) int64 {
	return func(value int64) int64 {
		if k := slices.Index(l, value); k >= 0 {
			return other[k]
		}
		return value
	}
}

// narrow gives the ladder of some tickets, and the one that is stored for it.
func (o *ticketOrder) narrow(tickets []int64) (actual, stored ladder) {
	for _, value := range tickets {
		if o.lost = o.lost || !o.Covers(value); o.IsFree(value) {
			actual = append(actual, value)
		}
	}
	slices.Sort(actual)
	actual = slices.Compact(actual)
	below, rung := o.Floor, o.Floor
	for _, value := range actual {
		below, rung = value, rung+min(value-below, o.wide)
		stored = append(stored, rung)
	}
	o.lost = o.lost || rung-o.Floor >= 64
	return actual, stored
}

// stretches lists the ladders that an action must be taken from, if it may add up to reach to the tickets in a set, or to a constant.
// The one with the narrowest gaps is first.
func (o *ticketOrder) stretches(rungs ladder, raised ticketSet, reach int64) []ladder {
	all := []ladder{rungs}
	below, reached := o.Floor, o.Floor+reach
	for k, rung := range rungs {
		if rung-below == o.wide && below < reached {
			for _, l := range all {
				for extra := range reached - below {
					wider := slices.Clone(l)
					for above := k; above < len(wider); above++ {
						wider[above] += extra + 1
					}
					all = append(all, wider)
				}
			}
		}
		if len(all) > maxStretches {
			o.lost = true
			return all[:1]
		}
		if below = rung; raised&o.setOf(rung) != 0 {
			reached = rung + reach
		}
	}
	return all
}

// takeInOrder appends the outcomes of an action that depends on one cell. Each lists its changes to that cell and to
// the process, and renumbers the rest.
func (in *interpreter) takeInOrder(all []transition, state vector, a model.Action, cell int32) []transition {
	o, acts := in.tickets.order, actors{a.Process, int32(len(in.processes)) + cell}
	own, others := o.split(state, acts)
	raised, reach := own, o.Reach(in.from.Processes[a.Process].Pending().Site)
	if in.hasRegisters {
		raised |= others // a load may find the open store of another process
	}
	rungs, first := o.ladderOf(own|others), len(all)
	var access machine.Access
	for k, stretched := range o.stretches(rungs, raised, reach) {
		var effect model.Effect
		stretch := rungs.onto(stretched)
		in.to.CopyFrom(in.from)
		in.to.MapTickets(o.TicketOrder, stretch)
		fault := in.to.Take(a, &effect)
		if k == 0 {
			access = effect.Access
		}
		// The tables have one first access for a section that is about to start.
		o.lost = o.lost || effect.Access.Site != access.Site || effect.Access.Cell != access.Cell
		var narrow func(int64) int64
		if fault == nil {
			o.values = in.to.AppendTickets(o.values[:0], o.TicketOrder)
			actual, stored := o.narrow(o.values)
			narrow = actual.onto(stored)
			in.to.MapTickets(o.TicketOrder, narrow)
		}
		next := in.transitionOf(state, a, &effect, fault, func(place int) bool { return acts.has(place) || place == len(in.processes) })
		if next.outcome == moved {
			next.others, next.actors = o.renumbering(others, func(value int64) int64 { return narrow(stretch(value)) }), acts
			if o.guess != nil {
				next.kills = o.guess.check(int(a.Process), state[a.Process], next.numberAt(int(a.Process), state), &effect.Access)
			}
		}
		if !slices.ContainsFunc(all[first:], next.isLike) {
			all = append(all, next)
		}
		if next.outcome == faulted {
			break
		}
	}
	o.chose = o.chose || len(all) > first+1
	return all
}

// mapTickets gives the number that a place has once its tickets are replaced.
func (t *tables) mapTickets(place int, id uint32, replace func(int64) int64) uint32 {
	if cell := int32(place - len(t.processes)); cell > 0 {
		return uint32(t.code(cell, replace(t.cells[cell].values[id])))
	}
	t.mapScratch(place, id, replace)
	return t.localID(place)
}

// mapScratch loads a private state of p, and replaces its tickets.
func (t *tables) mapScratch(p int, id uint32, replace func(int64) int64) {
	t.tickets.order.Map(t.load(p, id), replace)
	model.MapStores(t.stores, replace)
}

// eachTicket visits those that a number stands for in a place.
func (t *tables) eachTicket(place int, id uint32, visit func(int64)) {
	if cell := place - len(t.processes); cell > 0 {
		visit(t.cells[cell].values[id])
		return
	}
	t.mapScratch(place, id, func(value int64) int64 {
		visit(value)
		return value
	})
}

// narrowStart narrows the gaps of an initial state.
func (t *tables) narrowStart(state vector) {
	o := t.tickets.order
	var tickets []int64
	for _, place := range o.places {
		t.eachTicket(place, state[place], func(value int64) { tickets = append(tickets, value) })
	}
	actual, stored := o.narrow(tickets)
	for _, place := range o.places {
		state[place] = t.mapTickets(place, state[place], actual.onto(stored))
	}
}
