package system

import (
	"math/rand/v2"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

func TestOperatorsKeepTheirAxiomsAndBounds(t *testing.T) {
	for _, o := range operators {
		for x := int64(-20); x <= 20; x++ {
			for y := int64(-9); y <= 9; y++ {
				r, _ := Compute(o.Func, []int64{x, y})
				if holds := o.axiom(smt.Int(x), smt.Int(y), smt.Int(r)); holds != smt.True {
					t.Fatalf("%s(%d, %d) = %d, but its axiom is %s", o.Name(), x, y, r, holds)
				}
				if bounds := new(growth).of(o.Of([]*smt.Term{smt.Int(x), smt.Int(y)}[:o.Arity()]...), nil); float64(r) < bounds.lo || float64(r) > bounds.hi {
					t.Fatalf("%s(%d, %d) = %d, but its bounds are %v", o.Name(), x, y, r, bounds)
				}
			}
		}
	}
}

func TestArithmeticWithAConstantIsExact(t *testing.T) {
	for op := range operatorOf {
		for _, c := range []int64{-13, -4, -1, 0, 1, 2, 3, 5, 6, 12, 27} {
			term := withConstant(Self, op, c)
			for x := int64(-40); x <= 40; x++ {
				want, _ := op.Apply(x, c)
				if got := smt.Eval(term, func(*smt.Func, []int64) int64 { return x }); got != want {
					t.Fatalf("%d %s %d is %d, not %d", x, op, c, want, got)
				}
			}
		}
	}
}

func TestFieldsArePackedExactly(t *testing.T) {
	e := (&lowering{System: &System{}}).newEvaluator()
	for _, op := range []ast.Op{ast.BitOr, ast.Xor} {
		for _, low := range []*smt.Term{Index(0), smt.Mod(Index(0), 4), smt.Mod(Index(0), 5)} {
			for _, high := range []*smt.Term{smt.Scale(4, Index(1)), smt.Scale(-6, Index(1))} {
				packed := e.arithmetic(ast.Pos{}, high, op, low)
				for point := range int64(400) {
					model := func(f *smt.Func, args []int64) int64 {
						if value, ok := Compute(f, args); ok {
							return value
						}
						return []int64{point/20 - 10, point%20 - 10}[position(indices[:], f)]
					}
					if want, _ := op.Apply(smt.Eval(high, model), smt.Eval(low, model)); smt.Eval(packed, model) != want {
						t.Fatalf("%s is not %d at %d", packed, want, point)
					}
				}
			}
		}
	}
	if packed := e.arithmetic(ast.Pos{}, smt.Mod(Index(0), 4), ast.BitOr, smt.Scale(4, Self)); packed.Op() != smt.OpAdd {
		t.Errorf("%s is no sum", packed)
	}
}

// Whatever a path takes for known must be true for all values that meet the conditions so far.
func TestKnowledgeDecidesOnlyWhatFollows(t *testing.T) {
	random, decided := rand.New(rand.NewPCG(1, 2)), 0
	term := func() *smt.Term {
		bases := []*smt.Term{zero, Index(0), Index(1), smt.Neg(Index(0)), smt.Scale(2, Index(1)), smt.Sub(Index(1), Index(0))}
		return smt.Add(bases[random.IntN(len(bases))], smt.Int(random.Int64N(3)-1))
	}
	test := func() *smt.Term {
		x, y := term(), term()
		return []*smt.Term{smt.Eq(x, y), smt.Ne(x, y), smt.Le(x, y), smt.Lt(x, y), smt.Or(smt.Lt(x, y), is(x, 1))}[random.IntN(5)]
	}
	for range 3000 {
		given, asked := smt.And(test(), test(), test()), test()
		reduced := (*knowledge)(nil).with(given).reduce(asked)
		if reduced == asked {
			continue
		}
		decided++
		claim := smt.Implies(given, smt.Eq(asked, reduced))
		for point := range int64(81) {
			if smt.Eval(claim, func(f *smt.Func, _ []int64) int64 { return []int64{point/9 - 4, point%9 - 4}[position(indices[:], f)] }) == 0 {
				t.Fatalf("given %s, %s is not %s", given, asked, reduced)
			}
		}
	}
	if decided < 100 {
		t.Errorf("only %d were decided", decided)
	}
}

// The axioms of witnesses must be true in all states, not only reachable ones.
func TestWitnessesAndSumsKeepTheirAxioms(t *testing.T) {
	sys, err := Lower(spectest.Parse(t, `lock Test
		shared cell[1..n - 1] int
		private own int
		acquire { own := own - 1; cell[1] := own }
		release { own := (cell[1] + own) mod 3 }`))
	if err != nil {
		t.Fatal(err)
	}
	cell, own := sys.Variables[1], sys.Variables[2]
	sum, _ := sys.Sum("sum", 1, smt.Add(own.Of(Candidate), Index(0)))
	count, _ := sys.Sum("count", 0, smt.And(sys.At(Candidate, sys.Remainder), smt.Ne(own.Of(Candidate), one)))
	highest, _ := sys.Highest("highest", 1, one, smt.Sub(sys.N, one), smt.Lt(cell.Of(Candidate), Index(0)))
	witnesses := append(append([]*Witness{highest}, sum.others[:]...), count.others[:]...)
	for listed := range 4 {
		crowded, twin, _ := sys.Pigeonhole("cell", listed, one, smt.Sub(sys.N, one), cell.Of(Candidate))
		witnesses = append(witnesses, crowded, twin)
	}
	random := rand.New(rand.NewPCG(3, 4))
	for n := 2; n <= 5; n++ {
		layout, _ := sys.Layout(spectest.Compile(t, sys.Spec, n))
		for range 150 {
			state, args := layout.NewState(), make([]int64, MaxBound)
			for k := range state.Words {
				if state.Words[k] = random.Int64N(int64(n)+1) - 1; k < n {
					state.Words[k] = random.Int64N(int64(sys.Fault.ID))
				}
			}
			for k := range args {
				args[k] = random.Int64N(int64(n)+2) - 1
			}
			for _, w := range witnesses {
				if state.Eval(w.Axiom(indices[:w.AxiomArity()]...), nil, args) == 0 {
					t.Fatalf("%s breaks its axiom at %v in %v", w.Name, args, state.Words)
				}
			}
			taken, total := state.Enabled(0)[0], smt.Add(sum.Of(cell.Of(one)), smt.Scale(100, count.Of()))
			if taken.To.Live != nil {
				predicted := smt.Substitute(sys.AfterTransition(taken, total), []*smt.Term{Self}, []*smt.Term{zero})
				if want := state.Take(0, taken).Eval(total, nil, nil); state.Eval(predicted, nil, nil) != want {
					t.Fatalf("after %s the sums are %d, not %s", taken.From, want, predicted)
				}
			}
		}
	}
	for _, weight := range []*smt.Term{cell.Of(Candidate), own.Of(zero), own.Of(Self), highest.Of(Candidate), count.Of(), Index(0)} {
		if _, err := sys.Sum("bad", 0, weight); err == nil {
			t.Errorf("%s is not the weight of one process", weight)
		}
	}
	for _, cond := range []*smt.Term{is(Self, 0), is(Proc(0), 0), is(sys.Step.Cell[0], 0), is(sys.After(highest.Of(one)), 0)} {
		if _, err := sys.Highest("bad", 0, zero, one, cond); err == nil {
			t.Errorf("%s is not about one state", cond)
		}
	}
}

func TestUnknownNodesAreRejected(t *testing.T) {
	spectest.RejectsUnknownExpr(t, func(expr ast.Expr) { new(lowering).newEvaluator().evaluate(expr) })
	spectest.RejectsUnknownStmt(t, func(stmt ast.Stmt) { new(lowering).newInstant("").statement(stmt) })
}
