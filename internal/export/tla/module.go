package tla

import (
	_ "embed"
	"fmt"
	"maps"
	"slices"
	"strings"
	"text/template"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

//go:embed module.tmpl
var templateText string

var templates = template.Must(template.New("").Parse(templateText))

// module is what module.tmpl fills in.
type module struct {
	Options
	Lock string
	// P and Q are names for bound variables.
	P, Q                            string
	Helpers, Definitions, Requires  []string
	Variables, Vars, Init, Step     string
	InitDefinitions, Actions        []string
	Trying, Queued, Polling, Cancel string
	Crash, TicketSet, WithinBound   string
	// These name the variables that only some modules have.
	Cancelled, CrashCount, Ahead, Overtaken string
	Abortable, DoorwayEnds                  bool
	InvariantDefinitions                    []string
	// Invariants and Liveness are for the configuration.
	Invariants, Liveness []string
}

func (e *exporter) module() *module {
	m := &module{Options: e.Options, Lock: plain(e.spec.Name()), Abortable: e.asks(ast.Abortable)}
	if !e.sizes.only {
		m.Requires = []string{relation(e.size(), ast.Ge, number(e.sizes.least)).text}
	}
	dependsOnSize := ast.SizeDependence{}
	for _, require := range ast.DeclsOf[*ast.RequireDecl](e.spec) {
		if cond := e.constantTerm(require.Cond); dependsOnSize.Of(require.Cond) && !slices.Contains(m.Requires, cond.text) {
			m.Requires = append(m.Requires, cond.text)
		}
	}
	for _, v := range slices.Concat(e.spec.Variables(ast.Shared), e.spec.Variables(ast.Private)) {
		e.declare(v)
	}
	graph := ir.Build(e.spec)
	e.findAliases(graph)
	e.inferSpans(graph)
	if e.err != nil {
		return nil
	}
	c := e.newProcess(graph)
	m.P, m.Q = e.names.index(0), e.names.index(1)
	m.addState(c)
	m.addActions(c)
	m.addTicketBound(c)
	m.addProperties(c)
	m.Definitions = slices.Concat(e.enums(), e.definitions)
	return m
}

func (e *exporter) enums() (definitions []string) {
	for _, enum := range ast.DeclsOf[*ast.EnumDecl](e.spec) {
		var members []string
		for k, member := range enum.Members {
			name := e.names.of[member.Sym]
			value := quote(name)
			if e.ordered[enum] {
				value = fmt.Sprint(k)
			}
			members, definitions = append(members, name), append(definitions, name+" == "+value)
		}
		definitions = append(definitions, wrap(e.names.of[enum.Name.Sym]+" == {", members, "}").String())
	}
	return definitions
}

// addState declares the variables, and gives them their first values.
func (m *module) addState(c *process) {
	var declarations [][2]string
	var own []lines
	for _, v := range c.spec.Variables(ast.Shared) {
		declarations = append(declarations, [2]string{c.names.of[v], "shared " + plain(v.Type.String())})
	}
	add := func(name, meaning, initial string) string {
		declarations, own = append(declarations, [2]string{name, meaning}), append(own, lines{name + " = " + initial})
		return name
	}
	each := func(value string) string { return `[self \in Procs |-> ` + value + "]" }
	for _, l := range c.locals {
		meaning := "for each process: " + plain(l.first.Type.String())
		if l.first == cancelled {
			m.Cancelled, meaning = l.name, "for each process: whether cancelled() has been true in this passage"
		}
		add(l.name, meaning, each(l.idle.text))
	}
	add("pc", "for each process: where it is", each(quote(remainder)))
	if c.Crashes > 0 {
		m.CrashCount = add(c.names.take("crashes"), "how many there have been", "0")
	}
	if c.asks(ast.FCFS) {
		m.Ahead = add(c.names.take("ahead"), "for each process: who had ended the doorway when it started, and still waits", each("{}"))
		if slices.ContainsFunc(c.graph.Nodes, (*ir.Node).Polls) {
			m.Overtaken = add(c.names.take("overtaken"), "the processes that another has passed in this passage", "{}")
		}
	}
	var names []string
	width := len(slices.MaxFunc(declarations, func(a, b [2]string) int { return len(a[0]) - len(b[0]) })[0])
	for k, d := range declarations {
		name := d[0]
		if names = append(names, name); k < len(declarations)-1 {
			name += ","
		}
		m.Variables += fmt.Sprintf("\n  %-*s \\* %s", width+2, name, d[1])
	}
	m.Vars = wrap("vars == <<", names, ">>").String()
	shared, definitions := c.initShared(c.graph)
	m.Init, m.InitDefinitions = define("Init", and(slices.Concat(c.declaredFaults(), shared, own)...)), definitions
}

func (m *module) addActions(c *process) {
	var private []string
	crash := &formula{}
	for _, l := range c.locals {
		private = append(private, l.name)
		crash.set(l.name, l.update(l.idle))
	}
	private = append(private, "pc")
	both := slices.Concat(c.namesOf(c.spec.Variables(ast.Shared)), private)
	all := both
	if m.CrashCount != "" {
		all = slices.Concat(both, []string{m.CrashCount})
	}
	for _, o := range c.operators {
		switch {
		case c.actionAt[o.point] == o:
			o.owes = all
		case o.early:
			o.owes = both
		default:
			o.owes = private
		}
	}
	frame := func(guard string, conjuncts []lines) []lines {
		if conjuncts = slices.Insert(conjuncts, 0, lines{guard}); m.Ahead != "" {
			conjuncts = append(conjuncts, lines{"Record"})
		}
		return conjuncts
	}
	m.Actions = c.print(func(o *operator, conjuncts []lines) []lines { return frame("pc[self] = "+c.label(o.point), conjuncts) })
	if m.CrashCount != "" {
		crash.set("pc", fmt.Sprintf("Goto(self, %s)", quote(crashed)))
		crash.set(m.CrashCount, fmt.Sprintf("%s' = %[1]s + 1", m.CrashCount))
		guard := fmt.Sprintf(`pc[self] # %s /\ %s < MaxCrashes`, quote(crashed), m.CrashCount)
		m.Crash = define("Crash(self)", and(frame(guard, crash.conjuncts(all))...))
	}

	var steps, cancels []lines
	for _, o := range c.actions(func(at point) bool { return at.node.Kind != ir.Remainder && at.node.Kind != ir.Crashed }) {
		if o.node.Kind == ir.Poll {
			steps = append(steps, lines{fmt.Sprintf("%s(self, %s[self])", o.name, m.Cancelled)})
			cancels = append(cancels, lines{o.name + "(self, TRUE)"})
		} else {
			steps = append(steps, lines{o.name + "(self)"})
		}
	}
	m.Step = define("Step(self)", list(`\/`, steps))
	if len(cancels) > 0 {
		m.Cancel = define("Cancel(self)", list(`\/`, cancels))
	}
}

func (m *module) addProperties(c *process) {
	sites := func(name string, test func(point) bool) string {
		var labels []string
		for _, o := range c.actions(test) {
			labels = append(labels, c.label(o.point))
		}
		return wrap(name+`(self) == pc[self] \in {`, labels, "}").String()
	}
	m.Trying = sites("Trying", func(at point) bool { return c.graph.Start.ID < at.node.ID && at.node.ID < c.graph.Critical.ID })
	m.Queued = sites("Queued", func(at point) bool { return at.queued })
	m.Polling = sites("Polling", func(at point) bool { return at.node.Kind == ir.Poll })
	for _, property := range c.Properties {
		switch property {
		case ast.Exclusion:
			m.Invariants = append(m.Invariants, "Exclusion")
		case ast.DeadlockFree:
			m.Liveness = append(m.Liveness, "DeadlockFree")
		case ast.StarvationFree:
			m.Liveness = append(m.Liveness, "StarvationFree")
		case ast.Abortable:
			m.Liveness = append(m.Liveness, "Abortable")
		case ast.FCFS:
			m.Invariants = append(m.Invariants, "FCFS")
			if m.DoorwayEnds = c.mayLoopBeforeDoorwayEnds(); m.DoorwayEnds {
				m.Liveness = append(m.Liveness, "DoorwayEnds")
			}
		case ast.Invariant:
			for _, decl := range c.spec.Invariants() {
				name, definitions := c.invariant(decl)
				m.Invariants, m.InvariantDefinitions = append(m.Invariants, name), append(m.InvariantDefinitions, definitions...)
			}
		default:
			panic(ast.Unknown(property))
		}
	}
}

// addTicketBound constrains steps and not states, as the checker does, so that no initial state is left out.
func (m *module) addTicketBound(c *process) {
	var limits []lines
	limit := func(v *ast.Symbol, name string) {
		var quantifiers, index string
		if v.Kind == ast.Private {
			quantifiers, index = `\A self \in Procs : `, "[self]"
		}
		for depth, dim := range v.Dims {
			quantifiers += fmt.Sprintf(`\A %s \in %s : `, c.names.index(depth), c.rangeOf(dim).text)
			index += "[" + c.names.index(depth) + "]"
		}
		allowed := name + index
		if v.Kind == ast.Private && v.Value != nil {
			allowed += ", " + c.initialCell(v).text // which it is reset to
		}
		limits = append(limits, lines{fmt.Sprintf(`%s%s'%s \in Tickets \cup {%s}`, quantifiers, name, index, allowed)})
	}
	for _, v := range slices.Concat(c.spec.Variables(ast.Shared), c.spec.Variables(ast.Private)) {
		if v.Type.Kind == ast.Ticket && (v.Kind == ast.Shared || c.localOf[v] != nil) {
			limit(v, c.names.of[v])
		}
	}
	if len(limits) == 0 {
		m.Tickets = 0
		return
	}
	m.TicketSet = "-TicketBound..TicketBound"
	for _, anchor := range c.anchors(c.graph) {
		m.TicketSet += fmt.Sprintf(` \cup %s - TicketBound..%[1]s + TicketBound`, anchor.at(sum))
	}
	m.WithinBound = define("WithinBound", and(limits...))
}

func (m *module) render(name string) string {
	var text strings.Builder
	if err := templates.ExecuteTemplate(&text, name, m); err != nil {
		panic(err)
	}
	return text.String()
}

// print leaves out the helpers that nothing uses.
func (m *module) print() *Model {
	used := mentioned(m.render("module"))
	for _, h := range slices.Backward(helpers) {
		if used[h.name] {
			m.Helpers = slices.Insert(m.Helpers, 0, h.text)
			maps.Copy(used, mentioned(h.text))
		}
	}
	return &Model{Name: m.Module, Module: m.render("module"), Config: m.render("config"), Tickets: m.Tickets}
}
