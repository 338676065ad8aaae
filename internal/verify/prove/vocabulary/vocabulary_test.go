package vocabulary_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
	"github.com/mxgen/mxgen/internal/verify/prove/vocabulary"
)

func lower(t *testing.T, spec *ast.Spec) *system.System {
	t.Helper()
	sys, err := system.Lower(spec)
	if err != nil {
		t.Fatal(err)
	}
	return sys
}

func atoms(sys *system.System, opts vocabulary.Options) (all []string) {
	for _, atom := range vocabulary.New(sys, opts).Atoms {
		all = append(all, strings.ReplaceAll(atom.Term.String(), "$", ""))
	}
	return all
}

func TestAtomsFollowTheProgram(t *testing.T) {
	for _, test := range []struct {
		lock       string
		rich       bool
		has, lacks []string
	}{
		// Process numbers are not ordered unless the lock orders them, and none is special.
		{"mcs", false, []string{"(= (next p1) p0)", "(= p1 tail)", "(< tail 0)"}, []string{"(< p0 p1)", "(= tail 0)", "(< p0 tail)"}},
		// Nodes are no processes, though each starts as one's number.
		{"clh", false, []string{"(busy (ahead p0))", "(busy tail)", "(= (mine p1) (ahead p0))"}, []string{"(= (mine p0) p0)", "(busy p0)"}},
		{"bakery", false, []string{"(< p0 p1)", "(< p1 (j p0))", "(< (mine p0) (number p1))"}, []string{"(= (mine p0) 1)", "(= (mine p0) p0)"}},
		// A field of one value is a field of all of its sort.
		{"black_white_bakery", false, []string{"(= (mod (held p1) 2) (my_colour p0))"}, []string{"(= (held p0) p0)"}},
		{"dijkstra", false, nil, []string{"(< p0 turn)"}},
		{"bakery", true, []string{"(choosing (j p1))", "(<= p0 0)"}, nil},
	} {
		all := atoms(lower(t, spectest.Load(t, test.lock)), vocabulary.Options{Width: 2, Rich: test.rich})
		for _, atom := range test.has {
			if !slices.Contains(all, atom) {
				t.Errorf("%s lacks %s: it has %s", test.lock, atom, all)
			}
		}
		for _, atom := range test.lacks {
			if slices.Contains(all, atom) {
				t.Errorf("%s has %s", test.lock, atom)
			}
		}
	}
}

func TestAnInvariantLendsItsAtoms(t *testing.T) {
	sys := lower(t, spectest.Parse(t, string(spectest.Source(t, "ticket"))+"invariant serving < next + 7\n"))
	const atom = "(< serving (+ next 7))"
	if slices.Contains(atoms(sys, vocabulary.Options{Width: 1}), atom) ||
		!slices.Contains(atoms(sys, vocabulary.Options{Width: 1, Goals: sys.Invariants[0].Goals}), atom) {
		t.Errorf("%s should be an atom just if the invariant is a goal", atom)
	}
}

func TestGuessesAreMadeOnlyWhereTheyFit(t *testing.T) {
	const counter = "lock Counter\nshared v int\nacquire { while fetch_add(v, 1) != 0 { fetch_add(v, -1) } }\nrelease { %s }\n"
	for _, test := range []struct {
		text               string
		tallies, witnesses int
	}{
		{strings.Replace(counter, "%s", "fetch_add(v, -1)", 1), 1, 0},
		{strings.Replace(counter, "%s", "v := 0", 1), 0, 0},
		{string(spectest.Source(t, "ticket")), 0, 0},
		{string(spectest.Source(t, "szymanski")), 0, 4},
		{string(spectest.Source(t, "mcs")), 0, 0},
	} {
		sys := lower(t, spectest.Parse(t, test.text))
		witnesses, err := vocabulary.Witnesses(sys)
		if tallies := vocabulary.Tallies(sys); err != nil || len(tallies) != test.tallies || len(witnesses) != test.witnesses {
			t.Errorf("%d tallies and %d witnesses (%v), want %d and %d, in\n%s", len(tallies), len(witnesses), err, test.tallies, test.witnesses, test.text)
		}
	}
}
