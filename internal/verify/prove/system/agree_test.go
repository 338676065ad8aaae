package system_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// pair is the machine and the system, each in its own state after the same steps.
type pair struct {
	t         *testing.T
	name      string
	random    *rand.Rand
	sys       *system.System
	prog      *machine.Program
	memory    *machine.Memory
	processes []*machine.Process
	observer  *machine.Observer
	state     *system.State
	// onStep, if set, sees each step of the system.
	onStep func(before *system.State, p int, after *system.State)
	tally  *tally
}

// tally counts what the runs have met, to show that a test is not idle.
type tally struct {
	lowered, refused, steps, cuts, breaches int
	faults                                  map[machine.FaultKind]int
}

func (c *tally) lower(t *testing.T, spec *ast.Spec) *system.System {
	sys, err := system.Lower(spec)
	var refusal *system.Unsupported
	if err == nil {
		c.lowered++
	} else if c.refused++; !errors.As(err, &refusal) || !refusal.IsValid() {
		t.Errorf("a refusal with no place: %v", err)
	}
	return sys
}

func (r *pair) fatalf(format string, args ...any) {
	r.t.Helper()
	r.t.Fatalf("n = %d: %s\n%s", r.prog.N, fmt.Sprintf(format, args...), r.name)
}

// start gives nil if the spec does not allow n, or if both sides fault before the first step.
func start(t *testing.T, name string, sys *system.System, n int, seed uint64, counts *tally) *pair {
	prog, err := machine.Compile(sys.Spec, n)
	if err != nil {
		return nil
	}
	r := &pair{t: t, name: name, random: rand.New(rand.NewPCG(seed, uint64(n))), sys: sys, prog: prog, memory: prog.DeclaredMemory(), tally: counts}
	layout, err := sys.Layout(prog)
	if err != nil {
		t.Fatal(err)
	}
	for _, v := range prog.Shared {
		for k := range v.Len * min(1, prog.Choices(v)) {
			r.memory.Store(v.Base+machine.Cell(k), r.random.Int64N(prog.Choices(v)))
		}
	}
	declared := layout.NewState()
	declared.SetMemory(r.memory.Load)
	r.state, r.observer = declared.Initial(), prog.NewObserver()
	faults, systemFaults := r.memory.RunInit() != nil, false
	for id := range n {
		p, fault := prog.NewProcess(id)
		r.processes, faults = append(r.processes, p), faults || fault != nil
		systemFaults = systemFaults || r.state.Location(id) == sys.Fault
	}
	if faults != systemFaults || r.state.Eval(sys.Background, nil, nil) == 0 {
		r.fatalf("the machine faults at the start: %t; the system: %t", faults, systemFaults)
	}
	if faults {
		return nil
	}
	r.compare(0)
	return r
}

// step moves one process on both sides, and reports false if it faults.
func (r *pair) step() bool {
	id := r.random.IntN(r.prog.N)
	p, enabled := r.processes[id], r.state.Enabled(id)
	if len(enabled) != 1+int(ast.Truth(p.CanCancel())) {
		r.fatalf("%d transitions are enabled at %s", len(enabled), r.state.Location(id))
	}
	if p.CanCancel() && r.random.IntN(3) == 0 {
		p.Cancel()
		enabled = enabled[1:]
	}
	_, fault := r.memory.Step(p)
	taken := enabled[0]
	for r.take(id, taken); taken.To.Kind == system.Cut; r.take(id, taken) {
		if enabled, r.tally.cuts = r.state.Enabled(id), r.tally.cuts+1; len(enabled) != 1 {
			r.fatalf("%d transitions are enabled at %s", len(enabled), taken.To)
		}
		taken = enabled[0]
	}
	if (fault != nil) != (taken.To == r.sys.Fault) || fault != nil && fault.Kind != taken.Fault.Kind {
		r.fatalf("from %s the machine meets %v, and the system %v", taken.From, fault, taken.Fault)
	}
	if r.tally.steps++; fault != nil {
		if r.tally.faults == nil {
			r.tally.faults = map[machine.FaultKind]int{}
		}
		r.tally.faults[fault.Kind]++
		return false
	}
	r.compare(id)
	return true
}

func (r *pair) take(id int, t *system.Transition) {
	before := r.state
	if r.state = before.Take(id, t); r.onStep != nil {
		r.onStep(before, id, r.state)
	}
}

func (r *pair) run(steps int) {
	for r != nil && steps > 0 && r.step() {
		steps--
	}
}

