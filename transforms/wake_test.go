package transforms_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/transforms"
)

// dormitory runs a derived program, lock or not, to find a process that sleeps although it could go on.
type dormitory struct {
	prog *machine.Program
	// own holds the names of the source's variables. A bool array of any other name is a bit.
	own    []string
	memory *machine.Memory
}

func (d *dormitory) isBit(v *machine.Variable) bool {
	return v.Sym.Type.Kind == ast.Bool && !slices.Contains(d.own, v.Sym.Name)
}

func (d *dormitory) isAsleep(p *machine.Process) bool {
	for range 3 { // a sleep reads two bits at most
		if access := p.Pending(); access.Cell == machine.NoCell || access.Op != machine.Read || !d.isBit(access.Site.Var) || d.memory.Load(access.Cell) != 0 {
			return false
		}
		p = p.Clone()
		_ = p.Step(0) // a read of a bit cannot fault
	}
	return true
}

// settle runs the processes in turn, and reports whether each has ended its passage or fallen asleep.
func (d *dormitory) settle(processes ...*machine.Process) bool {
	for range 150 {
		moved := false
		for _, p := range processes {
			if p.Phase() != machine.Remainder && !d.isAsleep(p) {
				if _, fault := d.memory.Step(p); fault != nil {
					return false
				}
				moved = true
			}
		}
		if !moved {
			return true
		}
	}
	return false
}

// oversleeps wakes a sleeper for no reason, and reports whether that gets it anywhere.
func (d dormitory) oversleeps(p *machine.Process) bool {
	before, phase := d.memory, p.Phase()
	d.memory, p = before.Clone(), p.Clone()
	for _, v := range d.prog.Shared {
		for cell := v.Base; cell < v.Base+machine.Cell(v.Len); cell++ {
			if d.isBit(v) && v.Home(cell) == p.ID() {
				d.memory.Store(cell, 1)
			}
		}
	}
	d.settle(p)
	for _, v := range d.prog.Shared {
		for cell := v.Base; cell < v.Base+machine.Cell(v.Len); cell++ {
			if slices.Contains(d.own, v.Sym.Name) && d.isAsleep(p) && d.memory.Load(cell) != before.Load(cell) {
				return true
			}
		}
	}
	return p.Phase() != phase
}

// lostWakeUp makes bursty random runs, lets each settle, and tries every sleeper. It also counts those.
func lostWakeUp(t *testing.T, source, derived *dsl.Spec, n int) (isLost bool, sleepers int) {
	t.Helper()
	d, random := dormitory{prog: compile(t, derived, n)}, rand.New(rand.NewPCG(3, 4))
	for _, variable := range tree(source).Variables(ast.Shared) {
		d.own = append(d.own, variable.Name)
	}
	for range 40 {
		d.memory, _ = d.prog.NewMemory()
		var processes []*machine.Process
		for id := range n {
			p, _ := d.prog.NewProcess(id)
			processes = append(processes, p)
		}
		for range random.IntN(25) {
			p := processes[random.IntN(n)]
			for range 1 + random.IntN(6) {
				if _, fault := d.memory.Step(p); fault != nil {
					return false, sleepers
				}
			}
		}
		if !d.settle(processes...) {
			continue
		}
		for _, p := range processes {
			if d.isAsleep(p) {
				if sleepers++; d.oversleeps(p) {
					return true, sleepers
				}
			}
		}
	}
	return false, sleepers
}

func TestALostWakeUpIsFound(t *testing.T) {
	for name, lost := range map[string]bool{"printed/k2": true, "sound/k2": false} {
		if got, _ := lostWakeUp(t, load(t, "knuth"), load(t, name), 2); got != lost {
			t.Errorf("%s: lost = %t", name, got)
		}
	}
}

// Each of these loses a wake-up if strict leaves out one of its rules.
func TestRetriesThatAreTraps(t *testing.T) {
	for name, acquire := range map[string]string{
		"the wake of a step back could be put off past the sleep": "repeat { b[i] := 1; b[i] := 2 } until i == 0 and b[1] == 1",
		"localspin has put a wake off past the sleep": "if i == 1 { await x and a[0]; return }\n" +
			"top:\nx := false; a[i] := true\nif b[1] == 0 { x := true; goto top }",
		"a write makes the lap lose sooner, and so leave a change": "if i == 1 { a[i] := true; return }\n" +
			"while true { b[i] := 1; b[i] := 0; x := true\nif not a[1] { if b[1] == 1 { break }\nx := false } }",
	} {
		source := parse(t, "lock Trap\nrequire n == 2\nshared a[proc] bool\nshared b[proc] int\nshared x bool\nrelease { b[i] := 0 }\nacquire {\n"+acquire+"\n}")
		derived := mustDerive(t, source, "localspin+strict")
		if isLost, sleepers := lostWakeUp(t, source, derived, 2); isLost || sleepers == 0 {
			t.Errorf("%s: lost = %t, with %d sleepers\n%s", name, isLost, sleepers, derived)
		}
		if regexp.MustCompile(`step back\s+await`).MatchString(derived.String()) {
			t.Errorf("%s: no wake follows the step back\n%s", name, derived)
		}
	}
}

