package check

import (
	"context"
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/explore"
	"github.com/mxgen/mxgen/internal/verify/simulate"
)

const (
	// glanceStates bounds the first search for domains, and the search for a failure that follows if that does not finish.
	glanceStates = 1 << 18
	// One in so many random steps goes to finding the domains.
	surveyShare = 8
)

// Refusal says why the property has no meaning in a memory. It is empty if it has one.
func (p Property) Refusal(memory model.Memory) string {
	def := &definitions[p]
	switch {
	case memory == model.TSOMemory && def.notUnderTSO != "":
		return fmt.Sprintf("%s is not defined under tso, since %s", p, def.notUnderTSO)
	case memory.HasRegisters() && def.notWithRegisters != "":
		return fmt.Sprintf("%s is not defined for %s registers, since %s", p, memory, def.notWithRegisters)
	default:
		return ""
	}
}

// Supported gives those of some properties that have a meaning in a memory.
func Supported(properties []Property, memory model.Memory) []Property {
	return slices.DeleteFunc(slices.Clone(properties), func(p Property) bool { return p.Refusal(memory) != "" })
}

// survey is what a search under sequential consistency has found out for a weak model.
type survey struct {
	domains *model.Domains
	// stop is why it did not see every run, or nil.
	stop *explore.Incomplete
}

// FindDomains gives a weak model the domains for one program, from a search under sequential consistency within the same limits.
// Check does that by itself, so this is for a caller that checks one program many times. Domains whose Basis is SomeRuns can show
// a failure but little else, so Check would search again.
func FindDomains(ctx context.Context, prog *machine.Program, m model.Model, opts Options) *model.Domains {
	opts.Model = m
	return takeSurvey(ctx, prog, opts).domains
}

func takeSurvey(ctx context.Context, prog *machine.Program, opts Options) (found survey) {
	var spans machine.Spans
	basis := model.AllRuns
	if model.NeedsRuns(opts.Model.Memory(), prog) {
		opts.Model, opts.NoBisimulation = model.WithCrashes(opts.Model.CrashLimit()), true
		early := explore.Run(ctx, prog, opts, explore.Client{NeedsEdges: func() bool { return false }, Visit: func(s *explore.Search, pause explore.Pause) bool {
			if pause == explore.Ended {
				if spans, found.stop = s.Spans(), s.Incomplete(ctx); s.Cut() {
					basis = model.RunsWithinTickets
				}
			}
			return false
		}})
		if early != nil {
			found.stop = early
		}
		if found.stop != nil {
			basis = model.SomeRuns
		}
	}
	found.domains = model.NewDomains(prog, spans, basis, opts.TicketBound(prog.N))
	return found
}

// searchWeak is search for a weak model. Narrower domains only leave out runs, so a failure is real whatever they rest on.
// That spares a large lock that fails early the whole of its search under sequential consistency.
func (c *checker) searchWeak(ctx context.Context, m model.Weak) {
	found := survey{domains: m.Domains()}
	if found.domains == nil || found.domains.Basis == model.SomeRuns {
		brief := c.opts
		if brief.MaxStates <= 0 || brief.MaxStates > glanceStates {
			brief.MaxStates = glanceStates
		}
		found = takeSurvey(ctx, c.prog, brief)
		if found.stop != nil && found.stop.Limit == explore.StateLimit && brief.MaxStates != c.opts.MaxStates {
			if c.glance(ctx, m.With(found.domains), brief); c.settled() {
				return
			}
			found = takeSurvey(ctx, c.prog, c.opts)
		}
	}
	c.opts.Model = m.With(found.domains)
	c.noteModel()
	c.searchGraph(ctx)
	c.allowForSurvey(found)
}

// glance keeps the failures that a brief search finds.
func (c *checker) glance(ctx context.Context, m model.Weak, opts Options) {
	brief := *c
	brief.results, brief.opts = slices.Clone(c.results), opts
	brief.opts.Model = m
	brief.noteModel()
	brief.searchGraph(ctx)
	for k, result := range brief.results {
		if result.Failed() {
			c.results[k] = result
		}
	}
}

// allowForSurvey takes from the results what they may not claim, given the runs that the domains come from.
func (c *checker) allowForSurvey(found survey) {
	const underSC = "under sequential consistency"
	isSafe := c.opts.Model.Memory() == model.SafeMemory
	for k := range c.results {
		r := &c.results[k]
		switch stop := found.stop; {
		case stop != nil && stop.Fault != nil && r.Trace != nil && r.Trace.Fault != nil:
			r.Reason += "; the lock faults " + underSC + " too"
		case r.Failed():
		case stop != nil && stop.Fault != nil:
			strong := *c
			r.Verdict, r.Limit = Undecided, explore.NoLimit
			strong.results, strong.opts.Model = c.results[k:k+1], model.WithCrashes(r.Crashes)
			strong.stopAt(stop)
			r.Reason = "even " + underSC + ", " + r.Reason
		case r.Verdict != Holds:
		case stop != nil && (isSafe || len(r.Strayed) > 0):
			r.Verdict, r.Limit, r.Reason = Undecided, stop.Limit, "the search for the domains, "+underSC+", did not finish: "+stop.Reason
		case isSafe && found.domains.Basis == model.RunsWithinTickets:
			r.Cut, r.CutByTickets = true, true
		}
	}
}

// sampleDomains gives registers the domains that random runs under sequential consistency show. Random runs are never cut, so tso needs none.
func (c *checker) sampleDomains(ctx context.Context, opts simulate.Options) {
	m, ok := c.opts.Model.(model.Registers)
	if !ok || m.Domains() != nil {
		return
	}
	var spans machine.Spans
	basis := model.AllRuns
	if model.NeedsRuns(m.Memory(), c.prog) {
		opts.Model, opts.Steps = model.Sequential{}, max(1, opts.Steps/surveyShare)
		spans, basis = simulate.Spans(ctx, c.prog, opts), model.SomeRuns
	}
	c.opts.Model = m.With(model.NewDomains(c.prog, spans, basis, c.opts.TicketBound(c.prog.N)))
	c.noteModel()
}

// noteModel describes the memory in the open results.
func (c *checker) noteModel() {
	for result := range c.open(Properties()...) {
		result.describeMemory(c.opts.ModelOrDefault(), c.prog)
	}
}

// bufferLimit is that of TSO or of a model built on it, and else 0.
func bufferLimit(m model.Model) int {
	if buffered, ok := m.(interface{ BufferLimit() int }); ok {
		return buffered.BufferLimit()
	}
	return 0
}

func (r *Result) describeMemory(m model.Model, prog *machine.Program) {
	r.Memory, r.Buffer = m.Memory(), bufferLimit(m)
	if registers, ok := m.(model.Registers); ok {
		r.Atomic = slices.DeleteFunc(slices.Clone(prog.Shared), func(v *machine.Variable) bool { return !v.Updated })
		if domains := registers.Domains(); domains != nil {
			r.Domains, r.DomainBasis = domains.OfRegisters(), domains.Basis
		}
	}
}

// observeMemory brings a result up to date with what a search has met in a weak model.
func (r *Result) observeMemory(s *explore.Search, m model.Model) {
	r.BufferFilled, r.Strayed = s.BufferFilled(), nil
	for _, v := range s.Strayed() {
		r.Strayed = append(r.Strayed, m.(model.Weak).Domains().Of(v)) //nolint:forcetypeassert // only a weak model has domains to stray from
	}
}
