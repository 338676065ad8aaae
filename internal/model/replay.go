package model

import (
	"cmp"
	"errors"
	"maps"
	"slices"

	"github.com/mxgen/mxgen/internal/limit"
	"github.com/mxgen/mxgen/internal/machine"
)

// maxLaps bounds the laps of a loop that a replay runs while it waits for the state to repeat.
const maxLaps = 64

// maxAscentSteps bounds the steps of the further laps that a loop gets if its tickets may rise.
const maxAscentSteps = 1 << 20

// ReplayStates is how many copies of the state a replay holds.
const ReplayStates = 2

// ErrReplay says that a run is not what it was taken for.
var ErrReplay = errors.New("internal error: the checker found a run that the machine does not confirm; please report this spec")

// Run is all that is needed to repeat an execution. If it has a Loop, which repeats for ever after the Stem, it is a lasso.
type Run struct {
	Choice     Choice
	Stem, Loop []Action
}

// IsShorter reports whether r has a shorter stem than other, or else a shorter loop.
func (r Run) IsShorter(other Run) bool {
	return cmp.Or(len(r.Stem)-len(other.Stem), len(r.Loop)-len(other.Loop)) < 0
}

// Replay takes the actions of a run one by one, and records what they do.
func Replay(m Model, prog *machine.Program, r Run) (*Trace, error) {
	defer limit.ReturnMemory(DeclaredFootprint(prog).Times(ReplayStates))
	trace := &Trace{N: prog.N, Source: prog.Spec.Source, Victim: Nobody, Memory: m.Memory()}
	s, fault := NewState(m, prog, r.Choice)
	if fault != nil {
		trace.Fault = fault
		return trace, nil
	}
	trace.Steps, trace.Fault = s.record(r.Stem)
	trace.LoopStart = len(trace.Steps)
	if len(trace.Steps) < len(r.Stem) || trace.Fault != nil && len(r.Loop) > 0 {
		return nil, ErrReplay
	}
	if len(r.Loop) > 0 {
		lap, ok := s.recordLoop(r.Loop, trace)
		if !ok {
			return nil, ErrReplay
		}
		trace.Steps = append(trace.Steps, lap...)
		trace.Delayed, trace.Stuck = s.delayedIn(lap), stuckIn(lap, prog.N)
	} else if trace.Fault == nil {
		trace.Breach = prog.NewObserver().Breach(s)
	}
	trace.Initial = initialValues(trace.Steps)
	return trace, nil
}

// record takes actions up to the first fault, or to one that is not enabled.
func (s *State) record(schedule []Action) ([]Step, *machine.Fault) {
	steps := make([]Step, 0, len(schedule))
	for _, named := range schedule {
		a, ok := s.Enabled(named)
		if !ok {
			break
		}
		step, fault := s.recordStep(a)
		if steps = append(steps, step); fault != nil {
			return steps, fault
		}
	}
	return steps, nil
}

func (s *State) recordStep(a Action) (Step, *machine.Fault) {
	var effect Effect
	fault := s.Take(a, &effect)
	access := &effect.Access
	step := Step{
		Process: int(a.Process), Verb: s.model.Verb(a.Kind), Pos: access.Site.Pos, Op: access.Op, Address: machine.NoCell,
		Route: effect.Route, Wait: effect.Wait, From: effect.From, To: effect.To, Events: effect.Events, action: a, site: access.Site,
	}
	if v := access.Site.Var; access.Op.IsAccess() {
		written, stored := access.Apply(effect.Found)
		step.Address, step.Cell, step.Remote, step.Stored = access.Cell, v.Name(access.Cell), access.IsRemote(step.Process), stored
		step.Found, step.After, step.Expected, step.Written = Value{effect.Found, v}, Value{effect.After(), v}, Value{access.Expected, v}, Value{written, v}
	}
	if step.Wait != NoWait {
		step.WaitsAt = s.Processes[a.Process].Pending().Site.Pos
	}
	if access.Op.IsQuestion() {
		step.Found, step.Probed = Value{effect.Found, machine.Answer}, int(access.Value)
	}
	return step, fault
}

