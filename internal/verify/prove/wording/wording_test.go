package wording_test

import (
	"slices"
	"testing"

	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/prove/certificate"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
	"github.com/mxgen/mxgen/internal/verify/prove/wording"
)

const text = `lock Words
enum Mood { idle, keen }
shared mood[proc] Mood
shared q proc = none
shared held bool
private mine int
acquire {
    mood[i] := keen
    await q == none and not held
    mine := swap(q, i)
    held := true
}
release {
    q := mine
    mood[i] := idle
}
`

func TestSentences(t *testing.T) {
	sys, err := system.Lower(spectest.Parse(t, text))
	if err != nil {
		t.Fatal(err)
	}
	value := func(name string, args ...*smt.Term) *smt.Term {
		return sys.Variables[slices.IndexFunc(sys.Variables, func(v *system.Variable) bool { return v.Name == name })].Of(args...)
	}
	// The locations are the remainder, lines 8, 9 twice, 10 and 11, the critical section, and lines 14 and 15.
	at := func(p *smt.Term, first, last int) *smt.Term { return sys.At(p, sys.Locations[first:last+1]...) }
	p, q := system.Proc(0), system.Proc(1)
	keenest, err := sys.Highest("keenest", 0, smt.Int(0), smt.Add(sys.N, smt.Int(-1)), smt.Eq(value("mood", system.Candidate), smt.Int(1)))
	if err != nil {
		t.Fatal(err)
	}
	inside, err := sys.Sum("inside", 0, at(system.Candidate, 6, 6))
	if err != nil {
		t.Fatal(err)
	}
	var lemmas []*certificate.Lemma
	var want []string
	never := func(sentence string, conds ...*smt.Term) {
		lemmas, want = append(lemmas, &certificate.Lemma{Formula: system.Formula{Procs: 2, Body: smt.Not(smt.And(conds...))}}), append(want, sentence)
	}
	never("if p is at lines 9-11, then mood[p] == keen", at(p, 2, 5), smt.Ne(value("mood", p), smt.Int(1)))
	never("if p is at line 9a and q' is at lines 9b-10, then not held", at(p, 2, 2), value("held"), at(q, 3, 4))
	never("if p is not in the remainder and p < q', then q != none", smt.Eq(value("q"), smt.Int(-1)), smt.Lt(p, q), at(p, 1, 8))
	never("if p is at lines 11-14 or in the critical section, then q' is not at line 8", at(p, 5, 7), at(q, 1, 1))
	never("always, p's mine - 1 <= q", smt.Lt(value("q"), smt.Add(value("mine", p), smt.Int(-1))))
	never("always, (p's mine + 1) / 2 != q", smt.Eq(system.Quotient(smt.Add(value("mine", p), smt.Int(1)), 2), value("q")))
	never("if q is at line 15, then A != p", at(value("q"), 8, 8), smt.Eq(keenest.Of(), p))
	never("always, B <= 1", smt.Gt(inside.Of(), smt.Int(1)))
	got := wording.Explain(sys, lemmas)
	want = append(want, "A is the highest k in 0..n - 1 for which mood[k] == keen, or -1 if there is none", "B counts the processes k for which k is in the critical section")
	for k, sentence := range slices.Concat(got.Lemmas, got.Definitions) {
		if sentence != want[k] {
			t.Errorf("got  %s\nwant %s", sentence, want[k])
		}
	}
	if len(got.Definitions) != 2 || len(got.Places) != 7 {
		t.Errorf("%d definitions and %d places", len(got.Definitions), len(got.Places))
	}
}
