package emit_test

import (
	"encoding/binary"
	"maps"
	"math/rand/v2"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/emit"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

// chosenFences is tso with just the fences that the Go has.
func chosenFences(t *testing.T, spec *ast.Spec, opts emit.Options) model.TSO {
	t.Helper()
	opts.TSO = true
	unfenced, err := emit.Unfenced(spec, opts)
	if err != nil {
		t.Fatal(err)
	}
	return model.TSO{Buffer: 8, Fenced: func(store *machine.Site) bool { return !unfenced[store.Stmt] }}
}

// run is a state of two processes, and what each has found so far.
type run struct {
	*model.State
	found [2]string
	steps [2]int
}

// key holds all that is in a run, with its buffers last.
func (r run) key() string {
	var key []byte
	for p := range r.Processes {
		key = append(binary.AppendVarint(r.Processes[p].AppendState(key), int64(len(r.found[p]))), r.found[p]...)
	}
	for cell, value := range r.Memory.Changed() {
		key = binary.AppendVarint(binary.AppendVarint(key, int64(cell)), value)
	}
	for p := range r.Processes {
		for _, store := range r.StoresOf(p) {
			key = binary.AppendVarint(binary.AppendVarint(append(key, '|', byte(p)), int64(store.Cell)), store.Value)
		}
	}
	return string(key)
}

// outcomes lets each of two processes make so many accesses, in every order. An outcome is every value that each has
// found, where it has got to, and what memory holds once the buffers have drained. It gives nil if there are too many runs.
func outcomes(t *testing.T, m model.Model, prog *machine.Program, accesses int) map[string]bool {
	start, fault := model.NewState(m, prog, nil)
	if fault != nil {
		t.Fatal(fault)
	}
	seen, all := map[string]bool{}, map[string]bool{}
	for pending := []run{{State: start}}; len(pending) > 0; {
		if len(seen) > 100_000 {
			return nil
		}
		r := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if min(r.steps[0], r.steps[1]) == accesses && len(r.StoresOf(0))+len(r.StoresOf(1)) == 0 {
			all[r.key()] = true
		}
		for _, action := range r.Actions(r.Actions(nil, 0), 1) {
			p, next := action.Process, r
			if action.Kind != model.Drain && r.steps[p] == accesses {
				continue
			}
			var effect model.Effect
			if next.State = r.Clone(); next.Take(action, &effect) != nil {
				continue
			}
			if action.Kind != model.Drain && effect.Access.Op.IsAccess() {
				if next.steps[p]++; effect.Access.Op == machine.Write {
					effect.Found = 0
				}
				next.found[p] = string(binary.AppendVarint([]byte(r.found[p]), effect.Found))
			}
			if key := next.key(); !seen[key] {
				seen[key], pending = true, append(pending, next)
			}
		}
	}
	return all
}

func compareOutcomes(t *testing.T, seeds uint64, accesses int) {
	weaker := 0
	for seed := range seeds {
		text := specgen.Spec("Random", seed, specgen.Options{Small: true, GivesUp: seed%4 == 0})
		spec := spectest.Parse(t, text)
		prog := spectest.Compile(t, spec, 2)
		want := outcomes(t, model.Sequential{}, prog, accesses)
		if want == nil {
			continue
		}
		if got := outcomes(t, chosenFences(t, spec, emit.Options{}), prog, accesses); got != nil && !maps.Equal(got, want) {
			t.Fatalf("seed %d has %d outcomes under tso, and %d under sc:\n%s", seed, len(got), len(want), text)
		}
		if weaker < 3 && len(outcomes(t, model.TSO{}, prog, accesses)) > len(want) {
			weaker++
		}
	}
	if weaker < 3 {
		t.Errorf("only %d specs have more outcomes with no fences, so the test shows little", weaker)
	}
}

func TestRandomSpecsHaveTheSameOutcomesWithTheChosenFences(t *testing.T) { compareOutcomes(t, 60, 7) }

func TestManyRandomSpecsHaveTheSameOutcomes(t *testing.T) {
	spectest.Exhaustive(t)
	compareOutcomes(t, 600, 8)
}

// This is the step on which the rule's argument rests. Long runs reach the paths through later passages, aborts and recover.
func TestNoLoadFindsAStoreInItsBuffer(t *testing.T) {
	const n = 3
	buffered := 0
	for seed := range uint64(120) {
		opts := specgen.Options{Small: seed%3 > 0, GivesUp: seed%2 == 0, Crashes: seed%4 == 0}
		text := specgen.Spec("Random", seed, opts) + "claim abortable\n"
		spec := spectest.Parse(t, text)
		m := chosenFences(t, spec, emit.Options{File: opts.Crashes})
		if opts.Crashes {
			m.Crashes = 20
		}
		s, fault := model.NewState(m, spectest.Compile(t, spec, n), nil)
		random := rand.New(rand.NewPCG(seed, 1))
		for step := 0; step < 3000 && fault == nil; step++ {
			p := random.IntN(n)
			actions, pending := s.Actions(nil, p), len(s.StoresOf(p))
			action := actions[0] // so a buffer drains only when it must
			if random.IntN(20) == 0 {
				action = actions[random.IntN(len(actions))]
			}
			var effect model.Effect
			fault = s.Take(action, &effect)
			if op := effect.Access.Op; fault == nil && pending > 0 && (op == machine.Read || op.IsQuestion()) {
				t.Fatalf("seed %d: the load at %v passes a store:\n%s", seed, effect.Access.Site.Pos, text)
			}
			if effect.Route == model.Buffered {
				buffered++
			}
		}
	}
	if buffered < 1000 {
		t.Errorf("only %d stores were buffered", buffered)
	}
}
