package check_test

import (
	"os"
	"testing"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// allButAbortable is what holds of a good lock that never polls.
var allButAbortable = check.Properties()[:check.Abortable]

func load(tb testing.TB, name string, n int) *machine.Program {
	tb.Helper()
	return spectest.Compile(tb, spectest.Load(tb, name), n)
}

func readFile(tb testing.TB, name string) string {
	tb.Helper()
	text, err := os.ReadFile("testdata/" + name + ".mx")
	if err != nil {
		tb.Fatal(err)
	}
	return string(text)
}

func loadFile(tb testing.TB, name string, n int) *machine.Program {
	tb.Helper()
	return spectest.Compile(tb, spectest.Parse(tb, readFile(tb, name)), n)
}

// parse compiles a spec that lacks only its first line.
func parse(tb testing.TB, text string, n int) *machine.Program {
	tb.Helper()
	return spectest.Compile(tb, spectest.Parse(tb, "lock Test\n"+text), n)
}

func checkOne(tb testing.TB, prog *machine.Program, property check.Property, opts check.Options) check.Result {
	tb.Helper()
	return check.Check(tb.Context(), prog, []check.Property{property}, opts)[0]
}

// expect demands a verdict, and a trace for one that is Violated.
func expect(tb testing.TB, result check.Result, want check.Verdict) {
	tb.Helper()
	if result.Verdict != want || result.Reason == model.ErrReplay.Error() || want == check.Violated && result.Trace == nil {
		tb.Errorf("want %s %s, got: %s", result.Property, want, checkreport.Explain(result))
	}
}
