// Package spin sets the built-in checker against SPIN, on models from internal/export/promela.
package spin

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/export/promela"
	"github.com/mxgen/mxgen/internal/verify/check"
)

func needSpin(tb testing.TB) {
	tb.Helper()
	for _, program := range []string{"spin", "gcc"} {
		if _, err := exec.LookPath(program); err != nil {
			tb.Skipf("%s is not installed, so the checker is not compared with SPIN (on Debian: apt-get install spin gcc)", program)
		}
	}
}

// folder is a model on disk.
type folder struct {
	*promela.Model
	dir string
}

func export(tb testing.TB, spec *ast.Spec, n int) *folder {
	tb.Helper()
	return exportWith(tb, spec, promela.Options{N: n})
}

func exportWith(tb testing.TB, spec *ast.Spec, opts promela.Options) *folder {
	tb.Helper()
	model, err := promela.Export(spec, opts)
	if err != nil {
		tb.Fatal(err)
	}
	f := &folder{model, tb.TempDir()}
	f.save(tb, model.Text)
	return f
}

func (f *folder) save(tb testing.TB, text string) {
	tb.Helper()
	if err := os.WriteFile(filepath.Join(f.dir, f.File), []byte(text), 0o644); err != nil {
		tb.Fatal(err)
	}
}

func (f *folder) run(tb testing.TB, args []string) (string, *os.ProcessState) {
	tb.Helper()
	cmd := exec.CommandContext(tb.Context(), args[0], args[1:]...)
	cmd.Dir = f.dir
	output, err := cmd.CombinedOutput()
	if err != nil {
		tb.Fatalf("%s: %v\n%s\n%s", strings.Join(args, " "), err, output, f.Text)
	}
	return string(output), cmd.ProcessState
}

// ask runs the model's own commands, changed only to start sooner on a small model.
func (f *folder) ask(tb testing.TB, question promela.Check) report {
	tb.Helper()
	return f.search(tb, f.Commands(question))
}

func (f *folder) search(tb testing.TB, commands promela.Commands) report {
	tb.Helper()
	f.run(tb, commands.Spin)
	f.run(tb, slices.Concat(commands.Compile, []string{"-O0", "-DMEMLIM=1024"}))
	output, _ := f.run(tb, slices.Concat(commands.Pan, []string{"-m100000", "-w18"}))
	if strings.Contains(output, "depth limit reached") {
		output, _ = f.run(tb, slices.Concat(commands.Pan, []string{"-w22"}))
	}
	if report(output).verdict() == check.Undecided && !excuses.MatchString(output) {
		tb.Fatalf("pan gave no verdict:\n%s\n%s", output, f.Text)
	}
	return report(output)
}

// report is what pan printed.
type report string

var (
	firstError   = regexp.MustCompile(`(?m)^pan:1: (.*)$`)
	excuses      = regexp.MustCompile("depth limit reached|MEMLIM|" + promela.OverflowWitness)
	storedStates = regexp.MustCompile(`(\S+) states, stored`)
)

func (r report) verdict() check.Verdict {
	found := firstError.FindStringSubmatch(string(r))
	mentions := func(words ...string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(found[1], word) })
	}
	switch {
	case found == nil && strings.Contains(string(r), "errors: 0") && !strings.Contains(string(r), "Search not completed"):
		return check.Holds
	case found == nil:
		return check.Undecided
	case mentions("acceptance cycle", "accept stutter", promela.ExclusionWitness, promela.FCFSWitness, promela.DoorwayWitness, promela.InvariantWitness):
		return check.Violated
	case mentions("assertion violated") && !mentions(promela.OverflowWitness):
		return check.Error
	default:
		return check.Undecided
	}
}

func (r report) states() float64 {
	found := storedStates.FindStringSubmatch(string(r))
	if found == nil {
		return 0
	}
	states, _ := strconv.ParseFloat(found[1], 64) // 0 is never a right count
	return states
}
