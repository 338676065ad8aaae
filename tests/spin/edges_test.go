package spin

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/export/promela"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// edge is a small spec whose verdict at n = 2 turns on one fine point.
type edge struct {
	name     string
	property ast.Property
	want     check.Verdict
	spec     string
}

var edges = []edge{
	{"a constant ticket is not cut", ast.Exclusion, check.Violated, `shared t ticket
		acquire { t := 1000 }
		release {}`},
	{"a process may stay in its remainder", ast.DeadlockFree, check.Violated, `shared turn proc
		acquire { await turn == i }
		release { turn := 1 - i }`},
	{"a stuck release", ast.DeadlockFree, check.Violated, `shared never bool
		acquire {}
		release { await never }`},
	{"a blocked await can miss its chance", ast.StarvationFree, check.Violated, `shared busy bool
		acquire { if i == 0 { await not busy } else { busy := true } }
		release { if i == 1 { busy := false } }`},
	{"a step straight after a loop", ast.Exclusion, check.Violated, `shared wants[proc] bool
		shared share[proc] proc
		acquire { wants[i] := true; var mine = share[1 - i] xor i; await not wants[1 - i] or share[1 - i] xor mine != i; share[i] := mine }
		release { wants[i] := false }`},
	{"one value of any", ast.Exclusion, check.Violated, `shared open[1..2] bool = any
		acquire { await i == 0 or open[2] and not open[1] }
		release {}`},
	{"init follows any", ast.Exclusion, check.Holds, `shared open bool = any
		init { open := false }
		acquire { await i == 0 or open }
		release {}`},
	{"an index is checked in each dimension", ast.Exclusion, check.Error, `shared grid[0..2][1..2] bool
		acquire { await i == 0; grid[1][i] := true }
		release {}`},
	{"a proc out of range", ast.Exclusion, check.Error, `shared p proc
		shared never bool
		acquire { fetch_add(p, 1); await never }
		release {}`},
	{"a division by zero", ast.Exclusion, check.Error, `shared d int = 1
		acquire { await swap(d, 0) / d == 5 }
		release {}`},
	{"an endless private loop", ast.Exclusion, check.Error, `shared x bool
		acquire { var k = 0; while i == 1 or x { k := 1 - k } }
		release {}`},
	{"a bad initial value", ast.Exclusion, check.Error, `private p proc = i + 1
		acquire {}
		release {}`},
	{"more assignments than spin can merge", ast.Exclusion, check.Violated, `private p int
		acquire {` + strings.Repeat("p := (p + 1) mod 7\n", 300) + `assert p < 7 }
		release {}`},
	{"a doorway that ends with no access", ast.FCFS, check.Violated, `shared next, serving ticket
		acquire { doorway {}; var mine = fetch_add(next, 1); await serving == mine }
		release { serving := serving + 1 }`},
	{"a wait in the doorway", ast.FCFS, check.Error, `shared held bool
		acquire { doorway { await not held; held := true } }
		release { held := false }`},
	{"a retry in the doorway", ast.FCFS, check.Error, `shared held bool
		acquire { doorway { await not swap(held, true) } }
		release { held := false }`},
	{"a way round the doorway", ast.FCFS, check.Error, `shared x bool
		acquire { if i == 0 { doorway { x := true } } }
		release {}`},
	{"a goto ends the doorway", ast.FCFS, check.Violated, `shared held, x bool
		acquire { doorway { x := true; goto wait }; x := false; wait: await not swap(held, true) }
		release { held := false }`},
}

func TestEdges(t *testing.T) { compareEdges(t, edges, 0) }

func compareEdges(t *testing.T, edges []edge, crashes int) {
	spectest.Slow(t)
	needSpin(t)
	for _, e := range edges {
		t.Run(e.name, func(t *testing.T) {
			t.Parallel()
			agreed := tally{crashes: crashes}
			agreed.compare(t, spectest.Parse(t, "lock Edge\n"+e.spec), 2, []ast.Property{e.property})
			if agreed.counts[outcome{e.property, e.want}] != 1 {
				t.Errorf("want %s, got %v", e.want, agreed.counts)
			}
		})
	}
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
