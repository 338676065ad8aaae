package specgen

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Symmetric returns the text of a small spec that passes process numbers about in every way that treats them alike, and
// in some specs in one way that does not. It starts from any values, and is no lock. Of opts it heeds GivesUp and Crashes.
func Symmetric(name string, seed uint64, opts Options) string {
	g := &symmetricGenerator{generator: &generator{Options: opts, random: rand.New(rand.NewPCG(seed, 0x7379))}}
	g.mayErr = g.oneIn(3)
	g.line("lock %s", name)
	g.declare()
	g.line("func pass(to int) int { return to }")
	if g.oneIn(5) {
		g.line("init { %s := %s }", strings.ReplaceAll(pick(g.generator, g.pointers...), "@", "0"), pick(g.generator, "1", "n - 1"))
	}
	if g.oneIn(2) {
		g.line("invariant %s", g.claim(nil, 3))
	}
	g.processes = []string{"i", "i", "mine"}
	doorway := ""
	if g.oneIn(2) {
		doorway = "doorway { " + g.effect() + " }; "
	}
	g.polls = g.GivesUp
	g.line("acquire { %s%s }", doorway, g.statements(g.between(1, 3)))
	g.polls = false
	g.line("release { %s }", g.statements(g.between(0, 2)))
	if g.Crashes && g.oneIn(2) {
		g.line("recover { %s }", g.statements(1))
	}
	return g.text.String()
}

type symmetricGenerator struct {
	*generator
	// flags and pointers are the cells that hold bools and process numbers, with @ for each index that is a process.
	flags, pointers []string
	// processes lists the names that hold one.
	processes     []string
	mayErr, polls bool
}

func (g *symmetricGenerator) declare() {
	shapes := [][2]string{{"", ""}, {"", ""}, {"[proc]", "[@]"}, {"[proc]", "[@]"}, {"[proc][1..2]", "[@][2]"}, {"[0..1][proc]", "[1][@]"}, {"[proc][proc]", "[@][@]"}}
	for k := range g.between(1, 2) {
		shape := pick(g.generator, shapes...)
		g.line("shared flag%d%s bool%s", k, shape[0], pick(g.generator, "", "", " = true"))
		g.flags = append(g.flags, fmt.Sprintf("flag%d%s", k, shape[1]))
	}
	shape := pick(g.generator, shapes[:len(shapes)-1]...)
	start := pick(g.generator, "proc", "int", "proc = n - 1", "proc = none", "proc = any")
	if shape[0] != "" {
		start = strings.TrimSuffix(start, " = any")
	}
	g.line("shared who%s %s", shape[0], start)
	g.pointers = append(g.pointers, "who"+shape[1])
	g.line("private mine %s", pick(g.generator, "proc = i", "int = i", "proc", "int = (i + 1) mod n"))
	g.line("private memo[0..1] %s", pick(g.generator, "proc = i", "int = i", "int"))
	g.line("private side int = %s", pick(g.generator, "0", "0", "0", "i mod 2"))
}

// errs reports, at most once in a spec, that the next thing is to tell processes apart.
func (g *symmetricGenerator) errs() bool {
	if g.mayErr && g.oneIn(6) {
		g.mayErr = false
		return true
	}
	return false
}

func (g *symmetricGenerator) fill(cells []string, index func() string) string {
	cell := pick(g.generator, cells...)
	for strings.Contains(cell, "@") {
		cell = strings.Replace(cell, "@", index(), 1)
	}
	return cell
}

func (g *symmetricGenerator) flag() string    { return g.fill(g.flags, g.process) }
func (g *symmetricGenerator) pointer() string { return g.fill(g.pointers, g.process) }

func (g *symmetricGenerator) process() string {
	name := pick(g.generator, g.processes...)
	switch {
	case g.errs():
		return pick(g.generator, "0", "n - 1", "("+name+" + 1) mod n", "min(i, "+name+")", "side", "max(j in procs: j)")
	case g.oneIn(12):
		return pick(g.generator, "pass("+name+")", "memo[side]", "memo[0]")
	default:
		return name
	}
}

func (g *symmetricGenerator) test() string {
	if g.errs() {
		every := g.fill(g.flags, func() string { return "j" })
		return pick(g.generator, g.pointer()+" < i", "("+g.pointer()+", 0) >= (i, 0)", "exists(j in others: "+every+")", "forall(j in procs: not "+every+")",
			"exists(j in others: j == 1)", "exists(j in 0..i: j == 1)")
	}
	switch g.random.IntN(8) {
	case 0, 1:
		return pick(g.generator, "", "not ") + g.flag()
	case 2:
		return "not swap(" + g.flag() + ", true)"
	case 3:
		return g.pointer() + pick(g.generator, " == ", " != ") + pick(g.generator, g.process(), g.pointer(), "none", "n")
	case 4:
		return "swap(" + g.pointer() + ", " + g.process() + ")" + pick(g.generator, " == ", " != ") + g.process()
	case 5:
		return "cas(" + g.pointer() + ", " + pick(g.generator, g.process(), g.pointer()) + ", " + g.process() + ")"
	case 6:
		if g.Crashes {
			return pick(g.generator, "", "not ") + "dead(" + g.process() + ")"
		}
	}
	return g.flag() + pick(g.generator, " or ", " and ") + g.pointer() + " == i"
}

func (g *symmetricGenerator) effect() string {
	switch g.random.IntN(8) {
	case 0, 1, 2:
		return g.flag() + " := " + pick(g.generator, "true", "false", "false", "not "+g.flag())
	case 3, 4:
		return g.pointer() + " := " + pick(g.generator, "i", g.process(), g.pointer())
	case 5:
		return "side := 1 - side; " + g.flag() + " := side == 0"
	default:
		g.serial++
		return fmt.Sprintf("var found%d = %s; if found%[1]d != none { %[3]s := found%[1]d }", g.serial,
			pick(g.generator, g.pointer(), "swap("+g.pointer()+", i)", "cmpxchg("+g.pointer()+", mine, i)"), pick(g.generator, "mine", "mine", "memo[side]"))
	}
}

func (g *symmetricGenerator) statements(count int) string {
	var all []string
	for range count {
		next := pick(g.generator, g.effect, g.effect,
			func() string { return "await " + g.test() },
			func() string { return "if " + g.test() + " { " + g.effect() + " }" },
			func() string {
				if g.polls {
					return "while " + g.test() + " { if cancelled() { " + g.effect() + "; abort() } }"
				}
				return "repeat { " + g.effect() + " } until " + g.test()
			})
		all = append(all, next())
	}
	return strings.Join(all, "; ")
}

// claim gives a condition for an invariant. An index that is read from a cell may be none, which an early stop may hide.
func (g *symmetricGenerator) claim(bound []string, depth int) string {
	if len(bound) == 0 || depth > 1 && g.oneIn(3) {
		counter := fmt.Sprint("p", depth)
		return fmt.Sprintf("%s(%s in procs: %s)", pick(g.generator, "forall", "forall", "exists", "not exists"), counter, g.claim(append(bound, counter), depth-1))
	}
	if depth > 0 {
		return "(" + g.claim(bound, depth-1) + pick(g.generator, " or ", " or ", " and ") + g.claim(bound, 0) + ")"
	}
	process := func() string {
		if g.errs() {
			return "0"
		}
		return pick(g.generator, bound...)
	}
	pointer := g.fill(g.pointers, process)
	return pick(g.generator, "", "not ") + pick(g.generator, "inside("+process()+")", g.fill(g.flags, process), "("+pointer+" == "+process()+")", "inside("+pointer+")")
}
