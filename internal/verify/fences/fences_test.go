package fences_test

import (
	"context"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
	"github.com/mxgen/mxgen/internal/verify/fences"
)

var exclusion = []check.Property{check.Exclusion}

func TestABufferOfOneActsAsAFence(t *testing.T) {
	spec := spectest.Load(t, "bakery")
	for buffer, want := range map[int]int{1: 1, 2: 2, 3: 2, 4: 2} {
		r := find(t, spec, 2, claimsOf(spec), fences.Options{Buffer: buffer})
		if len(r.Fences) != want || buffer == 1 && !r.BufferFilled() {
			t.Errorf("K = %d: %q, filled %v; want %d fences", buffer, spell(r.Sites()), r.BufferFilled(), want)
		}
	}
}

func TestExclusionAloneNeedsFewer(t *testing.T) {
	for lock, sets := range map[string][]string{
		"yang_anderson": {"node_latest[x] := i", "node_signal[i][level] := blocked"},
		"elevator":      {"visitor := i & owner := i"},
	} {
		spec := spectest.Load(t, lock)
		wantOneOf(t, find(t, spec, 2, exclusion, fences.Options{}), sets...)
		if got := minimalSets(t, spec, 2, strings.Count(sets[0], ":="), exclusion); strings.Join(got, ", ") != strings.Join(sets, ", ") {
			t.Errorf("%s: the minimal sets are %q, want %q", lock, got, sets)
		}
	}
}

func TestALostWakeUpNeedsTwo(t *testing.T) {
	spec := spectest.Parse(t, sleeper)
	wantOneOf(t, find(t, spec, 2, exclusion, fences.Options{}), "")
	r := find(t, spec, 2, claimsOf(spec), fences.Options{})
	wantOneOf(t, r, "asleep[i] := true & held := false")
	for _, fence := range r.Fences {
		if w := fence.Without; w.Property != check.DeadlockFree || !strings.Contains(w.Reason, "buffered store "+fence.Stores[0].Target.Name) {
			t.Errorf("without %s: %s: %s", fence.Code(), w.Property, w.Reason)
		}
	}
}

const sleeper = `lock Sleeper
require n == 2
shared held, asleep[proc] bool
acquire {
    while swap(held, true) {
        asleep[i] := true
        if held {
            await not asleep[i]
        }
    }
}
release {
    held := false
    if asleep[1 - i] {
        asleep[1 - i] := false
    }
}
`

func TestDekkerNeedsOneIfItsRetryJumpsBack(t *testing.T) {
	spec := spectest.Parse(t, `lock Dekker
require n == 2
claim exclusion, deadlock_free, starvation_free
shared wants[proc] bool
shared turn proc
acquire {
again:
    wants[i] := true
    while wants[1 - i] {
        if turn != i {
            wants[i] := false
            await turn == i
            goto again
        }
    }
}
release {
    turn := 1 - i
    wants[i] := false
}`)
	wantOneOf(t, find(t, spec, 2, claimsOf(spec), fences.Options{}), "wants[i] := true")
}

func TestALineIsOneSite(t *testing.T) {
	before, after, _ := strings.Cut(string(spectest.Source(t, "kessels")), "wants[i] := true")
	between, after, _ := strings.Cut(after, "share[i] := mine")
	spec := spectest.Parse(t, before+"wants[i] := true; "+strings.ReplaceAll(codeOf(between), "\n", "; ")+"share[i] := mine"+after)
	wantOneOf(t, find(t, spec, 2, claimsOf(spec), fences.Options{}), "wants[i] := true; share[i] := mine")
}

func codeOf(text string) string {
	var lines []string
	for line := range strings.Lines(text) {
		if code, _, _ := strings.Cut(line, "//"); strings.TrimSpace(code) != "" {
			lines = append(lines, strings.TrimSpace(code)+"\n")
		}
	}
	return strings.Join(lines, "")
}

// An invariant sees a store that is late, though no load passes it.
func TestAnInvariantCanNeedAFence(t *testing.T) {
	spec := spectest.Parse(t, `lock Marked
shared held, mark[proc] bool
invariant forall(j in procs: not inside(j) or mark[j])
acquire {
    await not swap(held, true)
    mark[i] := true
}
release {
    mark[i] := false
    held := false
}`)
	r := find(t, spec, 2, claimsOf(spec), fences.Options{})
	if spell(r.Sites()) != "mark[i] := true" || r.Fences[0].Without.Property != check.Invariant {
		t.Errorf("%s: %q", r.Outcome, spell(r.Sites()))
	}
}

func TestALockThatIsBrokenAnyway(t *testing.T) {
	for _, lock := range []string{"hyman", "faults/dekker_late_store", "faults/bakery_no_choosing"} {
		spec := spectest.Load(t, lock)
		r := find(t, spec, 2, claimsOf(spec), fences.Options{})
		if r.Outcome != fences.Broken || len(r.Fences) > 0 || r.Checks[0].Trace.Memory != model.SCMemory {
			t.Errorf("%s: %s, with %q", lock, r.Outcome, spell(r.Sites()))
		}
	}
}

func TestALimitGivesOnlyALowerBound(t *testing.T) {
	spec := spectest.Load(t, "eisenberg_mcguire")
	r := find(t, spec, 3, claimsOf(spec), fences.Options{Search: check.Options{MaxStates: 20_000}})
	if r.Outcome != fences.Undecided || len(r.Fences) > 0 || r.AtLeast != 1 || r.Checks[0].Limit != explore.StateLimit {
		t.Errorf("%+v", r)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r, err := fences.NewFinder(spec, exclusion, fences.Options{}).Find(ctx, spectest.Compile(t, spec, 2))
	if err != nil || r.Outcome != fences.Undecided || r.Checks[0].Limit != explore.Interrupted {
		t.Errorf("%+v, %v", r, err)
	}
}

// The fences that one size needs may not serve the other.
func TestOneSetForSeveralSizes(t *testing.T) {
	spec := spectest.Parse(t, `lock Split
shared flag[proc] bool
acquire {
    if n == 2 {
        flag[i] := true
    } else {
        flag[i] := n > 0
    }
    await forall(j in others: not flag[j])
}
release {
    flag[i] := false
}`)
	finder, two, three := fences.NewFinder(spec, exclusion, fences.Options{}), spectest.Compile(t, spec, 2), spectest.Compile(t, spec, 3)
	r, _ := finder.Find(t.Context(), two)
	wantOneOf(t, r, "flag[i] := true")
	r, _ = finder.Find(t.Context(), three)
	wantOneOf(t, r, "flag[i] := n > 0")
	r, _ = finder.Find(t.Context(), two, three)
	wantOneOf(t, r, "flag[i] := true & flag[i] := n > 0")
}
