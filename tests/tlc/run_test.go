// Package tlc sets the built-in checker against TLC, on modules from internal/export/tla.
package tlc

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/export/tla"
	"github.com/mxgen/mxgen/internal/verify/check"
)

func needTLC(tb testing.TB) {
	tb.Helper()
	if os.Getenv("TLA2TOOLS") == "" {
		tb.Skip("TLA2TOOLS does not name the class path of TLC, so the checker is not compared with it")
	}
}

// loopbackOnly starts a command that runs the rest of its arguments in a network of their own.
var loopbackOnly = []string{"unshare", "-rn", "sh", "-c", `ip link set lo up && exec "$@"`, "sh"}

var canIsolate = sync.OnceValue(func() bool {
	return exec.CommandContext(context.Background(), loopbackOnly[0], slices.Concat(loopbackOnly[1:], []string{"true"})...).Run() == nil
})

// folder is a model on disk. It is TLC's home too.
type folder struct {
	*tla.Model
	dir string
}

func export(tb testing.TB, spec *ast.Spec, opts tla.Options) *folder {
	tb.Helper()
	model, err := tla.Export(spec, opts)
	if err != nil {
		tb.Fatal(err)
	}
	return save(tb, model)
}

func save(tb testing.TB, model *tla.Model) *folder {
	tb.Helper()
	f := &folder{model, tb.TempDir()}
	f.write(tb, model.Name+".tla", model.Module)
	f.write(tb, model.Name+".cfg", model.Config)
	f.write(tb, ".tlaplus/esc.txt", "NO_STATISTICS\n") // or else TLC looks up a host to report to
	return f
}

func (f *folder) write(tb testing.TB, name, text string) {
	tb.Helper()
	path := filepath.Join(f.dir, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		tb.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		tb.Fatal(err)
	}
}

// java starts a command, with flags that suit a small model.
func (f *folder) java() []string {
	return []string{
		"java", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-Xmx1g", "-Xss16m",
		"-Duser.home=" + f.dir, "-Djava.io.tmpdir=" + f.dir, "-cp", os.Getenv("TLA2TOOLS"),
	}
}

func (f *folder) run(tb testing.TB, args []string) report {
	tb.Helper()
	if canIsolate() {
		args = slices.Concat(loopbackOnly, args)
	}
	ctx, cancel := context.WithTimeout(tb.Context(), 3*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Dir, cmd.WaitDelay = f.dir, time.Second
	output, err := cmd.CombinedOutput()
	if cmd.ProcessState == nil || ctx.Err() != nil {
		tb.Fatalf("%s: %v\n%s", strings.Join(args, " "), err, output)
	}
	return report(output)
}

func (f *folder) search(tb testing.TB) report {
	tb.Helper()
	r := f.run(tb, append(f.java(), "tlc2.TLC", "-fpmem", "0.02", "-fp", "0", f.Name))
	if r.verdict() == check.Undecided && !r.has(overflow) {
		tb.Fatalf("TLC gave no verdict:\n%s\n%s", r.brief(), f.Module)
	}
	return r
}

// report is what TLC printed.
type report string

const (
	overflow          = "Overflow when computing"
	livenessViolation = "Temporal properties were violated"
)

var (
	falseInvariant = regexp.MustCompile(`Invariant \w+ is violated|The invariant of \w+ is equal to FALSE`)
	// A fault of the spec is a failed Assert or an endless recursion. In an invariant it may also be a bad index or operand.
	fault = regexp.MustCompile(`Assert evaluated to FALSE|StackOverflowError|` +
		`not in the domain of the function|which is out of bounds|second argument of (\\div|%|\^)`)
	distinctStates = regexp.MustCompile(`(?m)^\d+ states generated, (\d+) distinct states found`)
)

func (r report) has(text string) bool { return strings.Contains(string(r), text) }

func (r report) verdict() check.Verdict {
	switch {
	case r.has(overflow):
		return check.Undecided
	case fault.MatchString(string(r)):
		return check.Error
	case r.has(livenessViolation) || falseInvariant.MatchString(string(r)):
		return check.Violated
	case r.has("No error has been found") && !r.has("Error:"):
		return check.Holds
	default:
		return check.Undecided
	}
}

func (r report) states() int {
	found := distinctStates.FindStringSubmatch(string(r))
	if found == nil {
		return 0
	}
	states, _ := strconv.Atoi(found[1]) // 0 is never a right count
	return states
}

func (r report) brief() string { return string(r[:min(len(r), 6000)]) }
