package tree

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

var edges = []int64{0, 1, 1, 2, 2, 3, 4, 7, 63, 64, 65, -1, -2, -5, 1 << 60, 1<<62 - 1, 1 << 62, math.MaxInt64, math.MinInt64}

// With each name defined, a solver has only to compute.
var (
	definition  = regexp.MustCompile(`\(declare-const (\w+) (.*)\) \(assert \(= \w+ (.*)\)\)`)
	declaration = regexp.MustCompile(`\((declare-const|set-logic) .*`)
)

// valued is a term, and the value that the language gives it.
type valued struct {
	*term
	want int64
}

func randomTerm(b *terms, random *rand.Rand, unknowns []valued, depth int) valued {
	if edge := edges[random.IntN(len(edges))]; depth == 0 && random.IntN(2) == 0 {
		return valued{b.number(edge), edge}
	} else if depth == 0 {
		return unknowns[random.IntN(len(unknowns))]
	}
	x, y := randomTerm(b, random, unknowns, depth-1), randomTerm(b, random, unknowns, random.IntN(depth))
	if random.IntN(3) == 0 { // aimed at the constants that are moved
		y = valued{b.plus(y.term, 2), y.want + 2}
	}
	ops := []ast.Op{
		ast.Add, ast.Add, ast.Add, ast.Sub, ast.Sub, ast.Shr, ast.Shr, ast.Shr, ast.Shl, ast.Div, ast.Mod, ast.Mul,
		ast.Xor, ast.BitOr, ast.BitAnd, ast.Eq, ast.Ne, ast.Lt, ast.Le, ast.Gt, ast.Ge,
	}
	op := ops[random.IntN(len(ops))]
	want, err := op.Apply(x.want, y.want)
	switch kind := ast.MathKind(random.IntN(3)); {
	case err != nil || random.IntN(8) == 0:
		return valued{b.math(kind, x.term, y.term), kind.Apply(x.want, y.want)}
	case op.IsComparison():
		return valued{b.choose(b.apply(op, x.term, y.term), b.number(1), b.number(0)), want}
	default:
		return valued{b.apply(op, x.term, y.term), want}
	}
}

// The solver works out random terms, which have been through every rewriting, and must find what the language does.
func TestTermsMeanWhatTheLanguageDoes(t *testing.T) {
	spectest.Slow(t)
	solver, err := smt.Find("")
	if err != nil {
		t.Skip(err)
	}
	const rounds = 150
	var script strings.Builder
	for seed := range uint64(rounds) {
		b, random := newTerms(), rand.New(rand.NewPCG(seed, 0))
		agree := b.yes
		script.WriteString("(set-logic QF_BV)\n")
		var unknowns []valued
		for name, bits := range []int{3, 7, 60, 63, 64} {
			unknown, value := b.unknown(string(rune('a'+name)), false), edges[random.IntN(len(edges))]
			if fmt.Fprintf(&script, "(define-fun %s () (_ BitVec 64) (_ bv%d 64))\n", unknown.op, uint64(value)); bits < 64 {
				unknown, value = b.natural(unknown.op, bits), value&(1<<bits-1)
			}
			unknowns = append(unknowns, valued{unknown, value})
		}
		for range 10 {
			x := randomTerm(b, random, unknowns, 1+random.IntN(3))
			if x.want < x.lo || x.want > x.hi {
				t.Fatalf("%d is not from %d to %d:\n%s", x.want, x.lo, x.hi, query(x.term))
			}
			agree = b.and(agree, b.test("=", x.term, b.number(x.want)))
		}
		script.WriteString(declaration.ReplaceAllString(definition.ReplaceAllString(query(b.not(agree)), "(define-fun $1 () $2 $3)"), "") + "(reset)\n")
	}
	if output, err := solver.Run(t.Context(), []byte(script.String())); err != nil || output != strings.Repeat("unsat\n", rounds) {
		t.Error(output, err)
	}
}
