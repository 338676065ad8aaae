package check

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
)

// analyse looks in the graph so far for failures of the open properties, and records the bypass bound.
// If it finds none in a complete graph, and ctx has not ended, they hold.
func (c *checker) analyse(ctx context.Context, s *search) {
	for _, analysis := range []func(context.Context, *search){c.analyseProgress, c.analyseOrder, c.analyseBypass} {
		if ctx.Err() == nil && !c.settled(c.opts.FailFast) {
			analysis(ctx, s)
		}
	}
}

func (c *checker) analyseProgress(ctx context.Context, s *search) {
	if c.isOpen(StarvationFree) {
		starving := s.shortestOverProcesses(ctx, s.findStarvation)
		if starving == nil {
			return // a deadlock would starve someone
		}
		defer c.fail(StarvationFree, starving)
	}
	if c.isOpen(DeadlockFree) {
		c.fail(DeadlockFree, s.findDeadlock(ctx))
		returnMemory(analysisBytes * int64(s.expanded))
	}
}

func (c *checker) analyseOrder(ctx context.Context, s *search) {
	if c.isOpen(FCFS) {
		c.fail(FCFS, s.findDoorwayState(doorwaySkipped, doorwayRepeated))
	}
	if c.isOpen(FCFS) {
		c.fail(FCFS, s.shortestOverProcesses(ctx, s.findEndlessDoorway))
	}
	if c.isOpen(FCFS) {
		c.fail(FCFS, s.shortestOverProcesses(ctx, s.findOvertaking))
	}
}

func (c *checker) analyseBypass(ctx context.Context, s *search) {
	if c.isOpen(Bypass) && len(c.prog.Doorways) > 0 {
		c.fail(Bypass, s.findDoorwayState(doorwaySkipped))
	}
	if !c.isOpen(Bypass) {
		return
	}
	bounds := make([]uint32, s.n())
	c.fail(Bypass, s.shortestOverProcesses(ctx, func(ctx context.Context, victim int) *finding {
		w := s.weighBypass(ctx, victim)
		if w == nil {
			return nil
		}
		if w.heaviest != endless {
			bounds[victim] = w.heaviest
			return nil
		}
		r, _ := w.witness()
		return &finding{kind: endlessBypass, victim: victim, run: r}
	}))
	for result := range c.open() {
		if result.Property == Bypass && s.complete() {
			result.Bound = int(slices.Max(bounds))
		}
	}
}

// shortestOverProcesses runs an analysis for each process, and gives the shortest finding.
// On a tie the lowest process wins, so the number of cores makes no difference.
func (s *search) shortestOverProcesses(ctx context.Context, find func(context.Context, int) *finding) *finding {
	findings := make([]*finding, s.n())
	s.forEachProcess(ctx, func(p int) { findings[p] = find(ctx, p) })
	var best *finding
	for _, found := range findings {
		best = shorter(best, found)
	}
	return best
}

// forEachProcess runs an analysis for each process, on as many cores as memory allows.
func (s *search) forEachProcess(ctx context.Context, analyse func(p int)) {
	var next atomic.Int64
	work := func() {
		for p := int(next.Add(1)) - 1; p < s.n() && ctx.Err() == nil; p = int(next.Add(1)) - 1 {
			analyse(p)
			returnMemory(analysisBytes * int64(s.expanded))
		}
	}
	var others sync.WaitGroup
	for range min(s.opts.workers(), s.roomForAnalyses(), s.n(), 1+s.expanded/(1<<12)) - 1 {
		others.Add(1)
		go func() {
			defer others.Done()
			work()
		}()
	}
	work()
	others.Wait()
}
