package specgen

// weightOfGivingUp is 0 where it may not happen, which leaves the other choices as they are for a seed.
func (g *generator) weightOfGivingUp(weight int) int {
	if g.mayGiveUp {
		return weight
	}
	return 0
}

// giveUp writes a way to an abort() that a true poll guards, or a call of a func that has one.
func (g *generator) giveUp() {
	abort := func() {
		g.inScope(func() { g.statements(g.between(0, 1)) })
		g.line("abort()")
	}
	funcs := g.visible(func(s *symbol) bool { return s.givesUp && s.typ != noValue })
	switch kind := g.random.IntN(8); {
	case g.risks():
		g.braces("if "+g.condition(), abort)
	case kind < 3 && len(funcs) > 0:
		fn := pick(g, funcs...)
		g.braces("if "+g.expression(fn.typ, 1)+" != "+g.call(fn, 1), g.assignment)
	case kind == 3:
		g.braces("if "+g.condition()+" and cancelled()", abort)
	case kind == 4:
		g.braces("if exists(the_j in "+g.span(1)+": cancelled())", abort)
	case kind == 5:
		asked := g.fixedName("asked")
		g.line("var %s = cancelled()", asked)
		g.assignment()
		g.braces("if "+asked, abort)
	case kind == 6:
		g.braces("while not "+g.bell+"[i]", func() { g.braces("if cancelled()", abort) })
	default:
		g.braces("if cancelled()", abort)
	}
}
