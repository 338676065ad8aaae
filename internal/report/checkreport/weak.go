package checkreport

import (
	"fmt"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// InMemory names a weak memory after a space, as in " under tso". It is empty for sequential consistency.
func InMemory(memory model.Memory) string {
	switch {
	case memory == model.TSOMemory:
		return " under tso"
	case memory.HasRegisters():
		return fmt.Sprintf(" with %s registers", memory)
	default:
		return ""
	}
}

// Setting is InMemory with the length of the buffers.
func Setting(r check.Result) string {
	if r.Memory == model.TSOMemory {
		return InMemory(r.Memory) + ", with buffers of K = " + english.Plural(r.Buffer, "store", "")
	}
	return InMemory(r.Memory)
}

// LeftOut has a sentence for each of some claims that has no meaning in a memory.
func LeftOut(claims []check.Property, memory model.Memory) (sentences []string) {
	for _, claim := range claims {
		if refusal := claim.Refusal(memory); refusal != "" {
			sentences = append(sentences, refusal+"; that claim is left out")
		}
	}
	return sentences
}

// bufferScope says which buffers a search that finished has covered. It is empty unless the memory is tso.
func bufferScope(r check.Result) string {
	switch {
	case r.Memory != model.TSOMemory:
		return ""
	case r.BufferFilled:
		return fmt.Sprintf("for K = %d only (a buffer filled)", r.Buffer)
	default:
		return "for buffers of any length"
	}
}

// cutScope says which runs a search that was cut has covered.
func cutScope(r check.Result) string {
	var bounds []string
	switch {
	case r.CutByTickets && r.Renumbered:
		bounds = append(bounds, fmt.Sprintf("tickets at most %d apart", r.Tickets))
	case r.CutByTickets:
		bounds = append(bounds, fmt.Sprintf("tickets up to %d", r.Tickets))
	}
	for _, domain := range r.Strayed {
		bounds = append(bounds, fmt.Sprintf("%s within %d of %s", nameOf(domain.Var), model.StrayMargin, domain))
	}
	return english.WordSeries(bounds, "and")
}

// Assumptions has a sentence on each choice of a weak model that the results at one n rest on.
func Assumptions(results []check.Result) (sentences []string) {
	var widest check.Result // a failure may have come before the domains were complete
	var strayed []model.Domain
	for k, r := range results {
		if k == 0 || r.Domains != nil && (widest.Domains == nil || r.DomainBasis < widest.DomainBasis) {
			widest = r
		}
		if !r.Failed() && len(r.Strayed) > len(strayed) {
			strayed = r.Strayed
		}
	}
	if len(widest.Domains) > 0 {
		sentences = append(sentences, describeDomains(widest))
	}
	if len(widest.Atomic) > 0 {
		sentences = append(sentences, "Atomic, since a read-modify-write touches them: "+strings.Join(namesOf(widest.Atomic), ", ")+".")
	}
	if len(widest.Atomic) > 0 && len(widest.Domains) == 0 && widest.States > 0 {
		sentences = append(sentences, "No other array is written, so this is the check under sequential consistency.")
	}
	for _, domain := range strayed {
		sentences = append(sentences, fmt.Sprintf("Cut: a run ends if %s would go over %d outside %s, its range under sequential consistency.",
			nameOf(domain.Var), model.StrayMargin, domain))
	}
	return sentences
}

func describeDomains(r check.Result) string {
	each := make([]string, len(r.Domains))
	for k, domain := range r.Domains {
		each[k] = fmt.Sprintf("%s {%s}", nameOf(domain.Var), domain)
		if r.ByOrder && domain.Var.IsTicket() {
			each[k] = nameOf(domain.Var) + " {no bound}"
		}
	}
	basis := [...]string{
		model.AllRuns:           "",
		model.RunsWithinTickets: ", from the runs within the ticket bound",
		model.SomeRuns:          ", from some runs only, so perhaps too narrow",
	}[r.DomainBasis]
	return fmt.Sprintf("Domains%s: %s.", basis, strings.Join(each, ", "))
}

func nameOf(v *machine.Variable) string { return v.Sym.Name }

func namesOf(arrays []*machine.Variable) []string {
	names := make([]string, len(arrays))
	for k, v := range arrays {
		names[k] = nameOf(v)
	}
	return names
}
