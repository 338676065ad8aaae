package machine

import "slices"

const (
	// maxReach bounds what one action may add to a ticket, and maxNearConstant the size of a constant that tickets may come to.
	maxReach        = 8
	maxNearConstant = 16
	// A ticket that starts at most at maxFirstTicket, and rises by maxReach in each of 2^52 steps, stays far below farConstant.
	maxFirstTicket = 1 << 48
	farConstant    = 1 << 57
)

// TicketOrder is a proof that a spec only copies its tickets, compares them, takes their max and min, and raises them by small
// constants. The constants that it takes for tickets are at most Floor, or else so large that they stand for infinity.
//
// So an action cannot tell the size of a ticket between those, which is called free. It can tell the order of the
// free tickets, and those gaps between them and above Floor that are within its Reach. Each value that it leaves is a constant, or one
// that it found plus at most that Reach. The proof holds with crashes too, which give the privates only constants.
type TicketOrder struct {
	Floor int64
	// Shared lists the shared tickets.
	Shared []*Variable

	constants []int64
	sites     []siteTickets
}

// siteTickets is the live variables that hold tickets at a site, and the reach of an action from it.
type siteTickets struct {
	registers []register
	arrays    []*Variable
	reach     int64
}

// ProveTicketOrder returns nil unless the spec has tickets, and there is such a proof.
func (prog *Program) ProveTicketOrder() *TicketOrder {
	order := &TicketOrder{}
	for _, v := range prog.Shared {
		if v.IsTicket() {
			order.Shared, order.constants = append(order.Shared, v), append(order.constants, v.Initial)
		}
	}
	if len(order.Shared) == 0 && !slices.ContainsFunc(prog.privates, (*Variable).IsTicket) {
		return nil
	}
	sorts, raises := order.cover(prog)
	if raises == nil {
		return nil
	}
	toNextSite, toSecondSite := prog.sumsAhead(raises)
	if prog.code[0].op != opRest && toNextSite[0] > 0 {
		return nil // a crash would bring back a sum that Floor knows nothing of
	}
	for _, site := range prog.Sites {
		at := siteTickets{reach: toNextSite[site.pc]}
		if !site.Op.IsAccess() && !site.Op.IsQuestion() {
			at.reach = toSecondSite[site.pc] // the action may go on to the access that follows
		}
		if at.reach > maxReach {
			return nil
		}
		isNumber := func(reg register) bool { return !sorts.isTicket(sorts.register(int(site.pc), reg)) }
		at.registers = slices.DeleteFunc(slices.Clone(site.live), isNumber)
		at.arrays = slices.DeleteFunc(slices.Clone(site.liveArrays), func(v *Variable) bool { return isNumber(v.reg) })
		order.sites = append(order.sites, at)
	}
	return order
}

// WithInvariants extends the proof to the invariants of its program. It gives nil if o is nil, or if one can tell more than the order.
func (o *TicketOrder) WithInvariants(prog *Program) *TicketOrder {
	if o == nil {
		return nil
	}
	extended := *o
	extended.constants = slices.Clone(o.constants)
	for _, inv := range prog.invariants {
		if _, raises := extended.cover(inv.Program); raises == nil || slices.Max(raises) > 0 {
			return nil
		}
	}
	return &extended
}

// cover takes in the constants of some code, and gives the most that each instruction adds to a ticket. That is nil if there is no proof.
func (o *TicketOrder) cover(prog *Program) (_ *sorts, raises []int64) {
	sorts := inferSorts(prog)
	if sorts == nil {
		return nil, nil
	}
	raises = make([]int64, prog.initStart)
	for pc := range raises {
		in := &prog.code[pc]
		if !sorts.isTicket(sorts.operands(pc)) {
			continue
		}
		if in.op == opRest && in.site.Op.combines() {
			if raises[pc] = in.y.add; in.site.Op != FetchAdd || !in.y.isConstant() || !isSmallRaise(in.y.add) {
				return nil, nil
			}
			continue
		}
		for _, value := range in.values() {
			if !value.isFixed() {
				raises[pc] = max(raises[pc], value.add)
			}
			if !o.allow(value, prog.N) {
				return nil, nil
			}
		}
	}
	return sorts, raises
}

func isSmallRaise(add int64) bool { return 0 <= add && add <= maxReach }

// allow takes in an operand that is a ticket, if it can.
func (o *TicketOrder) allow(value operand, n int) bool {
	switch {
	case value.isConstant():
		if o.constants = append(o.constants, value.add); value.add < farConstant {
			o.Floor = max(o.Floor, value.add)
		}
	case value.reg == self:
		o.Floor = max(o.Floor, min(value.add, farConstant)+int64(n)-1)
	default:
		return isSmallRaise(value.add)
	}
	return o.Floor <= maxNearConstant
}

// sumsAhead gives the greatest sum of raises on a way from each instruction to the next site, and to the one after that.
// A sum stops growing once it is past maxReach.
func (prog *Program) sumsAhead(raises []int64) (toNextSite, toSecondSite []int64) {
	solve := func(fromSite []int64) []int64 {
		sums := make([]int64, len(raises))
		var successors []int
		for changed := true; changed; {
			changed = false
			for pc, raise := range slices.Backward(raises) {
				sum := raise
				successors = prog.successors(successors[:0], pc)
				for _, next := range successors {
					if prog.code[next].op == opRest {
						sum = max(sum, raise+fromSite[next])
					} else {
						sum = max(sum, raise+sums[next])
					}
				}
				sum = min(sum, maxReach+1)
				changed, sums[pc] = changed || sum != sums[pc], sum
			}
		}
		return sums
	}
	toNextSite = solve(make([]int64, len(raises)))
	return toNextSite, solve(toNextSite)
}

// IsFree reports whether a ticket lies between the constants, so that only its place among the others matters.
func (o *TicketOrder) IsFree(value int64) bool { return o.Floor < value && value < farConstant }

// Covers reports whether a ticket is a constant, or else small enough to stay clear of the far constants and of the wrap of 64 bits.
func (o *TicketOrder) Covers(value int64) bool {
	return -maxNearConstant <= value && value <= maxFirstTicket || slices.Contains(o.constants, value)
}

// Reach is the most that an action from a site adds to a ticket, in what it compares or leaves.
func (o *TicketOrder) Reach(site *Site) int64 { return o.sites[site.Index].reach }

// Map replaces each ticket that p holds.
func (o *TicketOrder) Map(p *Process, replace func(int64) int64) {
	at := &o.sites[p.pending.Site.Index]
	for _, reg := range at.registers {
		p.words[reg] = replace(p.words[reg])
	}
	for _, v := range at.arrays {
		cells := p.array(v)
		for k, value := range cells {
			cells[k] = replace(value)
		}
	}
	p.refresh(p.pending.Site)
}
