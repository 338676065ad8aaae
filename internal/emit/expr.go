package emit

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mxgen/mxgen/internal/ast"
)

// value translates an expression. Whatever needs statements, such as a scan, is emitted first.
func (f *function) value(expr ast.Expr) value {
	v := f.translate(expr)
	v.isNode = f.mutex != nil && f.mutex.IsProcess(expr)
	return v
}

func (f *function) translate(expr ast.Expr) value {
	switch expr := expr.(type) {
	case *ast.IntLit:
		return literal(expr.Value, intType)
	case *ast.BoolLit:
		return literal(ast.Truth(expr.Value), boolType)
	case *ast.Self:
		return f.self()
	case *ast.Size:
		return f.size()
	case *ast.Cancelled:
		return f.poll()
	case *ast.Dead:
		return f.dead(expr)
	case *ast.None:
		if f.mutex != nil {
			return value{code: jen.Nil(), level: operandLevel, isNil: true}
		}
		return operand(f.constant("none", f.lib.use("None")), intType).knownToBe(-1)
	case *ast.Ref:
		return f.read(expr)
	case *ast.Unary:
		switch expr.Op {
		case ast.Not:
			return f.value(expr.X).not()
		case ast.Neg:
			return minus(f.value(expr.X))
		}
		panic(ast.Unknown(expr.Op))
	case *ast.Binary:
		return f.binary(expr.X, expr.Op, expr.Y)
	case *ast.TupleCompare:
		return f.compareTuples(expr)
	case *ast.Call:
		return f.call(expr, true)
	case *ast.Atomic:
		return f.atomic(expr, true)
	case *ast.Math:
		return f.math(expr)
	case *ast.Scan:
		return f.scan(expr)
	}
	panic(ast.Unknown(expr))
}

func minus(x value) value {
	if x.constant && wraps(0, ast.Sub, x.number) {
		return x
	}
	x.code, x.level, x.number = jen.Op("-").Add(x.atLeast(operandLevel)), unaryLevel, -x.number
	return x
}

// inOrder translates expressions that are read left to right. Go orders only the calls in a statement,
// so a value is put in a variable if a later one could change it or be evaluated before it.
func (f *function) inOrder(exprs ...ast.Expr) []value {
	values, before := make([]value, len(exprs)), make([][]jen.Code, len(exprs))
	var all traits
	settled := 0 // the values before this one go in variables
	for k, expr := range exprs {
		before[k] = f.captured(func() { values[k] = f.value(expr) })
		if len(before[k]) > 0 {
			settled = k
		}
		all |= values[k].traits
	}
	if len(exprs) > 1 && all&readsPrivate != 0 && all&writesPrivate != 0 {
		settled = len(exprs)
	}
	for k, v := range values {
		f.emit(before[k]...)
		if k < settled && v.traits != 0 {
			values[k] = f.temp(nameFor(exprs[k]), v)
		}
	}
	return values
}

// nameFor suggests a name for a variable that holds the value of expr.
func nameFor(expr ast.Expr) string {
	switch expr := expr.(type) {
	case *ast.Ref:
		return lowerCamel(expr.Name)
	case *ast.Call:
		return lowerCamel(expr.Name)
	default:
		return "v"
	}
}

func (f *function) binary(x ast.Expr, op ast.Op, y ast.Expr) value {
	if op != ast.And && op != ast.Or {
		operands := f.inOrder(x, y)
		if operands[0].isNil && operands[1].isNil {
			return literal(ast.Truth(op == ast.Eq), boolType)
		}
		return f.arithmetic(operands[0], op, operands[1])
	}
	left := f.value(x)
	var right value
	before := f.nested(func() { right = f.value(y) })
	if len(before) == 0 {
		return f.logical(left, op, right)
	}
	result := f.temp("ok", left)
	goOn := result
	if op == ast.Or {
		goOn = result.not()
	}
	f.emit(jen.If(goOn.code).Block(append(before, jen.Add(result.code).Op("=").Add(right.code))...))
	return result
}

// logical is x && y or x || y. Vet rejects a chain that tests the same thing twice, so a repeat is wrapped in a call.
func (f *function) logical(x value, op ast.Op, y value) value {
	earlier, later := x.tests(op), y.tests(op)
	if slices.ContainsFunc(later, func(test string) bool { return slices.Contains(earlier, test) }) {
		y, later = f.atRunTime(y), nil
	}
	v := infix(x, op, y)
	v.tested = slices.Concat(earlier, later)
	return v
}

