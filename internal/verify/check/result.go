package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
)

// Property is something to check: one that a spec can claim, or the bypass bound.
type Property uint8

// The properties.
const (
	Exclusion      = Property(ast.Exclusion)
	DeadlockFree   = Property(ast.DeadlockFree)
	StarvationFree = Property(ast.StarvationFree)
	FCFS           = Property(ast.FCFS)
	Bypass         = FCFS + 1
)

func (p Property) String() string {
	if p == Bypass {
		return "bypass"
	}
	return ast.Property(p).String()
}

// Properties lists every property.
func Properties() []Property {
	return []Property{Exclusion, DeadlockFree, StarvationFree, FCFS, Bypass}
}

// Claimed converts the claims of a spec.
func Claimed(claims []ast.Property) []Property {
	properties := make([]Property, len(claims))
	for k, claim := range claims {
		properties[k] = Property(claim)
	}
	return properties
}

// PropertyNames lists the name of every property.
func PropertyNames() []string { return namesOf(Properties()) }

// ParseProperties finds properties by name, and drops repeats.
func ParseProperties(names []string) ([]Property, error) {
	var properties []Property
	for _, name := range names {
		k := slices.Index(PropertyNames(), strings.TrimSpace(name))
		if k < 0 {
			return nil, fmt.Errorf("no property is called %q: choose from %s", name, strings.Join(PropertyNames(), ", "))
		}
		if !slices.Contains(properties, Property(k)) {
			properties = append(properties, Property(k))
		}
	}
	return properties, nil
}

func namesOf(properties []Property) []string {
	names := make([]string, len(properties))
	for k, property := range properties {
		names[k] = property.String()
	}
	return names
}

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

// Limit is what ended a search before it had an answer.
type Limit uint8

// The limits.
const (
	NoLimit Limit = iota
	StateLimit
	MemoryLimit
	// SizeLimit is too many processes or initial states for an exhaustive search.
	SizeLimit
	// GrowthLimit is an int that seems to grow for ever.
	GrowthLimit
	// TicketLimit is a ticket bound that cut the runs that matter, or tickets that come near the wrap of 64 bits.
	TicketLimit
	// StepLimit is the end of random runs.
	StepLimit
	// Interrupted is a context that was cancelled or ran out of time.
	Interrupted
)

func (l Limit) String() string {
	return [...]string{"", "states", "memory", "size", "growth", "tickets", "steps", "interrupted"}[l]
}

// Result is what is known of one property at one n.
type Result struct {
	Lock     string
	N        int
	Property Property
	Verdict  Verdict
	// Reason is a sentence on a verdict other than Holds.
	Reason string
	Limit  Limit
	// Trace is the counterexample. Only an Error that needs no run, such as a missing doorway, has none.
	Trace *Trace

	// States counts the states stored when the verdict was reached.
	States int
	// Cut says that the ticket bound, Tickets, ended some runs: Holds then covers only the others.
	Cut     bool
	Tickets int
	// Renumbered says that states which differ only by a shift of all tickets counted as one.
	Renumbered bool
	// AssumesNoWrap says that renumbering is exact only until tickets wrap round 64 bits, which takes over 2^52 steps.
	AssumesNoWrap bool

	// Bound is the bypass bound, if that Holds.
	Bound int
	// Ideal lists the parts that an ideal lock stood in for. The caller, who made the spec, sets it.
	Ideal []string
	// Random is set if the result comes from random runs.
	Random *RandomRuns
}

// Failed reports whether the verdict is Violated or Error.
func (r *Result) Failed() bool { return r.Verdict == Violated || r.Verdict == Error }

// Unbounded reports whether r shows that bypass has no bound.
func (r *Result) Unbounded() bool { return r.Property == Bypass && r.Verdict == Violated }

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
