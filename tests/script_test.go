// Package tests runs the mxgen command as its users do.
package tests

import (
	"errors"
	"flag"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"sync"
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

// commandDir holds the one build of mxgen that all the tests run.
var commandDir string

func TestMain(m *testing.M) {
	var err error
	if commandDir, err = os.MkdirTemp("", "mxgen"); err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(commandDir) }() // only to save space
	m.Run()
}

// It links sooner without symbols.
var build = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("go", "build", "-ldflags=-s -w", "-o", commandDir, "../cmd/mxgen").CombinedOutput()
})

// buildCommand builds mxgen, and returns its folder.
func buildCommand(t *testing.T) string {
	t.Helper()
	if output, err := build(); err != nil {
		t.Fatalf("building mxgen: %v\n%s", err, output)
	}
	return commandDir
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
			env.Setenv("GOGC", "400") // the heaps are small, and collecting them takes much of the time
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name != "slow" {
				return false, errors.New("unknown condition " + name)
			}
			return spectest.ByLevel(false, true, true), nil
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