// compare checks the memory, the next step of a process, and the invariants.
func (r *pair) compare(id int) {
	p, at, mapped := r.processes[id], r.state.Location(id), r.state.Clone()
	mapped.SetMemory(r.memory.Load)
	if !slices.Equal(mapped.Words, r.state.Words) {
		r.fatalf("on the way to %s the memories part:\nmachine %v\nsystem  %v", at, mapped.Words, r.state.Words)
	}
	if mapped.SetProcess(p); mapped.Location(id) != at || at.Op != p.Pending().Op || at.Phase != p.Phase() || at.Pos != p.Pending().Site.Pos {
		r.fatalf("the machine is at %s, and the system at %s", mapped.Location(id), at)
	}
	if !slices.Equal(mapped.Words, r.state.Words) {
		r.fatalf("at %s the registers part:\nmachine %v\nsystem  %v", at, mapped.Words, r.state.Words)
	}
	if r.prog.HasInvariants() && !slices.ContainsFunc(r.sys.Invariants, func(i *system.Invariant) bool { return i.Err != nil }) {
		holds := !slices.ContainsFunc(r.sys.Invariants, func(i *system.Invariant) bool {
			return slices.ContainsFunc(i.Goals, func(goal *system.Goal) bool { return !holdsIn(r.sys, r.state, goal.Formula) })
		})
		if r.tally.breaches += int(ast.Truth(!holds)); holds != r.observer.Holds(r) {
			r.fatalf("the system says that the invariants hold: %t", holds)
		}
	}
}

func (r *pair) Load(cell machine.Cell) int64 { return r.memory.Load(cell) }

func (r *pair) Phase(p int) machine.Phase { return r.processes[p].Phase() }

// holdsIn tries a formula on every process, and on every index near them.
func holdsIn(sys *system.System, state *system.State, f system.Formula) bool {
	breach, values := sys.Breach(f), make([]int64, f.Procs+f.Indices)
	var try func(k int) bool
	try = func(k int) bool {
		if k == len(values) {
			return state.Eval(breach, values[:f.Procs], values[f.Procs:]) == 0
		}
		margin := 2 * ast.Truth(k >= f.Procs)
		for values[k] = -margin; values[k] < int64(state.N())+margin; values[k]++ {
			if !try(k + 1) {
				return false
			}
		}
		return true
	}
	return try(0)
}

func TestKnownSpecsStepAsTheMachineDoes(t *testing.T) {
	var counts tally
	for _, name := range spectest.Names() {
		if sys := counts.lower(t, spectest.Load(t, name)); sys != nil {
			for n := 1; n <= 4; n++ {
				start(t, name, sys, n, 1, &counts).run(150 * n)
			}
		}
	}
	if counts.lowered < 80 || counts.cuts == 0 {
		t.Errorf("%+v", counts)
	}
}

func TestCallsShareRegistersUnlessBothAreLive(t *testing.T) {
	const text = `lock Calls
shared x, y int
func put(first int, second int) int {
    x := second
    y := first
    return x
}
acquire {
    y := put(y + 1, put(x + 2, y))
    y := put(x + 3, y) - (put(5, 7) - x)
}
release {
}
`
	var counts tally
	sys := counts.lower(t, spectest.Parse(t, text))
	registers := map[string]int{}
	for _, v := range sys.Variables {
		registers[v.Name]++
	}
	if registers["first"] != 1 || registers["result of put"] != 2 {
		t.Errorf("want one register for first and two for the result, got %v", registers)
	}
	start(t, "calls", sys, 2, 1, &counts).run(60)
}

func randomSpec(t *testing.T, seed uint64) string {
	text := specgen.Spec("Random", seed, specgen.Options{Small: seed%4 != 0, Faults: seed%3 != 0, GivesUp: seed%5 < 2})
	if seed%7 == 0 {
		text = specgen.Lock("Random", seed)
	}
	if seed%11 == 0 {
		text = specgen.FenceAtRandom(spectest.Parse(t, text), seed)
	}
	if seed%2 == 0 {
		text += specgen.Invariant(spectest.Parse(t, text), seed)
	}
	return text + []string{"", "require n <= 40\n", "require n < 5\n", "require n == 3\n"}[seed/4%4]
}

func compareRandomSpecs(t *testing.T, from, to uint64) (counts tally) {
	for seed := from; seed < to; seed++ {
		text := randomSpec(t, seed)
		if sys := counts.lower(t, spectest.Parse(t, text)); sys != nil {
			for n := 1; n <= 4; n++ {
				start(t, text, sys, n, seed, &counts).run(60)
			}
		}
	}
	t.Logf("%+v", counts)
	return counts
}

func TestRandomSpecsStepAsTheMachineDoes(t *testing.T) {
	if c := compareRandomSpecs(t, 0, 100); c.lowered < c.refused || len(c.faults) < 4 || c.cuts == 0 || c.breaches == 0 {
		t.Errorf("too little was compared: %+v", c)
	}
}

func TestMoreRandomSpecsStepAsTheMachineDoes(t *testing.T) {
	spectest.Slow(t)
	compareRandomSpecs(t, 100, 400)
}

func TestManyRandomSpecsStepAsTheMachineDoes(t *testing.T) {
	spectest.Exhaustive(t)
	compareRandomSpecs(t, 400, 5000)
}
