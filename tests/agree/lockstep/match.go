package lockstep

import (
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/tests/agree/shim"
)

// match is what an operation of the lock means for the machine's pending access.
type match uint8

const (
	mismatch match = iota
	// same is the access itself.
	same
	// standsIn is a load after which a write, a cmpxchg, a fetch_or or a fetch_and would change nothing, and is left out.
	standsIn
	// prepares is a load that shows the access to be needed, or a failed attempt at it. It has no effect.
	prepares
)

// Observe implements shim.Scheduler.
func (r *run) Observe(got shim.Access) {
	if r.fault != nil || r.disagreement != nil {
		return
	}
	p := r.current
	want := p.twin.Pending()
	_, isCounted := r.lock.(counted)
	kind := classify(got, want, p.hasLooked)
	switch {
	case kind == mismatch, isCounted && kind != same && want.Op == machine.Write:
		r.disagree("does %s, but the machine is about to %s", show(got), describe(want))
	case !r.pair(got, want.Cell):
		r.disagree("does %s on another cell, where the machine is about to %s", show(got), describe(want))
	case got.Found != r.memory.Load(want.Cell):
		r.disagree("does %s, but the machine would find %d as it is about to %s", show(got), r.memory.Load(want.Cell), describe(want))
	case kind == prepares:
		p.hasLooked = got.Op == shim.Load
	default:
		if kind == standsIn && want.Op == machine.Write {
			r.totals.SkippedStores++
		}
		r.totals.Accesses++
		p.count(want)
		r.step(p)
	}
}

// ExpectUnfenced implements shim.Scheduler.
func (r *run) ExpectUnfenced() { r.current.isUnfenced = true }

// ObserveAny implements shim.Scheduler. It holds the loads of parking and backoff to the rule for fences too.
func (r *run) ObserveAny(op shim.Op) {
	p := r.current
	if op == shim.Load && p.hasBuffered {
		r.disagree("makes a load that could pass a store with no fence")
	}
	if p.hasBuffered, p.isUnfenced = p.isUnfenced, false; p.hasBuffered {
		r.totals.UnfencedStores++
	}
}

// ObservePoll implements shim.Scheduler.
func (r *run) ObservePoll(isCancelled bool) {
	switch p := r.current; {
	case r.fault != nil:
	case p.twin.Pending().Op != machine.Poll:
		r.disagree("polls, but the machine is about to %s", describe(p.twin.Pending()))
	case isCancelled != p.isCancelled:
		r.disagree("finds cancelled() %t, and it is not", isCancelled)
	default:
		if isCancelled {
			p.twin.Cancel()
		}
		r.step(p)
	}
}

func classify(got shim.Access, want *machine.Access, hasLooked bool) match {
	direct, isAccess := methods[want.Op]
	switch {
	case want.Op == machine.FetchOr || want.Op == machine.FetchAnd:
		return classifyBits(got, want, hasLooked)
	case !isAccess:
		return mismatch
	case want.Op == machine.Read && got.Op == shim.Load, want.Op == machine.Write && got.Op == shim.Swap && got.Value == want.Value:
		return same
	case got.Op == direct && got.Value == want.Value && (direct != shim.CompareAndSwap || got.Expected == want.Expected):
		// An int that has changed since the load is read again; a bool that is not as expected has only one other value.
		if want.Op == machine.CmpXchg && hasLooked && got.Found != got.Expected {
			return prepares
		}
		return same
	case got.Op != shim.Load || hasLooked:
		return mismatch
	case want.Op == machine.Write && got.Found == want.Value, want.Op == machine.CmpXchg && got.Found != want.Expected:
		return standsIn
	case want.Op == machine.Write, want.Op == machine.CmpXchg:
		return prepares
	default:
		return mismatch
	}
}

// classifyBits follows the loop of a load and a compare-and-swap, of which only the last operation may have an effect.
func classifyBits(got shim.Access, want *machine.Access, hasLooked bool) match {
	ifFound, _ := want.Apply(got.Found)
	ifExpected, _ := want.Apply(got.Expected)
	switch {
	case got.Op == shim.Load && !hasLooked && ifFound == got.Found:
		return standsIn
	case got.Op == shim.Load && !hasLooked:
		return prepares
	case got.Op != shim.CompareAndSwap || got.Value != ifExpected:
		return mismatch
	case got.Found != got.Expected:
		return prepares
	default:
		return same
	}
}

