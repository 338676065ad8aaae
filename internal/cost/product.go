package cost

import (
	"cmp"
	"context"
	"math"
	"runtime/debug"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/mxgen/mxgen/internal/limit"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/explore"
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
	state explore.State
	view  uint32
}

// node is a pair in the product graph.
type node struct {
	pair
	// sibling is the node before this one with the same state, or none.
	sibling explore.State
	// ahead is the most remote references that the passage can still make.
	ahead int32
}

const none explore.State = math.MaxUint32

// move is an edge in the product. It stays within a passage unless it leaves the victim in its remainder.
type move struct {
	action model.Action
	to     explore.State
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
	latest     []explore.State
	components *explore.Components
	visited    int
	// The search is abandoned at a lasso with a remote reference in its loop, or at a limit.
	lasso *model.Run
	err   error
	// room is the memory that the graph has left for the product.
	room int64
}

func (s *Search) worstCC(ctx context.Context, victim int) (explore.Longest, error) {
	views, err := newViews(s.graph, victim)
	if err != nil {
		return explore.Longest{}, err
	}
	pr := &product{Search: s, views: views, latest: slices.Repeat([]explore.State{none}, s.graph.Len())}
	memory := limit.Memory(cmp.Or(s.opts.MaxMemory, explore.DefaultMaxMemory))
	// A fifth is left for the stacks of the search.
	pr.room = min(memory.Room()/5*4, int64(memory)/2, nodeBytes<<30)
	pr.components = explore.NewComponents(0, pr.weigh)
	for root := range explore.State(s.graph.Roots()) {
		pr.number(pair{state: root}, true)
	}
	var longest explore.Longest
	for id := explore.State(0); int(id) < len(pr.nodes) && pr.err == nil; id++ {
		if pr.components.IsNew(id) {
			for pr.components.Push(id); pr.components.IsSearching() && pr.err == nil && pr.lasso == nil; {
				if pr.advance(); pr.lasso == nil {
					pr.err = pr.checkLimits(ctx)
				}
			}
		}
		if pr.lasso != nil {
			return explore.Longest{Lasso: func() *explore.Witness { return &explore.Witness{Run: *pr.lasso} }}, nil
		}
		longest.Weight = max(longest.Weight, int(pr.nodes[id].ahead))
	}
	return longest, pr.err
}

// number finds or adds the node of a pair. While the victim is idle, a view that is no better can stand
// in for it: no passage that starts from the better one costs more.
func (pr *product) number(p pair, idle bool) explore.State {
	for id := pr.latest[p.state]; id != none; id = pr.nodes[id].sibling {
		if view := pr.nodes[id].view; view == p.view || idle && pr.views.isNoBetter(view, p.view) {
			return id
		}
	}
	outgrown := len(pr.nodes) == cap(pr.nodes)
	pr.nodes = append(pr.nodes, node{pair: p, sibling: pr.latest[p.state]})
	pr.components.Grow(len(pr.nodes))
	if outgrown && len(pr.nodes) > manyNodes {
		debug.FreeOSMemory() // old arrays would otherwise pile up faster than they are collected
	}
	pr.latest[p.state] = explore.State(len(pr.nodes) - 1)
	return pr.latest[p.state]
}

// moveAlong gives the move from a node along an edge of its state.
func (pr *product) moveAlong(from explore.State, e explore.Edge) move {
	view, remote := pr.views.after(pr.nodes[from].view, int(e.Process), pr.graph.Access(e))
	idle := pr.graph.Status(e.To, pr.views.victim).Phase == machine.Remainder
	m := move{action: e.Action, to: pr.number(pair{e.To, view}, idle), within: !idle}
	if remote {
		m.weight = 1
	}
	return m
}

// advance takes the depth-first search one node down or up, along the moves within a passage.
// It also books the weight that lies ahead of each.
func (pr *product) advance() {
	id, from := pr.components.Top()
	state := pr.nodes[id].state
	for k := from; ; k++ {
		e, ok := pr.graph.Edge(state, k)
		if !ok {
			pr.components.Pop()
			return
		}
		if !e.Leads() {
			continue
		}
		switch m := pr.moveAlong(id, e); {
		case !m.within:
			pr.nodes[id].ahead = max(pr.nodes[id].ahead, m.weight)
		case pr.components.IsNew(m.to):
			pr.components.Descend(m.to, k)
			return
		case !pr.components.IsOpen(m.to):
			pr.nodes[id].ahead = max(pr.nodes[id].ahead, m.weight+pr.nodes[m.to].ahead)
		case m.weight > 0:
			lasso := pr.graph.RunTo(state)
			lasso.Loop, pr.lasso = append([]model.Action{m.action}, pr.wayBack(m.to, id)...), &lasso
			return
		default:
			pr.components.Link(id, m.to)
		}
	}
}

// weigh gives every node of a component the weight of its best way out.
func (pr *product) weigh(members []explore.State) {
	var ahead int32
	for _, id := range members {
		ahead = max(ahead, pr.nodes[id].ahead)
	}
	for _, id := range members {
		pr.nodes[id].ahead = ahead
	}
}

// wayBack gives the actions of a shortest way between two open nodes of one component.
func (pr *product) wayBack(from, to explore.State) (actions []model.Action) {
	type arrival struct {
		from   explore.State
		action model.Action
	}
	arrivals := map[explore.State]arrival{from: {}}
	for queue := []explore.State{from}; queue[0] != to; queue = queue[1:] {
		for k := 0; ; k++ {
			e, ok := pr.graph.Edge(pr.nodes[queue[0]].state, k)
			if !ok {
				break
			}
			if !e.Leads() {
				continue
			}
			m := pr.moveAlong(queue[0], e)
			if _, seen := arrivals[m.to]; m.within && !seen && pr.components.IsOpen(m.to) {
				arrivals[m.to] = arrival{queue[0], m.action}
				queue = append(queue, m.to)
			}
		}
	}
	for id := to; id != from; id = arrivals[id].from {
		actions = append(actions, arrivals[id].action)
	}
	slices.Reverse(actions)
	return actions
}

func (pr *product) checkLimits(ctx context.Context) error {
	bytes := int64(len(pr.nodes))*nodeBytes + int64(len(pr.views.list))*viewBytes
	if bytes > pr.room || 0 < pr.opts.MaxStates && pr.opts.MaxStates < len(pr.nodes) {
		return undecided("with the caches, the search reached its limit at %s states", humanize.Comma(int64(len(pr.nodes))))
	}
	if pr.visited++; pr.visited%stepsBetweenChecks != 0 {
		return nil
	}
	if pr.opts.Progress != nil {
		pr.opts.Progress(explore.Progress{N: pr.prog.N, States: len(pr.nodes)})
	}
	return ctx.Err()
}
