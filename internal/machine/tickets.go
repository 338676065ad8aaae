package machine

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// maxTicketPeriod bounds the common multiple of the numbers that tickets are taken modulo.
const maxTicketPeriod = 1 << 10

// IsTicket reports whether v is declared a ticket.
func (v *Variable) IsTicket() bool { return v.Sym.Type.Kind == ast.Ticket }

// TicketConstants lists the constants that shared tickets are declared with or set to.
func (prog *Program) TicketConstants() []int64 {
	var constants []int64
	for _, v := range prog.Shared {
		if v.IsTicket() {
			constants = append(constants, v.Initial)
		}
	}
	for _, in := range prog.code {
		if in.op == opRest && in.site.Op.MayWrite() && !in.site.Op.combines() && in.site.Var.IsTicket() && in.y.isConstant() {
			constants = append(constants, in.y.add)
		}
	}
	return constants
}

// TicketShift is a proof that only the differences between tickets matter: adding one multiple of
// Period to every shared ticket, and to every private copy of one, changes nothing in what follows.
// If FeelsWrap, that is so only while the shift takes no operand that Watch reports past the ends of 64 bits.
type TicketShift struct {
	Period int64
	// held lists, for each site, the live registers that hold a ticket.
	held      [][]heldTicket
	optionals []*Variable
	// feelsWrap marks the instructions that are given a ticket and can tell that it has wrapped.
	feelsWrap []bool
	// invariantsFeelWrap is the same for each invariant, if the proof covers them.
	invariantsFeelWrap [][]bool
}

type heldTicket struct {
	reg      register
	optional bool
}

func (h heldTicket) moves(p *Process) bool { return !h.optional || p.words[h.reg] != 0 }

// ProveTicketShift returns nil unless the spec has shared tickets and only copies them, compares and
// subtracts them, adds other numbers to them, and takes them modulo a constant.
// The proof is for runs with no crash.
// An & with a constant 2^k - 1 counts as a modulus, and any other & or | of a ticket rules the proof out.
func (prog *Program) ProveTicketShift() *TicketShift { return prog.proveTicketShift(false) }

// ProveTicketShiftWithCrashes is as ProveTicketShift, for runs in which a process may crash at any site.
//
// A crash reads no ticket, and leaves the same numbers in the privates however far the tickets have been shifted.
// So it is a second way into the code, with a number in every register, and the proof covers recover too. It fails
// if the initial value of a private is ever taken for a ticket, since a crash would bring that value back unshifted.
func (prog *Program) ProveTicketShiftWithCrashes() *TicketShift { return prog.proveTicketShift(true) }

func (prog *Program) proveTicketShift(crashes bool) *TicketShift {
	optionals := prog.optionalTickets()
	alwaysTicket := func(v *Variable) bool { return v.IsTicket() && v.Len > 0 && !slices.Contains(optionals, v) }
	if !slices.ContainsFunc(prog.Shared, alwaysTicket) {
		return nil
	}
	flow := ticketFlow{prog: prog, optionals: optionals, crashes: crashes, period: 1}
	if !flow.solve() {
		return nil
	}
	shift := &TicketShift{Period: flow.period, optionals: optionals, held: make([][]heldTicket, len(prog.Sites)), feelsWrap: flow.feelsWrap()}
	for _, site := range prog.Sites {
		for _, reg := range site.live {
			if contents := flow.before[site.pc]; contents != nil && (contents[reg] == ticket || contents[reg] == optional) {
				shift.held[site.Index] = append(shift.held[site.Index], heldTicket{reg, contents[reg] == optional})
			}
		}
	}
	return shift
}

// Held lists the values of the tickets that p holds.
func (t *TicketShift) Held(p *Process) []int64 {
	var values []int64
	for _, h := range t.held[p.pending.Site.Index] {
		if h.moves(p) {
			values = append(values, p.words[h.reg])
		}
	}
	return values
}

// Add adds delta to the tickets that p holds.
func (t *TicketShift) Add(p *Process, delta int64) {
	for _, h := range t.held[p.pending.Site.Index] {
		if h.moves(p) {
			p.words[h.reg] += delta
		}
	}
	p.refresh(p.pending.Site)
}

// content says how a register responds to a shift of the tickets. Contents join by bitwise or.
type content uint8

const (
	number   content           = 1 << iota // stays as it is
	ticket                                 // moves with the tickets
	optional                               // moves with them, unless it is 0
	mixed    = number | ticket             // depends on the path, so it must not be read; so does any other join
)

