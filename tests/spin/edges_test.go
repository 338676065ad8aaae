package spin

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/export/promela"
	"github.com/mxgen/mxgen/internal/testkit/crosscheck"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

func TestEdges(t *testing.T) { compareEdges(t, crosscheck.Edges, 0) }

func compareEdges(t *testing.T, edges []crosscheck.Edge, crashes int) {
	spectest.Slow(t)
	needSpin(t)
	crosscheck.CompareEdges(t, edges, func(t *testing.T, spec *ast.Spec, n int, properties []ast.Property) *crosscheck.Tally {
		agreed := tally{crashes: crashes}
		agreed.compare(t, spec, n, properties)
		return &agreed.Tally
	})
}

// Every endless run of this lock is cut, so the plain search is undecided and a comparison would not ask SPIN.
func TestCutIsNoDeadlock(t *testing.T) {
	spectest.Slow(t)
	needSpin(t)
	if report := export(t, spectest.Load(t, "ticket"), 2).ask(t, promela.DeadlockFree); report.verdict() != check.Holds {
		t.Errorf("want no deadlock, got\n%s", report)
	}
}

func TestOverflowIsNoVerdict(t *testing.T) {
	spectest.Slow(t)
	needSpin(t)
	// In 32 bits the square would be 0, and nobody would enter.
	spec := spectest.Parse(t, "lock Wide\nshared x int = 65536\nacquire { await x * x != 0 }\nrelease {}")
	if report := export(t, spec, 2).ask(t, promela.Exclusion); report.verdict() != check.Undecided {
		t.Errorf("want no verdict, got\n%s", report)
	}
}

// TestHeader runs a line of the header as it stands, and the replay that the header describes.
func TestHeader(t *testing.T) {
	spectest.Slow(t)
	needSpin(t)
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no shell")
	}
	model := export(t, spectest.Load(t, "burns"), 4)
	line := regexp.MustCompile(`spin -DSTARVATION_FREE .*`).FindString(model.Text)
	if output, _ := model.run(t, []string{"sh", "-c", line}); report(output).verdict() != check.Violated {
		t.Fatalf("%s\n%s", line, output)
	}
	replay, _, _ := strings.Cut(strings.Replace(line, " -a ", " -t -p ", 1), " && ")
	if output, _ := model.run(t, []string{"sh", "-c", replay}); !strings.Contains(output, "START OF CYCLE") {
		t.Errorf("%s\n%s", replay, output)
	}
}

// TestModelIsTight fails if the model starts to keep a dead variable, or to take a step that is no access.
func TestModelIsTight(t *testing.T) {
	spectest.Slow(t)
	needSpin(t)
	for name, most := range map[string]float64{"huang": 3062, "knuth": 2585} {
		if got := export(t, spectest.Load(t, name), 3).ask(t, promela.Exclusion).states(); got == 0 || got > most {
			t.Errorf("%s at n = 3 has %v states, and needs only %v", name, got, most)
		}
	}
}
