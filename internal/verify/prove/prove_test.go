package prove_test

import (
	"context"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/prove"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

func solver(t *testing.T) smt.Program {
	t.Helper()
	found, err := smt.Find("")
	if err != nil {
		t.Skip(err)
	}
	return found
}

func run(t *testing.T, spec *ast.Spec, opts prove.Options) *prove.Report {
	t.Helper()
	opts.Solver = solver(t)
	report, err := prove.Prove(t.Context(), spec, opts)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func edited(t *testing.T, name string, oldNew ...string) *ast.Spec {
	t.Helper()
	text := string(spectest.Source(t, name))
	changed := strings.NewReplacer(oldNew...).Replace(text)
	if changed == text {
		t.Fatalf("%s has none of %q", name, oldNew)
	}
	return spectest.Parse(t, changed)
}

func TestFaultAtLargeSizeIsFound(t *testing.T) {
	spectest.Slow(t)
	spec := edited(t, "burns", "i + 1..n - 1", "i + 1..min(n - 1, 9)")
	if r := run(t, spec, prove.Options{}).Results[0]; r.Verdict != check.Violated || r.Failure.N < 11 || r.Failure.Trace == nil {
		t.Errorf("%s: %s", r.Verdict, r.Reason)
	}
}

func TestTreesOfOtherNodes(t *testing.T) {
	spectest.Slow(t)
	for _, node := range []string{"dekker", "kessels"} {
		spec := edited(t, "peterson_tournament", "peterson(", node+"(", "claim", "require n <= 100\nclaim")
		if report := run(t, spec, prove.Options{}); report.Overall() != check.Holds || report.Proof.Tree == nil {
			t.Errorf("%s: %s", node, report.Results[0].Reason)
		}
	}
}

func TestBrokenTreesAreNotProved(t *testing.T) {
	spectest.Slow(t)
	for fault, edit := range map[string][]string{
		"last first":      {"depth() - 1 downto 0", "0..depth() - 1"},
		"path starts":     {"from mod 2", "i mod 2"},
		"end at the same": {"log2(n + i + 1) - 1", "log2(n + 1) - 1"},
		"whose node":      {"peterson(", "hyman("},
	} {
		spec := edited(t, "peterson_tournament", append(edit, "claim", "require n <= 5\nclaim")...)
		if r := run(t, spec, prove.Options{Blind: true}).Results[0]; r.Verdict != check.Undecided || !strings.Contains(r.Reason, fault) {
			t.Errorf("want a reason with %q, but it is %s: %s", fault, r.Verdict, r.Reason)
		}
	}
}

// A solver that helps to find the lemmas, and then does not accept the certificate, must leave no proof.
func TestCertificateIsCheckedAgain(t *testing.T) {
	genuine, err := smt.Find("z3")
	if err != nil || runtime.GOOS == "windows" {
		t.Skip("it needs z3 and a shell")
	}
	folder := t.TempDir()
	script := "#!/bin/sh\nif [ -e " + folder + "/checking ]; then echo unsat; echo sat; else PATH='" + os.Getenv("PATH") + "' exec " + genuine.Name + " \"$@\"; fi\n"
	if err := os.WriteFile(filepath.Join(folder, "z3"), []byte(script), 0o755); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", folder)
	report := run(t, spectest.Load(t, "tas"), prove.Options{Blind: true, Progress: func(doing string) {
		if doing == "checking the certificate" {
			_ = os.WriteFile(filepath.Join(folder, "checking"), nil, 0o644) // without it, the test fails below
		}
	}})
	if r := report.Results[0]; r.Verdict != check.Undecided || report.Proof != nil || !strings.Contains(r.Reason, `answers "sat" to query 2`) {
		t.Errorf("%s: %s", r.Verdict, r.Reason)
	}
}

func TestInterruptLeavesAllUndecided(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	report, err := prove.Prove(ctx, spectest.Load(t, "tas"), prove.Options{Solver: solver(t), Progress: func(string) { cancel() }})
	if err != nil || report.Proof != nil || report.Results[0].Reason != "interrupted" {
		t.Errorf("%v, %+v", err, report.Results[0])
	}
}
