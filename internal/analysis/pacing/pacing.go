// Package pacing decides how each loop of a spec should wait in Go, and which writes must wake a sleeper.
//
// A loop may park only if one more lap is sure to go as the last did until another process writes
// one of the waiter's own cells. Any other loop that reads shared cells, and is not known to end, backs off.
package pacing

import (
	"maps"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// Pace is what a loop does between laps.
type Pace uint8

// The paces.
const (
	// Free loops do nothing: they read no shared cell, or are sure to end.
	Free Pace = iota
	// BackOff is for a lap that leaves the private state as it was.
	BackOff
	// Scan is for a lap that changes private state, and so may be making progress.
	Scan
	// Retry is for a lap that holds a wait which parks.
	Retry
	// Park is for a lap that reads only the waiter's own cells and changes nothing.
	Park
	// ParkIfStill is for a lap that touches only the waiter's own cells, but may change them or Loop.Carried.
	ParkIfStill
)

// Parks reports whether a loop with this pace may sleep until it is woken.
func (p Pace) Parks() bool { return p == Park || p == ParkIfStill }

// Loop describes one back edge.
type Loop struct {
	Pace Pace
	// Carried lists the variables that one lap may write and the next read.
	Carried []*ast.Symbol
	// On lists the arrays that a loop which parks is waiting on.
	On []*ast.Symbol
}

// The analysis of a body takes time in proportion to its nodes times its loops or its variables.
// Past these limits every loop is a Scan, which is always safe.
const (
	maxNodes = 5000
	maxWork  = 1 << 20
)

// Plan is the result of the analysis.
type Plan struct {
	loops     map[ast.Stmt]Loop
	graphs    map[*ast.Block]*graph
	summaries map[*ast.Symbol]*effects
	reached   map[ast.Stmt]*node
	// selves holds the variables that are always i, and procs those that are always a process or none.
	selves, procs set
	// watched holds the arrays on which some loop parks, and churned those that such a loop also writes.
	watched, churned set
	// foreign holds the shared variables that a process may write outside its own memory.
	foreign set
}

// Analyse plans every loop that a section of the spec can reach.
func Analyse(spec *ast.Spec) *Plan {
	p := &Plan{
		loops:     map[ast.Stmt]Loop{},
		graphs:    map[*ast.Block]*graph{},
		summaries: map[*ast.Symbol]*effects{},
		reached:   map[ast.Stmt]*node{},
		selves:    variablesAlways(spec, isSelf),
		procs:     variablesAlways(spec, isProc),
		watched:   set{},
		churned:   set{},
		foreign:   set{},
	}
	for _, section := range ast.DeclsOf[*ast.SectionDecl](spec) {
		whole := p.body(section.Body)
		if section.Kind != ast.Init {
			p.foreign.addAll(whole.foreignWrites)
		}
	}
	return p
}

// Loop describes the back edge of a while, repeat, await or goto. A goto that jumps forward is Free.
func (p *Plan) Loop(stmt ast.Stmt) Loop { return p.loops[stmt] }

// Uses reports whether some loop has one of the paces.
func (p *Plan) Uses(paces ...Pace) bool {
	for _, loop := range p.loops {
		if slices.Contains(paces, loop.Pace) {
			return true
		}
	}
	return false
}

// Reaches reports whether control can reach stmt from the top of its body, if any condition but that of `while true` may go either way.
func (p *Plan) Reaches(stmt ast.Stmt) bool { return p.reached[stmt] != nil }

// ReachesUntil reports whether control can reach the condition of a repeat.
func (p *Plan) ReachesUntil(stmt *ast.Repeat) bool {
	return p.Reaches(stmt) && p.reached[stmt].until.reached
}

// ReachesEnd reports whether control can fall off the end of a func or a section.
func (p *Plan) ReachesEnd(body *ast.Block) bool { return p.graphs[body].end.reached }

// IsSelf reports whether expr is sure to be i.
func (p *Plan) IsSelf(expr ast.Expr) bool { return isSelf(expr) || p.selves.isNamedBy(expr) }

// IsProc reports whether expr is sure to be the number of a process, or none.
func (p *Plan) IsProc(expr ast.Expr) bool { return isProc(expr) || p.procs.isNamedBy(expr) }

// IsOwn reports whether a shared cell is sure to be local to the process that mentions it.
func (p *Plan) IsOwn(cell *ast.Ref) bool { return cell.Sym.IsHomed() && p.IsSelf(cell.Indices[0]) }

// IsWatched reports whether a process may be parked on its cells of a shared array.
func (p *Plan) IsWatched(sym *ast.Symbol) bool { return p.watched[sym] }

// IsChurned reports whether a loop that parks also writes the array.
func (p *Plan) IsChurned(sym *ast.Symbol) bool { return p.churned[sym] }

// OnlyOwnerWrites reports whether each cell of an array is written by none but the process that it is local to.
func (p *Plan) OnlyOwnerWrites(sym *ast.Symbol) bool { return sym.IsHomed() && !p.foreign[sym] }

// Wakes reports whether a change to cell must wake the process that it is local to.
// A process wakes itself only to tell a loop that its lap was not idle.
func (p *Plan) Wakes(cell *ast.Ref) bool {
	return p.watched[cell.Sym] && (!p.IsOwn(cell) || p.churned[cell.Sym])
}

// ChangesPrivates reports whether a call of fn may write a private variable.
func (p *Plan) ChangesPrivates(fn *ast.Symbol) bool { return len(p.summary(fn).writes) > 0 }

// body plans the loops of a func or a section, and returns the effects of all of it.
func (p *Plan) body(block *ast.Block) *effects {
	g := newGraph(block)
	p.graphs[block] = g
	whole := newEffects()
	for _, n := range g.nodes {
		if !n.reached {
			continue
		}
		if n.stmt != nil {
			p.reached[n.stmt] = n
		}
		n.effects = p.effectsOf(n)
		whole.merge(n.effects)
	}
	latches := g.latches()
	if len(g.nodes) > maxNodes || len(g.nodes)*len(latches) > maxWork {
		for _, latch := range latches {
			p.loops[latch.loop] = Loop{Pace: Scan}
		}
		return whole
	}
	for _, latch := range innermostFirst(latches) {
		p.loops[latch.loop] = p.plan(latch)
		whole.merge(latch.effects)
	}
	return whole
}

// plan chooses the pace of a back edge, and notes it in the effects of the latch for the loops around it.
func (p *Plan) plan(latch *node) Loop {
	cycle := cycleThrough(latch)
	lap := newEffects()
	for n := range cycle {
		lap.merge(n.effects)
		// Where gotos tangle, a lap can hold a back edge that is not planned yet, and so may park.
		_, planned := p.loops[n.loop]
		lap.parks = lap.parks || n != latch && n.loop != nil && !planned
	}
	if !lap.readsShared || p.countsToLimit(latch.loop) {
		return Loop{}
	}
	loop := Loop{Carried: carried(latch.next[0], cycle, lap)}
	switch {
	case lap.parks:
		loop.Pace = Retry
	case lap.canPark(loop.Carried):
		loop.Pace = Park
		if len(loop.Carried)+len(lap.ownWrites) > 0 {
			loop.Pace = ParkIfStill
		}
		loop.On = slices.SortedFunc(maps.Keys(lap.own), compareSymbols)
		p.watched.addAll(lap.own)
		p.churned.addAll(lap.ownWrites)
		latch.effects.parks = true
	case len(loop.Carried) > 0:
		loop.Pace = Scan
	default:
		loop.Pace = BackOff
	}
	return loop
}

// carried lists, in source order, the variables that a lap may write and may read before it has written them.
func carried(head *node, cycle map[*node]bool, lap *effects) []*ast.Symbol {
	var found []*ast.Symbol
	for sym := range lap.writes {
		if lap.reads[sym] && isLive(sym, head, cycle) {
			found = append(found, sym)
		}
	}
	slices.SortFunc(found, compareSymbols)
	return found
}

func isLive(sym *ast.Symbol, head *node, cycle map[*node]bool) bool {
	live := false
	search(head, func(n *node) []*node {
		if !cycle[n] {
			return nil
		}
		live = live || n.effects.reads[sym]
		if live || n.defines == sym {
			return nil
		}
		return n.next
	})
	return live
}
