package checkreport

import (
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/model"
)

// routedAccess is Access for a store that takes more than one step.
func routedAccess(s *model.Step) (text string, ok bool) {
	switch s.Route {
	case model.Direct, model.Fenced, model.Forwarded, model.Overlapping:
		return "", false
	case model.Buffered:
		return "buffer " + Assignment(s), true
	case model.Drained:
		return "drain " + Assignment(s), true
	case model.Begun:
		return "begin " + Assignment(s), true
	case model.Landed:
		return "land " + Assignment(s), true
	case model.Ended:
		return "end " + Assignment(s), true
	default:
		panic(ast.Unknown(s.Route))
	}
}

// Assignment is what a plain store asks for, as in "turn := 1".
func Assignment(s *model.Step) string { return fmt.Sprintf("%s := %s", s.Cell, s.Written) }

// routeRemark says how an access differs from what its text suggests, if it does.
func routeRemark(s *model.Step, memory model.Memory) string {
	switch {
	case s.Route == model.Fenced:
		return "fenced: straight to memory"
	case s.Route == model.Forwarded:
		return fmt.Sprintf("from its buffer; memory has %s", s.After)
	case s.Route == model.Overlapping && s.Found != s.After:
		return fmt.Sprintf("flickers; memory has %s", s.After)
	case s.Route == model.Overlapping:
		return "during a write"
	case s.Route == model.Ended && s.After != s.Written && memory == model.SafeMemory:
		return fmt.Sprintf("garbled; memory gets %s", s.After)
	case s.Route == model.Ended && s.After != s.Written:
		return fmt.Sprintf("overwritten; memory has %s", s.After)
	default:
		return ""
	}
}

// waitRemark says what holds a process up after a step, if anything does.
func waitRemark(s *model.Step) string {
	return [...]string{
		model.NoWait:   "",
		model.AtFence:  "waits at a fence",
		model.AtUpdate: "waits for its buffer to drain",
		model.ForRoom:  "waits: its buffer is full",
	}[s.Wait]
}

// ReachesMemory reports whether memory takes a value at a step.
func ReachesMemory(s *model.Step, memory model.Memory) bool {
	return s.Stored && s.Route != model.Buffered && s.Route != model.Begun && (s.Route != model.Ended || memory == model.SafeMemory)
}

// FlightsTitle is what the stores in flight are called in a weak memory.
func FlightsTitle(memory model.Memory) string {
	if memory == model.TSOMemory {
		return "store buffers, oldest first"
	}
	return "open stores"
}

// RouteKey explains the words for the steps of a store. It is empty for sequential consistency.
func RouteKey(memory model.Memory) string {
	return [...]string{
		model.SCMemory:      "",
		model.TSOMemory:     "A store joins the buffer of its process, and memory takes it only when it drains.",
		model.RegularMemory: "A store is open from its begin to its end, and memory takes it when it lands.",
		model.SafeMemory:    "A store is open from its begin to its end, and memory takes it at the end.",
	}[memory]
}

// describeFlights has a line for each process that has some of these stores in flight.
func describeFlights(t *model.Trace, stores []int) (lines []string) {
	stores = slices.Clone(stores)
	slices.SortStableFunc(stores, func(a, b int) int { return t.Steps[a].Process - t.Steps[b].Process })
	for k, store := range stores {
		if step := &t.Steps[store]; k > 0 && t.Steps[stores[k-1]].Process == step.Process {
			lines[len(lines)-1] += ", " + Assignment(step)
		} else {
			lines = append(lines, fmt.Sprintf("P%d: %s", step.Process, Assignment(step)))
		}
	}
	return lines
}
