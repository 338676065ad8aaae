package fences_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/fences"
)

// row gives every minimal set of a lock, as an independent checker found them. A set is its stores, joined by " & ".
type row struct {
	lock string
	sets []string
	// atThree says that the sets are the same at n = 3, and anyBuffer that they fill no buffer of 8 at n = 2.
	atThree, anyBuffer bool
}

var table = []row{
	{"peterson", []string{"victim := i"}, false, true},
	{"dekker", []string{"wants[i] := true & wants[i] := true"}, false, true},
	{"kessels", []string{"wants[i] := true & share[i] := mine"}, false, true},
	{"dijkstra", []string{"flag[i] := in_cs"}, true, true},
	{"knuth", []string{"flag[i] := in_cs"}, true, true},
	{"eisenberg_mcguire", []string{"flag[i] := in_cs"}, true, true},
	{"burns", []string{"flag[i] := true"}, true, false},
	{"szymanski", []string{"flag[i] := outside & flag[i] := at_door"}, true, true},
	{"lamport_fast", []string{"visitor := i & owner := i"}, true, true},
	{"filter", []string{"last[k] := i"}, true, true},
	{"bakery", []string{"choosing[i] := true & number[i] := mine", "choosing[i] := true & choosing[i] := false"}, true, true},
	{"black_white_bakery", []string{"choosing[i] := true & held[i] := mine", "choosing[i] := true & choosing[i] := false"}, false, true},
	{"yang_anderson", []string{"node_signal[i][level] := blocked & node_contender[x][side] := none"}, false, true},
	{"peterson_tournament", []string{"node_victim[node] := slot"}, false, false},
	{"ftournament", []string{"node_victim[node] := slot"}, false, false},
	{"tournament", []string{"turn[node] := right"}, false, false},
	{"priority2", []string{"turn[level] := i"}, false, false},
	{"priority_r", []string{"turn[level] := i"}, false, false},
	{"triangle", []string{"summit_victim := slot & visitor := i & owner := i"}, false, false},
	{"elevator", []string{ // the third fence is for liveness, which that checker left open
		"visitor := i & owner := i & has_leader := false", "visitor := i & owner := i & granted[i] := false", "visitor := i & owner := i & applying[i] := false",
	}, false, false},
	{"tas", []string{""}, true, false},
	{"ttas", []string{""}, true, false},
	{"ticket", []string{""}, true, false},
	{"anderson", []string{""}, true, false},
	{"clh", []string{""}, true, false},
	{"mcs", []string{""}, true, false},
	{"huang", []string{""}, false, false},
	{"huang_tournament", []string{""}, false, false},
}

func claimsOf(spec *ast.Spec) []check.Property {
	return check.Supported(check.Claimed(spec.Claims()), model.TSOMemory)
}

