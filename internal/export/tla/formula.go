package tla

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
)

// formula is a conjunction: assertions, then new values, and then a choice of two formulas, a last conjunct or nothing.
type formula struct {
	lets    []definition
	asserts []assertion
	// updates has the conjunct that gives each variable its value.
	updates map[string]string

	cond            term
	then, otherwise *formula
	// last may be the name of callee, which is called with args and settles the variables that callee owes.
	last   string
	callee *operator
	args   []term
	// shape is the same for two formulas just if they are.
	shape string
}

// definition names a value for all that follows it.
type definition struct {
	name, value string
	// strict has TLC work the value out once. It works out a LET, or an argument, each time that it is used,
	// which takes exponential time in a chain of them.
	strict bool
	// after counts the assertions that come before it.
	after int
}

type assertion struct {
	cond    term
	message string
}

func (a assertion) String() string { return fmt.Sprintf("Assert(%s, %s)", a.cond.text, a.message) }

func (f *formula) set(variable, conjunct string) {
	if f.updates == nil {
		f.updates = map[string]string{}
	}
	f.updates[variable] = conjunct
}

func (f *formula) fails() bool {
	return slices.ContainsFunc(f.asserts, func(a assertion) bool { return a.cond.is(0) })
}

// isBare reports whether f is a choice and nothing more.
func (f *formula) isBare() bool {
	return f.then != nil && len(f.lets)+len(f.asserts)+len(f.updates) == 0
}

// isConstant reports whether f is nothing but this last conjunct, as at a leaf of an invariant.
func (f *formula) isConstant(last string) bool {
	return f.then == nil && f.last == last && len(f.asserts)+len(f.updates) == 0
}

// absorb makes f go on as rest does.
func (f *formula) absorb(rest *formula) {
	for _, let := range rest.lets {
		let.after += len(f.asserts)
		f.lets = append(f.lets, let)
	}
	f.asserts = append(f.asserts, rest.asserts...)
	lets, asserts := f.lets, f.asserts
	*f = *rest
	f.lets, f.asserts = lets, asserts
}

// onlyIf makes the assertions and definitions of f harmless where cond is false.
func (f *formula) onlyIf(cond term) *formula {
	for k, a := range f.asserts {
		f.asserts[k].cond = connect(not(cond), ast.Or, a.cond)
	}
	for k, let := range f.lets {
		if let.strict {
			f.lets[k].value = conditional(cond, named(let.value), number(0)).text
		}
	}
	return f
}

// joinCalls makes one call of a choice between two calls of the same operator. TLC follows every chain of calls
// as it starts, and a row of ifs would double their number with each.
func (f *formula) joinCalls() {
	cond, yes, no := f.cond, f.then, f.otherwise
	f.absorb(yes.onlyIf(cond))
	f.absorb(no.onlyIf(not(cond)))
	for k, arg := range yes.args {
		if arg.text != no.args[k].text {
			f.args[k] = conditional(cond, arg, no.args[k])
		}
	}
}

// fold turns the short circuits that the graph has split back into conditions, and a choice that can only fail into an assertion.
func (f *formula) fold() {
	if f.fails() {
		*f = formula{lets: f.lets, asserts: f.asserts[:1+slices.IndexFunc(f.asserts, func(a assertion) bool { return a.cond.is(0) })]}
	}
	if f.then != nil {
		f.then.fold()
		f.otherwise.fold()
	}
	for again := f.then != nil; again; {
		again = f.foldChoice()
	}
	f.shape = fmt.Sprint(f.lets, f.asserts, f.updates, f.last, call("", f.args...).text)
	if f.then != nil {
		f.shape += fmt.Sprint("(", f.cond.text, f.then.shape, "|", f.otherwise.shape, ")")
	}
}

// foldChoice takes one step of fold, and reports whether the choice has new sides that may fold further.
func (f *formula) foldChoice() (again bool) {
	yes, no := f.then, f.otherwise
	if yes.shape == no.shape {
		f.absorb(yes)
		return false
	}
	if yes.callee != nil && yes.callee == no.callee && maps.Equal(yes.updates, no.updates) {
		f.joinCalls()
		return false
	}
	if yes.isConstant("") && no.isConstant("FALSE") || yes.isConstant("FALSE") && no.isConstant("") {
		if no.isConstant("") {
			f.cond = not(f.cond)
		}
		f.absorb(&formula{last: f.cond.text})
		return false
	}
	for _, side := range []struct {
		cond         term
		taken, other *formula
	}{{f.cond, yes, no}, {not(f.cond), no, yes}} {
		taken, other := side.taken, side.other
		switch {
		case other.fails() && len(other.asserts) == 1:
			f.asserts = append(f.asserts, assertion{side.cond, other.asserts[0].message})
			f.absorb(taken)
			return false
		case taken.isBare() && taken.otherwise.shape == other.shape:
			f.cond, f.then, f.otherwise = connect(side.cond, ast.And, taken.cond), taken.then, other
			return true
		case taken.isBare() && taken.then.shape == other.shape:
			f.cond, f.then, f.otherwise = connect(not(side.cond), ast.Or, taken.cond), other, taken.otherwise
			return true
		}
	}
	if yes.isBare() && no.isBare() && yes.then.shape == no.then.shape && yes.otherwise.shape == no.otherwise.shape {
		f.cond, f.then, f.otherwise = choose(f.cond, yes.cond, no.cond), yes.then, yes.otherwise
		return true
	}
	return false
}

