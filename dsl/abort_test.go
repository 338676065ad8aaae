package dsl_test

import (
	"slices"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/verify/check"
)

func TestGivingUpIsFormatted(t *testing.T) {
	const want = "lock L\nclaim abortable\n\nacquire {\n    if not cancelled() {\n        return\n    }\n    abort() // bye\n}\n\nrelease {\n}\n"
	if got := format(t, "lock L; claim abortable\n\nacquire { if !cancelled( ) { return }\nabort ( ) // bye\n}\n\nrelease {}"); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestOwnNamesHideGivingUp(t *testing.T) {
	spec := parseFile(t, "testdata/stored/own_abort.mx")
	if tree := treeOf(spec); tree.Polls() || ast.Contains(tree, ast.Is[*ast.Abort]) {
		t.Error("the author's funcs were taken for the builtins")
	}
	if failed := failures(t, spec, 2); failed != nil {
		t.Errorf("got %q", failed)
	}
}

func TestPartsThatGiveUp(t *testing.T) {
	for host, want := range map[string][]string{
		`use p = "lib/quitter.mx"; acquire { p.acquire() } release { p.release() }`:          nil,
		`use p = "lib/quitter.mx"(n = 2); acquire { p.acquire(i) } release { p.release(i) }`: nil,
		// A part's own abort is not the host's.
		`use p = "../stored/own_abort.mx"; acquire { if cancelled() { abort() }; p.acquire() } release { p.release() }`: {"abortable violated"},
		// An abort leaves the whole of acquire, and so keeps what the host has taken.
		`use p = "lib/quitter.mx"; shared busy bool
		acquire { await not busy; busy := true; p.acquire(); busy := false } release { p.release() }`: {"deadlock_free violated", "abortable violated"},
	} {
		spec, err := dsl.Parse("testdata/parts/l.mx", []byte("lock L; "+host))
		if err != nil {
			t.Fatal(err)
		}
		core, err := dsl.Parse("core.mx", []byte(spec.String()))
		if err != nil {
			t.Fatal(err)
		}
		for _, s := range []*dsl.Spec{spec, core} {
			if got := failures(t, s, 2, check.Exclusion, check.DeadlockFree, check.Abortable); !slices.Equal(got, want) {
				t.Errorf("got %q, want %q, in\n%s", got, want, s)
			}
		}
	}
}
