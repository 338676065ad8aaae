package checkreport

import (
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// memoryJSON is the keys of a result that only a weak memory has.
type memoryJSON struct {
	Memory       string       `json:"memory,omitempty"`
	Buffer       int          `json:"buffer,omitempty"`
	BufferFilled *bool        `json:"buffer_filled,omitempty"`
	Registers    string       `json:"registers,omitempty"`
	Domains      []domainJSON `json:"domains,omitzero"`
	DomainsFrom  string       `json:"domains_from,omitempty"`
	Atomic       []string     `json:"atomic,omitzero"`
	Strayed      []domainJSON `json:"strayed,omitempty"`
}

type domainJSON struct {
	Array string    `json:"array"`
	From  valueJSON `json:"from"`
	To    valueJSON `json:"to"`
}

// routeJSON is the same for a step.
type routeJSON struct {
	Route    string      `json:"route,omitempty"`
	InMemory *valueJSON  `json:"in_memory,omitempty"`
	WaitsFor string      `json:"waits_for,omitempty"`
	InFlight []storeJSON `json:"in_flight,omitzero"`
}

type storeJSON struct {
	Process int `json:"process"`
	cellJSON
}

func memoryOf(r check.Result) (out memoryJSON) {
	if len(r.Strayed) > 0 {
		out.Strayed = domainsOf(r.Strayed)
	}
	switch {
	case r.Memory == model.TSOMemory:
		out.Memory, out.Buffer, out.BufferFilled = r.Memory.String(), r.Buffer, &r.BufferFilled
	case r.Memory.HasRegisters():
		out.Registers, out.Domains, out.Atomic = r.Memory.String(), domainsOf(r.Domains), namesOf(r.Atomic)
		out.DomainsFrom = [...]string{model.AllRuns: "all_runs", model.RunsWithinTickets: "runs_within_tickets", model.SomeRuns: "some_runs"}[r.DomainBasis]
	}
	return out
}

func domainsOf(domains []model.Domain) []domainJSON {
	out := make([]domainJSON, len(domains))
	for k, d := range domains {
		out[k] = domainJSON{nameOf(d.Var), valueJSON{d.Lo, d.Var}, valueJSON{d.Hi, d.Var}}
	}
	return out
}

// addRoutes fills in the steps of a trace in a weak memory.
func addRoutes(steps []stepJSON, t *model.Trace) {
	for k, stores := range t.InFlight() {
		step, out := &t.Steps[k], &steps[k].routeJSON
		if step.Op.IsAccess() {
			out.Route, out.InMemory = step.Route.String(), (*valueJSON)(&step.After)
		}
		out.WaitsFor = [...]string{model.NoWait: "", model.AtFence: "fence", model.AtUpdate: "update", model.ForRoom: "room"}[step.Wait]
		out.InFlight = make([]storeJSON, len(stores))
		for at, first := range stores {
			store := &t.Steps[first]
			out.InFlight[at] = storeJSON{store.Process, cellJSON{store.Cell, valueJSON(store.Written)}}
		}
	}
}
