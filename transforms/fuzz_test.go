package transforms_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// TestLocalSpinLosesNoWakeUp derives random programs, few of them locks. Whatever liveness one has, its variant must have too.
func TestLocalSpinLosesNoWakeUp(t *testing.T) {
	t.Parallel()
	seeds := spectest.ByLevel[uint64](100, 400, 30_000)
	compared := 0
	for seed := range seeds {
		source := parse(t, (&programmer{Rand: rand.New(rand.NewPCG(seed, 0)), withTraps: seed%2 == 1}).program())
		derived := mustDerive(t, source, "localspin")
		for n := 2; n <= 3 && derived != source; n++ {
			live := liveness(t, source, n)
			if live == nil {
				break
			}
			compared++
			for _, result := range verdicts(t, derived, n, 30_000, live...) {
				if result.Failed() {
					t.Fatalf("seed %d:\n%s\n%s\n%s", seed, source, derived, checkreport.Explain(result))
				}
			}
		}
	}
	if want := int(seeds) / 20; compared < want {
		t.Errorf("only %d programs had both a wait and liveness to lose, want %d", compared, want)
	}
}

func liveness(t *testing.T, spec *dsl.Spec, n int) []ast.Property {
	var holding []ast.Property
	properties := []ast.Property{ast.DeadlockFree, ast.StarvationFree}
	for k, result := range verdicts(t, spec, n, 10_000, properties...) {
		if result.Verdict == check.Holds {
			holding = append(holding, properties[k])
		}
	}
	return holding
}

// programmer writes programs that wait in every way that the language allows.
type programmer struct {
	*rand.Rand
	serial int
	// withTraps lets in loops that the passes must not break, though they may leave them spinning.
	withTraps bool
	// extraForms are written in place of half of the waits.
	extraForms []string
}

func randomProgram(random *rand.Rand) string { return (&programmer{Rand: random}).program() }

func (p *programmer) program() string {
	return fmt.Sprintf(`lock Random
const one = 1
shared a[proc] bool
shared b[proc] int
shared c[0..1] bool
shared x bool
shared y proc
shared count, served int
private side int = i mod 2
private at int
func set(value int) {
b[i] := value
}
func look(p int) bool {
return %s
}
func lost(p int) bool {
if b[p] != 0 and at != i {
at := y
return true
}
return false
}
func linger(p int) {
%s}
acquire {
%s}
release {
%s%s}`, p.test("p"), p.wait("p", 2), p.stmts("(i + 1) mod n", 1+p.IntN(4), 0), p.stmts("(i + 1) mod n", p.IntN(2), 1),
		p.pick("a[i] := false\nb[i] := 0\nx := false\nc[side] := false\n", "x := false\nset(0)\na[i] := false\n", "b[i] := 0\ny := (i + 1) mod n\na[i] := false\n"))
}

func (p *programmer) pick(choices ...string) string { return choices[p.IntN(len(choices))] }

func (p *programmer) fresh() string {
	p.serial++
	return fmt.Sprintf("v%d", p.serial)
}

func (p *programmer) store() string {
	return p.pick("a[i] := true", "a[i] := false", "b[i] := 1", "b[i] := 2", "b[i] := 0", "set(1)", "set(0)", "x := true", "x := false",
		"y := i", "y := i", "y := (i + 1) mod n", "c[side] := true", "c[1 - side] := false", "x := a[y]", "a[y] := false", "swap(y, i)") + "\n"
}

// test is a condition that is mostly false while the other processes rest.
func (p *programmer) test(other string) string {
	return strings.ReplaceAll(p.pick("a[$]", "a[$]", "b[$] > 0", "b[$] == 1", "b[$] > b[i]", "x", "(y == i and a[$])", "(y != i and a[y])",
		"(y != i and b[y] != 0)", "c[1 - side]", "swap(x, true)", "not cas(x, false, true)", "(a[$] and not cas(y, $, i))",
		"exists(q in others: b[q] == 2)", "exists(q in 0..i - 1: a[q])", "(a[$] and b[$] != 1)", "(a[$] != (b[$] == one))"), "$", other)
}

