// Package pacing decides how each loop of a spec should wait in Go, and which writes must wake a sleeper.
//
// A loop may park only if one more lap is sure to go as the last did until another process writes
// one of the waiter's own cells. Any other loop that reads shared cells, and is not known to end, backs off.
//
// Where processes can crash, every sleep has a time limit, and a wait that asks dead() may park too: see watch.go.
//
// It reads the graph one func at a time, callees first, since all the calls of a func share one Go function.
// The lap of a back edge is the nodes on the ways from its head to it, and the lap's effects decide its pace.
//
// The code for each pace is in package support, with its lengths of spin and sleep: park.go and backoff.go, futex.go for
// shared memory, and handle.go for a file.
package pacing

import (
	"maps"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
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
	// Polls says that a lap may ask cancelled(), so that a cancellation must wake it too. Its pace is then that of a
	// passage that is not cancelled, whatever the way out may do. One that is cancelled must not park in this loop.
	Polls bool
}

// Plan is the result of the analysis.
type Plan struct {
	graph         *ir.Graph
	isUncancelled bool
	hasCrashes    bool
	// watches holds the loops that ask dead() and whose laps leave no trace.
	watches      map[ast.Stmt]bool
	loops        map[ast.Stmt]Loop
	summaries    map[*ast.Symbol]*effects
	reached      map[ast.Stmt]bool
	reachedSpots map[ir.Spot]bool
	// selves holds the variables that are always i, and procs those that are always a process or none.
	selves, procs set
	// watched holds the arrays on which some loop parks, and churned those that such a loop also writes.
	watched, churned set
	// foreign holds the shared variables that a process may write outside its own memory.
	foreign set
}

// Analyse plans every loop that a section of the spec can reach if no process crashes.
func Analyse(spec *ast.Spec) *Plan { return plan(spec, false) }

// AnalyseWithCrashes is Analyse for a lock in which recover runs, and dead() can be true.
func AnalyseWithCrashes(spec *ast.Spec) *Plan { return plan(spec, true) }

func plan(spec *ast.Spec, hasCrashes bool) *Plan {
	graph := ir.Build(spec)
	p := analyse(graph, false, hasCrashes)
	if spec.Polls() {
		uncancelled := analyse(graph, true, hasCrashes)
		for stmt, loop := range uncancelled.loops {
			if loop.Polls {
				p.loops[stmt], p.watches[stmt] = loop, uncancelled.watches[stmt]
			}
		}
		p.watched.addAll(uncancelled.watched)
		p.churned.addAll(uncancelled.churned)
	}
	return p
}

