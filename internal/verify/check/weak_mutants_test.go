package check_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

var (
	tso       = model.TSO{}
	regular   = model.Registers{}
	safe      = model.Registers{Safe: true}
	allFenced = model.TSO{Fenced: func(*machine.Site) bool { return true }}
)

// weakModels has short buffers, which fill often and keep the reference small.
func weakModels(crashes int) []model.Weak {
	models := []model.Weak{
		model.TSO{Buffer: 2, Crashes: crashes},
		model.TSO{Buffer: 2, Crashes: crashes, Fenced: func(site *machine.Site) bool { return site.Line%2 == 0 }},
	}
	if crashes == 0 {
		models = append(models, regular, safe)
	}
	return models
}

// unremembered makes the search ask the model for every action.
type unremembered struct{ model.Weak }

func (m unremembered) Reductions() model.Reductions { return m.Weak.Reductions() &^ model.Locality }

func (m unremembered) With(d *model.Domains) model.Weak { return unremembered{m.Weak.With(d)} }

// compareWeakly runs every comparison, under each weak model with as many crashes as strong has.
func compareWeakly(t *testing.T, prog *machine.Program, strong model.Model) {
	const maxStates = 30_000
	for k, m := range weakModels(strong.CrashLimit()) {
		t.Run(fmt.Sprint(m.Memory(), k), func(t *testing.T) {
			properties := check.Supported(check.Properties(), m.Memory())
			plain := check.Check(t.Context(), prog, properties, check.Options{Model: m, NoReduction: true, MaxStates: maxStates})
			if !slices.ContainsFunc(plain, func(r check.Result) bool { return r.Limit == explore.StateLimit }) {
				agreeWithWeakReference(t, prog, m, plain, maxStates)
			}
			remembered := check.Check(t.Context(), prog, properties, check.Options{Model: m, MaxStates: maxStates})
			asked := check.Check(t.Context(), prog, properties, check.Options{Model: unremembered{m}, MaxStates: maxStates / 10})
			random := check.Random(t.Context(), prog, properties, check.RandomOptions{Model: m, Steps: 4000})
			for k, got := range remembered {
				if want := asked[k]; want.Verdict != check.Undecided && !got.ByOrder && (got.Failed() != want.Failed() || got.Verdict == check.Holds && got.States != want.States) {
					t.Errorf("remembered, %d states: %s\nasked, %d: %s", got.States, checkreport.Explain(got), want.States, checkreport.Explain(want))
				}
				if got.Renumbered && got.Verdict != check.Undecided {
					agreeAfterRenumbering(t, prog, m, got, plain[k])
				}
				if r := random[k]; r.Reason == model.ErrReplay.Error() || r.Failed() && got.Verdict == check.Holds && !got.Cut {
					t.Errorf("random: %s\nsearch: %s", checkreport.Explain(r), checkreport.Explain(got))
				}
			}
		})
	}
	obeysTheLaws(t, prog, strong, maxStates)
}

func agreeWithWeakReference(t *testing.T, prog *machine.Program, m model.Model, results []check.Result, maxStates int) {
	ref := newReference(prog, history{order: len(prog.Doorways) == 1 && m.Memory().HasRegisters(), bypassOf: model.Nobody}, m, maxStates/3)
	if ref.tooLarge {
		return
	}
	tso, _ := m.(model.TSO)
	hasFences := tso.Fenced != nil || slices.ContainsFunc(prog.Sites, func(site *machine.Site) bool { return site.Op == machine.Fence })
	for _, r := range results {
		var violated bool
		switch {
		case ref.faults:
			if !r.Failed() || r.Reason == model.ErrReplay.Error() {
				t.Errorf("the reference faults, but: %s", checkreport.Explain(r))
			}
			continue
		case r.Property == check.Exclusion:
			violated = ref.collides
		case r.Property == check.DeadlockFree:
			violated = ref.deadlocks()
		case r.Property == check.StarvationFree:
			violated = ref.starves()
		case r.Property == check.Abortable:
			violated = ref.traps()
		case r.Property == check.FCFS && r.Verdict != check.Error:
			violated = ref.overtakes
		case r.Property == check.Invariant && r.Verdict != check.Error && (!hasFences || !prog.SeesLeaving):
			violated = ref.breaksInvariant() // the reference enters one step after a fence, which inside() can see
		default:
			continue
		}
		if violated || r.Limit != explore.TicketLimit {
			expect(t, r, verdictIf(violated))
		}
		if r.Verdict == check.Holds && r.BufferFilled != ref.weak.filled && (r.BufferFilled || !hasFences) {
			t.Errorf("the reference says filled = %t, but: %s", ref.weak.filled, checkreport.Explain(r))
		}
	}
}

