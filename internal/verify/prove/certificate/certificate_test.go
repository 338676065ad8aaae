package certificate_test

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/prove/certificate"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

const testAndSet = `lock Größe
shared assert_ bool
acquire { await not swap(assert_, true) }
release { assert_ := false }
`

var p, q, mover = system.Proc(0), system.Proc(1), system.Self

func terms(list ...*smt.Term) []*smt.Term { return list }

// proof is one that is written by hand for testAndSet, and is tried on specs of the same shape.
type proof struct {
	sys                     *system.System
	owns                    func(*smt.Term) *smt.Term
	exclusion, alone, taken *certificate.Lemma
	lemmas                  []*certificate.Lemma
}

func newProof(t *testing.T, text string) *proof {
	sys, err := system.Lower(spectest.Parse(t, text))
	if err != nil {
		t.Fatal(err)
	}
	f := &proof{sys: sys, owns: func(p *smt.Term) *smt.Term { return sys.At(p, sys.Critical, sys.Locations[sys.Critical.ID+1]) }}
	f.alone = &certificate.Lemma{Formula: system.Formula{Procs: 2, Body: smt.Not(smt.And(f.owns(p), f.owns(q)))}}
	f.taken = &certificate.Lemma{Formula: system.Formula{Procs: 1, Body: smt.Implies(f.owns(p), sys.Variables[1].Of())}, Comment: "\n(assert false)\r(exit)"}
	f.alone.Uses = []certificate.Instance{{Lemma: f.taken, Args: terms(p)}, {Lemma: f.taken, Args: terms(q)}}
	f.taken.Uses = []certificate.Instance{{Lemma: f.alone, Args: terms(p, mover)}}
	f.exclusion = &certificate.Lemma{Goal: sys.Goals[0], Uses: f.alone.Uses}
	f.lemmas = []*certificate.Lemma{f.taken, f.alone, f.exclusion}
	return f
}

func (f *proof) add(procs int, body *smt.Term) *certificate.Lemma {
	f.lemmas = append(f.lemmas, &certificate.Lemma{Formula: system.Formula{Procs: procs, Body: body}})
	return f.lemmas[len(f.lemmas)-1]
}

func (f *proof) check(t *testing.T, solver string) error {
	c, err := certificate.Write(f.sys, f.lemmas, f.sys.Invariants)
	if err != nil {
		return err
	}
	return c.Check(t.Context(), find(t, solver))
}

func find(t *testing.T, name string) smt.Program {
	program, err := smt.Find(name)
	if err != nil {
		t.Skip(err)
	}
	return program
}

func TestBothSolversAcceptAProof(t *testing.T) {
	for _, solver := range smt.Names() {
		f := newProof(t, testAndSet+"invariant forall(p in procs: not inside(p) or assert_)")
		f.lemmas = append(f.lemmas, &certificate.Lemma{Goal: f.sys.Invariants[0].Goals[0], Uses: f.taken.Uses})
		f.exclusion.IsCorollary, f.exclusion.Uses = true, []certificate.Instance{{Lemma: f.alone, Args: terms(p, q)}}
		// If the word is set, then some process owns it.
		owner, _ := f.sys.Highest("owner", 0, smt.Int(0), smt.Sub(f.sys.N, smt.Int(1)), f.owns(system.Candidate))
		f.add(0, smt.Implies(f.sys.Variables[1].Of(), smt.Ge(owner.Of(), smt.Int(0)))).Uses = []certificate.Instance{
			{Witness: owner, Args: terms(mover), After: true}, {Witness: owner, Args: terms(owner.Of()), After: true},
		}
		owners, _ := f.sys.Sum("owners", 0, f.owns(system.Candidate))
		f.add(0, smt.Eq(owners.Of(), smt.Ite(f.sys.Variables[1].Of(), smt.Int(1), smt.Int(0)))).Uses = []certificate.Instance{
			{Lemma: f.taken, Args: terms(mover)},
		}
		if err := f.check(t, solver); err != nil {
			t.Error(err)
		}
	}
}

