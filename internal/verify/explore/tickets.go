package explore

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

const maxTicketBound = 1 << 24

// ticketRule keeps the states finite although tickets have no upper bound. Where a shift of all
// tickets provably changes nothing, each state is shifted down as far as it goes, and the bound is on
// the distance between tickets. Elsewhere the bound is on their size. Options.TicketGap asks for no bound, but their order (order.go).
//
// A bound would hide the wrap of 64 bits. A step that shows it to be within reach has the outcome wraps, and the
// search starts again with exact tickets. Distances are taken modulo 2^64, as the machine takes them.
type ticketRule struct {
	bound int64
	// anchors are 0 and the large constants that tickets start from, or that stand for "no ticket".
	anchors []int64
	// private says that some private is a ticket.
	private bool
	// exact says that tickets are neither cut nor renumbered, and cutOnly that they are cut even near the wrap.
	exact, cutOnly bool

	// At most one of order and shift is set.
	order *ticketOrder
	shift *machine.TicketShift
	guard *wrapGuard
	cells []int32
	// held and shifted remember what renumbering needs to know of private states.
	held    [][][]int64
	shifted map[localKey]uint32
}

type localKey struct {
	process int
	id      uint32
	delta   int64
}

func newTicketRule(prog *machine.Program, opts Options) ticketRule {
	rule := ticketRule{bound: int64(opts.TicketBound(prog.N)), anchors: []int64{0}, exact: opts.exactTickets, cutOnly: opts.NoReduction}
	for _, value := range prog.TicketConstants() {
		if value >= rule.bound || value <= -rule.bound {
			rule.anchors = append(rule.anchors, value)
		}
	}
	rule.private = slices.ContainsFunc(prog.Spec.Variables(ast.Private), func(sym *ast.Symbol) bool { return sym.Type.Kind == ast.Ticket })
	if opts.TicketGap > 0 {
		rule.order = newTicketOrder(prog, opts)
	}
	var cells int64
	for _, v := range prog.Shared {
		if v.IsTicket() {
			cells += v.Len
		}
	}
	if !rule.exact && opts.reductions().Allow(model.TicketSymmetry) && 0 < cells && cells <= model.MaxShiftedCells {
		if rule.shift = model.ProveTicketShift(opts.ModelOrDefault(), prog); opts.observes {
			rule.shift = rule.shift.WithInvariants(prog)
		}
		rule.held, rule.shifted = make([][][]int64, prog.N), map[localKey]uint32{}
	}
	return rule
}

// judge says whether the bound allows a step: what it leaves in its cell, which is of v, and in the privates.
func (r *ticketRule) judge(v *machine.Variable, found, after int64, process *machine.Process) outcome {
	if r.exact || r.order != nil {
		return moved
	}
	if r.shift == nil && after != found && v.IsTicket() && !r.within(after, r.bound) {
		return r.refuse(after)
	}
	if !r.private {
		return moved
	}
	for sym, value := range process.Live() {
		if sym.Kind == ast.Private && sym.Type.Kind == ast.Ticket && !r.within(value, r.bound) &&
			(r.shift == nil || !slices.Contains(r.shift.Held(process), value)) {
			return r.refuse(value)
		}
	}
	return moved
}

// within reports whether a value is at most this far from an anchor.
func (r *ticketRule) within(value, distance int64) bool {
	return slices.ContainsFunc(r.anchors, func(anchor int64) bool { return -distance <= value-anchor && value-anchor <= distance })
}

// refuse gives the outcome of a step that takes a ticket to a value past the bound.
func (r *ticketRule) refuse(value int64) outcome {
	if !r.cutOnly && (nearWrap(value) || !r.within(value, model.GiantStride-1)) {
		return wraps
	}
	return cut
}

// trackTickets prepares for renumbering. It puts every ticket cell in the state, since even those that no step touches change.
func (t *tables) trackTickets() {
	rule := &t.tickets
	if rule.shift == nil && rule.order == nil {
		return
	}
	for _, v := range t.prog.Shared {
		for k := int64(0); k < v.Len && v.IsTicket(); k++ {
			rule.cells = append(rule.cells, t.cellID(v.Base+machine.Cell(k)))
		}
	}
	if rule.shift == nil {
		return
	}
	rule.guard = newWrapGuard(rule.shift, t.scratch, t.observer)
	// Tickets that start far apart may stay so.
	if _, shared := t.sharedTickets(t.widen(nil)); uint64(shared.Hi-shared.Lo) >= uint64(rule.bound) {
		rule.bound += int64(min(uint64(shared.Hi-shared.Lo), maxTicketBound))
	}
}

