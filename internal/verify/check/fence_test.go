package check_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

func TestAFenceHoldsUpEvenAnEntry(t *testing.T) {
	const text = `require n == 2
shared held bool
shared busy[proc] bool
shared spare bool
invariant forall(p in procs: not inside(p) or busy[p])
acquire { await not swap(held, true); busy[i] := true; await not spare; %s }
release { busy[i] := false; held := false }`
	for fence, want := range map[string]check.Verdict{"": check.Violated, "fence()": check.Holds} {
		expect(t, checkOne(t, parse(t, fmt.Sprintf(text, fence), 2), check.Invariant, check.Options{Model: tso}), want)
	}
}

func TestALoadBeforeAFenceStillPassesAStore(t *testing.T) {
	const wait = "await not wants[1 - i] or victim != i"
	expectLetters(t, respeltPeterson(t, wait, "fence()\n"+wait), tso, "HHH")
	trace := expectLetters(t, respeltPeterson(t, wait, wait+"\nfence()"), tso, "V")[0].Trace
	waits := slices.ContainsFunc(trace.Steps, func(s model.Step) bool { return s.Wait == model.AtFence && s.WaitsAt.Line == 13 })
	if last := trace.Steps[len(trace.Steps)-1]; !waits || last.Route != model.Drained || !last.Events.Has(model.Enter) {
		t.Errorf("no process waits at the fence, and enters with its last drain: %+v", last)
	}
}

func TestFencesAnywhere(t *testing.T) {
	compareWithFences(t, 1, "peterson", "dekker", "ticket", "faults/cancel_eats_wake")
}

func TestManyFencesAnywhere(t *testing.T) {
	spectest.Exhaustive(t)
	compareWithFences(t, 3, append([]string{"crashing/robust"}, mutated...)...)
}

// compareWithFences puts a fence before some lines, at random. Only tso may notice.
func compareWithFences(t *testing.T, count uint64, names ...string) {
	for _, name := range names {
		for seed := range count {
			lines, random := strings.Split(string(spectest.Source(t, name)), "\n"), rand.New(rand.NewPCG(seed, 1))
			for _, k := range random.Perm(len(lines))[:len(lines)/2] {
				with := slices.Clone(lines)
				with[k] = "fence()\n" + with[k]
				if _, err := dsl.Parse("fenced.mx", []byte(strings.Join(with, "\n"))); err == nil {
					lines = with
				}
			}
			text := strings.Join(lines, "\n")
			t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) {
				t.Log(text)
				prog := spectest.Compile(t, spectest.Parse(t, text), 2)
				strong := check.DefaultModel(prog.Spec)
				opts := check.Options{Model: strong, MaxStates: 30_000}
				got, want := checkOne(t, prog, check.StarvationFree, opts), checkOne(t, load(t, name, 2), check.StarvationFree, opts)
				if !strings.Contains(text, "fence()") || got.Verdict != want.Verdict || got.States != want.States {
					t.Errorf("%s in %d states with fences, and %s in %d without", got.Verdict, got.States, want.Verdict, want.States)
				}
				compareWeakly(t, prog, strong)
			})
		}
	}
}
