package explain_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/command/explain"
	"github.com/mxgen/mxgen/internal/report/terminal"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

func report(t *testing.T, name string) *explain.Report {
	t.Helper()
	r, err := explain.Explain((*dsl.Spec)(ast.Seal(spectest.Load(t, name))))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// The loops are those that the thesis marks.
func TestRemarks(t *testing.T) {
	for _, c := range []struct{ spec, code, remark string }{
		{"dijkstra", "while turn != i", "(P-loop)"},
		{"dijkstra", "for j in others", "S-loop"},
		{"dijkstra", "retry:", "retry"},
		{"dijkstra", "turn := i", "dropped"},
		{"knuth", "while j != i", "(P-loop)"},
		{"knuth", "if flag[j] != idle", "loser path"},
		{"knuth", "until forall", "S-loop"},
		{"knuth", "turn := i", "critical section begins"},
		{"knuth", "turn := (i + 1) mod n", "put off until after line"},
		{"knuth", "flag[i] := idle", "critical section ends"},
		{"bakery", "await not choosing[j]", "(P-loop and S-loop)"},
		{"bakery", "number[i] := mine", "the old value was not held up"},
		{"burns", "retry:", "(P-loop)"},
		{"burns", "higher:", "(P-loop and S-loop)"},
		{"burns", "flag[i] := false", "only if it changes the cell"},
		{"filter", "flag[i] := k", "the same way"},
		{"mcs", "await not blocked[i]", "spins locally"},
		{"mcs", "blocked[behind] := false", "may end wait 1"},
		{"faults/roving_token", "j := (j + 1) mod n", "whole fruitless lap"},
		{"faults/busy_retry", "while wants[1]", "retry"},
		{"faults/busy_retry", "victim := i", "woken after it"},
	} {
		r := report(t, c.spec)
		if !slices.ContainsFunc(r.Remarks, func(remark explain.Remark) bool {
			return strings.Contains(r.Source[remark.Line-1], c.code) && strings.Contains(remark.Text, c.remark)
		}) {
			t.Errorf("%s: no remark %q on %q:\n%s", c.spec, c.remark, c.code, r.Text(200, terminal.Palette{}))
		}
	}
}

func TestALockThatHandlesCrashesHasNoWakes(t *testing.T) {
	const text = "lock L\nshared held bool\nacquire { await not swap(held, true) or dead(0) }\nrelease { held := false }\nrecover { held := false }"
	r, err := explain.Explain((*dsl.Spec)(ast.Seal(spectest.Parse(t, text))))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, remark := range r.Remarks {
		got = append(got, fmt.Sprint(remark.Line, " ", remark.Kind))
	}
	if want := []string{"3 wait", "3 loser_path", "3 crash", "5 crash"}; !slices.Equal(got, want) || !strings.Contains(r.Remarks[0].Text, "a crash can end it") {
		t.Errorf("got %q, want %q:\n%s", got, want, r.Text(200, terminal.Palette{}))
	}
}

func TestAScanThatTheOwnCellEndsIsNoWait(t *testing.T) {
	r := report(t, "eisenberg_mcguire")
	for _, remark := range r.Remarks {
		if strings.Contains(r.Source[remark.Line-1], "while flag[j] == idle") {
			t.Errorf("release's scan has the remark %q", remark.Text)
		}
	}
}

func TestEveryRemarkIsPrinted(t *testing.T) {
	for _, name := range spectest.Names() {
		r := report(t, name)
		text := r.Text(1000, terminal.Palette{})
		if got := strings.Count(text, " ^ "); got != len(r.Remarks) || got == 0 || !strings.Contains(text, fmt.Sprintf("%4d | ", len(r.Source))) {
			t.Errorf("%s: %d of %d remarks are printed:\n%s", name, got, len(r.Remarks), text)
		}
	}
}

func TestUnknownKindsPanic(t *testing.T) {
	spectest.RejectsUnknownNodes(t, func(spec *ast.Spec) { _, _ = explain.Explain((*dsl.Spec)(ast.Seal(spec))) })
}
