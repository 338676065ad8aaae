package check

import (
	"os"
	"testing"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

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

func checkOne(tb testing.TB, prog *machine.Program, property Property, opts Options) Result {
	tb.Helper()
	return Check(tb.Context(), prog, []Property{property}, opts)[0]
}

// expect demands a verdict, and a trace for one that is Violated.
func expect(tb testing.TB, result Result, want Verdict) {
	tb.Helper()
	if result.Verdict != want || result.Reason == errReplay.Error() || want == Violated && result.Trace == nil {
		tb.Errorf("want %s %s, got: %s", result.Property, want, result.Explain())
	}
}
