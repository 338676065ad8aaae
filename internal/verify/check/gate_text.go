package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"
)

// describe says how far a gate that found no failure went.
func (g *gate) describe() (header, notes []string) {
	header = []string{fmt.Sprintf("Checked for %s, with no fault found:", strings.Join(namesOf(g.properties), ", "))}
	for _, results := range g.results {
		extent, whole := describeSearch(results)
		header = append(header, fmt.Sprintf("  n = %d: %s", results[0].N, extent))
		if !whole {
			notes = append(notes, fmt.Sprintf("at n = %d the check covered %s", results[0].N, extent))
		}
	}
	var sampled []int
	skipped := slices.Clone(g.skipped)
	for _, prog := range g.sampled {
		if g.unsampled[prog] {
			skipped = append(skipped, prog.N)
		} else {
			sampled = append(sampled, prog.N)
		}
	}
	if len(sampled) > 0 {
		header = append(header, fmt.Sprintf("  n = %s: random schedules", listNumbers(sampled)))
	}
	if slices.Sort(skipped); len(skipped) > 0 {
		header = append(header, fmt.Sprintf("  n = %s: too large, so not run", listNumbers(skipped)))
		notes = append(notes, fmt.Sprintf("n = %s is too large to check", listNumbers(skipped)))
	}
	return append(header, "These are tests at small sizes, and say nothing certain about any other n."), notes
}

// describeSearch says how far the search at one size went.
func describeSearch(results []Result) (extent string, whole bool) {
	r := results[max(0, slices.IndexFunc(results, func(r Result) bool { return r.Verdict == Undecided }))]
	states := humanize.Comma(int64(r.States))
	switch {
	case r.Limit == SizeLimit:
		return "no states, as there are too many to begin", false
	case r.States == 0 && r.Limit == MemoryLimit:
		return "no states, as the variables take too much memory", false
	case r.Limit == TicketLimit && r.Cut:
		return fmt.Sprintf("every state with %s, which leaves %s undecided", r.ticketScope(), undecidedNames(results)), false
	case r.Limit == GrowthLimit || r.Limit == TicketLimit:
		return fmt.Sprintf("only the first %s states; %s", states, r.Reason), false
	case r.Verdict == Undecided:
		return fmt.Sprintf("only the first %s states", states), false
	case r.Cut:
		return "every state with " + r.ticketScope(), false
	case r.AssumesNoWrap:
		return "every state, assuming no 64-bit wrap of the tickets", true
	default:
		return "every state", true
	}
}

func undecidedNames(results []Result) string {
	var names []string
	for _, r := range results {
		if r.Verdict == Undecided {
			names = append(names, r.Property.String())
		}
	}
	return english.WordSeries(names, "and")
}
