package checkreport

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

// GateHeader says, in lines for the top of a file, what a gate checked and how far. It is empty unless the lock passed.
func GateHeader(report check.GateReport) []string {
	if !report.Passed {
		return nil
	}
	header := []string{fmt.Sprintf("Checked for %s%s, with no fault found:", strings.Join(check.Names(report.Properties), ", "), InMemory(report.Memory))}
	for results := range slices.Chunk(report.Searched, len(report.Properties)) {
		extent, _ := describeSearch(results)
		header = append(header, fmt.Sprintf("  n = %d: %s%s", results[0].N, extent, crashScope(results[0], ", ")))
	}
	if len(report.Sampled) > 0 {
		line := fmt.Sprintf("  n = %s: random schedules", check.ListNumbers(report.Sampled))
		line += bufferLimit(report.Buffer)
		if report.SampledCrashes > 0 {
			line += ", " + WithCrashes(report.SampledCrashes) + " in each"
		}
		header = append(header, line)
	}
	if len(report.Skipped) > 0 {
		header = append(header, fmt.Sprintf("  n = %s: too large, so not run", check.ListNumbers(report.Skipped)))
	}
	for _, claim := range report.LeftOut {
		header = append(header, fmt.Sprintf("  not checked: %s", claim.Refusal(report.Memory)))
	}
	return append(header, "These are tests at small sizes, and say nothing certain about any other n.")
}

// LeaseHeader adds what the gate has established of the nodes of a mutex.
func LeaseHeader(lease model.Lease, report check.GateReport) []string {
	fate := [...]string{
		model.UntilEntry: "goes back to its pool on entry, and after release",
		model.UntilDone:  "goes back to its pool after release",
		model.Forever:    "is never used again",
	}[lease]
	lines := GateHeader(report)
	return append([]string{"A node " + fate + ". Checked again with that, and for a late use of a node:"}, lines[1:len(lines)-1]...)
}

// GateNotes has a line for each search that a limit, a cut or a full buffer restricted, in a gate that the lock passed.
func GateNotes(report check.GateReport) (notes []string) {
	for results := range slices.Chunk(report.Searched, len(report.Properties)) {
		if extent, whole := describeSearch(results); !whole {
			notes = append(notes, fmt.Sprintf("at n = %d the check covered %s%s", results[0].N, extent, crashScope(results[0], ", ")))
		}
	}
	if len(report.Skipped) > 0 {
		notes = append(notes, fmt.Sprintf("n = %s is too large to check", check.ListNumbers(report.Skipped)))
	}
	return notes
}

// describeSearch says how far the search at one size went.
func describeSearch(results []check.Result) (extent string, whole bool) {
	extent, whole = describeStates(results)
	switch r := results[0]; {
	case r.Memory != model.TSOMemory:
		return extent, whole
	case slices.ContainsFunc(results, func(r check.Result) bool { return r.BufferFilled || r.Verdict != check.Holds }):
		return extent + bufferLimit(r.Buffer), false
	default:
		return extent + ", with store buffers of any length", whole
	}
}

// bufferLimit is empty for a memory that has no buffers.
func bufferLimit(stores int) string {
	if stores == 0 {
		return ""
	}
	return fmt.Sprint(", with store buffers of length ", stores)
}

func describeStates(results []check.Result) (extent string, whole bool) {
	weakest := slices.IndexFunc(results, func(r check.Result) bool { return r.Verdict == check.Undecided })
	if weakest < 0 {
		weakest = slices.IndexFunc(results, func(r check.Result) bool { return r.Cut }) // invariants may have had a search of their own
	}
	if weakest < 0 {
		weakest = slices.IndexFunc(results, func(r check.Result) bool { return r.AssumesNoWrap })
	}
	r := results[max(0, weakest)]
	states := humanize.Comma(int64(r.States))
	switch {
	case r.Limit == explore.SizeLimit:
		return "no states, as there are too many to begin", false
	case r.States == 0 && r.Limit == explore.MemoryLimit:
		return "no states, as the variables take too much memory", false
	case r.Limit == explore.TicketLimit && r.Cut:
		return fmt.Sprintf("every state with %s, which leaves %s undecided", cutScope(r), undecidedNames(results)), false
	case r.Limit == explore.GrowthLimit || r.Limit == explore.TicketLimit:
		return fmt.Sprintf("only the first %s states; %s", states, r.Reason), false
	case r.Verdict == check.Undecided && slices.ContainsFunc(results, func(r check.Result) bool { return r.PartialOrder }):
		return fmt.Sprintf("every schedule for exclusion, and otherwise only the first %s states", states), false
	case r.Verdict == check.Undecided:
		return fmt.Sprintf("only the first %s states", states), false
	case r.Cut:
		return "every state with " + cutScope(r), false
	case r.AssumesNoWrap:
		return "every state, assuming no 64-bit wrap of the tickets", true
	default:
		return "every state", true
	}
}

func undecidedNames(results []check.Result) string {
	var names []string
	for _, r := range results {
		if r.Verdict == check.Undecided {
			names = append(names, r.Property.String())
		}
	}
	return english.WordSeries(names, "and")
}
