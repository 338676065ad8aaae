package specgen

import "slices"

// body is the state of the func or section that is being written.
type body struct {
	// budget is the number of statements still to write.
	budget                  int
	result                  valueType
	forInit, mayOpenDoorway bool
	mayGiveUp               bool
	loop                    *loop
	// exits lists the labels further on that a goto may jump to.
	exits []string
	// labels lists the names that are taken.
	labels []string
}

// loop remembers how many variables its body had at its first continue.
type loop struct {
	scope         *scope
	beforeSkipped int
}

func (g *generator) statements(count int) {
	for ; count > 0 && g.budget > 0; count-- {
		g.budget--
		if g.oneIn(10) {
			g.comment()
		}
		weighted(g, []option[func()]{
			{14, g.assignment}, {6, g.variable}, {5, g.conditional}, {3, g.callStatement}, {3, g.escape},
			{3, g.forLoop}, {2, g.whileLoop}, {2, g.repeatLoop}, {2, g.forwardGoto}, {1, g.backwardGoto},
			{3, g.wait}, {1, g.assertion}, {2, g.doorway}, {g.weightOfGivingUp(10), g.giveUp},
		})()
	}
}

func (g *generator) some() { g.statements(g.between(1, 3)) }

func (g *generator) depth() int { return g.between(0, g.size(2, 3)) }

func (g *generator) condition() string { return g.expression(boolType, g.depth()) }

func (g *generator) assignment() {
	target := pick(g, g.visible(func(s *symbol) bool { return s.kind == shared || s.kind == private || s.kind == local })...)
	g.line("%s := %s", g.reference(target, 1), g.stored(target.typ, g.depth()))
}

func (g *generator) variable() {
	typ := pick(g, boolType, enumType, intType, intType)
	value := g.stored(typ, g.depth())
	g.line("var %s = %s", g.declare(&symbol{kind: local, typ: typ}).name, value)
}

func (g *generator) conditional() {
	g.line("if %s {", g.condition())
	g.indented(func() { g.inScope(g.some) })
	for g.oneIn(4) {
		g.line("} else if %s {", g.condition())
		g.indented(func() { g.inScope(g.some) })
	}
	if g.oneIn(2) {
		g.line("} else {")
		g.indented(func() { g.inScope(g.some) })
	}
	g.line("}")
}

func (g *generator) callStatement() {
	if funcs := g.visible(func(s *symbol) bool { return s.kind == function }); len(funcs) > 0 && g.oneIn(2) {
		g.line("%s", g.call(pick(g, funcs...), 2))
	} else {
		cell := pick(g, g.visible(func(s *symbol) bool { return s.kind == shared })...)
		g.line("%s", pick(g, g.exchange, g.compareAndSwap)(cell, 2))
	}
}

// escape leaves a loop, a stretch of code or the body, on a condition.
func (g *generator) escape() {
	g.braces("if "+g.condition(), func() {
		switch {
		case g.loop != nil && g.oneIn(2):
			g.line("continue")
			g.loop.beforeSkipped = min(g.loop.beforeSkipped, len(g.loop.scope.symbols))
		case len(g.exits) > 0 && g.oneIn(2):
			g.line("goto %s", pick(g, g.exits...))
		case g.loop != nil && !g.oneIn(4):
			g.line("break")
		case g.result != noValue:
			g.line("return %s", g.stored(g.result, 1))
		default:
			g.line("return")
		}
	})
}

// loopBody writes statements in the innermost scope, and then hides the variables that a continue skips.
func (g *generator) loopBody(opening string) {
	const never = 1 << 30
	outer, inner := g.loop, &loop{g.innermost(), never}
	g.loop = inner
	g.indented(func() {
		if opening != "" {
			g.line("%s", opening)
		}
		g.some()
	})
	g.loop = outer
	for _, sym := range inner.scope.symbols[min(inner.beforeSkipped, len(inner.scope.symbols)):] {
		sym.kind = unusable
	}
}

func (g *generator) forLoop() {
	over := g.span(1)
	g.inScope(func() {
		g.line("for %s in %s {", g.declare(&symbol{kind: counter, typ: intType}).name, over)
		g.loopBody("")
		g.line("}")
	})
}

// fuel declares a count of laps, which makes a loop end, and returns it with the statement that adds one.
func (g *generator) fuel() (name, burn string) {
	name = g.fixedName("laps")
	g.line("var %s = 0", name)
	g.add(&symbol{name: name, kind: counter, typ: intType})
	return name, name + " := " + name + " + 1"
}

func (g *generator) whileLoop() {
	laps, burn := g.fuel()
	g.line("while %s and %s < 2 {", g.condition(), laps)
	g.inScope(func() { g.loopBody(burn) })
	g.line("}")
}

func (g *generator) repeatLoop() {
	laps, burn := g.fuel()
	g.line("repeat {")
	g.inScope(func() {
		g.loopBody(burn)
		g.line("} until %s or %s >= 2", g.condition(), laps)
	})
}

func (g *generator) newLabel() string {
	name := pick(g, awkwardNames...)
	if slices.Contains(g.labels, name) {
		name = g.fixedName("label")
	}
	g.labels = append(g.labels, name)
	return name
}

func (g *generator) forwardGoto() {
	label := g.newLabel()
	g.exits = append(g.exits, label)
	g.line("if %s { goto %s }", g.condition(), label)
	g.assignment()
	g.conditional()
	g.exits = g.exits[:len(g.exits)-1]
	g.line("%s:", label)
}

func (g *generator) backwardGoto() {
	laps, burn := g.fuel()
	label := g.newLabel()
	g.line("%s:", label)
	g.line("%s", burn)
	g.some()
	g.line("if %s < 2 and %s { goto %s }", laps, g.condition(), label)
}

// wait writes a loop that only other processes, or its own accesses, can end.
func (g *generator) wait() {
	if g.forInit {
		g.assignment()
		return
	}
	bell := g.bell + "[i]"
	switch g.random.IntN(6) {
	case 0:
		g.line("await %s", bell)
		g.line("%s := false", bell)
	case 1:
		g.line("await %s or %s", bell, g.condition())
	case 2:
		g.braces("while not "+bell+" and "+g.condition(), g.assignment)
	case 3:
		g.line("await %s[%s] or %s", g.bell, g.index(dimension{0, "n"}, 1), g.condition())
	case 4:
		g.line("repeat { var seen = %s } until seen or %s", bell, g.condition())
	default:
		g.line("await not swap(%s, not %[1]s) or %s", bell, g.condition())
	}
}

func (g *generator) assertion() {
	if g.Faults && g.oneIn(2) {
		g.line("assert %s", g.condition())
	} else {
		g.line("assert %s or n > 0", g.condition())
	}
}

func (g *generator) doorway() {
	if !g.mayOpenDoorway {
		g.assignment()
		return
	}
	g.mayOpenDoorway = false
	g.braces("doorway", g.some)
}
