package explore

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/mxgen/mxgen/internal/limit"
	"github.com/mxgen/mxgen/internal/model"
)

// analysisBytes is the most memory for each state that one analysis takes: components, shortest paths, and weights.
const analysisBytes = 9 + 5 + 4

// pathBytes is what shortest paths take by themselves. Nothing else runs on a graph with two processes pinned.
const pathBytes = 9

// analysisBytes counts the pairs that a symmetric graph makes of each state.
func (s *Search) analysisBytes() int64 {
	if !s.IsSymmetric() {
		return analysisBytes
	}
	return int64(max(analysisBytes*s.N(), pathBytes*mostTuples(s.tables)+s.N()))
}

// subgraph is the expanded states with some of their edges, and the components of that.
type subgraph struct {
	*Components
	ctx    context.Context
	g      *Graph
	follow EdgeFilter
}

func (g *Graph) newSubgraph(ctx context.Context, follow EdgeFilter, found func(members []State)) *subgraph {
	return &subgraph{NewComponents(g.expanded, found), ctx, g, follow}
}

// explore finds the components that root leads to. It returns false, and must not be called again, once the context has ended.
func (sub *subgraph) explore(root State) bool {
	c, rank := sub.Components, sub.rank
	if int(root) >= len(rank) || !c.IsNew(root) {
		return true
	}
search:
	for c.Push(root); c.IsSearching(); {
		if c.nextRank%(1<<16) == 0 && sub.ctx.Err() != nil {
			return false
		}
		s, k := c.Top()
		for arcs, labels := sub.g.row(s); k < len(arcs); k++ {
			// Most edges lower no link, and then the filter need not be asked.
			a := sub.g.aim(s, k, arcs[k])
			switch t := a.target(); {
			case int(t) >= len(rank) || rank[t] >= rank[s] || !sub.follow(labels[k].edge(s, a)):
			case rank[t] == 0:
				c.Descend(t, k)
				continue search
			default:
				c.Link(s, t)
			}
		}
		c.Pop()
	}
	return true
}

func (sub *subgraph) exploreRoots() {
	for root := State(0); int(root) < sub.g.Roots() && sub.explore(root); {
		root++
	}
}

// inside reports whether an edge is followed and stays within its component, which has been found.
func (sub *subgraph) inside(e Edge) bool { return sub.together(e.From, e.To) && sub.follow(e) }

func (sub *subgraph) together(from, to State) bool {
	return int(to) < len(sub.rank) && sub.rank[from] == sub.rank[to]
}

// EntriesOnCycles visits each entry that lies on a cycle of followed edges, which such edges reach from the start.
// The graph must not be symmetric.
func (g *Graph) EntriesOnCycles(ctx context.Context, follow EdgeFilter, visit func(e Edge)) {
	var sub *subgraph
	sub = g.newSubgraph(ctx, follow, func(members []State) {
		for _, s := range members {
			arcs, labels := g.row(s)
			for k, a := range arcs {
				if e := labels[k].edge(s, a); e.Events.Has(model.Enter) && sub.inside(e) {
					visit(e)
				}
			}
		}
	})
	sub.exploreRoots()
}

// ReturnAnalysisMemory hands back to the system what an analysis has left as garbage, to make room for the next.
func (g *Graph) ReturnAnalysisMemory() { limit.ReturnMemory(analysisBytes * int64(g.expanded)) }

// ForEachProcess runs an analysis for each process, on as many cores as memory allows.
func (s *Search) ForEachProcess(ctx context.Context, analyse func(p int)) {
	var next atomic.Int64
	work := func() {
		for p := int(next.Add(1)) - 1; p < s.N() && ctx.Err() == nil; p = int(next.Add(1)) - 1 {
			analyse(p)
			s.ReturnAnalysisMemory()
		}
	}
	var others sync.WaitGroup
	for range min(s.opts.workers(), s.roomForAnalyses(), s.N(), 1+s.expanded/(1<<12)) - 1 {
		others.Add(1)
		go func() {
			defer others.Done()
			work()
		}()
	}
	work()
	others.Wait()
}
