package cost

import (
	"cmp"
	"context"
	"runtime/debug"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/mxgen/mxgen/internal/limit"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// About what a node and a view take, with their entries in maps and the slack of growing slices.
const (
	nodeBytes = 64
	viewBytes = 256
)

// manyNodes is where an array of nodes begins to matter to the memory limit.
const manyNodes = 1 << 17

// pair is a state of the lock together with the victim's view of the caches.
type pair struct {
	state check.State
	view  uint32
}

// node is a pair as Tarjan's algorithm sees it.
type node struct {
	pair
	// sibling is the node before this one with the same state, or none.
	sibling int32
	// order is 0 until the node is visited, and low is closed once its component is complete.
	order, low int32
	// ahead is the most remote references that the passage can still make.
	ahead int32
}

const closed, none = -1, -1

// move is a step in the product. It stays within a passage unless it leaves the victim in its remainder.
type move struct {
	to     int32
	weight int32
	within bool
}

// product searches the pairs, which it builds as it goes, for the costliest passage of one victim under CC.
// A remote reference inside a strongly connected component can be repeated for ever. If there is
// none, the components form a graph without cycles, and the answer is its heaviest path.
type product struct {
	*Search
	views *views
	nodes []node
	// latest has the last node of each state.
	latest  []int32
	visited int32
	// open holds the visited nodes whose components are not complete.
	open []int32
	// room is the memory that the graph has left for the product.
	room int64
}

func (s *Search) worstCC(ctx context.Context, victim int) (check.Extent, error) {
	views, err := newViews(s.graph, victim)
	if err != nil {
		return check.Extent{}, err
	}
	pr := &product{Search: s, views: views, latest: slices.Repeat([]int32{none}, s.graph.Len())}
	memory := limit.Memory(cmp.Or(s.opts.MaxMemory, check.DefaultMaxMemory))
	// A fifth is left for the stacks of the search.
	pr.room = min(memory.Room()/5*4, int64(memory)/2, nodeBytes<<30)
	for root := range check.State(s.graph.Roots()) {
		pr.number(pair{state: root}, true)
	}
	var extent check.Extent
	for id := int32(0); int(id) < len(pr.nodes); id++ {
		if pr.nodes[id].order == 0 {
			if trace, err := pr.explore(ctx, id); trace != nil || err != nil {
				return check.Extent{Unbounded: true, Trace: trace}, err
			}
		}
		extent.Weight = max(extent.Weight, int(pr.nodes[id].ahead))
	}
	return extent, nil
}

// number finds or adds the node of a pair. While the victim is idle, a view that is no better can stand
// in for it: no passage that starts from the better one costs more.
func (pr *product) number(p pair, idle bool) int32 {
	for id := pr.latest[p.state]; id != none; id = pr.nodes[id].sibling {
		if view := pr.nodes[id].view; view == p.view || idle && pr.views.isNoBetter(view, p.view) {
			return id
		}
	}
	outgrown := len(pr.nodes) == cap(pr.nodes)
	pr.nodes = append(pr.nodes, node{pair: p, sibling: pr.latest[p.state]})
	if outgrown && len(pr.nodes) > manyNodes {
		debug.FreeOSMemory() // old arrays would otherwise pile up faster than they are collected
	}
	pr.latest[p.state] = int32(len(pr.nodes) - 1)
	return pr.latest[p.state]
}

func (pr *product) move(from int32, p int) (move, bool) {
	here := pr.nodes[from].pair
	state, ok := pr.graph.Next(here.state, p)
	if !ok {
		return move{}, false
	}
	view, remote := pr.views.after(here.view, p, pr.graph.Pending(here.state, p))
	idle := pr.graph.Phase(state, pr.views.victim) == machine.Remainder
	m := move{to: pr.number(pair{state, view}, idle), within: !idle}
	if remote {
		m.weight = 1
	}
	return m, true
}

// explore completes the components that root leads to, or gives the trace of a loop with a remote reference.
func (pr *product) explore(ctx context.Context, root int32) (*check.Trace, error) {
	type frame struct{ id, mover int32 }
	path := []frame{{id: root}}
	pr.visit(root)
	for len(path) > 0 {
		top := &path[len(path)-1]
		if int(top.mover) == pr.prog.N {
			pr.finish(top.id)
			path = path[:len(path)-1]
			continue
		}
		m, ok := pr.move(top.id, int(top.mover))
		if ok && m.within && pr.nodes[m.to].order == 0 {
			if err := pr.checkLimits(ctx); err != nil {
				return nil, err
			}
			pr.visit(m.to)
			path = append(path, frame{id: m.to}) // the move is taken up again on the way back
			continue
		}
		if ok && pr.absorb(top.id, m) {
			return pr.graph.Trace(pr.nodes[top.id].state, nil, append([]int{int(top.mover)}, pr.wayBack(m.to, top.id)...))
		}
		top.mover++
	}
	return nil, pr.checkLimits(ctx)
}

func (pr *product) visit(id int32) {
	pr.visited++
	pr.nodes[id].order, pr.nodes[id].low = pr.visited, pr.visited
	pr.open = append(pr.open, id)
}

// absorb books a move to a node that needs no more visiting, and reports whether it closes a loop with weight.
func (pr *product) absorb(from int32, m move) bool {
	here, there := &pr.nodes[from], &pr.nodes[m.to]
	switch {
	case !m.within:
		here.ahead = max(here.ahead, m.weight)
	case there.low == closed:
		here.ahead = max(here.ahead, m.weight+there.ahead)
	default:
		here.low = min(here.low, there.low)
		return m.weight > 0
	}
	return false
}

// finish completes the component of a node, if the node is its root.
func (pr *product) finish(id int32) {
	if pr.nodes[id].low != pr.nodes[id].order {
		return
	}
	first, ahead := len(pr.open)-1, pr.nodes[id].ahead
	for ; pr.open[first] != id; first-- {
		ahead = max(ahead, pr.nodes[pr.open[first]].ahead)
	}
	for _, member := range pr.open[first:] {
		pr.nodes[member].low, pr.nodes[member].ahead = closed, ahead
	}
	pr.open = pr.open[:first]
}

// wayBack gives the movers of a shortest way between two open nodes of one component.
func (pr *product) wayBack(from, to int32) []int {
	type arrival struct {
		from  int32
		mover int
	}
	arrivals := map[int32]arrival{from: {}}
	for queue := []int32{from}; queue[0] != to; queue = queue[1:] {
		for p := range pr.prog.N {
			m, ok := pr.move(queue[0], p)
			if _, seen := arrivals[m.to]; ok && m.within && !seen && pr.nodes[m.to].low > 0 {
				arrivals[m.to] = arrival{queue[0], p}
				queue = append(queue, m.to)
			}
		}
	}
	var movers []int
	for id := to; id != from; id = arrivals[id].from {
		movers = append(movers, arrivals[id].mover)
	}
	slices.Reverse(movers)
	return movers
}

func (pr *product) checkLimits(ctx context.Context) error {
	bytes := int64(len(pr.nodes))*nodeBytes + int64(len(pr.views.list))*viewBytes
	if bytes > pr.room || 0 < pr.opts.MaxStates && pr.opts.MaxStates < len(pr.nodes) {
		return undecided("with the caches, the search reached its limit at %s states", humanize.Comma(int64(len(pr.nodes))))
	}
	if pr.visited%stepsBetweenChecks != 0 {
		return nil
	}
	if pr.opts.Progress != nil {
		pr.opts.Progress(check.Progress{N: pr.prog.N, States: len(pr.nodes)})
	}
	return ctx.Err()
}