func TestStrictTakesAllThatLocalSpinGives(t *testing.T) {
	source := parse(t, (&programmer{Rand: rand.New(rand.NewPCG(3266, 1)), extraForms: slices.Concat(retryForms, signedForms)}).program())
	if _, err := derive(source, "localspin+strict"); err != nil {
		t.Error(err)
	}
}

// TestNewSleepsLoseNoWakeUp aims random programs at strict and directed: retries that do and do not put their cells back,
// and waits that look as if they had one waiter and may have several.
func TestNewSleepsLoseNoWakeUp(t *testing.T) {
	t.Parallel()
	seeds := spectest.ByLevel[uint64](40, 100, 5_000)
	sleepers := map[string]int{}
	for seed := range seeds {
		writer := &programmer{Rand: rand.New(rand.NewPCG(seed, 1)), extraForms: slices.Concat(retryForms, signedForms)}
		source := parse(t, writer.program())
		plain := mustDerive(t, source, "localspin")
		for _, passes := range [][2]string{{"localspin", "strict"}, {"directed", "directed"}, {"directed", "strict"}} {
			input := mustDerive(t, source, passes[0])
			result, err := transforms.Apply(t.Context(), input, passes[1])
			if err != nil {
				t.Fatalf("seed %d: %v\n%s", seed, err, input)
			}
			derived, isStrict := result.Spec, passes[1] == "strict"
			fail := func(why string) { t.Fatalf("seed %d, %s: %s\n%s\n%s", seed, passes, why, source, derived) }
			if isStrict && derived == input || passes[0] == "directed" && len(input.String()) <= len(plain.String()) {
				continue
			}
			for n := 2; n <= 3; n++ {
				isLost, count := lostWakeUp(t, source, derived, n)
				if sleepers[passes[1]] += count; isLost {
					fail(fmt.Sprint("a process sleeps although it could go on, at n = ", n))
				}
			}
			if live := liveness(t, source, 2); live != nil {
				for _, result := range verdicts(t, derived, 2, 20_000, live...) {
					if result.Failed() {
						fail(checkreport.Explain(result))
					}
				}
			}
		}
	}
	for _, pass := range []string{"strict", "directed"} {
		if want := int(seeds); sleepers[pass] < want {
			t.Errorf("only %d sleepers were tried after %s, want %d", sleepers[pass], pass, want)
		}
	}
}

var retryForms = []string{
	"repeat {\nb[i] := 1\nBODYb[i] := 2\n} until not (COND)\n",
	"repeat {\nb[i] := 1\nawait not (SECOND)\nb[i] := 2\n} until forall(q in others: b[q] != 2) and not (COND)\n",
	"V:\nb[i] := 1\nwhile y != i {\nif b[y] == 0 {\ny := i\n}\n}\nb[i] := 2\nif COND {\ngoto V\n}\n",
	"V:\na[i] := true\nif COND {\na[i] := false\nBODYgoto V\n}\nif SECOND {\ngoto V\n}\n",
	"V:\na[i] := false\nb[i] := 1\nif SECOND {\ngoto V\n}\na[i] := true\nif COND {\ngoto V\n}\n",
	"a[i] := true\nwhile COND {\na[i] := false\nBODYa[i] := true\n}\n",
	"while fetch_add(count, 1) != 0 and (COND) {\nfetch_add(count, -1)\n}\nBODYfetch_add(count, -1)\n",
	"while COND {\nx := true\nBODYx := false\n}\n",
	"while COND {\nx := not x\n}\n",
	"while COND {\nif x {\nx := false\n} else {\nSTOREx := true\n}\n}\n",
	"while true {\nawait not swap(x, true)\nvar V = COND\nx := false\nif not V {\nbreak\n}\n}\n",
	"while COND {\nc[side] := true\nif SECOND {\nc[1 - side] := false\n}\nc[side] := false\n}\n",
}

var signedForms = []string{
	"var V = fetch_add(count, 1) mod 3\nawait served == V\nBODYserved := (V + 1) mod 3\n",
	"var V = fetch_add(count, 1) mod 2\nwhile served < V {\nBODY}\nserved := V + 1\n",
	"var V = fetch_add(count, 1) mod 3\nawait served >= V\nSTOREfetch_add(served, 1)\nserved := served mod 3\n",
	"var V = swap(y, i)\nawait not a[V]\na[i] := true\n",
	"var V = swap(y, i)\nVagain:\nif b[V] == 2 {\nif COND {\nreturn\n}\ngoto Vagain\n}\n",
	"var V = fetch_add(count, 1) mod 2\nawait not swap(c[V], true)\nBODYc[V] := false\n",
	"await y == i\ny := (i + 1) mod n\n",
	"await b[(i + 1) mod n] != 1\n",
}