// recordLoop gives the first lap of a loop, once it has seen that the loop can go on for ever, and says in the trace how.
// Values that nobody reads may take a lap to settle, and a private that changes no step may take more.
func (s *State) recordLoop(loop []Action, t *Trace) (first []Step, ok bool) {
	earlier, rising, laps := s.Clone(), newAscent(s, loop), maxLaps
	if rising != nil {
		laps += int(min(rising.reach, maxAscentSteps/int64(len(loop)))) // for the gaps to outgrow that
	}
	for lap := range laps {
		earlier.CopyFrom(s)
		steps, fault := s.record(loop)
		if lap == 0 {
			first = steps
		}
		if fault != nil || len(steps) < len(loop) || !slices.EqualFunc(first, steps, sameAction) {
			return nil, false
		}
		if s.Equal(earlier) {
			t.Recurs = true
			return first, true
		}
		rises := rising != nil && rising.isEndless(earlier, s)
		if shift, ok := s.ticketsAhead(earlier); ok {
			t.Recurs, t.TicketShift = true, shift
			return first, true
		}
		if rises {
			t.Recurs, t.TicketsRise = true, true
			for k := range first {
				first[k].varies = first[k].Found != steps[k].Found
			}
			return first, true
		}
	}
	return first, true
}

// sameAction lets the sites of drains differ, since the first lap may drain stores that came before the loop.
func sameAction(a, b Step) bool {
	return a.action == b.action && (a.site == b.site || a.Route == Drained) && a.Address == b.Address && a.From.Phase == b.From.Phase && a.To.Phase == b.To.Phase
}

// delayedIn lists the processes with a fairness class that has an action enabled all through a lap from s, and takes none.
func (s *State) delayedIn(lap []Step) (processes []int) {
	taken := map[Action]bool{}
	for _, step := range lap {
		taken[step.action.FairnessClass()] = true
	}
	var owed []Action
	for p := range s.Processes {
		owed = s.Actions(owed, p)
	}
	owed = slices.DeleteFunc(owed, func(a Action) bool { return !a.IsFair() || taken[a.FairnessClass()] })
	for _, step := range lap {
		if len(owed) == 0 || s.Take(step.action, &Effect{}) != nil {
			break
		}
		owed = slices.DeleteFunc(owed, func(a Action) bool {
			return !slices.ContainsFunc(s.Actions(nil, int(a.Process)), func(enabled Action) bool { return enabled.Class == a.Class })
		})
	}
	for _, a := range owed {
		processes = append(processes, int(a.Process))
	}
	return slices.Compact(processes)
}

func initialValues(steps []Step) []CellValue {
	first := map[machine.Cell]CellValue{}
	for _, step := range slices.Backward(steps) {
		if step.Op.IsAccess() {
			first[step.Address] = CellValue{step.Cell, step.Found}
		}
	}
	var values []CellValue
	for _, cell := range slices.Sorted(maps.Keys(first)) {
		values = append(values, first[cell])
	}
	return values
}

func stuckIn(loop []Step, n int) []StuckProcess {
	seen, moves := make([]*StuckProcess, n), make([]bool, n)
	for _, step := range loop {
		p := step.Process
		if seen[p] == nil {
			seen[p] = &StuckProcess{Process: p, Phase: step.From.Phase, Pos: step.Pos}
		}
		moves[p] = moves[p] || step.From.Phase != step.To.Phase
		seen[p].Retries = seen[p].Retries || step.Stored && step.After != step.Found
		if read, ok := step.finding(); ok && !slices.Contains(seen[p].Reads, read) {
			seen[p].Reads = append(seen[p].Reads, read)
		}
	}
	var stuck []StuckProcess
	for p, process := range seen {
		if process != nil && !moves[p] && process.Phase.InPassage() {
			stuck = append(stuck, *process)
		}
	}
	return stuck
}
