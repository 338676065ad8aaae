package specgen

import (
	"fmt"
	"slices"
	"strings"
)

type valueType uint8

const (
	noValue valueType = iota
	boolType
	enumType
	intType
	procType
	ticketType
)

func (t valueType) isInteger() bool { return t >= intType }

// mixesWith reports whether a value of one type may stand for the other.
func (t valueType) mixesWith(other valueType) bool {
	return t == other || t.isInteger() && other.isInteger()
}

type symbolKind uint8

const (
	constant symbolKind = iota
	shared
	private
	local
	// counter can be read and not assigned.
	counter
	function
	// unusable only hides the outer symbols of its name.
	unusable
)

type symbol struct {
	name string
	kind symbolKind
	typ  valueType
	dims []dimension
	// params is for a func, and suitsInit says that it uses nothing that belongs to a process.
	params    []valueType
	suitsInit bool
	// givesUp marks a func that only acquire may reach.
	givesUp bool
}

// dimension is an index from lo with size values, where size is a constant expression.
type dimension struct {
	lo   int
	size string
}

type scope struct{ symbols []*symbol }

// awkwardNames mean something in Go, in the generated API, in C, in Promela or in the model of a spec.
var awkwardNames = strings.Fields(`
	type range go select chan map defer switch case default interface struct package import fallthrough
	len nil iota int64 uint32 panic new make string error atomic sync runtime time unsafe fmt main
	l p s x X j k v ok n_ i2 Lock Unlock Locker Mutex Counts slot slots held self spin wait wake pad proc_
	do od fi skip byte run timeout active never unless eval printf errno linux unsigned depth now stdin
	STEP MAX START end accept_1 progress step_1 fresh laps tmp holds old limit remainder mx_x q_cut
	lock ticket claim größe Größe 変数 é _x x_2`)

func (g *generator) innermost() *scope { return g.scopes[len(g.scopes)-1] }

// declare gives sym a name that is new in the innermost scope. It often hides an outer one.
func (g *generator) declare(sym *symbol) *symbol {
	sym.name = g.newName()
	return g.add(sym)
}

func (g *generator) add(sym *symbol) *symbol {
	inner := g.innermost()
	inner.symbols = append(inner.symbols, sym)
	return sym
}

func (g *generator) newName() string {
	for {
		name := pick(g, awkwardNames...)
		if outer := g.visible(func(s *symbol) bool { return s.kind != unusable }); len(g.scopes) > 1 && g.oneIn(4) {
			name = pick(g, outer...).name
		}
		isTaken := slices.ContainsFunc(g.innermost().symbols, func(s *symbol) bool { return s.name == name })
		if !isTaken && !strings.HasPrefix(name, fixedPrefix) {
			return name
		}
	}
}

// fixedPrefix marks the names that the generator relies on, which nothing may hide.
const fixedPrefix = "the"

func (g *generator) fixedName(what string) string {
	g.serial++
	return fmt.Sprintf("%s_%s%d", fixedPrefix, what, g.serial)
}

// visible lists the symbols that match and that no inner one hides.
func (g *generator) visible(matches func(*symbol) bool) []*symbol {
	var found []*symbol
	seen := map[string]bool{}
	for _, s := range slices.Backward(g.scopes) {
		for _, sym := range s.symbols {
			outOfReach := g.forInit && (sym.kind == private || sym.kind == function && !sym.suitsInit) || sym.givesUp && !g.mayGiveUp
			if !seen[sym.name] && !outOfReach && matches(sym) {
				found = append(found, sym)
			}
			seen[sym.name] = true
		}
	}
	return found
}

// find picks a visible symbol of one of the kinds whose type mixes with typ, or returns nil.
func (g *generator) find(typ valueType, kinds ...symbolKind) *symbol {
	found := g.visible(func(s *symbol) bool { return s.typ.mixesWith(typ) && slices.Contains(kinds, s.kind) })
	if len(found) == 0 {
		return nil
	}
	return pick(g, found...)
}

func (g *generator) inScope(generate func()) {
	g.scopes = append(g.scopes, &scope{})
	generate()
	g.scopes = g.scopes[:len(g.scopes)-1]
}
