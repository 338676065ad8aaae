package check

import (
	"errors"
	"maps"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
)

// maxLaps bounds the laps of a loop that a replay runs while it waits for the state to repeat.
const maxLaps = 64

var errReplay = errors.New("internal error: the checker found a run that the machine does not confirm; please report this spec")

// run is all that is needed to repeat an execution: the initial values, and who takes each step.
type run struct {
	choice         choice
	schedule, loop []int
}

// replay runs the machine, with no table or reduction in between, and records what it does.
func replay(prog *machine.Program, r run) (*Trace, error) {
	defer returnMemory(replayWorlds * (prog.DeclaredBytes() + prog.ProcessBytes()*int64(prog.N)))
	trace := &Trace{N: prog.N, Victim: Nobody}
	w, fault := newWorld(prog, r.choice)
	if fault != nil {
		trace.Fault = fault
		return trace, nil
	}
	trace.Steps, trace.Fault = w.record(r.schedule)
	trace.LoopStart = len(trace.Steps)
	if len(trace.Steps) < len(r.schedule) || trace.Fault != nil && len(r.loop) > 0 {
		return nil, errReplay
	}
	if len(r.loop) > 0 {
		lap, shift, ok := w.recordLoop(prog, r.loop)
		if !ok {
			return nil, errReplay
		}
		trace.Steps, trace.TicketShift = append(trace.Steps, lap...), shift
		trace.Waits = waitsIn(lap, prog.N)
	}
	trace.Initial = initialValues(trace.Steps)
	return trace, nil
}

// record takes steps up to the first fault.
func (w *world) record(schedule []int) ([]Step, *machine.Fault) {
	steps := make([]Step, 0, len(schedule))
	for _, p := range schedule {
		step, fault := w.recordStep(&w.processes[p])
		if steps = append(steps, step); fault != nil {
			return steps, fault
		}
	}
	return steps, nil
}

func (w *world) recordStep(p *machine.Process) (Step, *machine.Fault) {
	step := Step{Process: p.ID(), From: p.Phase(), To: p.Phase(), Address: machine.NoCell, site: p.Pending().Site}
	before := p.Doorway()
	accesses, fault := approach(p)
	if accesses {
		a := *p.Pending()
		v := a.Site.Var
		var found int64
		found, fault = w.memory.Step(p)
		after, stored := a.Apply(found)
		step.site, step.Address, step.Cell = a.Site, a.Cell, v.Name(a.Cell)
		step.Found, step.After, step.Expected, step.Stored = Value{found, v}, Value{after, v}, Value{a.Expected, v}, stored
	}
	step.Pos, step.Op = step.site.Pos, step.site.Op
	if fault == nil {
		step.To, step.doorway = p.Phase(), p.Doorway()
		step.EndsDoorway = before < machine.PastDoorway && step.doorway >= machine.PastDoorway
	}
	return step, fault
}

// recordLoop gives the first lap of a loop, once it has seen that the loop can go on for ever.
// Values that nobody reads may take a lap to settle, and a private that changes no step may take more.
func (w *world) recordLoop(prog *machine.Program, loop []int) (first []Step, shift int64, ok bool) {
	earlier := w.clone(prog)
	for lap := range maxLaps {
		earlier.copyFrom(w)
		steps, fault := w.record(loop)
		if lap == 0 {
			first = steps
		}
		if fault != nil || !slices.EqualFunc(first, steps, sameAction) {
			return nil, 0, false
		}
		if w.equal(earlier) {
			return first, 0, true
		}
		if shift, ok := w.ticketsAhead(prog, earlier); ok {
			return first, shift, true
		}
	}
	return first, 0, true
}

func sameAction(a, b Step) bool {
	return a.site == b.site && a.Address == b.Address && a.From == b.From && a.To == b.To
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

func waitsIn(loop []Step, n int) []Wait {
	waits, moves := make([]*Wait, n), make([]bool, n)
	for _, step := range loop {
		p := step.Process
		if waits[p] == nil {
			waits[p] = &Wait{Process: p, Phase: step.From, Pos: step.Pos}
		}
		moves[p] = moves[p] || step.From != step.To
		waits[p].Retries = waits[p].Retries || step.After != step.Found
		if read := (CellValue{step.Cell, step.Found}); step.Op != machine.Write && !slices.Contains(waits[p].Reads, read) {
			waits[p].Reads = append(waits[p].Reads, read)
		}
	}
	var stuck []Wait
	for p, wait := range waits {
		if wait != nil && !moves[p] {
			stuck = append(stuck, *wait)
		}
	}
	return stuck
}