func (p *programmer) cond(other string) string {
	switch p.IntN(7) {
	case 0, 1:
		return p.test(other) + " and " + p.test(other)
	case 2:
		return p.test(other) + " or " + p.test(other)
	case 3:
		return "look(" + other + ")"
	}
	return p.test(other)
}

func (p *programmer) stmts(other string, count, depth int) string {
	var text strings.Builder
	for range count {
		switch choice := p.IntN(10); {
		case choice < 5 || depth > 1:
			text.WriteString(p.store())
		case choice < 8:
			text.WriteString(p.wait(other, depth))
		case choice < 9:
			j := p.fresh()
			fmt.Fprintf(&text, "for %s in others {\n%s}\n", j, p.pick("linger("+j+")\n", p.wait(j, depth)))
		default:
			fmt.Fprintf(&text, "if %s {\n%s}\n", p.cond(other), p.stmts(other, 2, depth+1))
		}
	}
	return text.String()
}

func (p *programmer) wait(other string, depth int) string {
	v, cond, body := p.fresh(), p.cond(other), p.stmts(other, p.IntN(3)*p.IntN(2), depth+1)
	if p.IntN(2) == 0 {
		body = ""
	}
	forms := waitForms
	if p.withTraps && p.IntN(2) == 0 {
		forms = trapForms
	}
	if p.extraForms != nil && p.IntN(2) == 0 {
		forms = p.extraForms
	}
	return strings.NewReplacer("V", v, "COND", cond, "BODY", body, "OTHER", other, "OFF", p.pick("none", "n", "-2", "y - 1"),
		"NEXT", p.cond(v), "SECOND", p.cond(other), "STORE", p.store()).Replace(p.pick(forms...))
}

var waitForms = []string{
	"await not (COND)\n",
	"while COND {\nBODY}\n",
	"repeat {\nBODY} until not (COND)\n",
	"repeat {\nif x {\ncontinue\n}\nBODY} until not (COND)\n",
	"V:\nBODYif COND {\ngoto V\n}\n",
	"V:\nSTOREif COND {\ngoto V\n}\nBODYif SECOND {\ngoto V\n}\n",
	"V:\nif COND {\ngoto V\n}\nif SECOND {\ngoto V\n}\n",
	"Vagain:\nfor V in y..n - 1 {\nif V != i and (NEXT) {\ngoto Vagain\n}\n}\nif COND {\ngoto Vagain\n}\n",
	"var V = true\nwhile V {\nBODYV := COND\n}\n",
	"var V = COND\nBODYwhile V {\nV := COND\n}\n",
	"var V = y\nBODYwhile V != i {\nif NEXT {\nV := y\n} else {\nV := (V + 1) mod n\n}\n}\n",
	"var V = (i + 1) mod n\nwhile NEXT {\nBODYV := (V + 1) mod n\n}\n",
	"var V = i\nwhile NEXT {\nV := V - 1\nif V < 0 {\nV := n - 1\n}\n}\n",
	"var V = i\nwhile NEXT {\nV := n - 1 - V\n}\n",
}

// trapForms aim at what the analysis has to establish: that a ring scan is on its ring, that a count does not
// wrap round, that a first lap begun before the loop is a whole one, and that two sleeps can share a bit.
var trapForms = []string{
	"var V = OFF\nwhile V != i {\nif V >= 0 and V < n {\nV := (V + 1) mod n\n} else if not (COND) {\nV := i\n}\n}\n",
	"var V = OFF\nwhile V != i {\nif V >= 0 and V < n {\nV := (V - 1) mod n\n} else if not (COND) {\nV := 0\n}\n}\n",
	"var V = 1\nwhile V <= 9223372036854775807 and (COND) {\nV := V + 4611686018427387904\n}\n",
	"var V = 9223372036854775807\nwhile V + 1 < V and (COND) {\nBODY}\n",
	"var V = y - y\nwhile V != 0 or (COND) {\nV := 0\n}\n",
	"var V = b[OTHER]\nVagain:\nif b[y] == 2 and b[OTHER] == 2 {\nV := b[OTHER]\ngoto Vagain\n}\nif V == 1 and b[y] >= 0 {\nV := b[OTHER]\ngoto Vagain\n}\n",
	"at := y\nwhile lost(OTHER) {\nif not (COND) {\nbreak\n}\nwhile lost(y) {\n}\n}\n",
}
