package pigeonhole_test

import (
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/prove/certificate"
	"github.com/mxgen/mxgen/internal/verify/prove/learn"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// fromZero and downward are the filter lock as other books have it.
const (
	fromZero = `lock FromZero
shared level[proc] int = -1
shared victim[proc] int
acquire {
	for l in 0..n - 2 {
		level[i] := l
		victim[l] := i
		await victim[l] != i or forall(k in others: level[k] < l)
	}
}
release { level[i] := -1 }`

	downward = `lock Downward
shared level[proc] int = n
shared victim[0..n] proc = none
func blocked(l int) bool { return exists(k in procs: k != i and level[k] <= l) and victim[l] == i }
acquire {
	var l = n - 1
	while l >= 1 {
		level[i] := l
		victim[l] := i
		while blocked(l) {}
		l := l - 1
	}
}
release { level[i] := n }`
)

func isProved(t *testing.T, text string) bool {
	var solvers []smt.Program
	for _, name := range smt.Names() {
		solver, err := smt.Find(name)
		if err != nil {
			t.Skip(err)
		}
		solvers = append(solvers, solver)
	}
	sys, err := system.Lower(spectest.Parse(t, text))
	if err != nil {
		t.Fatal(err)
	}
	outcome, err := learn.Search(t.Context(), sys, learn.Options{Solver: solvers[0], HideFaults: true, MaxQueries: 300})
	if err != nil {
		t.Fatal(err)
	}
	if outcome.Lemmas == nil {
		return false
	}
	proof, err := certificate.Write(sys, outcome.Lemmas, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, solver := range solvers {
		if err := proof.Check(t.Context(), solver); err != nil {
			t.Error(err)
		}
	}
	return true
}

func TestLevelsAreCounted(t *testing.T) {
	spectest.Slow(t)
	for _, text := range []string{string(spectest.Source(t, "filter")), fromZero, downward} {
		if !isProved(t, text) {
			t.Errorf("not proved:\n%s", text)
		}
	}
}

func TestALevelTooFewIsNotProved(t *testing.T) {
	spectest.Slow(t)
	if isProved(t, strings.Replace(fromZero, "0..n - 2", "0..min(n - 2, 20)", 1)) {
		t.Error("21 levels keep any number of processes apart")
	}
}