// tests lists what vet's bools check looks for twice in a chain of op: each term, and the x of `x != 1 ||` or `x == 1 &&`.
func (v value) tests(op ast.Op) []string {
	switch isChain := v.level == goOperators[op].level; {
	case isChain && v.tested != nil:
		return v.tested
	case isChain:
		return slices.Concat(v.operands[0].tests(op), v.operands[1].tests(op))
	case v.has(steps):
		return nil
	}
	tests := []string{v.text()}
	if v.level == compareLevel && (v.op == ast.Ne && op == ast.Or || v.op == ast.Eq && op == ast.And) {
		for k, side := range v.operands {
			if v.operands[1-k].constant {
				tests = append(tests, "compares "+side.text())
			}
		}
	}
	return tests
}

func (v value) text() string { return fmt.Sprintf("%#v", jen.Id("_").Op("=").Add(v.code)) }

// atRunTime wraps v in a call, so that the compiler and vet do not see it as a constant or a repeat.
func (f *function) atRunTime(v value) value {
	hidden := operand(f.lib.id("AtRunTime").Call(v.typed().code), intType, v)
	hidden.isBool = v.isBool
	return hidden
}

// arithmetic is x op y for anything but and and or.
func (f *function) arithmetic(x value, op ast.Op, y value) value {
	if op != ast.Div && op != ast.Mod && op != ast.Shl && op != ast.Shr {
		return infix(x, op, y)
	}
	number, err := op.Apply(x.number, y.number)
	switch safe := y.constant && err == nil; {
	case safe && x.constant && op == ast.Mod:
		return literal(number, intType)
	case safe && x.constant:
		return infix(x, op, y)
	case !safe:
		x = x.with(mayPanic)
	}
	if op == ast.Mod {
		return operand(f.builtin("Builtins", "mod", x.code, y.code), intType, x, y)
	}
	if op != ast.Div {
		x = x.typed()
	}
	if y.constant && (err != nil || op != ast.Div && y.number >= 64) {
		y = f.atRunTime(y)
	}
	return infix(x, op, y)
}

// maxSpelledTuple is the longest tuple whose comparison reads well as && and ||.
const maxSpelledTuple = 3

func (f *function) numbers(elements []value) jen.Code {
	list := codes(elements)
	for k, v := range elements {
		if v.isBool {
			list[k] = f.lib.id("AsBit").Call(v.code)
		}
	}
	return jen.Index().Int64().Values(list...)
}

// compareTuples evaluates every element before it compares any.
func (f *function) compareTuples(expr *ast.TupleCompare) value {
	op, exprs := expr.Op, slices.Concat(expr.X, expr.Y)
	elements := f.inOrder(exprs...)
	if len(expr.X) > maxSpelledTuple {
		compared := jen.Qual("slices", "Compare").Call(f.numbers(elements[:len(expr.X)]), f.numbers(elements[len(expr.X):]))
		return infix(operand(compared, intType, elements...), op, literal(0, intType))
	}
	for k, v := range elements {
		if v.has(steps | mayPanic) {
			elements[k] = f.temp(nameFor(exprs[k]), v)
		}
	}
	xs, ys := elements[:len(expr.X)], elements[len(expr.X):]
	last := len(xs) - 1
	result := infix(xs[last], op, ys[last])
	for k := last - 1; k >= 0; k-- {
		x, y := xs[k], ys[k]
		switch op {
		case ast.Eq:
			result = f.logical(infix(x, op, y), ast.And, result)
		case ast.Ne:
			result = f.logical(infix(x, op, y), ast.Or, result)
		case ast.Lt, ast.Le:
			result = f.logical(infix(x, ast.Lt, y), ast.Or, f.logical(infix(x, ast.Eq, y), ast.And, result))
		case ast.Gt, ast.Ge:
			result = f.logical(infix(x, ast.Gt, y), ast.Or, f.logical(infix(x, ast.Eq, y), ast.And, result))
		default:
			panic(ast.Unknown(op))
		}
	}
	return result
}

