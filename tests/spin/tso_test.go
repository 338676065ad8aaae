package spin

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/export/promela"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/testkit/crosscheck"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// storeBuffering lets both processes in if a load can pass a store. The gap is what stands between the two.
func storeBuffering(gap string) string {
	return `lock L; require n == 2; shared up[proc], spare bool
acquire { up[i] := true; ` + gap + `; await not up[1 - i] }
release { up[i] := false }`
}

const (
	readsOwnStores = `lock L; shared x[proc] int
acquire { x[i] := 1; x[i] := 2; assert x[i] == 2; await x[i] == 0 }
release {}`
	storesInOrder = `lock L; require n == 2; shared data, ready bool
acquire { if i == 0 { data := true; ready := true; await not ready } else { await ready; assert data } }
release {}`
	spinLock = `lock L; shared held bool
acquire { await not swap(held, true) }
release { held := false }`
)

// Each rule of tso decides a verdict, which a model without that rule gets wrong.
func TestRulesOfTSO(t *testing.T) {
	needSpin(t)
	for k, c := range []struct {
		rule, text string
		property   ast.Property
		want       check.Verdict
		// The model loses the rule if good is replaced with bad.
		good, bad string
	}{
		{"a load passes a store", storeBuffering("spare := true"), ast.Exclusion, check.Violated, "q_buffered[i]++", "q_buffered[i]++; DRAINED"},
		{"a fence waits", storeBuffering("fence()"), ast.Exclusion, check.Holds, "FENCE DRAINED", "FENCE skip"},
		{"a cas that fails waits", storeBuffering("cas(spare, true, true)"), ast.Exclusion, check.Holds, "DRAINED;", "skip;"},
		{"a load takes the newest store", readsOwnStores, ast.Exclusion, check.Holds, "q_address[SLOT(1)] == (_at)", "false"},
		{"stores drain in order", storesInOrder, ast.Exclusion, check.Holds, "-> data = ", "-> ready = "},
		{"a buffer drains in the end", spinLock, ast.DeadlockFree, check.Holds, "do :: d_step", "do :: !q_cut :: d_step"},
	} {
		t.Run(c.rule, func(t *testing.T) {
			if k > 0 {
				spectest.Slow(t)
			}
			t.Parallel()
			spec := spectest.Parse(t, c.text)
			ours := check.Check(t.Context(), spectest.Compile(t, spec, 2), check.Claimed([]ast.Property{c.property}), check.Options{Model: model.TSO{}})[0]
			exported := exportWith(t, spec, promela.Options{N: 2, Buffer: model.DefaultBuffer})
			judge := newJudge(t, exported)
			if theirs := judge.decide(c.property); theirs != c.want || ours.Verdict != c.want {
				t.Fatalf("SPIN says %s and mxgen %s, want %s\n%s", theirs, ours.Verdict, c.want, judge.last)
			}
			exported.save(t, strings.ReplaceAll(exported.Text, c.good, c.bad))
			if judge.accepts(judge.decide(c.property), ours.Verdict) {
				t.Errorf("the comparison passes a model without the rule\n%s", judge.last)
			}
		})
	}
}

func (a *tally) compareText(t *testing.T, title, text string, properties []ast.Property) {
	t.Run(title, func(t *testing.T) {
		t.Parallel()
		a.compare(t, spectest.Parse(t, text), 2, properties)
	})
}

// compareFenced takes a lock with random fences. With a slip, it takes a mutant of one that has them all.
func (a *tally) compareFenced(t *testing.T, name string, seed uint64, hasSlip bool) {
	spec, what := spectest.Load(t, name), "fences"
	text := specgen.FenceAtRandom(spec, seed)
	if hasSlip {
		spec, what = crosscheck.Mutant(t, crosscheck.Subject{Name: name, Text: specgen.FenceStores(spec)}, seed)
		text, _ = ast.Print(spec)
	}
	a.compareText(t, fmt.Sprintf("%s/%s/seed=%d", name, what, seed), text, three)
}

func TestFewLocksUnderTSO(t *testing.T) {
	spectest.Slow(t)
	needSpin(t)
	agreed := tally{buffer: model.DefaultBuffer}
	agreed.ExpectBothVerdicts(t, three...)
	agreed.compareAll(t, []comparison{{"dekker", 2, three}})
	agreed.compareText(t, "dekker/fenced", specgen.FenceStores(spectest.Load(t, "dekker")), three)
	agreed.compareFenced(t, "bakery", 1, false)
	agreed.compareFenced(t, "peterson", 1, true)
}

var locksUnderTSO = strings.Fields(`peterson dekker kessels dijkstra knuth eisenberg_mcguire burns szymanski lamport_fast filter
	bakery yang_anderson tournament tas ticket anderson clh mcs huang`)

func TestCatalogueUnderTSO(t *testing.T) {
	spectest.Exhaustive(t)
	needSpin(t)
	agreed := tally{buffer: model.DefaultBuffer}
	agreed.ExpectBothVerdicts(t, three...)
	for _, name := range locksUnderTSO {
		agreed.compareAll(t, []comparison{{name, 2, three}})
		agreed.compareText(t, name+"/fenced", specgen.FenceStores(spectest.Load(t, name)), three)
	}
}

func TestSweepMutantsUnderTSO(t *testing.T) {
	spectest.Exhaustive(t)
	needSpin(t)
	agreed := tally{buffer: model.DefaultBuffer}
	agreed.ExpectBothVerdicts(t, three...)
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		for k, name := range locksUnderTSO {
			agreed.compareFenced(t, name, seed, (seed+uint64(k))%2 == 0)
		}
	}
}

func TestOtherFeaturesUnderTSO(t *testing.T) {
	spectest.Exhaustive(t)
	needSpin(t)
	agreed := tally{buffer: 2}
	agreed.ExpectBothVerdicts(t, ast.Invariant)
	for _, gap := range []string{"fence()", "fence(); spare := true", "spare := true; fence()"} {
		text := "lock L; shared up[proc], spare bool; invariant forall(p in procs: not up[p] or inside(p))\n" +
			"acquire { up[i] := true; " + gap + " }; release { await swap(up[i], false) }"
		agreed.compareText(t, gap, strings.Replace(text, "not up[p] or inside(p)", "up[p] or not inside(p)", 1), []ast.Property{ast.Invariant})
		agreed.compareText(t, gap+"/converse", text, []ast.Property{ast.Invariant})
	}
	agreed.compareAll(t, []comparison{{"faults/ticket_walks_away", 2, []ast.Property{ast.DeadlockFree, ast.Abortable}}})
	agreed.compareAll(t, []comparison{{"robust", 2, three}, {"mcs", 3, three}, {"filter", 3, safety}})
	agreed.compareText(t, "crashes/fenced", specgen.FenceStores(spectest.Load(t, "robust")), three)
	for seed := *firstSeed; seed < *firstSeed+3**seeds; seed++ {
		random := specgen.Spec("Random", seed, specgen.Options{Small: true, Faults: seed%4 == 0, GivesUp: seed%2 == 0, Crashes: seed%3 == 0})
		agreed.compareText(t, fmt.Sprint("seed=", seed), specgen.FenceAtRandom(spectest.Parse(t, random), seed), []ast.Property{ast.Exclusion, ast.DeadlockFree})
	}
}