// renumberStart renumbers an initial state. If its tickets are too far apart it stays as it is, and its steps are refused.
func (t *tables) renumberStart(state vector) {
	if t.tickets.order != nil {
		t.narrowStart(state)
	}
	if t.tickets.shift == nil {
		return
	}
	least, spread := t.ticketRange(state)
	if spread > uint64(t.tickets.bound) || t.tickets.shiftFor(least) == 0 || t.shiftTickets(state, least) != moved {
		least = 0
	}
	t.tickets.guard.noteStart(least)
}

// canonical renumbers the state after a step that has moved, and gives the outcome of the step as a whole.
func (t *tables) canonical(state vector, how outcome) (vector, outcome) {
	if how == moved {
		state = t.widen(state)
		how = t.renumber(state)
	}
	if t.tickets.guard.mayWrap() {
		how = wraps
	}
	return t.widen(state), how
}

func (t *tables) renumber(state vector) outcome {
	rule := &t.tickets
	if rule.shift == nil {
		return moved
	}
	switch least, spread := t.ticketRange(state); {
	case spread >= model.GiantStride:
		return wraps
	case spread > uint64(rule.bound):
		rule.guard.noteMove(rule.shift.Period) // the greatest ticket may rise on, although the least does not
		return cut
	default:
		rule.guard.noteMove(least)
		return t.shiftTickets(state, least)
	}
}

// sharedTickets gives the first shared ticket, and how far from it the others lie.
func (t *tables) sharedTickets(state vector) (first int64, offsets machine.Span) {
	found := false
	for _, cell := range t.tickets.cells {
		value := t.cells[cell].values[state[len(t.processes)+int(cell)]]
		if !t.tickets.shift.Moves(t.cells[cell].variable, value) {
			continue
		}
		if !found {
			first, found = value, true
		}
		offsets = offsets.With(value - first)
	}
	return first, offsets
}

// ticketRange gives the least ticket anywhere, and how far ahead of it the greatest in shared memory is.
func (t *tables) ticketRange(state vector) (least int64, spread uint64) {
	first, offsets := t.sharedTickets(state)
	for p := range t.processes {
		for _, value := range t.heldTickets(p, state[p]) {
			offsets.Lo = min(offsets.Lo, value-first)
		}
	}
	return first + offsets.Lo, uint64(offsets.Hi - offsets.Lo)
}

// heldTickets lists those in a private state of p: in its variables, and in its stores in flight.
func (t *tables) heldTickets(p int, id uint32) []int64 {
	shift, held := t.tickets.shift, &t.tickets.held[p]
	for next := uint32(len(*held)); next <= id; next++ {
		values := shift.Held(t.load(p, next))
		for _, store := range t.stores {
			if store.Shifts(shift) {
				values = append(values, store.Value)
			}
		}
		*held = append(*held, values)
		t.bytes += 128
	}
	return (*held)[id]
}

// shiftFor gives the shift that brings the least ticket below the period or, where 0 stands for none, as near to 1 as it can.
func (r *ticketRule) shiftFor(least int64) int64 {
	if r.shift.HasOptionals() {
		return -((max(least, 1) - 1) / r.shift.Period * r.shift.Period)
	}
	rest, _ := ast.Mod.Apply(least, r.shift.Period)
	return rest - least
}

func (t *tables) shiftTickets(state vector, least int64) outcome {
	rule := &t.tickets
	delta := rule.shiftFor(least)
	if delta == 0 {
		return moved
	}
	for _, cell := range rule.cells {
		code := &state[len(t.processes)+int(cell)]
		value := t.cells[cell].values[*code]
		if !rule.shift.Moves(t.cells[cell].variable, value) {
			continue
		}
		if value += delta; !t.growth.admits(&t.cells[cell], value) {
			return overflows
		}
		*code = uint32(t.code(cell, value))
	}
	for p := range t.processes {
		key := localKey{p, state[p], delta}
		id, ok := rule.shifted[key]
		if !ok {
			rule.shift.Add(t.load(p, state[p]), delta)
			model.ShiftStores(rule.shift, t.stores, delta)
			id = t.localID(p)
			rule.shifted[key] = id
			t.bytes += 128
		}
		state[p] = id
	}
	return moved
}