func TestNothingMakesAFalseProofPass(t *testing.T) {
	open := strings.Replace(testAndSet, "await not swap(assert_, true)", "swap(assert_, true)", 1)
	assume := func(f *proof, lemma *certificate.Lemma, args ...*smt.Term) {
		for _, user := range f.lemmas {
			user.Uses = append(user.Uses, certificate.Instance{Lemma: lemma, Args: args})
		}
	}
	for name, c := range map[string]struct {
		spec   string
		tamper func(*proof)
	}{
		"a broken lock":        {open, func(*proof) {}},
		"no lemmas":            {open, func(f *proof) { f.lemmas = nil }},
		"a fault":              {strings.Replace(testAndSet, "false }", "false; assert n < 1000 }", 1), func(*proof) {}},
		"a fault at the start": {testAndSet + "private next proc = i + i / 900", func(*proof) {}},
		"a proc out of range":  {testAndSet + "shared last proc = n", func(*proof) {}},
		"a fault in init":      {testAndSet + "shared a[0..900] int\ninit { for p in procs { a[p] := 1 } }", func(*proof) {}},
		"a false invariant":    {testAndSet + "invariant not assert_", func(*proof) {}},
		"an unread invariant":  {testAndSet + "invariant max(p in procs: p) < 0", func(*proof) {}},
		"a hint too few":       {testAndSet, func(f *proof) { f.taken.Uses = nil }},
		"a goal in name only": {open, func(f *proof) {
			f.lemmas = []*certificate.Lemma{{Goal: f.sys.Goals[0], Formula: system.Formula{Body: smt.True}}}
		}},
		"a goal of its own": {open, func(f *proof) {
			f.lemmas = []*certificate.Lemma{{Goal: &system.Goal{Formula: system.Formula{Body: smt.True}, Name: "exclusion"}}}
		}},
		"a false lemma":            {open, func(f *proof) { assume(f, f.add(0, smt.False)) }},
		"a lemma that is left out": {open, func(f *proof) { assume(f, &certificate.Lemma{Formula: system.Formula{Body: smt.False}}) }},
		"one process twice": {open, func(f *proof) {
			f.lemmas, f.exclusion.Uses = f.lemmas[2:], nil
			assume(f, f.exclusion, p, p)
			assume(f, f.exclusion, q, q)
		}},
		"no process": {open, func(f *proof) { assume(f, f.add(1, smt.Lt(p, f.sys.N)), f.sys.N) }},
		"a lemma about the step": {open, func(f *proof) {
			assume(f, f.add(1, smt.Or(f.sys.At(p, f.sys.Remainder), smt.Not(f.sys.Step.Taken[1]))), mover)
		}},
		"a process that is free": {open, func(f *proof) { assume(f, f.add(1, smt.Eq(p, q)), mover) }},
		"too few terms":          {open, func(f *proof) { assume(f, f.alone, mover) }},
		"a lemma after the step": {open, func(f *proof) {
			f.lemmas, f.exclusion.Uses = f.lemmas[2:], []certificate.Instance{{Lemma: f.exclusion, Args: terms(p, q), After: true}}
		}},
		"a corollary of nothing": {open, func(f *proof) { f.exclusion.IsCorollary, f.exclusion.Uses, f.lemmas = true, nil, f.lemmas[2:] }},
		"a corollary of itself": {open, func(f *proof) {
			f.exclusion.IsCorollary, f.exclusion.Uses, f.lemmas = true, nil, f.lemmas[2:]
			assume(f, f.exclusion, p, q)
		}},
		"a lemma at the start": {open, func(f *proof) {
			never := f.add(0, smt.False)
			never.InitialUses = []certificate.Instance{{Lemma: never}}
			assume(f, never)
		}},
	} {
		t.Run(name, func(t *testing.T) {
			f := newProof(t, c.spec)
			if c.tamper(f); f.check(t, "z3") == nil {
				t.Error("it passed")
			}
		})
	}
}

func TestTamperedTextIsRejected(t *testing.T) {
	f := newProof(t, testAndSet)
	c, err := certificate.Write(f.sys, f.lemmas, nil)
	if err != nil {
		t.Fatal(err)
	}
	last := bytes.LastIndex(c.Text, []byte("(check-sat)"))
	for name, text := range map[string][]byte{
		"empty":           nil,
		"cut short":       c.Text[:last],
		"a query more":    append(slices.Clone(c.Text), "(assert false)(check-sat)"...),
		"an error":        slices.Concat(c.Text[:last], []byte("(assert nothing)"), c.Text[last:]),
		"another step":    bytes.ReplaceAll(c.Text, []byte(" 1) (not $assert_)"), []byte(" 1)")),
		"only background": slices.Concat(c.Text[:last], []byte("(pop 1)(check-sat)")),
	} {
		if err := certificate.Check(t.Context(), find(t, "z3"), text, c.Queries); err == nil || name != "an error" && !errors.Is(err, certificate.ErrRejected) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
