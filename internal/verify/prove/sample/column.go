package sample

import (
	"slices"

	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// column is the value of a term in each state of a batch.
type column []int32

type computed struct {
	term   *smt.Term
	values column
}

// evaluate computes a term that names no process and no witness. The caller must not change the result.
func (b *Batch) evaluate(t *smt.Term) column {
	if t.Op() == smt.OpApply {
		return b.apply(t)
	}
	result := make(column, b.Len)
	if value, ok := t.Constant(); ok {
		for k := range result {
			result[k] = int32(value)
		}
		return result
	}
	args := t.Args()
	x := b.operand(args[0])
	switch t.Op() {
	case smt.OpNot:
		for k := range result {
			result[k] = 1 - x[k]
		}
	case smt.OpIte:
		branches := [2]column{b.evaluate(args[2]), b.evaluate(args[1])}
		for k := range result {
			result[k] = branches[x[k]][k]
		}
	default:
		for _, arg := range args[1:] {
			combine(t.Op(), result, x, b.operand(arg))
			x = result
		}
	}
	return result
}

// operand is as evaluate, and remembers a choice, which is most likely a witness that many atoms share.
func (b *Batch) operand(t *smt.Term) column {
	if t.Op() != smt.OpIte {
		return b.evaluate(t)
	}
	k := slices.IndexFunc(b.choices, func(known computed) bool { return smt.Same(known.term, t) })
	if k < 0 {
		values := b.evaluate(t)
		k, b.choices = len(b.choices), append(b.choices, computed{t, values})
	}
	return b.choices[k].values
}

func combine(op smt.Op, result, x, y column) {
	x, y = x[:len(result)], y[:len(result)]
	// Each call of each is inlined with its func, which leaves a plain loop for each operator.
	each := func(f func(x, y int32) int32) {
		for k := range result {
			result[k] = f(x[k], y[k])
		}
	}
	switch op {
	case smt.OpAnd:
		each(func(x, y int32) int32 { return x & y })
	case smt.OpOr:
		each(func(x, y int32) int32 { return x | y })
	case smt.OpImplies:
		each(func(x, y int32) int32 { return (1 - x) | y })
	case smt.OpEq:
		each(func(x, y int32) int32 { return truth(x == y) })
	case smt.OpLe:
		each(func(x, y int32) int32 { return truth(x <= y) })
	case smt.OpLt:
		each(func(x, y int32) int32 { return truth(x < y) })
	case smt.OpAdd:
		each(func(x, y int32) int32 { return x + y })
	case smt.OpSub:
		each(func(x, y int32) int32 { return x - y })
	case smt.OpScale:
		each(func(x, y int32) int32 { return x * y })
	case smt.OpDiv:
		each(func(x, y int32) int32 { return (x - remainder(x, y)) / max(y, 1) })
	case smt.OpMod:
		each(remainder)
	default:
		panic("sample: not a binary operator")
	}
}

// remainder is never negative. The divisor was positive before it was cut to 32 bits.
func remainder(x, divisor int32) int32 {
	if divisor <= 0 {
		return x
	}
	rest := x % divisor
	return rest + divisor&(rest>>31)
}

func truth(b bool) int32 {
	if b {
		return 1
	}
	return 0
}

func (b *Batch) apply(t *smt.Term) column {
	if k, ok := b.search.layout.columnOf(t); ok {
		return b.columns[k]
	}
	array, stored := b.search.layout.arrays[t.Func()]
	values := make([]int64, len(t.Args()))
	var args []column
	for _, arg := range t.Args() {
		args = append(args, b.evaluate(arg))
	}
	result := make(column, b.Len)
	for state := range result {
		for k, arg := range args {
			values[k] = int64(arg[state])
		}
		if !stored {
			value, _ := system.Compute(t.Func(), values)
			result[state] = int32(value)
		} else if k, ok := array.column(values); ok {
			result[state] = b.columns[k][state]
		} else {
			result[state] = int32(array.outside)
		}
	}
	return result
}
