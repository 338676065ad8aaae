package check

import (
	"context"
	"fmt"
	"math/bits"
	"slices"
	"sync"

	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

// cutSearch looks in a complete graph for signs that the ticket bound is what ends the runs that would fail.
//
// A violation of liveness is an endless run. If tickets grow along it, it is cut, and the graph shows no cycle.
// No test on a cut graph can rule that out, so the verdict always names the bound. But where the graph
// bears one of these signs, even that verdict would mislead. A sign only ever turns "holds" into "undecided".
//
//   - Some process enters on no cycle, or only on cycles where nobody else is in acquire. No larger bound settles that. It casts
//     doubt on deadlock_free, starvation_free and abortable.
//   - Before the first entry, the runs that write tickets most often all go on to a cut, as in a livelock that counts its tries.
//     That casts doubt on the same three.
//   - Every run with the most entries by others during one wait can go on to a cut, so bypass may only echo the bound. That casts
//     doubt on starvation_free too, unless the lock limits those entries once the process is in a loop of its code.
//   - The process of a cut step, run on alone, neither ends its passage nor comes to spin locally. That casts doubt on local_spin.
type cutSearch struct {
	// untested says why the graph lacks the cycles that liveness is about, or is empty.
	untested func() string
	// overtaken says for each process whether it may be the bound that limits the entries of others while it waits,
	// and whether that is so once it is in a loop of its code.
	overtaken func() (atAll, inWait []bool)
	// restless gives a process that may make remote references for ever if it goes on alone past a cut, or Nobody.
	restless func() int
}

func doubtDeadlockFreedom(cut *cutSearch) string { return cut.untested() }

func doubtStarvationFreedom(cut *cutSearch) string {
	if reason := cut.untested(); reason != "" {
		return reason
	}
	_, inWait := cut.overtaken()
	return describeOvertaken(inWait)
}

func doubtBypassBound(cut *cutSearch) string {
	atAll, _ := cut.overtaken()
	return describeOvertaken(atAll)
}

func describeOvertaken(victims []bool) string {
	if victim := slices.Index(victims, true); victim >= 0 {
		return fmt.Sprintf("others overtake process %d until the ticket bound cuts the run, and may go on for ever; "+
			"if they must stop, a larger --tickets shows it", victim)
	}
	return ""
}

// doubtCutSearch leaves undecided what a complete search passes only because the ticket bound cut its runs.
func (c *checker) doubtCutSearch(ctx context.Context, s *explore.Search) {
	cut := &cutSearch{
		untested: sync.OnceValue(func() string { return whyLivenessIsUntested(ctx, &s.Graph) }),
		restless: func() int { return restlessPastCut(ctx, s) },
		overtaken: sync.OnceValues(func() (atAll, inWait []bool) {
			if c.isOpen(FCFS) {
				return nil, nil // then it holds, and each other process enters at most once
			}
			atAll, inWait = make([]bool, s.N()), make([]bool, s.N())
			s.ForEachProcess(ctx, func(victim int) {
				atAll[victim] = cutLimitsBypass(ctx, &s.Graph, victim)
				inWait[victim] = atAll[victim] && !lockLimitsBypassInLoops(ctx, &s.Graph, victim)
			})
			return atAll, inWait
		}),
	}
	for _, property := range Properties() {
		if doubt := definitions[property].doubt; doubt != nil && c.isOpen(property) {
			if reason := doubt(cut); reason != "" && ctx.Err() == nil {
				c.giveUp(explore.TicketLimit, reason, property)
			}
		}
	}
}

func whyLivenessIsUntested(ctx context.Context, g *explore.Graph) string {
	// Most locks have the cycles among two processes at a time, which is a small part of the graph.
	everyone := ^uint64(0) >> (64 - g.N())
	contended, entering := enterOnCycles(ctx, g, 2)
	if contended != everyone && g.N() > 2 {
		contended, entering = enterOnCycles(ctx, g, g.N())
	}
	const noLoop = ", so the search has no such loop to judge"
	switch {
	case entering == 0:
		return "the ticket bound cuts every run in which entries go on for ever" + noLoop
	case contended != everyone:
		return fmt.Sprintf("the ticket bound cuts every run in which process %d enters again and again while another waits", bits.TrailingZeros64(^contended)) + noLoop
	case cutEndsLivelock(ctx, g):
		return "tickets rise with nobody entering until the ticket bound cuts the run, which may go on for ever; if it must stop, a larger --tickets shows it"
	default:
		return ""
	}
}

// enterOnCycles gives the processes that enter on some cycle while another is in acquire, if there is another, and those
// that enter on any cycle. It looks at the runs that have at most so many processes outside their remainders.
func enterOnCycles(ctx context.Context, g *explore.Graph, crowd int) (contended, entering uint64) {
	defer g.ReturnAnalysisMemory()
	others := func(e explore.Edge, upTo model.Stage) (count int) {
		for q := range g.N() {
			if stage := g.Stage(e.From, q); !e.Of(q) && model.Idle < stage && stage <= upTo {
				count++
			}
		}
		return count
	}
	withinCrowd := func(e explore.Edge) bool { return !e.Events.Has(model.Start) || others(e, model.Holding) < crowd }
	g.EntriesOnCycles(ctx, withinCrowd, func(e explore.Edge) {
		entering |= 1 << e.Process
		if g.N() == 1 || others(e, model.Queued) > 0 {
			contended |= 1 << e.Process
		}
	})
	return contended, entering
}

// cutEndsLivelock reports whether, before the first entry, the runs that write tickets most often all go on to a cut.
func cutEndsLivelock(ctx context.Context, g *explore.Graph) bool {
	defer g.ReturnAnalysisMemory()
	return g.LongestRunsAreCut(ctx, func(e explore.Edge) (weight int, goesOn bool) {
		if e.Events.Has(model.Enter) {
			return 0, false
		}
		if a := g.Access(e); a.Op.MayWrite() && a.Site.Var.IsTicket() {
			weight = 1
		}
		return weight, true
	})
}

// cutLimitsBypass reports whether it may be the bound that limits the entries of others while the victim waits.
// It is the lock, if a run reaches the greatest count and can meet no cut for the rest of that wait. It is also
// the lock if nobody who starts after the victim's doorway enters first, since each other then enters at most once.
func cutLimitsBypass(ctx context.Context, g *explore.Graph, victim int) bool {
	defer g.ReturnAnalysisMemory()
	if len(g.Program().Doorways) > 0 && findOvertaking(ctx, g, victim) == nil {
		return false
	}
	g.ReturnAnalysisMemory()
	entries, _ := countEntries(ctx, g, victim, beginsToWait(g), explore.Prospect.MayReach)
	return entries.CutAhead
}

// lockLimitsBypassInLoops reports whether the lock limits the entries of others once the victim is in a loop of its code.
// Before that it is only slow, and fairness moves it on.
func lockLimitsBypassInLoops(ctx context.Context, g *explore.Graph, victim int) bool {
	entries, finished := countEntries(ctx, g, victim, g.InLoopsOfCode(victim), explore.Prospect.MayReach)
	return finished && entries.Lasso == nil && !entries.CutAhead
}
