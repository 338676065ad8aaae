package system

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

// calculator writes a spec that feeds a few numbers into one another in every way.
func calculator(random *rand.Rand) string {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	variable := func() string { return pick("x", "y", "a[i]", "own") }
	var expr func(depth int) string
	expr = func(depth int) string {
		if depth == 0 {
			return pick(variable(), variable(), "1", "3", "(-2)", "100", "n", "i")
		}
		return fmt.Sprintf(pick(
			"(%s + %s)", "(%s - %s)", "(%s - %s)", "min(%s, %s)", "max(%s, %s)", "(%s * %s)", "(%s xor %s)", "(%s & %s)", "(%s | %s)",
			"(%s / 3 + %s)", "(%s mod 7 + %s)", "(%s mod n - %s)", "((%s >> i) + %s)", "(%s / n - %s)", "(log2(%s) + %s)", "((%s mod 5) << i | %s)",
		), expr(random.IntN(depth)), expr(depth-1))
	}
	text := "lock Test\nshared x, y, a[proc] int = " + pick("0", "-5", "n") + "\nprivate own int = i\nrelease { x := own }\nacquire {\n"
	for range 3 {
		text += fmt.Sprintf(pick(
			"%[1]s := %[2]s", "%[1]s := %[2]s", "if own < 50 { %[1]s := %[2]s }", "if own > -9 and own != 4 { %[1]s := %[2]s }",
			"for j in %[2]s..own { %[1]s := j; if j > 2 { break } }", "for j in procs { %[1]s := %[2]s + j }",
		), variable(), expr(random.IntN(3))) + "\n"
	}
	return text + "}"
}

func TestNoRunLeavesTheBoundsOfItsHorizon(t *testing.T) {
	const n, steps = 3, 150
	random, near := rand.New(rand.NewPCG(5, 6)), 0
	for range 200 {
		text := calculator(random)
		l := newLowering(spectest.Parse(t, text))
		if attempt(l.lower) != nil {
			continue
		}
		g := l.boundGrowth(horizon{n: n, steps: steps})
		layout, _ := l.Layout(spectest.Compile(t, l.Spec, n))
		state := layout.NewState().Initial()
		for step := range steps {
			state = state.Successors(step / 50)[0]
			for v, bounds := range g.bounds {
				for _, value := range state.Words[layout.places[v.ID].base:][:layout.places[v.ID].size] {
					if size := float64(value); bounds.magnitude() < 1<<62 && (size < min(bounds.lo, 0) || size > max(bounds.hi, 0)) {
						t.Fatalf("%s is %d, outside %v:\n%s", v.Name, value, bounds, text)
					} else if size > 20 && size == bounds.hi {
						near++
					}
				}
			}
		}
	}
	if near == 0 {
		t.Error("no bound was reached")
	}
}
