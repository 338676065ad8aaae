package sample

import (
	"slices"
	"testing"

	"github.com/mxgen/mxgen/internal/bitset"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

func begin(t *testing.T, name string, opts Options) (*system.System, *Sample) {
	t.Helper()
	sys, err := system.Lower(spectest.Load(t, name))
	if err != nil {
		t.Fatal(err)
	}
	s, err := New(sys, opts)
	if err != nil {
		t.Fatal(err)
	}
	return sys, s
}

func variable(sys *system.System, name string) *system.Variable {
	return sys.Variables[slices.IndexFunc(sys.Variables, func(v *system.Variable) bool { return v.Name == name })]
}

func at(locations ...*system.Location) (places bitset.Set) {
	for _, location := range locations {
		places.Add(location.ID)
	}
	return places
}

func count(batch *Batch, c Cube) (sightings int) {
	for range batch.In(c) {
		sightings++
	}
	return sightings
}

func TestAViolationReplays(t *testing.T) {
	for _, name := range []string{"bakery_no_choosing", "mcs_not_rearmed", "peterson_turn_first", "filter_runaway_scan"} {
		for seed := range uint64(3) {
			sys, s := begin(t, "faults/"+name, Options{Seed: seed})
			violation := s.Grow(t.Context(), 20_000)
			if violation == nil {
				t.Fatalf("%s: the sample has no violation", name)
			}
			trace, err := model.Replay(model.Sequential{}, spectest.Compile(t, sys.Spec, violation.N), violation.Run)
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			inside := 0
			for _, step := range trace.Steps {
				inside += int(truth(step.Events.Has(model.Enter)) - truth(step.Events.Has(model.Leave)))
			}
			if inside < 2 && trace.Fault == nil {
				t.Errorf("%s, seed %d: the run ends with %d inside and no fault", name, seed, inside)
			}
		}
	}
}

func TestHiddenFaultsLeaveNoTrace(t *testing.T) {
	sys, s := begin(t, "faults/peterson_turn_first", Options{HideFaults: true})
	if s.Grow(t.Context(), 1000) != nil || s.Len() == 0 {
		t.Fatal("the fault is not hidden")
	}
	if both := count(s.Batches[0], Cube{Places: []bitset.Set{at(sys.Critical), at(sys.Critical)}}); both > 0 {
		t.Errorf("%d sightings of two inside", both)
	}
}

// Any of the n processes of tas may hold the lock, at 2 locations, or none. The others are at 2 locations each.
func TestASmallLockIsCovered(t *testing.T) {
	_, s := begin(t, "tas", Options{})
	s.Grow(t.Context(), 10_000)
	for k, batch := range s.Batches {
		if n := k + 1; batch.N != n || batch.Len != (n+1)<<n {
			t.Errorf("%d states at n = %d, want %d at n = %d", batch.Len, batch.N, (n+1)<<n, n)
		}
	}
}

// The system's own evaluator is the judge of all three of ours: by column, by sighting, and compiled.
func TestFormulasAgreeWithTheSystem(t *testing.T) {
	sys, s := begin(t, "mcs", Options{})
	s.Grow(t.Context(), 1500)
	p, q := system.Proc(0), system.Proc(1)
	next, blocked, tail := variable(sys, "next"), variable(sys, "blocked"), variable(sys, "tail").Of()
	highest, err := sys.Highest("highest", 0, smt.Int(0), smt.Add(sys.N, smt.Int(-1)), blocked.Of(system.Candidate))
	if err != nil {
		t.Fatal(err)
	}
	resting, err := sys.Sum("resting", 0, sys.At(system.Candidate, sys.Remainder))
	if err != nil {
		t.Fatal(err)
	}
	everywhere := at(sys.Locations...)
	for _, formula := range []*smt.Term{
		smt.Eq(next.Of(p), q), smt.Ne(next.Of(p), q), smt.Lt(highest.Of(), p), smt.Le(resting.Of(), q),
		smt.And(sys.IsProc(next.Of(p)), blocked.Of(next.Of(p))), smt.Or(smt.Eq(smt.Mod(tail, 2), p), smt.Eq(smt.Div(tail, 2), smt.Sub(p, q))),
	} {
		holds := 0
		for _, batch := range s.Batches[1:] {
			search, want := batch.search, 0
			state, compiled := search.layout.scratch.Clone(), search.compile(search.layout.ground(formula, Processes{1, 0}))
			for k := range batch.Len {
				copy(search.row, search.state(k))
				state.SetMemory(search.Load)
				for _, number := range search.row[:batch.N] {
					state.SetProcess(search.privates[number].process)
				}
				value := state.Eval(formula, []int64{1, 0}, nil)
				if seen := smt.Eval(formula, batch.Sight(k, Processes{1, 0}).Model()); seen != value || compiled() != value {
					t.Fatalf("%s in state %d at n = %d: seen as %d and compiled as %d, want %d", formula, k, batch.N, seen, compiled(), value)
				}
				for _, pair := range Tuples([]int64{0, 1, 2, 3, 4}[:batch.N], 2) {
					want += int(state.Eval(formula, pair, nil))
				}
			}
			if got := count(batch, Cube{[]bitset.Set{everywhere, everywhere}, []*smt.Term{formula}}); got != want {
				t.Errorf("%s at n = %d: %d sightings, want %d", formula, batch.N, got, want)
			}
			holds += want
		}
		if holds == 0 {
			t.Errorf("%s never holds, so it tests little", formula)
		}
	}
}

func TestAHuntFindsWhatTheSampleLacks(t *testing.T) {
	sys, s := begin(t, "ticket", Options{})
	s.Grow(t.Context(), 60)
	late := Cube{[]bitset.Set{at(sys.Critical)}, []*smt.Term{smt.Eq(variable(sys, "serving").Of(), smt.Int(0))}}
	for served := int64(1); slices.ContainsFunc(s.Batches, func(b *Batch) bool { return count(b, late) > 0 }); served++ {
		late.Conditions[0] = smt.Eq(variable(sys, "serving").Of(), smt.Int(served))
	}
	seen, ok := s.Hunt(late, 20_000)
	if !ok || seen.Location(0) != sys.Critical.ID || smt.Eval(late.Conditions[0], seen.Model()) != 1 {
		t.Fatalf("found no holder with %s", late.Conditions[0])
	}
	if s.Grow(t.Context(), 0); count(s.Batches[len(s.Batches)-1], late) == 0 {
		t.Error("the next batch lacks the state")
	}
	if _, ok := s.Hunt(Cube{Places: []bitset.Set{at(sys.Critical), at(sys.Critical)}}, 20_000); ok {
		t.Error("found two inside")
	}
}
