package checkreport

import (
	"encoding/json"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// ResultJSON is a Result in the form that `check --json` prints.
type ResultJSON struct {
	Spec          string      `json:"spec"`
	Lock          string      `json:"lock"`
	N             int         `json:"n"`
	Property      string      `json:"property"`
	Verdict       string      `json:"verdict"`
	States        int         `json:"states"`
	Symmetric     bool        `json:"symmetric,omitempty"`
	PartialOrder  bool        `json:"partial_order,omitempty"`
	Crashes       *int        `json:"crashes,omitempty"`
	Cut           bool        `json:"cut"`
	Tickets       int         `json:"tickets,omitempty"`
	Renumbered    bool        `json:"renumbered,omitempty"`
	ByOrder       bool        `json:"tickets_by_order,omitempty"`
	AssumesNoWrap bool        `json:"assumes_no_wrap,omitempty"`
	Reason        string      `json:"reason,omitempty"`
	Limit         string      `json:"limit,omitempty"`
	Random        *randomJSON `json:"random,omitempty"`
	Ideal         []string    `json:"ideal,omitempty"`
	memoryJSON
	*BypassJSON
	*TraceJSON
}

// BypassJSON is the part of a result that only bypass has.
type BypassJSON struct {
	Bound     *int `json:"bound"`
	Unbounded bool `json:"unbounded,omitempty"`
	// Reached is set only if Bound may not be exact.
	Reached *int `json:"bound_reached,omitempty"`
}

// TraceJSON is a Trace, as keys of its result.
type TraceJSON struct {
	Victim      *int        `json:"victim,omitempty"`
	Initial     []cellJSON  `json:"initial,omitempty"`
	Trace       []stepJSON  `json:"trace"`
	LoopStart   *int        `json:"loop_start,omitempty"`
	TicketShift int64       `json:"ticket_shift,omitempty"`
	TicketsRise bool        `json:"tickets_rise,omitempty"`
	Stuck       []stuckJSON `json:"waits,omitempty"`
	Fault       *faultJSON  `json:"fault,omitempty"`
}

type randomJSON struct {
	Seed     uint64 `json:"seed"`
	Steps    int64  `json:"steps"`
	Passages int64  `json:"passages"`
}

type cellJSON struct {
	Cell  string    `json:"cell"`
	Value valueJSON `json:"value"`
}

type valueJSON model.Value

type placeJSON struct {
	Line   int    `json:"line"`
	File   string `json:"file"`
	Source string `json:"source"`
}

type stepJSON struct {
	Process int `json:"process"`
	placeJSON
	Action      string     `json:"action,omitempty"`
	Op          string     `json:"op,omitempty"`
	Cell        string     `json:"cell"`
	Probed      *int       `json:"probed,omitempty"`
	Value       valueJSON  `json:"value"`
	Stored      *valueJSON `json:"stored,omitempty"`
	Phase       string     `json:"phase"`
	Aborts      bool       `json:"aborts,omitempty"`
	EndsDoorway bool       `json:"ends_doorway,omitempty"`
	routeJSON
}

type stuckJSON struct {
	Process int `json:"process"`
	placeJSON
	Reads []cellJSON `json:"reads,omitempty"`
}

type faultJSON struct {
	Kind string `json:"kind"`
	placeJSON
	Message string `json:"message"`
}

// ResultsJSON is the object that `check --json` prints.
type ResultsJSON struct {
	Results []ResultJSON `json:"results"`
}

// ReportJSON gives the results for the spec that the user called by this name.
func ReportJSON(spec string, results []check.Result) ResultsJSON {
	report := ResultsJSON{make([]ResultJSON, len(results))}
	for k := range results {
		report.Results[k] = JSON(spec, results[k])
	}
	return report
}

// JSON gives the result for the spec that the user called by this name.
func JSON(spec string, r check.Result) ResultJSON {
	out := ResultJSON{
		Spec: spec, Lock: r.Lock, N: r.N, Property: r.Property.String(), Verdict: r.Verdict.String(),
		States: r.States, Symmetric: r.Symmetric, PartialOrder: r.PartialOrder, Cut: r.Cut, Renumbered: r.Renumbered, ByOrder: r.ByOrder, AssumesNoWrap: r.AssumesNoWrap,
		Reason: r.Reason, Limit: r.Limit.String(), Ideal: r.Ideal, memoryJSON: memoryOf(r),
	}
	if r.Random != nil {
		out.Random = (*randomJSON)(r.Random)
	}
	if r.CrashesMatter {
		out.Crashes = &r.Crashes
	}
	if r.CutByTickets {
		out.Tickets = r.Tickets
	}
	if r.Property.IsBound() {
		out.BypassJSON = &BypassJSON{Unbounded: r.Unbounded()}
		if bound := r.Bound; r.Verdict == check.Holds {
			out.Bound = &bound
		}
		if reached := r.Bound - r.Slack; r.Slack > 0 {
			out.Reached = &reached
		}
	}
	if r.Trace != nil {
		out.TraceJSON = NewTraceJSON(r.Trace)
	}
	return out
}

// NewTraceJSON gives a trace in the form that `check --json` prints.
func NewTraceJSON(t *model.Trace) *TraceJSON {
	out := &TraceJSON{Initial: cellsOf(t.Initial), Trace: make([]stepJSON, len(t.Steps)), TicketShift: t.TicketShift, TicketsRise: t.TicketsRise}
	if t.Victim != model.Nobody {
		out.Victim = &t.Victim
	}
	if len(t.Loop()) > 0 {
		out.LoopStart = &t.LoopStart
	}
	for k, step := range t.Steps {
		out.Trace[k] = stepJSON{
			Process: step.Process, placeJSON: placeOf(step.Pos), Action: step.Verb, Cell: step.Cell, Value: valueJSON(step.Value()),
			Phase: step.To.Phase.String(), EndsDoorway: step.Events.Has(model.Doorway), Aborts: step.Events.Has(model.Abort),
		}
		if step.Verb == "" || step.Op.IsAccess() {
			out.Trace[k].Op = step.Op.String()
		}
		if step.Op == machine.Probe {
			out.Trace[k].Probed = &step.Probed
		}
		if step.Stored && step.Op != machine.Write {
			out.Trace[k].Stored = (*valueJSON)(&step.After)
		}
	}
	if t.Memory != model.SCMemory {
		addRoutes(out.Trace, t)
	}
	for _, stuck := range t.Stuck {
		out.Stuck = append(out.Stuck, stuckJSON{stuck.Process, placeOf(stuck.Pos), cellsOf(stuck.Reads)})
	}
	if t.Fault != nil {
		out.Fault = &faultJSON{t.Fault.Kind.String(), placeOf(t.Fault.Pos), t.Fault.Message}
	}
	return out
}

func cellsOf(values []model.CellValue) (cells []cellJSON) {
	for _, v := range values {
		cells = append(cells, cellJSON{v.Cell, valueJSON(v.Value)})
	}
	return cells
}

func placeOf(pos ast.Pos) placeJSON {
	origin := pos.Origin()
	place := placeJSON{Line: origin.Line, Source: SourceText(pos)}
	if origin.IsValid() {
		place.File = origin.Source.Name
	}
	return place
}

// MarshalJSON gives a bool or a number as itself, and a member of an enum or `none` by name.
func (v valueJSON) MarshalJSON() ([]byte, error) {
	switch name := model.Value(v).String(); {
	case v.Var == nil:
		return []byte("null"), nil
	case v.Var.Sym.Type.Kind == ast.Enum || name == "none" || name == "gone":
		return json.Marshal(name)
	default:
		return []byte(name), nil
	}
}
