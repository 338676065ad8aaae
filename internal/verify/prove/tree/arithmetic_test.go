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

// randomUnknowns gives some of every width, and the value of each name.
func randomUnknowns(b *terms, random *rand.Rand) (unknowns []valued, values map[string]int64) {
	values = map[string]int64{}
	for k, bits := range []int{3, 7, 60, 63, 64, 64} {
		name, value := string(rune('a'+k)), edges[random.IntN(len(edges))]
		unknown := valued{b.unknown(name, false), value}
		if values[name] = value; bits < 64 {
			unknown = valued{b.natural(name, bits), value & (1<<bits - 1)}
		}
		unknowns = append(unknowns, unknown)
	}
	return unknowns, values
}

// evaluate gives a term the meaning that SMT-LIB does, but for a division by zero.
func evaluate(t *term, values map[string]int64, known map[*term]int64) int64 {
	if value, ok := known[t]; ok {
		return value
	}
	var args [3]int64
	for k, arg := range t.args {
		if arg != nil {
			args[k] = evaluate(arg, values, known)
		}
	}
	x, y, value := args[0], args[1], t.value+values[t.op]
	switch t.op {
	case "ite":
		value = args[2-x]
	case "bvashr":
		value = x >> uint64(y)
	case "bvsrem":
		value = x % y
	default:
		if op, ok := meanings[t.op]; ok {
			value, _ = op.Apply(x, y)
		}
	}
	known[t] = value
	return value
}

var meanings = map[string]ast.Op{
	"not": ast.Not, "and": ast.And, "=": ast.Eq, "bvslt": ast.Lt, "bvadd": ast.Add, "bvsub": ast.Sub, "bvmul": ast.Mul, "bvsdiv": ast.Div,
	"bvxor": ast.Xor, "bvor": ast.BitOr, "bvand": ast.BitAnd, "bvshl": ast.Shl,
}

func TestRewritingKeepsValuesAndBounds(t *testing.T) {
	for seed := range uint64(300) {
		b, random := newTerms(), rand.New(rand.NewPCG(seed, 0))
		unknowns, values := randomUnknowns(b, random)
		known := map[*term]int64{}
		for range 100 {
			x := randomTerm(b, random, unknowns, 1+random.IntN(3))
			if got := evaluate(x.term, values, known); got != x.want || got < x.lo || got > x.hi {
				t.Fatalf("with %v, got %d in %d..%d and want %d:\n%s", values, got, x.lo, x.hi, x.want, query(x.term))
			}
		}
	}
}

func TestSolverReadsTermsAsTheLanguageDoes(t *testing.T) {
	spectest.Slow(t)
	solver, err := smt.Find("")
	if err != nil {
		t.Skip(err)
	}
	const rounds = 60
	var script strings.Builder
	for seed := range uint64(rounds) {
		b, random := newTerms(), rand.New(rand.NewPCG(seed, 0))
		unknowns, values := randomUnknowns(b, random)
		script.WriteString("(reset)\n(set-logic QF_BV)\n")
		for name, value := range values {
			fmt.Fprintf(&script, "(define-fun %s () (_ BitVec 64) (_ bv%d 64))\n", name, uint64(value))
		}
		agree := b.yes
		for range 10 {
			x := randomTerm(b, random, unknowns, 1+random.IntN(3))
			agree = b.and(agree, b.test("=", x.term, b.number(x.want)))
		}
		script.WriteString(declaration.ReplaceAllString(definition.ReplaceAllString(query(b.not(agree)), "(define-fun $1 () $2 $3)"), ""))
	}
	if output, err := solver.Run(t.Context(), []byte(script.String())); err != nil || output != strings.Repeat("unsat\n", rounds) {
		t.Error(output, err)
	}
}