// obeysTheLaws holds the models to each other: a weaker one keeps every failure, a fence after each store leaves
// sequential consistency, and a longer buffer changes nothing if the shorter never fills.
func obeysTheLaws(t *testing.T, prog *machine.Program, strong model.Model, maxStates int) {
	properties, crashes := check.Supported(check.Properties(), model.TSOMemory), strong.CrashLimit()
	under := func(m model.Model) []check.Result {
		return check.Check(t.Context(), prog, properties, check.Options{Model: m, NoReduction: true, MaxStates: maxStates})
	}
	keepsFailures := func(stronger, weaker []check.Result) {
		for k, r := range stronger {
			if r.Failed() && weaker[k].Verdict == check.Holds {
				t.Errorf("%s\nbut in weaker memory: %s", checkreport.Explain(r), checkreport.Explain(weaker[k]))
			}
		}
	}
	same := func(a, b []check.Result) {
		for k, r := range a {
			if r.Verdict == check.Holds && (b[k].Verdict != check.Holds || b[k].States != r.States) {
				t.Errorf("%d states: %s\nbut %d: %s", r.States, checkreport.Explain(r), b[k].States, checkreport.Explain(b[k]))
			}
		}
	}
	sc, fenced := under(strong), under(model.TSO{Crashes: crashes, Fenced: allFenced.Fenced})
	keepsFailures(sc, fenced)
	same(sc, fenced)
	short, long := under(model.TSO{Buffer: 2, Crashes: crashes}), under(model.TSO{Buffer: 3, Crashes: crashes})
	keepsFailures(sc, short)
	keepsFailures(short, long)
	if !slices.ContainsFunc(short, func(r check.Result) bool { return r.BufferFilled }) {
		same(short, long)
	}
	if crashes == 0 {
		withRegular := under(regular)
		keepsFailures(sc, withRegular)
		keepsFailures(withRegular, under(safe))
	}
}

// compareRandomSpecsWeakly gives each spec an invariant, and features by its seed.
func compareRandomSpecsWeakly(t *testing.T, from, to uint64) {
	for seed := from; seed < to; seed++ {
		opts := specgen.Options{Small: true, GivesUp: seed%3 == 1, Crashes: seed%5 == 2, Faults: seed%7 == 3}
		text := specgen.Spec("Random", seed, opts)
		text += specgen.Invariant(spectest.Parse(t, text), seed)
		prog := spectest.Compile(t, spectest.Parse(t, text), 2)
		if !t.Run(fmt.Sprint(seed), func(t *testing.T) { compareWeakly(t, prog, check.DefaultModel(prog.Spec)) }) {
			t.Log(text)
		}
	}
}

func TestWeakModelsAgree(t *testing.T) {
	names := []string{"peterson", "burns", "ticket", "mcs", "anderson", "faults/cancel_eats_wake"}
	forMutantsOf(t, names, model.Sequential{}, 2, spectest.ByLevel(1, 2, 2), compareWeakly)
	forMutantsOf(t, []string{"crashing/robust"}, oneCrash, 2, 0, compareWeakly)
	compareRandomSpecsWeakly(t, 0, 3)
}

func TestWeakModelsAgreeOnMoreMutants(t *testing.T) {
	spectest.Slow(t)
	forMutantsOf(t, mutated[:15], model.Sequential{}, 2, 1, compareWeakly)
	compareRandomSpecsWeakly(t, 3, 7)
}

func TestWeakModelsAgreeOnManyMutants(t *testing.T) {
	spectest.Exhaustive(t)
	forMutants(t, 2, 15, compareWeakly)
	forMutantsOf(t, []string{"crashing/robust"}, oneCrash, 2, 15, compareWeakly)
	forMutantsOf(t, []string{"ticket", "mcs", "clh", "burns", "anderson"}, model.Sequential{}, 3, 5, compareWeakly)
}

func TestWeakModelsAgreeOnManyRandomSpecs(t *testing.T) {
	spectest.Exhaustive(t)
	compareRandomSpecsWeakly(t, 7, 300)
}
