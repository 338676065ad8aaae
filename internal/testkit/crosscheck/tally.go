package crosscheck

import (
	"slices"
	"sync"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// Tally counts the verdicts on which two checkers agreed. Undecided counts those left out as too large.
type Tally struct {
	mutex  sync.Mutex
	counts map[outcome]int
}

type outcome struct {
	property ast.Property
	verdict  check.Verdict
}

// Add counts a verdict.
func (a *Tally) Add(property ast.Property, verdict check.Verdict) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if a.counts == nil {
		a.counts = map[outcome]int{}
	}
	a.counts[outcome{property, verdict}]++
}

// ExpectBothVerdicts fails the test, once its subtests have ended, unless each property has both held and failed.
func (a *Tally) ExpectBothVerdicts(t *testing.T, properties ...ast.Property) {
	t.Cleanup(func() {
		for _, property := range ast.Properties() {
			count := func(verdict check.Verdict) int { return a.Count(property, verdict) }
			t.Logf("%s: %d hold, %d violated, %d errors, %d too large",
				property, count(check.Holds), count(check.Violated), count(check.Error), count(check.Undecided))
			if slices.Contains(properties, property) && (count(check.Holds) == 0 || count(check.Violated) == 0) {
				t.Errorf("%s was not seen both to hold and to be violated", property)
			}
		}
	})
}

// CompareEdges gives each edge a test, in which compare sets two checkers against each other and returns what they agreed on.
func CompareEdges(t *testing.T, edges []Edge, compare func(t *testing.T, spec *ast.Spec, n int, properties []ast.Property) *Tally) {
	for _, e := range edges {
		t.Run(e.Name, func(t *testing.T) {
			t.Parallel()
			agreed := compare(t, spectest.Parse(t, "lock Edge\n"+e.Spec), 2, []ast.Property{e.Property})
			if agreed.Count(e.Property, e.Want) != 1 {
				t.Errorf("both agree, but not on %s", e.Want)
			}
		})
	}
}

// Count says how often a verdict was added.
func (a *Tally) Count(property ast.Property, verdict check.Verdict) int {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	return a.counts[outcome{property, verdict}]
}
