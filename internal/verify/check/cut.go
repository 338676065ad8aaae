package check

import (
	"context"
	"fmt"
	"math/bits"
	"slices"
)

// doubtCutSearch leaves undecided what a complete search passes only because the ticket bound cut its runs.
//
// A violation of liveness is an endless run. If tickets grow along it, it is cut, and the graph shows no cycle.
// No test on a cut graph can rule that out, so the verdict always names the bound. But where the graph
// bears one of three signs that the bound is what ends such runs, even that verdict would mislead.
// A sign only ever turns "holds" into "undecided".
func (c *checker) doubtCutSearch(ctx context.Context, s *search) {
	if c.isOpen(DeadlockFree) || c.isOpen(StarvationFree) {
		if reason := s.whyLivenessIsUntested(ctx); reason != "" && ctx.Err() == nil {
			c.giveUpOn(TicketLimit, reason, DeadlockFree, StarvationFree)
		}
	}
	// If fcfs is still open it holds, and then no count echoes the bound.
	if c.isOpen(FCFS) || !c.isOpen(StarvationFree) && !c.isOpen(Bypass) {
		return
	}
	echoes, mayStarve := make([]bool, s.n()), make([]bool, s.n())
	s.forEachProcess(ctx, func(victim int) {
		echoes[victim] = s.bypassEchoesBound(ctx, victim)
		mayStarve[victim] = echoes[victim] && !s.loopsAreBypassedFewTimes(ctx, victim)
	})
	doubt := func(property Property, victims []bool) {
		if victim := slices.Index(victims, true); victim >= 0 && ctx.Err() == nil {
			c.giveUpOn(TicketLimit, fmt.Sprintf("others overtake process %d until the ticket bound cuts the run, and may go on for ever; "+
				"if they must stop, a larger --tickets shows it", victim), property)
		}
	}
	doubt(StarvationFree, mayStarve)
	doubt(Bypass, echoes)
}

func (g *Graph) whyLivenessIsUntested(ctx context.Context) string {
	// Most locks have the cycles among two processes at a time, which is a small part of the graph.
	everyone := ^uint64(0) >> (64 - g.n())
	contended, entering := g.enterOnCycles(ctx, 2)
	if contended != everyone && g.n() > 2 {
		contended, entering = g.enterOnCycles(ctx, g.n())
	}
	const noLoop = ", so the search has no such loop to judge"
	switch {
	case entering == 0:
		return "the ticket bound cuts every run in which entries go on for ever" + noLoop
	case contended != everyone:
		return fmt.Sprintf("the ticket bound cuts every run in which process %d enters again and again while another waits", bits.TrailingZeros64(^contended)) + noLoop
	case g.cutEndsLivelock(ctx):
		return "tickets rise with nobody entering until the ticket bound cuts the run, which may go on for ever; if it must stop, a larger --tickets shows it"
	default:
		return ""
	}
}

// enterOnCycles gives the processes that enter on some cycle while another is in acquire, if there is another, and those
// that enter on any cycle. It looks at the runs that have at most so many processes outside their remainders.
func (g *Graph) enterOnCycles(ctx context.Context, crowd int) (contended, entering uint64) {
	others := func(s State, p int, stages ...edge) (count int) {
		for q, e := range g.edges.row(s) {
			if q != p && slices.Contains(stages, e.stage()) {
				count++
			}
		}
		return count
	}
	var c *components
	c = newComponents(g, func(s State, p int, e edge) bool {
		return e.stage() != idle || others(s, p, approaching, queued, holding) < crowd
	}, func(members []State) {
		for _, s := range members {
			for p, e := range g.edges.row(s) {
				if e.enters() && c.inside(s, p, e) {
					entering |= 1 << p
					if g.n() == 1 || others(s, p, approaching, queued) > 0 {
						contended |= 1 << p
					}
				}
			}
		}
	})
	c.exploreRoots(ctx)
	returnMemory(analysisBytes * int64(g.expanded))
	return contended, entering
}

// cutEndsLivelock reports whether, before the first entry, the runs that write tickets most often all go on to a cut.
func (g *Graph) cutEndsLivelock(ctx context.Context) bool {
	defer returnMemory(analysisBytes * int64(g.expanded))
	w := g.newWeighing(Walk{Step: func(s State, p int) (weight int, goesOn bool) {
		if a := g.Pending(s, p); a.Op.MayWrite() && a.Site.Var.IsTicket() {
			weight = 1
		}
		if g.edges.row(s)[p].enters() {
			return 0, false
		}
		return weight, true
	}})
	w.exploreRoots(ctx)
	for root := range g.roots {
		if w.hindered.has(root) && w.ahead[root] != endless {
			return true
		}
	}
	return false
}

// bypassEchoesBound reports whether it may be the bound that limits the entries of others while the victim waits.
// It is the lock, if a run reaches the greatest count and can meet no cut for the rest of that wait. It is also
// the lock if nobody who starts after the victim's doorway enters first, since each other then enters at most once.
func (g *Graph) bypassEchoesBound(ctx context.Context, victim int) bool {
	defer returnMemory(analysisBytes * int64(g.expanded))
	if len(g.tables.prog.Doorways) > 0 && g.findOvertaking(ctx, victim) == nil {
		return false
	}
	returnMemory(analysisBytes * int64(g.expanded))
	w := g.weighBypass(ctx, victim)
	return w != nil && w.heaviest != endless && w.echoes
}

// loopsAreBypassedFewTimes reports whether the lock limits the entries of others once the victim is in a loop of its code.
// Before that it is only slow, and fairness moves it on.
func (g *Graph) loopsAreBypassedFewTimes(ctx context.Context, victim int) bool {
	inLoop := g.tables.sitesInLoops(victim)
	w := g.weighEntries(ctx, victim, func(s State) bool { return inLoop[g.Pending(s, victim).Site.Index] })
	return w != nil && w.heaviest != endless && !w.echoes
}