// hoist states once the values that both sides of a choice give.
func (f *formula) hoist() {
	if f.then == nil {
		return
	}
	f.then.hoist()
	f.otherwise.hoist()
	for variable, conjunct := range f.then.updates {
		// A value must not be worked out before the assertion that it needs.
		if f.otherwise.updates[variable] == conjunct && len(f.then.asserts)+len(f.otherwise.asserts) == 0 {
			f.set(variable, conjunct)
			delete(f.then.updates, variable)
			delete(f.otherwise.updates, variable)
		}
	}
}

// touches adds the variables to which some part of f gives a value.
func (f *formula) touches(set map[string]bool) {
	for variable := range maps.Keys(f.updates) {
		set[variable] = true
	}
	if f.callee != nil {
		for _, variable := range f.callee.owes {
			set[variable] = true
		}
	}
	if f.then != nil {
		f.then.touches(set)
		f.otherwise.touches(set)
	}
}

// lines is text whose lines keep their columns relative to each other, since TLA+ reads lists by them.
type lines []string

// after puts a prefix before the first line, and indents the others as far.
func (l lines) after(prefix string) lines {
	shifted := make(lines, len(l))
	for k, line := range l {
		shifted[k], prefix = prefix+line, strings.Repeat(" ", len(prefix))
	}
	return shifted
}

func (l lines) String() string { return strings.Join(l, "\n") }

// list makes a conjunction or a disjunction.
func list(bullet string, items []lines) (all lines) {
	if len(items) == 1 {
		return items[0]
	}
	for _, item := range items {
		all = append(all, item.after(bullet+" ")...)
	}
	return all
}

func and(items ...lines) lines {
	if len(items) == 0 {
		return lines{"TRUE"}
	}
	return list(`/\`, items)
}

// wrap lists names between brackets, in lines of a readable length.
func wrap(opening string, names []string, closing string) lines {
	const width = 90
	wrapped := lines{""}
	for k, name := range names {
		last := &wrapped[len(wrapped)-1]
		switch {
		case k == 0:
			*last = name
		case len(*last)+len(name) > width:
			*last += ","
			wrapped = append(wrapped, name)
		default:
			*last += ", " + name
		}
	}
	wrapped[len(wrapped)-1] += closing
	return wrapped.after(opening)
}

// conjuncts prints f so that it settles each of the owed variables, if only as UNCHANGED.
func (f *formula) conjuncts(owed []string) (items []lines) {
	for _, a := range f.asserts {
		items = append(items, lines{a.String()})
	}
	touched := map[string]bool{}
	f.touches(touched)
	var below, unchanged []string
	for _, variable := range owed {
		switch conjunct, isHere := f.updates[variable]; {
		case isHere:
			items = append(items, lines{conjunct})
		case touched[variable]:
			below = append(below, variable)
		case !f.fails():
			unchanged = append(unchanged, variable)
		}
	}
	if f.last != "" {
		items = append(items, lines{call(f.last, f.args...).text})
	}
	if f.then != nil {
		then, otherwise := and(f.then.conjuncts(below)...), and(f.otherwise.conjuncts(below)...)
		if strings.HasPrefix(otherwise[0], "IF ") {
			otherwise[0] = "ELSE " + otherwise[0]
		} else {
			otherwise = otherwise.after("  ELSE ")
		}
		items = append(items, slices.Concat(lines{"IF " + f.cond.text}, then.after("  THEN "), otherwise))
	}
	if len(unchanged) == 1 {
		items = append(items, lines{"UNCHANGED " + unchanged[0]})
	} else if len(unchanged) > 1 {
		items = append(items, wrap("UNCHANGED <<", unchanged, ">>"))
	}
	return f.bind(items)
}

// bind puts the items, whose first are the assertions, under the definitions that they need.
func (f *formula) bind(items []lines) []lines {
	for _, let := range slices.Backward(f.lets) {
		first := min(let.after, len(items))
		body := and(items[first:]...)
		switch {
		case !mentioned(body.String())[let.name]:
			continue
		case let.strict && strings.HasPrefix(body[0], `\E `):
			body = slices.Concat(lines{let.String()}, body)
		case let.strict:
			body = slices.Concat(lines{let.String()}, body.after("  "))
		case strings.HasPrefix(body[0], "LET "):
			body = slices.Concat(lines{let.String(), "    " + strings.TrimPrefix(body[0], "LET ")}, body[1:])
		default:
			body = slices.Concat(lines{let.String()}, body.after("IN  "))
		}
		items = append(items[:first], body)
	}
	return items
}

func (d definition) String() string {
	if d.strict {
		return fmt.Sprintf(`\E %s \in {%s} :`, d.name, d.value)
	}
	return fmt.Sprintf("LET %s == %s", d.name, d.value)
}