func (c content) isMixed() bool { return c&(c-1) != 0 }

// ticketFlow works out the content of each register before each instruction.
type ticketFlow struct {
	prog      *Program
	optionals []*Variable
	crashes   bool
	period    int64
	before    [][]content
}

func (f *ticketFlow) solve() bool {
	if int(f.prog.initStart)*f.prog.registers > maxLivenessBits/8 {
		return false
	}
	f.before = make([][]content, f.prog.initStart)
	work := []int{0}
	if f.crashes {
		work = append(work, int(f.prog.crashed.pc))
	}
	for _, entry := range work {
		f.before[entry] = slices.Repeat([]content{number}, f.prog.registers)
	}
	for len(work) > 0 {
		pc := work[len(work)-1]
		work = work[:len(work)-1]
		after := slices.Clone(f.before[pc])
		in := &f.prog.code[pc]
		result, ok := f.result(in, after[in.x.reg], after[in.y.reg], after[in.z.reg])
		if !ok {
			return false
		}
		if in.dst >= firstVariable {
			after[in.dst] = result
		}
		if in.op == opRest && in.site.Op == Start && !f.crashes {
			f.adoptPrivates(after, in.site)
		}
		for _, next := range f.prog.successors(nil, pc) {
			if f.join(next, after) {
				work = append(work, next)
			}
		}
	}
	return true
}

// adoptPrivates lets the initial value of a private ticket count as a ticket. It is sound because
// the first state is shifted like any other; a number that is assigned later makes the variable mixed.
func (f *ticketFlow) adoptPrivates(after []content, site *Site) {
	if slices.ContainsFunc(f.before[site.pc+1:], func(c []content) bool { return c != nil }) {
		return
	}
	for _, v := range f.prog.privates {
		if v.IsTicket() && len(v.dims) == 0 {
			after[v.reg], f.before[site.pc][v.reg] = ticket, ticket
		}
	}
}

func (f *ticketFlow) join(pc int, contents []content) (changed bool) {
	if f.before[pc] == nil {
		f.before[pc] = slices.Clone(contents)
		return true
	}
	for reg, c := range contents {
		changed = changed || c&^f.before[pc][reg] != 0
		f.before[pc][reg] |= c
	}
	return changed
}

// result gives the content of what in computes, and whether a shift leaves in's effect the same.
func (f *ticketFlow) result(in *instruction, x, y, z content) (content, bool) {
	switch {
	case x.isMixed() || y.isMixed() || z.isMixed(), len(f.optionals) > 0 && !in.onlyRaises(x, y, z):
		return mixed, false
	case (x|y|z)&optional != 0 || f.accessesOptional(in):
		return f.optionalResult(in, x, y, z)
	case in.op == opRest:
		return accessResult(in.site, x, y, z)
	case in.op == opMove:
		return x, true
	case in.op == opAdd:
		return max(x, y), x == number || y == number
	case in.isJump(), in.op == opArithmetic && in.operator.IsComparison():
		return number, x == y
	case in.op == opMath && in.math != ast.Log2:
		return x, x == y
	case in.op == opArithmetic && in.operator == ast.Sub && x == ticket:
		return mixed &^ y, true
	case in.op == opArithmetic && in.operator == ast.Mod && x == ticket:
		return number, in.y.isConstant() && f.divides(in.y.add)
	case in.op == opMask && x == ticket:
		return number, f.divides(in.y.add + 1)
	default:
		return number, x == number && y == number
	}
}

func accessResult(site *Site, address, value, expected content) (content, bool) {
	cell := number
	if site.Var != nil && site.Var.IsTicket() {
		cell = ticket
	}
	switch {
	case address != number:
		return mixed, false
	case site.Op == FetchAdd:
		return cell, value == number
	case site.Op.combines():
		return number, cell == number && value == number // a shift changes the bits of a ticket
	case site.Op == CAS:
		return number, value == cell && expected == cell
	case site.Op == CmpXchg:
		return cell, value == cell && expected == cell
	default:
		return cell, !site.Op.MayWrite() || value == cell
	}
}

// divides makes the period a multiple of modulus, if it can.
func (f *ticketFlow) divides(modulus int64) bool {
	for period := f.period; modulus > 0 && period <= maxTicketPeriod; period += f.period {
		if period%modulus == 0 {
			f.period = period
			return true
		}
	}
	return false
}
