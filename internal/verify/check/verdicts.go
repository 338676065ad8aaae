package check

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

const (
	// traceStepBytes is what one step of a trace takes by the time that it is printed.
	traceStepBytes = 2 << 10
	// leastTraceBytes is allowed for a trace under any limit.
	leastTraceBytes = 8 << 20
)

// checker keeps the results for one program. A result is open until it is given a verdict or a limit.
type checker struct {
	prog    *machine.Program
	opts    Options
	results []Result
	// failFast ends the check at the first failure, and leaves the other properties undecided.
	failFast bool
	// frugal makes no brief search within the ticket bound before one by order, and none at all after that has met the limit on states.
	frugal bool
	// safetyStates is then the budget of the search by partial order, or 0 for none.
	safetyStates int
	// safety is what that search has found, if it has been made.
	safety *explore.Safety
	// maxTraceSteps is the longest trace that there is memory to show.
	maxTraceSteps int
}

func newChecker(prog *machine.Program, properties []Property, opts Options) *checker {
	c := &checker{prog: prog, opts: opts, maxTraceSteps: int(min(max(opts.MemoryBudget(), leastTraceBytes)/traceStepBytes, math.MaxInt32))}
	crashes := opts.ModelOrDefault().CrashLimit()
	crashesMatter := crashes > 0 || prog.Spec.ExpectsCrashes()
	for _, property := range properties {
		result := Result{Lock: prog.Spec.Name(), N: prog.N, Property: property, Crashes: crashes, CrashesMatter: crashesMatter}
		result.describeMemory(opts.ModelOrDefault(), prog)
		if result.Reason = cmp.Or(property.Refusal(result.Memory), property.Misfit(prog)); result.Reason != "" {
			result.Verdict = Error
		}
		c.results = append(c.results, result)
	}
	return c
}

// open yields the open results for some properties.
func (c *checker) open(properties ...Property) iter.Seq[*Result] {
	return func(yield func(*Result) bool) {
		for k := range c.results {
			if r := &c.results[k]; r.isOpen() && slices.Contains(properties, r.Property) && !yield(r) {
				return
			}
		}
	}
}

func (r *Result) isOpen() bool { return r.Verdict == Undecided && r.Limit == explore.NoLimit }

func (c *checker) isOpen(property Property) bool {
	for range c.open(property) {
		return true
	}
	return false
}

// settled reports whether there is nothing more to find out.
func (c *checker) settled() bool {
	return c.failFast && Overall(c.results) == Violated || !slices.ContainsFunc(c.results, func(r Result) bool { return r.isOpen() })
}

func (c *checker) pass(properties []Property) {
	for result := range c.open(properties...) {
		result.Verdict = Holds
	}
}

// fail records a finding, if there is one, against those of some properties that are still open.
func (c *checker) fail(found *finding, properties ...Property) {
	if found == nil || !slices.ContainsFunc(properties, c.isOpen) {
		return
	}
	if steps := len(found.run.Stem) + len(found.run.Loop); steps > c.maxTraceSteps {
		c.giveUp(explore.MemoryLimit, fmt.Sprintf("a run of %s steps seems to fail, but its trace would pass the memory limit; raise --max-memory to see it",
			humanize.Comma(int64(steps))), properties...)
		return
	}
	trace, err := found.confirm(c.opts.ModelOrDefault(), c.prog)
	for result := range c.open(properties...) {
		if result.ByOrder && (err != nil || len(trace.Loop()) > 0 && !trace.Recurs) || result.mayOverreach && found.restsOnGraph(c.prog) {
			result.Limit, result.Reason = explore.TicketLimit, noRealRun
			continue
		}
		if err != nil {
			result.Verdict, result.Reason = Error, err.Error()
			continue
		}
		if result.Verdict, result.Reason, result.Trace = found.shows.verdict, trace.Summary, trace; trace.Fault != nil {
			result.Verdict = Error
		}
	}
}

// giveUp leaves some properties undecided, if they are still open.
func (c *checker) giveUp(limit explore.Limit, reason string, properties ...Property) {
	for result := range c.open(properties...) {
		result.Limit, result.Reason = limit, reason
	}
}
