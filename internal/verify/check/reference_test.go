package check_test

import (
	"encoding/binary"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// reference is a second checker, as plain as can be, that shares only the machine with the real one.
// It fuses, numbers and forgets nothing, and keeps the history that fcfs and bypass need in its states.
// A cancellation is a move of its own, which may come at any moment of acquire. So is a crash, at any
// moment at all, and the next step of that process is its restart. Weak memory is in reference_weak_test.go.
type reference struct {
	prog   *machine.Program
	ids    map[string]int
	states []*refState
	moves  [][]refMove
	weak   refMemory
	// text is room for the key of a state.
	text []byte

	faults, collides, overtakes, misuses bool
	bypass                               int
	tooLarge                             bool
}

// refMove leads to -1 if it faults or is cut.
type refMove struct {
	to, process int
	kind        refKind
}

type refKind uint8

const (
	refStep refKind = iota
	refDrain
	// refMishap is a cancellation or a crash.
	refMishap
)

// refBypassCap is a count of entries that stands for "unbounded".
const refBypassCap = 8

type refState struct {
	processes []*machine.Process
	memory    *machine.Memory
	// owes[q] has a bit for each process that q must let in first.
	owes []byte
	// passed is 0 if the watched process is not being counted, and else one more than the entries of others.
	passed byte
	// asked has a bit for each process that is cancelled, and overtaken for each that has been wronged if it enters.
	asked, overtaken byte
	// crashesLeft is how many more there may be.
	crashesLeft byte
	// stores has those in flight, of all processes, the oldest first.
	stores []refStore
	// made has a bit for each process that has made a fenced store, and not yet gone on from it.
	made byte
}

// history says what a reference search keeps in its states.
type history struct {
	order bool
	// bypassOf is a process, or Nobody.
	bypassOf int
}

func newReference(prog *machine.Program, keep history, m model.Model, maxStates int) *reference {
	r := &reference{prog: prog, ids: map[string]int{}}
	if m.Memory() != model.SCMemory {
		if r.prepareWeak(m, maxStates); r.faults || r.tooLarge {
			return r
		}
	}
	for number := range model.CountChoices(prog) {
		w, fault := model.NewState(model.Sequential{}, prog, model.NthChoice(prog, number))
		if r.faults = fault != nil; r.faults {
			return r
		}
		s := &refState{memory: w.Memory, owes: make([]byte, prog.N), crashesLeft: byte(m.CrashLimit())}
		for p := range w.Processes {
			s.processes = append(s.processes, &w.Processes[p])
		}
		r.add(s)
	}
	for id := 0; id < len(r.states) && (!r.faults || m.Memory().HasRegisters()) && !r.tooLarge; id++ {
		row := make([]refMove, 0, 4*prog.N)
		for p, from := 0, r.states[id]; p < prog.N; p++ {
			for _, value := range r.waysOn(from, p) {
				row = append(row, refMove{r.step(from, p, value, keep), p, refStep})
			}
			if r.weak.kind == model.TSOMemory && from.oldestStore(p) >= 0 {
				row = append(row, refMove{r.drain(*from, p), p, refDrain})
			}
			row = append(row, refMove{r.cancel(*from, p), p, refMishap}, refMove{r.crash(*from, p, keep), p, refMishap})
		}
		r.moves, r.tooLarge = append(r.moves, row), len(r.states) > maxStates
	}
	return r
}

func (r *reference) add(s *refState) int {
	text := append(append(r.text[:0], s.made, s.passed, s.asked, s.overtaken, s.crashesLeft), s.owes...)
	for _, p := range s.processes {
		text = p.AppendState(text)
	}
	for cell := range machine.Cell(r.prog.Cells) {
		text = binary.AppendVarint(text, s.memory.Load(cell))
	}
	r.text = s.appendStores(text)
	id, ok := r.ids[string(r.text)]
	if !ok {
		id = len(r.states)
		r.ids[string(r.text)], r.states = id, append(r.states, s)
	}
	return id
}

func (r *reference) cancel(s refState, p int) int {
	if !r.prog.Polls || s.processes[p].Phase() != machine.Acquire || s.asked&(1<<p) != 0 {
		return -1
	}
	s.asked |= 1 << p
	return r.add(&s)
}

func (r *reference) crash(s refState, p int, keep history) int {
	if s.crashesLeft == 0 || s.processes[p].Phase() == machine.Crashed || s.oldestStore(p) >= 0 {
		return -1
	}
	s.processes, s.owes = slices.Clone(s.processes), slices.Clone(s.owes)
	s.processes[p], _ = r.prog.NewProcess(p)
	s.processes[p].Crash()
	s.crashesLeft, s.asked, s.made = s.crashesLeft-1, s.asked&^(1<<p), s.made&^(1<<p)
	if r.trackOrder(&s, p, false, false); p == keep.bypassOf {
		s.passed = 0
	}
	return r.add(&s)
}

func (r *reference) step(from *refState, p int, value int64, keep history) int {
	s := &refState{slices.Clone(from.processes), from.memory.Clone(), slices.Clone(from.owes), from.passed, from.asked, from.overtaken, from.crashesLeft, slices.Clone(from.stores), from.made}
	process := from.processes[p].Clone()
	s.processes[p] = process
	access := *process.Pending()
	if access.Op == machine.Poll && s.asked&(1<<p) != 0 {
		process.Cancel()
	}
	var fault *machine.Fault
	process.HoldAtFences(r.weak.kind == model.TSOMemory)
	switch {
	case access.Op == machine.Probe && from.processes[access.Value].Phase() == machine.Crashed:
		fault = process.Step(1)
	case access.Op.IsAccess() && r.weak.kind != model.SCMemory:
		fault = r.accessWeakly(s, p, value)
	default:
		_, fault = s.memory.Step(process)
	}
	if process.Phase() != machine.Acquire {
		s.asked &^= 1 << p
	}
	r.faults = r.faults || fault != nil
	if fault != nil || access.Op.IsAccess() && r.cuts(&access, from.memory.Load(access.Cell)) {
		return -1
	}
	enters := process.Phase() == machine.Critical
	for q, other := range s.processes {
		r.collides = r.collides || enters && q != p && other.Phase() == machine.Critical
	}
	r.misuses = r.misuses || process.Doorway() == machine.DoorwayAgain || enters && process.Doorway() != machine.PastDoorway
	if keep.order {
		r.trackOrder(s, p, access.Op == machine.Start, enters)
	}
	if keep.bypassOf != model.Nobody {
		r.trackBypass(s, p, keep.bypassOf, access.Op)
	}
	return r.add(s)
}

func (r *reference) trackOrder(s *refState, p int, starts, enters bool) {
	waits := s.processes[p].Phase() == machine.Acquire
	for q, other := range s.processes {
		if starts && q != p && other.Phase() == machine.Acquire && other.Doorway() >= machine.PastDoorway {
			s.owes[p] |= 1 << q
		}
		if !waits {
			s.owes[q] &^= 1 << p
		}
	}
	if enters {
		r.overtakes = r.overtakes || s.overtaken&(1<<p) != 0 || !r.prog.Polls && s.owes[p] != 0
		s.overtaken |= s.owes[p]
	}
	if !waits {
		s.owes[p], s.overtaken = 0, s.overtaken&^(1<<p)
	}
}

func (r *reference) trackBypass(s *refState, p, victim int, op machine.Op) {
	process := s.processes[p]
	enters := process.Phase() == machine.Critical
	if p != victim && s.passed > 0 && enters {
		s.passed = min(s.passed+1, refBypassCap+1)
	}
	if !r.prog.Polls || p == victim && enters {
		r.bypass = max(r.bypass, int(s.passed)-1)
	}
	switch {
	case p != victim:
	case process.Phase() != machine.Acquire:
		s.passed = 0
	case len(r.prog.Doorways) > 0 && process.Doorway() >= machine.PastDoorway, len(r.prog.Doorways) == 0 && op.MayWrite():
		s.passed = max(s.passed, 1)
	}
}

func (r *reference) phase(s, p int) machine.Phase { return r.states[s].processes[p].Phase() }

// canStayIn reports whether a weakly fair run can stay for ever among the states that pass a test, taking only
// allowed steps. It is the fixed point of Emerson and Lei: keep the states from which every process can get its turn.
// A process is owed no step in the phases that it may rest in, or while it has none. Its drains take turns of their own.
func (r *reference) canStayIn(within func(s int) bool, allowed func(s int, m refMove) bool, rests ...machine.Phase) bool {
	kept := make([]bool, len(r.moves))
	for s := range kept {
		kept[s] = within(s)
	}
	for before := []bool(nil); !slices.Equal(before, kept); {
		before = slices.Clone(kept)
		for p := range r.prog.N {
			kept = r.reachTurnOf(p, refStep, kept, allowed, rests)
			if r.weak.kind == model.TSOMemory {
				kept = r.reachTurnOf(p, refDrain, kept, allowed, nil)
			}
		}
	}
	return slices.Contains(kept, true)
}

func (r *reference) reachTurnOf(debtor int, kind refKind, kept []bool, allowed func(s int, m refMove) bool, rests []machine.Phase) []bool {
	isTurn := func(m refMove) bool { return m.process == debtor && m.kind == kind }
	reaches := make([]bool, len(kept))
	for changed := true; changed; {
		changed = false
		for s, row := range slices.Backward(r.moves) {
			if !kept[s] || reaches[s] {
				continue
			}
			isOwed := !slices.Contains(rests, r.phase(s, debtor)) && slices.ContainsFunc(row, isTurn)
			for _, m := range row {
				if m.to >= 0 && kept[m.to] && (m.kind != refStep || allowed(s, m)) && (reaches[m.to] || isTurn(m) || !isOwed) {
					reaches[s], changed = true, true
				}
			}
		}
	}
	return reaches
}

func (r *reference) deadlocks() bool {
	return r.canStayIn(func(int) bool { return true }, func(s int, m refMove) bool {
		from, to := r.phase(s, m.process), r.phase(m.to, m.process)
		return to != machine.Critical && (from != machine.Acquire || to != machine.Remainder)
	}, machine.Remainder, machine.Crashed)
}

func (r *reference) starves() bool {
	return r.someoneCanStay(func(s, p int) bool {
		return r.phase(s, p) != machine.Remainder && r.phase(s, p) != machine.Crashed
	}, machine.Remainder, machine.Crashed)
}

// traps counts everyone as cancelled in a lock that never asks.
func (r *reference) traps() bool {
	return r.someoneCanStay(func(s, p int) bool {
		return r.phase(s, p) == machine.Acquire && (!r.prog.Polls || r.states[s].asked&(1<<p) != 0)
	}, machine.Remainder, machine.Crashed, machine.Critical)
}

func (r *reference) someoneCanStay(within func(s, p int) bool, rests ...machine.Phase) bool {
	for p := range r.prog.N {
		if r.canStayIn(func(s int) bool { return within(s, p) }, func(int, refMove) bool { return true }, rests...) {
			return true
		}
	}
	return false
}

// spinsRemotely follows the steps of each process alone from each remote access, to see whether they come back within the passage.
func (r *reference) spinsRemotely() bool {
	for p := range r.prog.N {
		seenFrom := make([]int, len(r.moves))
		after := func(s int) int {
			return r.moves[s][slices.IndexFunc(r.moves[s], func(m refMove) bool { return m.process == p })].to
		}
		for start := range r.moves {
			a := r.states[start].processes[p].Pending()
			if !a.Op.IsAccess() || a.Site.Var.Home(a.Cell) == p {
				continue
			}
			for s := after(start); s >= 0 && r.phase(s, p) != machine.Remainder && seenFrom[s] != start+1; s = after(s) {
				if seenFrom[s] = start + 1; s == start {
					return true
				}
			}
		}
	}
	return false
}

// instant is a state of the reference as an invariant sees it.
type instant struct{ *refState }

func (s instant) Load(cell machine.Cell) int64 { return s.memory.Load(cell) }

func (s instant) Phase(p int) machine.Phase { return s.processes[p].Phase() }

func (r *reference) breaksInvariant() bool {
	observer := r.prog.NewObserver()
	return slices.ContainsFunc(r.states, func(s *refState) bool { return !observer.Holds(instant{s}) })
}