func analyse(graph *ir.Graph, isUncancelled, hasCrashes bool) *Plan {
	spec := graph.Spec
	p := &Plan{
		isUncancelled: isUncancelled,
		hasCrashes:    hasCrashes,
		watches:       map[ast.Stmt]bool{},
		loops:         map[ast.Stmt]Loop{},
		graph:         graph,
		summaries:     map[*ast.Symbol]*effects{},
		reached:       map[ast.Stmt]bool{},
		reachedSpots:  map[ir.Spot]bool{},
		selves:        variablesAlways(spec, isSelf),
		procs:         variablesAlways(spec, isProc),
		watched:       set{},
		churned:       set{},
		foreign:       set{},
	}
	p.planBody(p.graph.Init)
	entries := []*ir.Node{p.graph.Start, p.graph.Critical.Next[0]}
	if hasCrashes {
		entries = append(entries, p.graph.Recover)
	}
	for _, entry := range entries {
		p.foreign.addAll(p.planBody(entry).foreignWrites)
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
func (p *Plan) Reaches(stmt ast.Stmt) bool { return p.reached[stmt] }

// ReachesUntil reports whether control can reach the condition of a repeat.
func (p *Plan) ReachesUntil(stmt *ast.Repeat) bool {
	return p.reachedSpots[ir.Spot{Kind: ir.Again, Stmt: stmt}]
}

// ReachesEnd reports whether control can fall off the end of a func or a section.
func (p *Plan) ReachesEnd(body *ast.Block) bool {
	return p.reachedSpots[ir.Spot{Block: body, Index: len(body.Stmts)}]
}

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

// ChangesPrivates reports whether a call of fn, which must be reached, may write a private variable.
func (p *Plan) ChangesPrivates(fn *ast.Symbol) bool { return len(p.summaries[fn].writes) > 0 }

// planBody plans the loops of the func or the section that starts at entry, and returns the effects of all of it.
func (p *Plan) planBody(entry *ir.Node) *effects {
	b, whole := newBody(entry, p.isUncancelled), newEffects()
	for _, node := range b.nodes.Sorted() {
		p.reached[node.Stmt], p.reachedSpots[node.Spot] = true, true
		if b.effects[node] = p.effectsOf(node); b.effects[node] != nil {
			whole.merge(b.effects[node])
		}
	}
	latches := b.nodes.OfKind(ir.Latch)
	if isTooLarge(entry.Frame.Body, len(latches)) {
		for _, latch := range latches {
			p.loops[latch.Stmt] = Loop{Pace: Scan}
		}
		return whole
	}
	for _, latch := range b.innermostFirst(latches) {
		p.loops[latch.Stmt] = p.planLoop(b, latch)
		whole.parks = whole.parks || p.loops[latch.Stmt].Pace.Parks()
	}
	return whole
}

func (p *Plan) planLoop(b *body, latch *ir.Node) Loop {
	nodes, lap := b.lapOf(latch), newEffects()
	for node := range nodes {
		if b.effects[node] != nil {
			lap.merge(b.effects[node])
		}
		// Where gotos tangle, a lap can hold a back edge that is not planned yet, and so may park.
		if inner, planned := p.loops[node.Stmt]; node.Kind == ir.Latch && node != latch {
			lap.parks = lap.parks || !planned || inner.Pace.Parks()
		}
	}
	if !lap.readsShared && !lap.polls && !lap.probes || p.countsToLimit(latch.Stmt) {
		return Loop{}
	}
	loop := Loop{Carried: p.carried(b, latch.Next[0], nodes, lap), Polls: lap.polls}
	switch {
	case lap.parks:
		loop.Pace = Retry
	case p.hasCrashes && lap.isWatch(loop.Carried):
		loop.Pace, loop.On = Park, slices.SortedFunc(maps.Keys(lap.mine), compareSymbols)
		p.watched.addAll(lap.mine)
		p.watches[latch.Stmt] = lap.leavesNoTrace(latch.Stmt)
	case lap.canPark(loop.Carried):
		loop.Pace = Park
		if len(loop.Carried)+len(lap.ownWrites) > 0 {
			loop.Pace = ParkIfStill
		}
		loop.On = slices.SortedFunc(maps.Keys(lap.own), compareSymbols)
		p.watched.addAll(lap.own)
		p.churned.addAll(lap.ownWrites)
	case len(loop.Carried) > 0:
		loop.Pace = Scan
	default:
		loop.Pace = BackOff
	}
	return loop
}

// carried lists, in source order, the variables that a lap may write and may read before it has written them.
func (p *Plan) carried(b *body, head *ir.Node, nodes ir.Set, lap *effects) []*ast.Symbol {
	live := ir.LiveAlong(nodes, b.next, func(node *ir.Node) (usage ir.Usage) {
		if b.effects[node] != nil {
			usage.Reads = slices.Collect(maps.Keys(b.effects[node].reads))
		}
		if node.Var != nil && len(node.Var.Dims) == 0 {
			usage.Replaces = p.source(node.Var)
		}
		return usage
	})
	found := slices.DeleteFunc(live.At(head), func(sym *ast.Symbol) bool { return !lap.writes[sym] })
	slices.SortFunc(found, compareSymbols)
	return found
}
