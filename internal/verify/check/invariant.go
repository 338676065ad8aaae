package check

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/explore"
	"github.com/mxgen/mxgen/internal/verify/simulate"
)

func needsInvariant(prog *machine.Program) string {
	if prog.HasInvariants() {
		return ""
	}
	return "the lock has no invariant: declare one with `invariant CONDITION`"
}

// searchInvariantsApart gives them a search of their own if they depend on the size of a ticket, or on the numbers of
// the processes. The other properties then keep their reductions, so that adding an invariant weakens no verdict.
func (c *checker) searchInvariantsApart(ctx context.Context) {
	if len(c.results) == 1 || !c.isOpen(Invariant) || !explore.InvariantsPreventRenumbering(c.prog, c.opts) && !c.invariantsPreventSymmetry() {
		return
	}
	apart, k := *c, slices.IndexFunc(c.results, func(r Result) bool { return r.Property == Invariant })
	apart.results = c.results[k : k+1]
	apart.searchOnce(ctx)
}

var breachMonitor = &simulate.Monitor{AtState: func(h *simulate.History) bool { return !h.Observer.Holds(h.State) }}

var breach = &symptom{Violated, func(t *model.Trace, _ *machine.Program) string {
	b := t.Breach
	if b == nil {
		return ""
	}
	when := "at the start"
	if len(t.Steps) > 0 {
		when = fmt.Sprintf("after step %d", len(t.Steps))
	}
	subject := fmt.Sprintf("%s, the invariant at %s", when, t.Cite(b.Invariant.Pos))
	if t.Fault = b.Fault; b.Fault != nil {
		return fmt.Sprintf("%s has no value: %s", subject, b.Fault.Message)
	}
	switch found := strings.Join(b.Found, ", "); {
	case b.FoundMore:
		return subject + " is false, where it ends by finding " + found
	case found != "":
		return subject + " is false, with " + found
	default:
		return subject + " is false"
	}
}}