// call translates the call of a func. If its result is not wanted, it is emitted as a statement.
func (f *function) call(expr *ast.Call, wanted bool) value {
	args := f.inOrder(expr.Args...)
	for k, param := range expr.Sym.Func.Params {
		args[k] = f.checked(args[k], expr.Args[k], param.Sym)
	}
	key := methodKey{expr.Sym, f.canGiveUp && f.givingUpNames[expr.Sym] != ""}
	m := f.methodFor(key)
	var own []jen.Code
	if m.takesI {
		own = append(own, f.process())
	}
	if key.canGiveUp {
		own = append(own, jen.Id("c"))
	}
	v := operand(callOwn(m.name, append(own, codes(args)...)...), expr.Sym.Type, args...).with(steps)
	if v.isNode = f.holdsNodes(expr.Sym); f.plan.ChangesPrivates(expr.Sym) {
		v = v.with(writesPrivate)
	}
	mayAbort := key.canGiveUp && ast.Runs(expr.Sym.Func.Body, ast.Is[*ast.Abort])
	if !wanted {
		f.emit(v.code)
	} else if mayAbort {
		v = f.temp(nameFor(expr), v)
	}
	if mayAbort {
		f.emit(jen.If(isGivenUp()).Block(f.unwind()...))
	}
	return v
}

// process is the argument that tells a func which process runs it.
func (f *function) process() jen.Code {
	if f.mutex == nil {
		return f.self().code
	}
	f.usesMe = true
	return jen.Id("me")
}

// needsCheck reports whether expr could be out of range for holder.
func (f *function) needsCheck(expr ast.Expr, holder *ast.Symbol) bool {
	return f.mutex == nil && holder.Type.Kind == ast.Proc && holder.Kind != ast.Local && !f.plan.IsProc(expr)
}

// checked is v, the value of expr, as it goes into holder.
func (f *function) checked(v value, expr ast.Expr, holder *ast.Symbol) value {
	if !f.needsCheck(expr, holder) {
		return v
	}
	return f.checkProc(v)
}

func (f *function) checkProc(v value) value {
	return operand(f.builtin("ProcCheck", "proc", v.code, f.size().code), intType, v).with(mayPanic)
}

// builtin calls a method of a type that the lock embeds, which reads better than a func with the lock's prefix.
func (f *function) builtin(typ, method string, args ...jen.Code) jen.Code {
	if !slices.Contains(f.embeds, typ) {
		f.embeds = append(f.embeds, typ)
	}
	return f.lib.call(jen.Id("l"), typ+"."+method, args...)
}

func (f *function) math(expr *ast.Math) value {
	args := f.inOrder(expr.Args...)
	x, y := args[0], args[len(args)-1]
	number, constant := expr.Kind.Apply(x.number, y.number), x.constant && y.constant
	switch {
	case expr.Kind == ast.Log2 && constant:
		return literal(number, intType)
	case expr.Kind == ast.Log2:
		return operand(f.builtin("Builtins", "log2", x.code), intType, x)
	case expr.Kind != ast.Min && expr.Kind != ast.Max:
		panic(ast.Unknown(expr.Kind))
	}
	v := operand(jen.Id(expr.Kind.String()).Call(x.code, y.code), intType, x, y)
	v.constant, v.number, v.untyped = constant, number, x.untyped && y.untyped
	return v
}

// scan emits the loop of a forall, an exists or a max, and returns the variable that holds its result.
func (f *function) scan(expr *ast.Scan) value {
	var name string
	switch expr.Kind {
	case ast.Forall:
		name = "all"
	case ast.Exists:
		name = "found"
	case ast.Greatest:
		highest := f.temp("highest", literal(0, intType))
		f.count(expr.Counter.Sym, expr.Range, expr.Body, func() {
			v := f.value(expr.Body)
			f.emit(jen.Add(highest.code).Op("=").Id("max").Call(highest.code, v.code))
		})
		return highest
	default:
		panic(ast.Unknown(expr.Kind))
	}
	start := expr.Kind == ast.Forall
	result := f.temp(name, literal(ast.Truth(start), boolType))
	f.count(expr.Counter.Sym, expr.Range, expr.Body, func() {
		decides := f.value(expr.Body)
		if start {
			decides = decides.not()
		}
		f.emit(jen.If(decides.code).Block(jen.Add(result.code).Op("=").Lit(!start), jen.Break()))
	})
	return result
}
