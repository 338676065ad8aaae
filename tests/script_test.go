// Package tests runs the mxgen command as its users do.
package tests

import (
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/gotooltest"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

var update = flag.Bool("update", false, "rewrite the expected files in the scripts")

func TestScripts(t *testing.T) {
	params := scriptParams(t)
	params.Dir = filepath.Join("testdata", "script")
	params.UpdateScripts = *update
	testscript.Run(t, params)
}

// buildCommand builds mxgen, and returns its folder.
func buildCommand(t *testing.T) string {
	t.Helper()
	bin := t.TempDir()
	if output, err := exec.Command("go", "build", "-o", bin, "../cmd/mxgen").CombinedOutput(); err != nil {
		t.Fatalf("building mxgen: %v\n%s", err, output)
	}
	return bin
}

// scriptParams builds mxgen and puts it on the scripts' path, with the go command.
func scriptParams(t *testing.T) testscript.Params {
	t.Helper()
	bin := buildCommand(t)
	params := testscript.Params{
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", bin+string(os.PathListSeparator)+env.Getenv("PATH"))
			env.Setenv("MXGEN_BIN", bin)
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name != "slow" {
				return false, errors.New("unknown condition " + name)
			}
			level, _ := strconv.Atoi(os.Getenv("MXGEN_SLOW")) // unset is 0
			return level > 0, nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exits,
			// `spec NAME FILE` copies in a spec such as faults/busy_retry.
			"spec": func(ts *testscript.TestScript, _ bool, args []string) {
				ts.Check(os.WriteFile(ts.MkAbs(args[1]), spectest.Source(t, args[0]), 0o644))
			},
		},
	}
	if err := gotooltest.Setup(&params); err != nil {
		t.Fatal(err)
	}
	return params
}

// exits is `exits CODE PROGRAM ARG…`: exec, which demands one exact exit code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	want, err := strconv.Atoi(args[0])
	ts.Check(err)
	got := 0
	var exit *exec.ExitError
	if err := ts.Exec(args[1], args[2:]...); errors.As(err, &exit) {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if got != want {
		ts.Fatalf("exit code %d, want %d", got, want)
	}
}