var methods = map[machine.Op]shim.Op{
	machine.Read: shim.Load, machine.Write: shim.Store, machine.Swap: shim.Swap,
	machine.CAS: shim.CompareAndSwap, machine.CmpXchg: shim.CompareAndSwap, machine.FetchAdd: shim.Add,
}

func (r *run) pair(got shim.Access, cell machine.Cell) bool {
	known, isKnown := r.cellAt[got.Address]
	if !isKnown && r.addressOf[cell] == nil {
		r.cellAt[got.Address], r.addressOf[cell] = cell, got.Address
		return true
	}
	return isKnown && known == cell
}

func (r *run) step(p *process) {
	if r.fault != nil {
		return
	}
	changes := p.twin.Pending().Op.MayWrite()
	p.hasLooked = false
	_, r.fault = r.memory.Step(p.twin)
	// The Go has a constant for dead(), and in Lock for cancelled() too.
	isUnseen := func(op machine.Op) bool { return op == machine.Probe || op == machine.Poll && !p.polls }
	for asked := 0; asked < patience && r.fault == nil && isUnseen(p.twin.Pending().Op); asked++ {
		r.fault = p.twin.Step(0)
	}
	for _, other := range r.processes {
		other.sleepIsChecked = other.sleepIsChecked && !changes
	}
}

func (p *process) count(access *machine.Access) {
	switch {
	case access.Op.IsRMW():
		p.counts.rmws++
	case access.Op == machine.Write:
		p.counts.writes++
	default:
		p.counts.reads++
	}
	if access.Site.Var.Home(access.Cell) != p.twin.ID() {
		p.counts.remoteDSM++
	}
}

func (r *run) compareCounts(p *process) {
	if lock, ok := r.lock.(counted); ok && r.fault == nil {
		if got := lock.Counts(p.twin.ID()); (counts{got.Reads, got.Writes, got.RMWs, got.RemoteDSM}) != p.counts {
			r.disagree("has counted %+v, but the machine has made %+v", got, p.counts)
		}
	}
}

// justifySleepers finds lost wake-ups. Once nobody is on the way to waking it, a process may sleep
// only if its twin, left alone, would go round and round and change nothing.
func (r *run) justifySleepers() {
	if slices.ContainsFunc(r.processes, func(p *process) bool { return !p.isSettled }) {
		return
	}
	for _, p := range r.processes {
		if !p.isAsleep() || p.sleepIsChecked {
			continue
		}
		p.sleepIsChecked = true
		r.totals.Sleeps++
		if progress := r.progressOf(p.twin.Clone(), p.isCancelled); progress != "" {
			r.current = p
			r.disagree("sleeps before it can %s, but the machine would go on to %s", describe(p.twin.Pending()), progress)
		}
	}
}

// patience is the number of steps after which a process is taken to go round for ever.
const patience = 300

func (r *run) progressOf(twin *machine.Process, isCancelled bool) string {
	if isCancelled {
		twin.Cancel()
	}
	for range patience {
		var found int64
		access := twin.Pending()
		if access.Op.IsAccess() {
			found = r.memory.Load(access.Cell)
		} else if !access.Op.IsQuestion() {
			return describe(access)
		}
		if after, _ := access.Apply(found); after != found {
			return describe(access)
		}
		if fault := twin.Step(found); fault != nil {
			return "fault: " + fault.Error()
		}
	}
	return ""
}

func show(a shim.Access) string {
	args := map[shim.Op]string{shim.Load: "", shim.CompareAndSwap: fmt.Sprint(a.Expected, ", ", a.Value)}
	text, ok := args[a.Op]
	if !ok {
		text = fmt.Sprint(a.Value)
	}
	return fmt.Sprintf("%s(%s), finding %d", a.Op, text, a.Found)
}

func describe(a *machine.Access) string {
	switch {
	case !a.Op.IsAccess():
		return a.Op.String()
	case a.Op == machine.Read:
		return fmt.Sprintf("read %s at %s", a.Site.Var.Name(a.Cell), a.Site.Pos)
	default:
		return fmt.Sprintf("%s %s with %d at %s", a.Op, a.Site.Var.Name(a.Cell), a.Value, a.Site.Pos)
	}
}
