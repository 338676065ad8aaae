package check

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/verify/explore"
	"github.com/mxgen/mxgen/internal/verify/simulate"
)

// Property is something to check. It indexes the table of definitions.
type Property uint8

// The properties.
const (
	Exclusion Property = iota
	DeadlockFree
	StarvationFree
	FCFS
	Bypass
	Abortable
	LocalSpin
	Invariant
)

// definition is all that is known of a property.
type definition struct {
	// name is that of a claim, if a spec can claim the property.
	name string
	// failure names a violation in a word or two. isBound says that the answer is a number, or else "unbounded".
	failure string
	isBound bool
	// misfit, if set, says why a lock cannot have the property at all, or is empty.
	misfit func(prog *machine.Program) string
	// concerns, if set, says whether the property is worth checking in a lock that does not claim it.
	concerns func(prog *machine.Program) bool
	// notUnderTSO and notWithRegisters, if set, say why it has no meaning in that memory.
	notUnderTSO, notWithRegisters string

	// A property either forbids some states, which the search then looks out for, or is decided on the edges of the graph.
	forbids *forbiddenState
	decide  func(ctx context.Context, s *explore.Search) (found *finding, bound int)
	// impliedBy lists later properties that spare this one its analysis if theirs finds nothing.
	impliedBy []Property
	// doubt, if set, says why a search that passes only with cut runs shows nothing, or is empty.
	doubt func(cut *cutSearch) string

	// watches is how random runs look for a failure.
	watches []watch
}

// forbiddenState is a kind of state, and what a run to it shows.
type forbiddenState struct {
	explore.Target
	shows *symptom
}

// watch says what the failures of a monitor show.
type watch struct {
	monitor *simulate.Monitor
	shows   *symptom
}

const (
	bufferedDoorway  = "a doorway can end with its stores still buffered"
	atomicReferences = "remote references are counted for accesses that take one step"
)

var definitions = [...]definition{
	Exclusion: {
		name: ast.Exclusion.String(), failure: "two enter",
		forbids: &forbiddenState{explore.Target{Holds: twoAreInside}, collision},
		watches: []watch{{collisionMonitor, collision}},
	},
	DeadlockFree: {
		name: ast.DeadlockFree.String(), failure: "deadlock",
		decide: findDeadlock, impliedBy: []Property{StarvationFree}, doubt: doubtDeadlockFreedom,
		watches: []watch{{deadlockMonitor, deadlock}},
	},
	StarvationFree: {
		name: ast.StarvationFree.String(), failure: "starvation",
		decide: findStarvation, doubt: doubtStarvationFreedom,
		watches: []watch{{deadlockMonitor, starvation}, {starvationMonitor, starvation}},
	},
	FCFS: {
		name: ast.FCFS.String(), failure: "overtaking", misfit: needsOneDoorway, notUnderTSO: bufferedDoorway,
		decide:  findDisorder,
		watches: []watch{repeating.watch, skipping.watch, {overtakingMonitor, overtaking}},
	},
	Bypass: {
		name: "bypass", failure: "unbounded bypass", isBound: true,
		notUnderTSO: bufferedDoorway, notWithRegisters: "its count may start at a write, which is no longer one step",
		decide: findBypassBound, doubt: doubtBypassBound,
	},
	Abortable: {
		name: ast.Abortable.String(), failure: "cannot give up", concerns: func(prog *machine.Program) bool { return prog.Polls },
		decide: findTrapped, doubt: doubtDeadlockFreedom,
		watches: []watch{{trappedMonitor, trapped}},
	},
	LocalSpin: {
		name: ast.LocalSpin.String(), failure: "remote spin", notUnderTSO: atomicReferences, notWithRegisters: atomicReferences,
		decide: findRemoteSpin, doubt: doubtLocalSpin,
		watches: []watch{{remoteSpinMonitor, remoteSpin}},
	},
	Invariant: {
		name: ast.Invariant.String(), failure: "false invariant", misfit: needsInvariant,
		forbids: &forbiddenState{explore.Target{Holds: (*explore.Graph).BreaksInvariant, Observes: true}, breach},
		watches: []watch{{breachMonitor, breach}},
	},
}

func (p Property) String() string { return definitions[p].name }

// Failure names a violation of p in a word or two, as in "two enter".
func (p Property) Failure() string { return definitions[p].failure }

// IsBound reports whether the answer for p is a number, or else "unbounded".
func (p Property) IsBound() bool { return definitions[p].isBound }

// Misfit says why a lock cannot have the property at all. It is empty if the lock can.
func (p Property) Misfit(prog *machine.Program) string {
	if misfit := definitions[p].misfit; misfit != nil {
		return misfit(prog)
	}
	return ""
}

// Concerns reports whether the property is worth checking in a lock that does not claim it.
func (p Property) Concerns(prog *machine.Program) bool {
	concerns := definitions[p].concerns
	return p.Misfit(prog) == "" && (concerns == nil || concerns(prog))
}

// Properties lists every property.
func Properties() []Property {
	all := make([]Property, len(definitions))
	for k := range all {
		all[k] = Property(k)
	}
	return all
}

// Claimed converts the claims of a spec.
func Claimed(claims []ast.Property) []Property {
	properties := make([]Property, len(claims))
	for k, claim := range claims {
		found := slices.Index(Names(Properties()), claim.String())
		if found < 0 {
			panic(ast.Unknown(claim))
		}
		properties[k] = Property(found)
	}
	return properties
}

// ParseProperties finds properties by name, and drops repeats.
func ParseProperties(names []string) ([]Property, error) {
	var properties []Property
	known := Names(Properties())
	for _, name := range names {
		k := slices.Index(known, strings.TrimSpace(name))
		if k < 0 {
			return nil, fmt.Errorf("no property is called %q: choose from %s", name, strings.Join(known, ", "))
		}
		if !slices.Contains(properties, Property(k)) {
			properties = append(properties, Property(k))
		}
	}
	return properties, nil
}

// Names gives the name of each property.
func Names(properties []Property) []string {
	names := make([]string, len(properties))
	for k, property := range properties {
		names[k] = property.String()
	}
	return names
}
