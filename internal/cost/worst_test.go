package cost

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

const noBound = -1

func search(t *testing.T, spec *ast.Spec, n int, opts explore.Options) *Search {
	t.Helper()
	s, err := NewSearch(spec, n, opts)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func worst(t *testing.T, spec *ast.Spec, n int, m Model) int {
	t.Helper()
	bound, err := search(t, spec, n, explore.Options{}).Worst(t.Context(), m)
	if err != nil {
		t.Fatalf("%s, n = %d, %s: %v", spec.Name(), n, m, err)
	}
	if !bound.Unbounded {
		return bound.Most
	}
	if !slices.ContainsFunc(bound.Trace.Loop(), func(s model.Step) bool { return s.Process == bound.Process }) {
		t.Errorf("%s, %s: process %d takes no step in the loop", spec.Name(), m, bound.Process)
	}
	return noBound
}

func TestWorstCasesWorkedOutOnPaper(t *testing.T) {
	ticket, queue := spectest.Parse(t, ticketLock), spectest.Parse(t, queueLock)
	for _, test := range []struct {
		why   string
		spec  *ast.Spec
		n     int
		model Model
		want  int
	}{
		{"a swap, a link, a cas that fails and a wake", queue, 3, DSM, 4},
		{"it spins on a remote cell", ticket, 2, DSM, noBound},
		{"alone it never spins", ticket, 1, DSM, 4},
		{"a draw, a first look, a miss for each of two ahead, and a write", ticket, 3, CC, 5},
		{"it can be overtaken for ever", spectest.Load(t, "dijkstra"), 2, CC, noBound},
	} {
		if got := worst(t, test.spec, test.n, test.model); got != test.want {
			t.Errorf("%s: got %d, want %d", test.why, got, test.want)
		}
	}
}

// world is a whole state, with everybody's caches and the cost so far of each passage.
type world struct {
	processes []*machine.Process
	memory    *machine.Memory
	copies    map[machine.Cell]uint8
	spent     []int
}

func (w world) key() string {
	var key []byte
	for _, p := range w.processes {
		key = p.AppendState(key)
	}
	return fmt.Sprint(string(key), maps.Collect(w.memory.Changed()), w.copies, w.spent)
}

func (w world) step(id int, cancels bool, model Model) world {
	next := world{slices.Clone(w.processes), w.memory.Clone(), maps.Clone(w.copies), slices.Clone(w.spent)}
	p, me := w.processes[id].Clone(), uint8(1)<<id
	next.processes[id] = p
	if cancels && p.CanCancel() {
		p.Cancel()
	}
	a, remote := p.Pending(), false
	switch {
	case a.Op == machine.Start:
		next.spent[id] = 0
	case a.Op == machine.Leave, a.Op == machine.Poll:
	case model == DSM:
		remote = a.Site.Var.Home(a.Cell) != id
	case a.Op == machine.Read:
		remote, next.copies[a.Cell] = w.copies[a.Cell]&me == 0, w.copies[a.Cell]|me
	default:
		remote, next.copies[a.Cell] = w.copies[a.Cell] != me, me
	}
	if remote {
		next.spent[id]++
	}
	_, _ = next.memory.Step(p) // the search would have reported a fault
	return next
}

// bruteForce visits every world of two processes, and takes a cost above limit to have no bound.
func bruteForce(t *testing.T, spec *ast.Spec, model Model, limit int) int {
	t.Helper()
	prog, err := machine.Compile(spec, 2)
	if err != nil {
		t.Fatal(err)
	}
	memory, _ := prog.NewMemory()
	processes, _ := prog.NewProcesses()
	most, seen := 0, map[string]bool{}
	stack := []world{{[]*machine.Process{&processes[0], &processes[1]}, memory, map[machine.Cell]uint8{}, make([]int, 2)}}
	for len(stack) > 0 && most <= limit {
		w := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		most = max(most, slices.Max(w.spent))
		for move := range len(w.processes) << ast.Truth(prog.Polls) {
			if next := w.step(move%2, move >= 2, model); !seen[next.key()] {
				seen[next.key()] = true
				stack = append(stack, next)
			}
		}
	}
	if most > limit {
		return noBound
	}
	return most
}

func TestWorstAgreesWithBruteForce(t *testing.T) {
	specs := []*ast.Spec{spectest.Parse(t, queueLock), spectest.Parse(t, turnsBack)}
	for _, name := range []string{"peterson", "burns", "ttas", "clh"} {
		specs = append(specs, spectest.Load(t, name))
	}
	for _, spec := range specs {
		for _, model := range []Model{DSM, CC} {
			if got, want := worst(t, spec, 2, model), bruteForce(t, spec, model, 16); got != want {
				t.Errorf("%s, %s: got %d, brute force gives %d", spec.Name(), model, got, want)
			}
		}
	}
}

func TestNoRunIsWorseThanTheWorst(t *testing.T) {
	for _, name := range []string{"yang_anderson", "huang", "sound/k3", "printed/l1", "kessels"} {
		for _, model := range []Model{DSM, CC} {
			spec := spectest.Load(t, name)
			seen := measure(t, spec, Config{N: 2, Model: model, CS: 2, Load: Load{Rate: 0.2}, Warmup: None, Passages: 3000}).Max
			if bound := worst(t, spec, 2, model); bound != noBound && int64(bound) < seen {
				t.Errorf("%s, %s: a run made %d, and the worst is %d", name, model, seen, bound)
			}
		}
	}
}

func TestASearchSaysHowFarItGot(t *testing.T) {
	for _, model := range []Model{DSM, CC} {
		if _, err := search(t, spectest.Parse(t, queueLock), 3, explore.Options{MaxStates: 50}).Worst(t.Context(), model); !errors.Is(err, ErrUndecided) {
			t.Errorf("%s, out of states: got %v", model, err)
		}
	}
	bound, err := search(t, spectest.Load(t, "printed/l1"), 2, explore.Options{NoReduction: true}).Worst(t.Context(), DSM)
	if err != nil || !bound.Cut {
		t.Errorf("with tickets: got %+v, %v", bound, err)
	}
	var failure *Failure
	if _, err := search(t, spectest.Load(t, "faults/filter_runaway_scan"), 2, explore.Options{}).Worst(t.Context(), DSM); !errors.As(err, &failure) {
		t.Errorf("with a bad index: got %v", err)
	}
}

func TestHotSpots(t *testing.T) {
	queue := spectest.Parse(t, queueLock)
	exact, _, err := search(t, queue, 3, explore.Options{}).HotSpots(t.Context())
	if got, want := fmt.Sprint(exact), "[{tail 3 0} {next[0] 2 1} {blocked[0] 2 4}]"; err != nil || got != want {
		t.Errorf("exact: got %s, %v; want %s", got, err, want)
	}
	// Nobody is at x at the start, and a random schedule never has all there at once.
	spread := spectest.Parse(t, `lock L
shared own[proc] int
shared x int
shared held bool
acquire { for k in 0..i { own[i] := k + 1 }; x := i; await not swap(held, true) }
release { held := false }`)
	observed, err := ObserveHotSpots(t.Context(), spread, Config{N: 40})
	if err != nil || observed[0].Cell != "x" || observed[0].Pending != 40 || observed[2].Pending != 1 {
		t.Errorf("observed: got %v, %v", observed, err)
	}
}

func TestWhoWaitsForWhom(t *testing.T) {
	levels := func(spec *ast.Spec) int {
		waiters, err := Waits(t.Context(), spec, Config{N: 12, CS: 1000})
		if err != nil {
			t.Fatal(err)
		}
		for _, w := range waiters {
			if (w.Releaser == Nobody) != (w.Activity == Holding) {
				t.Errorf("%s: only the holder should be a root, got %+v", spec.Name(), w)
			}
		}
		return Levels(waiters)
	}
	queue, ticket := levels(spectest.Parse(t, queueLock)), levels(spectest.Parse(t, ticketLock))
	generic, twoD := levels(spectest.Load(t, "printed/l2")), levels(spectest.Load(t, "printed/l1"))
	if queue != 12 || ticket != 12 || generic != 2 || twoD < 3 {
		t.Errorf("levels: queue %d, ticket %d, generic bits %d, 2-D bits %d", queue, ticket, generic, twoD)
	}
}
