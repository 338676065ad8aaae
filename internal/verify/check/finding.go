package check

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/dustin/go-humanize/english"

	"github.com/mxgen/mxgen/internal/machine"
)

type findingKind uint8

const (
	nothing findingKind = iota
	collision
	deadlock
	starvation
	overtaking
	endlessBypass
	runFault
	doorwaySkipped
	doorwayRepeated
	doorwayEndless
)

func (k findingKind) verdict() Verdict {
	if k >= runFault {
		return Error
	}
	return Violated
}

// finding is a run that is thought to show a failure.
type finding struct {
	kind   findingKind
	victim int
	run    run
}

// shorter picks the finding with the shorter way in, then the shorter loop, then the first. Either may be nil.
func shorter(a, b *finding) *finding {
	if a == nil || b != nil && slices.Compare(b.lengths(), a.lengths()) < 0 {
		return b
	}
	return a
}

func (f *finding) lengths() []int { return []int{len(f.run.schedule), len(f.run.loop)} }

// confirm replays the run, and judges from its steps alone that it shows what it is meant to.
func (f *finding) confirm(prog *machine.Program) (*Trace, error) {
	trace, err := replay(prog, f.run)
	if err != nil {
		return nil, err
	}
	if (trace.Fault != nil) != (f.kind == runFault) {
		return nil, errReplay
	}
	if trace.Victim, trace.Summary = f.describe(trace); trace.Summary == "" {
		return nil, errReplay
	}
	if f.kind == endlessBypass && len(prog.Doorways) == 0 {
		trace.Summary += trace.describeCountStart(f.victim)
	}
	return trace, nil
}

// describe gives no sentence if the trace does not show the finding.
func (f *finding) describe(t *Trace) (victim int, sentence string) {
	switch f.kind {
	case runFault:
		return t.describeFault()
	case collision:
		return Nobody, t.describeCollision()
	case deadlock:
		return t.describeDeadlock()
	case starvation:
		return f.victim, t.describeStarvation(f.victim)
	case overtaking:
		return f.victim, t.describeOvertaking(f.victim)
	case endlessBypass:
		return f.victim, t.describeBypass(f.victim)
	default:
		return f.victim, t.describeDoorway(f.kind, f.victim)
	}
}

func (t *Trace) describeFault() (int, string) {
	line := t.Fault.Origin().Line
	if len(t.Steps) == 0 {
		return Nobody, fmt.Sprintf("before any process starts, at line %d, %s", line, t.Fault.Message)
	}
	p := t.Steps[len(t.Steps)-1].Process
	return p, fmt.Sprintf("in process %d, at line %d, %s", p, line, t.Fault.Message)
}

func (t *Trace) describeCollision() string {
	inside := t.processesWhere(func(phase machine.Phase) bool { return phase == machine.Critical })
	if len(inside) < 2 {
		return ""
	}
	return nameProcesses(inside) + " are in the critical section together"
}

func (t *Trace) describeDeadlock() (int, string) {
	if !t.isFair() || len(t.Waits) == 0 || len(t.enterInLoop()) > 0 {
		return Nobody, ""
	}
	stuck := t.processesWhere(func(phase machine.Phase) bool { return phase != machine.Remainder })
	verb := english.PluralWord(len(stuck), "waits", "wait")
	if slices.ContainsFunc(t.Waits, func(w Wait) bool { return w.Retries }) {
		verb = english.PluralWord(len(stuck), "goes", "go") + " round"
	}
	return stuck[0], fmt.Sprintf("%s %s for ever, and nobody enters the critical section again", nameProcesses(stuck), verb)
}

func (t *Trace) describeStarvation(victim int) string {
	k := slices.IndexFunc(t.Waits, func(w Wait) bool { return w.Process == victim })
	if !t.isFair() || k < 0 {
		return ""
	}
	fate := "never enters the critical section"
	if t.Waits[k].Phase == machine.Release {
		fate = "never finishes release"
	}
	if entering := t.enterInLoop(); len(entering) > 0 {
		return fmt.Sprintf("process %d %s, while %s again and again", victim, fate, enter(entering))
	}
	return fmt.Sprintf("process %d %s, and nobody enters again", victim, fate)
}