func find(tb testing.TB, spec *ast.Spec, n int, properties []check.Property, opts fences.Options) *fences.Result {
	tb.Helper()
	r, err := fences.NewFinder(spec, properties, opts).Find(tb.Context(), spectest.Compile(tb, spec, n))
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

func spell(sites []*fences.Site) string {
	var stores []string
	for _, site := range sites {
		stores = append(stores, site.Code())
	}
	return strings.Join(stores, " & ")
}

func wantOneOf(t *testing.T, r *fences.Result, sets ...string) {
	t.Helper()
	if got := spell(r.Sites()); r.Outcome != fences.Found || !slices.Contains(sets, got) {
		t.Errorf("%s with the set %q, want one of %q", r.Outcome, got, sets)
	}
	for _, fence := range r.Fences {
		if w := fence.Without; !w.Failed() || !strings.Contains(w.Reason, "passes its buffered store") {
			t.Errorf("without %s: %s, %q; want a failure that names a reordering", fence.Code(), w.Verdict, w.Reason)
		}
	}
}

func TestSetsAtTwo(t *testing.T) {
	for _, row := range table {
		t.Run(row.lock, func(t *testing.T) {
			spec := spectest.Load(t, row.lock)
			wantOneOf(t, find(t, spec, 2, claimsOf(spec), fences.Options{}), row.sets...)
		})
	}
}

func BenchmarkFind(b *testing.B) {
	for _, row := range table {
		for n := 2; n == 2 || n == 3 && row.atThree; n++ {
			b.Run(fmt.Sprintf("n=%d/%s", n, row.lock), func(b *testing.B) {
				spec := spectest.Load(b, row.lock)
				for b.Loop() {
					b.ReportMetric(float64(find(b, spec, n, claimsOf(spec), fences.Options{}).Searches), "searches")
				}
			})
		}
	}
}

func TestSetsAtThree(t *testing.T) {
	spectest.Slow(t)
	for _, row := range table {
		if row.atThree {
			t.Run(row.lock, func(t *testing.T) {
				spec := spectest.Load(t, row.lock)
				wantOneOf(t, find(t, spec, 3, claimsOf(spec), fences.Options{}), row.sets...)
			})
		}
	}
}

func TestSetsHoldForBuffersOfAnyLength(t *testing.T) {
	for _, row := range table {
		if row.anyBuffer || row.lock == "burns" {
			spec := spectest.Load(t, row.lock)
			r := find(t, spec, 2, claimsOf(spec), fences.Options{Buffer: 8})
			if wantOneOf(t, r, row.sets...); r.BufferFilled() == row.anyBuffer {
				t.Errorf("%s: a buffer of 8 filled: %v", row.lock, r.BufferFilled())
			}
		}
	}
}

// minimalSets spells every set of up to so many sites that is enough, and has none to spare. It knows nothing of clauses.
func minimalSets(t *testing.T, spec *ast.Spec, n, most int, properties []check.Property) (spelt []string) {
	prog := spectest.Compile(t, spec, n)
	var minimal [][]*fences.Site
	for size := range most + 1 {
		for _, set := range subsets(fences.Sites(spec), size) {
			covers := func(smaller []*fences.Site) bool {
				return !slices.ContainsFunc(smaller, func(site *fences.Site) bool {
					return !slices.ContainsFunc(set, func(other *fences.Site) bool { return other.Pos == site.Pos })
				})
			}
			if !slices.ContainsFunc(minimal, covers) && judge(t, prog, properties, fences.Options{}, set) == check.Holds {
				minimal, spelt = append(minimal, set), append(spelt, spell(set))
			}
		}
	}
	return spelt
}

func TestListedSetsAreTheMinimalOnes(t *testing.T) {
	for _, row := range table {
		t.Run(row.lock, func(t *testing.T) {
			spec := spectest.Load(t, row.lock)
			if len(fences.Sites(spec)) > 10 {
				spectest.Slow(t)
			}
			size := strings.Count(row.sets[0], ":=")
			if got := minimalSets(t, spec, 2, size, claimsOf(spec)); !slices.Equal(got, row.sets) {
				t.Errorf("the minimal sets are %q, want %q", got, row.sets)
			}
		})
	}
}

func TestBothBakerySetsKeepExclusionAtThree(t *testing.T) {
	spectest.Exhaustive(t)
	for _, row := range table {
		if strings.HasSuffix(row.lock, "bakery") {
			if got := minimalSets(t, spectest.Load(t, row.lock), 3, 2, exclusion); !slices.Equal(got, row.sets) {
				t.Errorf("%s: the minimal sets are %q, want %q", row.lock, got, row.sets)
			}
		}
	}
}

func TestALargerTicketBoundGivesTheSameSets(t *testing.T) {
	opts := fences.Options{Search: check.Options{Tickets: 8}}
	wantOneOf(t, find(t, spectest.Load(t, "ticket"), 2, exclusion, opts), "")
	r := find(t, spectest.Load(t, "bakery"), 2, exclusion, opts)
	if wantOneOf(t, r, "choosing[i] := true & number[i] := mine", "choosing[i] := true & choosing[i] := false"); !r.Cut() {
		t.Error("the bakery's search is not said to be cut")
	}
}
