package check

import (
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

// Verdict is the answer for one property at one n.
type Verdict uint8

// The verdicts. An unbounded bypass is Violated.
const (
	Undecided Verdict = iota
	Holds
	Violated
	// Error is a fault in a run, such as a bad index, or a doorway that does not fit the property.
	Error
)

func (v Verdict) String() string { return [...]string{"undecided", "holds", "violated", "error"}[v] }

// Result is what is known of one property at one n.
type Result struct {
	Lock     string
	N        int
	Property Property
	Verdict  Verdict
	// Reason is a sentence on a verdict other than Holds.
	Reason string
	Limit  explore.Limit
	// Trace is the counterexample. Only an Error that needs no run, such as a missing doorway, has none.
	Trace *model.Trace

	// Crashes is the most crashes in a run. CrashesMatter says that there may be some, or that the spec expects them.
	Crashes       int
	CrashesMatter bool

	Memory model.Memory
	// Buffer is the most stores in a buffer under tso. Unless BufferFilled, no store found its buffer full, and Holds covers every length.
	Buffer       int
	BufferFilled bool
	// With registers, Atomic lists the arrays that a read-modify-write touches, and Domains has the others that are written.
	Atomic      []*machine.Variable
	Domains     []model.Domain
	DomainBasis model.Basis

	// States counts the states stored when the verdict was reached.
	States int
	// Cut says that some runs were ended: Holds then covers only the others. CutByTickets says that the ticket bound, Tickets, ended some.
	// Strayed has each int that did, by being given a value more than model.StrayMargin outside its domain in a weak model.
	Cut, CutByTickets bool
	Tickets           int
	Strayed           []model.Domain
	// Symmetric says that states which differ only by the numbers of the processes counted as one.
	Symmetric bool
	// PartialOrder says that the verdict comes from explore.SearchSafety. A trace then need not be a shortest one.
	PartialOrder bool
	// Renumbered says that states which differ only by a shift of all tickets counted as one.
	Renumbered bool
	// ByOrder says that renumbering went further, and kept only the order of the tickets and their narrow gaps.
	ByOrder bool
	// AssumesNoWrap says that renumbering is exact only until tickets wrap round 64 bits, which takes over 2^52 steps.
	AssumesNoWrap bool

	// Bound is the answer for a property that IsBound, if it Holds. It is exact unless the worst run found is short of it by Slack.
	Bound, Slack int
	// mayOverreach says that the graph may have paths which are no runs.
	mayOverreach bool
	// Ideal lists the parts that an ideal lock stood in for. The caller, who made the spec, sets it.
	Ideal []string
	// Random is set if the result comes from random runs.
	Random *RandomRuns
}

// Failed reports whether the verdict is Violated or Error.
func (r *Result) Failed() bool { return r.Verdict == Violated || r.Verdict == Error }

// Unbounded reports whether r shows that there is no bound.
func (r *Result) Unbounded() bool { return r.Property.IsBound() && r.Verdict == Violated }

// Overall is Violated if any result failed, else Undecided if any is, else Holds.
func Overall(results []Result) Verdict {
	overall := Holds
	for _, result := range results {
		if result.Failed() {
			return Violated
		}
		if result.Verdict == Undecided {
			overall = Undecided
		}
	}
	return overall
}
