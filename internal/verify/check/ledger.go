package check

import (
	"fmt"
	"iter"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/mxgen/mxgen/internal/machine"
)

// ledger keeps the results for one program. A result is open until it is given a verdict or a limit.
type ledger struct {
	prog    *machine.Program
	results []Result
	// maxTraceSteps is the longest trace that there is memory to show.
	maxTraceSteps int
}

func newLedger(prog *machine.Program, properties []Property, opts Options) *ledger {
	l := &ledger{prog: prog, maxTraceSteps: opts.maxTraceSteps()}
	for _, property := range properties {
		result := Result{Lock: prog.Spec.Name(), N: prog.N, Property: property}
		if property == FCFS && len(prog.Doorways) != 1 {
			result.Verdict, result.Reason = Error, wrongDoorwayCount(len(prog.Doorways))
		}
		l.results = append(l.results, result)
	}
	return l
}

func wrongDoorwayCount(count int) string {
	if count == 0 {
		return "fcfs needs a doorway: put `doorway { }` round the part of acquire that fixes the order"
	}
	return fmt.Sprintf("fcfs needs one doorway, and this lock has %d", count)
}

func (l *ledger) open() iter.Seq[*Result] {
	return func(yield func(*Result) bool) {
		for k := range l.results {
			if result := &l.results[k]; result.Verdict == Undecided && result.Limit == NoLimit && !yield(result) {
				return
			}
		}
	}
}

func (l *ledger) isOpen(property Property) bool {
	for result := range l.open() {
		if result.Property == property {
			return true
		}
	}
	return false
}

// settled reports whether there is nothing more to find out.
func (l *ledger) settled(failFast bool) bool {
	return failFast && Overall(l.results) == Violated || !slices.ContainsFunc(Properties(), l.isOpen)
}

func (l *ledger) pass(property Property) {
	for result := range l.open() {
		if result.Property == property {
			result.Verdict = Holds
		}
	}
}

// fail records a finding, if there is one, against a property that is still open.
func (l *ledger) fail(property Property, found *finding) {
	if found != nil && l.isOpen(property) {
		l.failEach(found, property)
	}
}

// failAll records a finding against every open property.
func (l *ledger) failAll(found *finding) { l.failEach(found, Properties()...) }

func (l *ledger) failEach(found *finding, properties ...Property) {
	if steps := len(found.run.schedule) + len(found.run.loop); steps > l.maxTraceSteps {
		l.giveUpOn(MemoryLimit, fmt.Sprintf("a run of %s steps seems to fail, but its trace would pass the memory limit; raise --max-memory to see it",
			humanize.Comma(int64(steps))), properties...)
		return
	}
	trace, err := found.confirm(l.prog)
	for result := range l.open() {
		if slices.Contains(properties, result.Property) {
			result.record(found, trace, err)
		}
	}
}

func (r *Result) record(found *finding, trace *Trace, err error) {
	if err != nil {
		r.Verdict, r.Reason = Error, err.Error()
		return
	}
	r.Verdict, r.Reason, r.Trace = found.kind.verdict(), trace.Summary, trace
}

// giveUpOn leaves some properties undecided, if they are still open.
func (l *ledger) giveUpOn(limit Limit, reason string, properties ...Property) {
	for result := range l.open() {
		if slices.Contains(properties, result.Property) {
			result.Limit, result.Reason = limit, reason
		}
	}
}

func (l *ledger) giveUp(limit Limit, reason string) {
	l.giveUpOn(limit, reason, Properties()...)
}
