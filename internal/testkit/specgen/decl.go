package specgen

import (
	"fmt"
	"strings"
)

const enumName = fixedPrefix + "_Enum"

func (t valueType) String() string {
	return [...]string{boolType: "bool", enumType: enumName, intType: "int", procType: "proc", ticketType: "ticket"}[t]
}

func (g *generator) declarations() {
	g.constants()
	g.bell = g.fixedName("bell")
	g.add(&symbol{name: g.bell, kind: shared, typ: boolType, dims: []dimension{{0, "n"}}})
	g.line("shared %s[proc] bool = %s", g.bell, pick(g, "true", "true", "false"))
	g.state(shared, intType)
	for range g.between(1, g.size(2, 6)) {
		g.state(shared, g.storedType())
	}
	for range g.between(g.size(0, 1), g.size(1, 3)) {
		g.state(private, g.storedType())
	}
	for range g.between(0, g.size(2, 4)) {
		g.function()
	}
	if g.oneIn(2) {
		g.section("init", body{forInit: true, budget: g.size(2, 4)}, func() {})
	}
	g.section("acquire", body{budget: g.size(4, 14), mayOpenDoorway: true, mayGiveUp: g.GivesUp}, func() {})
	g.section("release", body{budget: g.size(2, 8)}, g.mayRingBells)
	if g.Crashes && !g.oneIn(4) {
		g.section("recover", body{budget: g.size(2, 8)}, g.mayRingBells)
	}
}

func (g *generator) mayRingBells() {
	if !g.oneIn(g.size(2, 6)) {
		g.line("for j in %s { %s[j] := true }", pick(g, "procs", "others"), g.bell)
	}
}

func (g *generator) storedType() valueType {
	return pick(g, boolType, enumType, intType, intType, procType, ticketType)
}

func (g *generator) constants() {
	g.members = []string{g.fixedName("member")}
	g.add(&symbol{name: g.members[0], kind: constant, typ: enumType})
	for range g.between(1, 2) {
		g.members = append(g.members, g.declare(&symbol{kind: constant, typ: enumType}).name)
	}
	g.line("enum %s { %s }", enumName, strings.Join(g.members, ", "))
	for range g.between(1, 3) {
		value := pick(g, "2", "-1", "n + 1", "log2(n) * 2", "min(n, 2) - 3", "(1 << n) mod 5", "7 / n")
		g.line("%s %s = %s", pick(g, "param", "const"), g.declare(&symbol{kind: constant, typ: intType}).name, value)
	}
	if g.oneIn(3) {
		g.line("const %s = n > 1", g.declare(&symbol{kind: constant, typ: boolType}).name)
	}
}

func (g *generator) state(kind symbolKind, typ valueType) {
	sym := g.declare(&symbol{kind: kind, typ: typ})
	text := sym.name
	for range pick(g, 0, 0, 1, 1, g.size(0, 1), g.size(1, 2), g.size(0, 3)) {
		dim, written := g.dimension()
		sym.dims, text = append(sym.dims, dim), text+written
	}
	if g.oneIn(5) {
		g.comment()
	}
	g.line("%s %s %s%s", map[symbolKind]string{shared: "shared", private: "private"}[kind], text, typ, g.initialValue(sym))
}

func (g *generator) dimension() (dim dimension, written string) {
	lo := g.between(-2, 3)
	switch g.random.IntN(4) {
	case 0:
		size := g.between(1, g.size(2, 3))
		return dimension{lo, fmt.Sprint(size)}, fmt.Sprintf("[%d..%d]", lo, lo+size-1)
	case 1:
		return dimension{lo, "n"}, fmt.Sprintf("[%d..n + %d]", lo, lo-1)
	default:
		return dimension{0, "n"}, "[proc]"
	}
}

func (g *generator) initialValue(sym *symbol) string {
	choices := map[valueType][]string{
		boolType: {"true", "n > 1"}, enumType: g.members,
		intType: {"1", "-1", "n"}, procType: {"none", "n - 1"}, ticketType: {"1"},
	}[sym.typ]
	switch {
	case g.oneIn(3):
		return ""
	case sym.kind == shared && sym.typ != intType && sym.typ != ticketType && g.oneIn(3):
		return " = any"
	case sym.kind == private && sym.typ == boolType:
		choices = append(choices, "i == 0")
	case sym.kind == private && sym.typ.isInteger():
		choices = append(choices, "i", "(i + 1) mod n", "(n - 1) / (i + 1)")
	}
	return " = " + pick(g, choices...)
}

func (g *generator) function() {
	fn := &symbol{name: g.newName(), kind: function, typ: pick(g, noValue, boolType, intType, g.storedType()), suitsInit: g.oneIn(4)}
	g.add(&symbol{name: fn.name, kind: unusable})
	fn.givesUp = g.GivesUp && !fn.suitsInit && !g.oneIn(3)
	g.body = body{forInit: fn.suitsInit, mayGiveUp: fn.givesUp, result: fn.typ, budget: g.between(0, g.size(2, 5))}
	g.inScope(func() {
		var params []string
		for range g.between(0, 3) {
			param := g.declare(&symbol{kind: local, typ: g.storedType()})
			fn.params, params = append(fn.params, param.typ), append(params, param.name+" "+param.typ.String())
		}
		g.braces(fmt.Sprintf("func %s(%s) %s", fn.name, strings.Join(params, ", "), fn.typ), func() {
			g.statements(g.budget)
			if fn.givesUp {
				g.giveUp()
			}
			if fn.typ != noValue {
				g.line("return %s", g.stored(fn.typ, 2))
			}
		})
	})
	top := g.innermost().symbols
	top[len(top)-1] = fn
}

func (g *generator) section(name string, b body, opening func()) {
	g.body = b
	g.braces(name, func() {
		opening()
		g.inScope(func() {
			g.statements(g.budget)
			if g.mayGiveUp {
				g.giveUp()
			}
		})
	})
}

func (g *generator) braces(head string, inside func()) {
	g.line("%s {", head)
	g.indented(inside)
	g.line("}")
}

func (g *generator) indented(inside func()) {
	g.indent++
	inside()
	g.indent--
}
