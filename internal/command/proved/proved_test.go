package proved_test

import (
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/command/proved"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/prove"
	"github.com/mxgen/mxgen/internal/verify/prove/certificate"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

func loadSpec(tb testing.TB, name string, params ...load.Param) *ast.Spec {
	tb.Helper()
	loader := load.Loader{Note: func(string) {}, Params: params}
	specs, err := loader.Load(tb.Context(), name)
	if err != nil {
		tb.Fatal(err)
	}
	return specs[0].Tree()
}

func solver(tb testing.TB, name string) smt.Program {
	tb.Helper()
	found, err := smt.Find(name)
	if err != nil {
		tb.Skip(err)
	}
	return found
}

func mustProve(tb testing.TB, spec *ast.Spec, opts prove.Options) *prove.Proof {
	tb.Helper()
	report, err := prove.Prove(tb.Context(), spec, opts)
	if err != nil {
		tb.Fatal(err)
	}
	if exclusion := report.Results[0]; exclusion.Verdict != check.Holds {
		tb.Fatalf("%s: %s", exclusion.Verdict, exclusion.Reason)
	}
	return report.Proof
}

// repeat proves with z3, which also checks the certificate, and then asks cvc5.
func repeat(t *testing.T, long bool) {
	for _, row := range proved.Rows() {
		if row.Long != long {
			continue
		}
		t.Run(row.Spec, func(t *testing.T) {
			t.Parallel()
			first, second := solver(t, "z3"), solver(t, "cvc5")
			spec := loadSpec(t, row.Spec)
			if proved.Digest(spec) != row.Digest {
				t.Fatal("its code has changed: run `go run ./internal/command/proved/update`")
			}
			proof := mustProve(t, spec, prove.Options{Solver: first, Blind: true})
			if err := certificate.Check(t.Context(), second, proof.Certificate, proof.Queries); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestProofs(t *testing.T) {
	spectest.Slow(t)
	repeat(t, false)
}

func TestLongProofs(t *testing.T) {
	spectest.Exhaustive(t)
	repeat(t, true)
}

func TestOnlyTheSameCodeIsProved(t *testing.T) {
	text := string(spectest.Source(t, "bakery"))
	if proved.Find(spectest.Parse(t, "// My copy.\n"+strings.Replace(text, "lock Bakery", "lock Mine", 1))) == nil {
		t.Error("a comment or a name hides the proof of the bakery")
	}
	if proved.Find(spectest.Parse(t, strings.Replace(text, "choosing[i] := true", "choosing[i] := false", 1))) != nil {
		t.Error("a changed bakery is proved")
	}
	if proved.Digest(loadSpec(t, "priority_r")) == proved.Digest(loadSpec(t, "priority_r", load.Param{Name: "r", Value: 1})) {
		t.Error("a digest leaves out the params")
	}
	tree := string(spectest.Source(t, "peterson_tournament"))
	if proved.Digest(spectest.Parse(t, tree)) == proved.Digest(spectest.Parse(t, strings.Replace(tree, "peterson(", "hyman(", 1))) {
		t.Error("a digest leaves out the parts")
	}
}

// BenchmarkProve is the whole of `mxgen prove` but for the passes: the first look, the search for lemmas and the check.
func BenchmarkProve(b *testing.B) {
	for _, row := range proved.Rows() {
		b.Run(row.Spec, func(b *testing.B) {
			spec, opts := loadSpec(b, row.Spec), prove.Options{Solver: solver(b, "z3")}
			var proof *prove.Proof
			for b.Loop() {
				proof = mustProve(b, spec, opts)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(b.Elapsed().Seconds()/float64(b.N), "s")
			b.ReportMetric(float64(len(proof.Lemmas)), "lemmas")
			b.ReportMetric(float64(len(proof.Certificate)/1000), "kB")
		})
	}
}