func (t *Trace) describeOvertaking(victim int) string {
	if len(t.Steps) == 0 {
		return ""
	}
	last := t.Steps[len(t.Steps)-1]
	ended := t.lastStep(func(s Step) bool { return s.Process == victim && s.EndsDoorway })
	started := t.lastStep(func(s Step) bool { return s.Process == last.Process && s.From == machine.Remainder })
	served := t.lastStep(func(s Step) bool { return s.Process == victim && s.Enters() })
	if !last.Enters() || served >= ended || ended >= started {
		return ""
	}
	return fmt.Sprintf("process %d ends its doorway at step %d, before process %d starts at step %d, yet process %d enters first",
		victim, ended+1, last.Process, started+1, last.Process)
}

func (t *Trace) describeBypass(victim int) string {
	entering := t.enterInLoop()
	if len(entering) == 0 || slices.Contains(entering, victim) || t.phases()[victim] != machine.Acquire {
		return ""
	}
	return fmt.Sprintf("%s any number of times while process %d waits", enter(entering), victim)
}

// describeCountStart says where bypass counts from in a spec with no doorway.
func (t *Trace) describeCountStart(victim int) string {
	started := t.lastStep(func(s Step) bool { return s.Process == victim && s.From == machine.Remainder })
	k := started + slices.IndexFunc(t.Steps[started:], func(s Step) bool { return s.Process == victim && s.Op.MayWrite() })
	return fmt.Sprintf("; the count starts at the first shared write of its passage (step %d, line %s), and a `doorway { }` would move the start to its end",
		k+1, lineLabel(t.Steps[k].Pos.Origin(), t.homeFile()))
}

func (t *Trace) describeDoorway(kind findingKind, victim int) string {
	k := t.lastStep(func(s Step) bool { return s.Process == victim })
	switch {
	case k < 0:
		return ""
	case kind == doorwayEndless && k >= t.LoopStart && t.Steps[k].To == machine.Acquire && t.Steps[k].doorway < machine.PastDoorway:
		return fmt.Sprintf("process %d can take any number of steps before it ends its doorway, which must be bounded", victim)
	case kind != doorwayMisuse(t.Steps[k].To, t.Steps[k].doorway):
		return ""
	case kind == doorwaySkipped:
		return fmt.Sprintf("process %d enters without going through the doorway, which every passage must", victim)
	default:
		return fmt.Sprintf("process %d begins the doorway a second time in one passage", victim)
	}
}

// phases gives the phase of each process after the last step.
func (t *Trace) phases() []machine.Phase {
	phases := make([]machine.Phase, t.N)
	for _, step := range t.Steps {
		phases[step.Process] = step.To
	}
	return phases
}

func (t *Trace) processesWhere(test func(machine.Phase) bool) []int {
	var processes []int
	for p, phase := range t.phases() {
		if test(phase) {
			processes = append(processes, p)
		}
	}
	return processes
}

// isFair reports whether there is a loop, and every process takes a step in it or is in its remainder.
func (t *Trace) isFair() bool {
	phases := t.phases()
	for _, step := range t.Loop() {
		phases[step.Process] = machine.Remainder
	}
	return len(t.Loop()) > 0 && slices.Max(phases) == machine.Remainder
}

func (t *Trace) enterInLoop() []int {
	var processes []int
	for _, step := range t.Loop() {
		if step.Enters() {
			processes = append(processes, step.Process)
		}
	}
	slices.Sort(processes)
	return slices.Compact(processes)
}

// lastStep gives the index of the last step that passes a test, or -1.
func (t *Trace) lastStep(test func(Step) bool) int {
	k := len(t.Steps) - 1
	for k >= 0 && !test(t.Steps[k]) {
		k--
	}
	return k
}

func nameProcesses(processes []int) string {
	return english.PluralWord(len(processes), "process", "processes") + " " + listNumbers(processes)
}

func listNumbers(numbers []int) string {
	words := make([]string, len(numbers))
	for k, number := range numbers {
		words[k] = strconv.Itoa(number)
	}
	return english.WordSeries(words, "and")
}

func enter(processes []int) string {
	return nameProcesses(processes) + english.PluralWord(len(processes), " enters", " enter")
}
