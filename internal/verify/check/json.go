package check

import (
	"encoding/json"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
)

// ResultJSON is a Result in the form that `check --json` prints.
type ResultJSON struct {
	Spec          string      `json:"spec"`
	Lock          string      `json:"lock"`
	N             int         `json:"n"`
	Property      string      `json:"property"`
	Verdict       string      `json:"verdict"`
	States        int         `json:"states"`
	Cut           bool        `json:"cut"`
	Tickets       int         `json:"tickets,omitempty"`
	Renumbered    bool        `json:"renumbered,omitempty"`
	AssumesNoWrap bool        `json:"assumes_no_wrap,omitempty"`
	Reason        string      `json:"reason,omitempty"`
	Limit         string      `json:"limit,omitempty"`
	Random        *RandomRuns `json:"random,omitempty"`
	Ideal         []string    `json:"ideal,omitempty"`
	*BypassJSON
	*TraceJSON
}

// BypassJSON is the part of a result that only bypass has.
type BypassJSON struct {
	Bound     *int `json:"bound"`
	Unbounded bool `json:"unbounded,omitempty"`
}

// TraceJSON is a Trace, as keys of its result.
type TraceJSON struct {
	Victim      *int        `json:"victim,omitempty"`
	Initial     []CellValue `json:"initial,omitempty"`
	Trace       []stepJSON  `json:"trace"`
	LoopStart   *int        `json:"loop_start,omitempty"`
	TicketShift int64       `json:"ticket_shift,omitempty"`
	Waits       []waitJSON  `json:"waits,omitempty"`
	Fault       *faultJSON  `json:"fault,omitempty"`
}

type placeJSON struct {
	Line   int    `json:"line"`
	File   string `json:"file"`
	Source string `json:"source"`
}

type stepJSON struct {
	Process int `json:"process"`
	placeJSON
	Op          string `json:"op"`
	Cell        string `json:"cell"`
	Value       Value  `json:"value"`
	Stored      *Value `json:"stored,omitempty"`
	Phase       string `json:"phase"`
	EndsDoorway bool   `json:"ends_doorway,omitempty"`
}

type waitJSON struct {
	Process int `json:"process"`
	placeJSON
	Reads []CellValue `json:"reads,omitempty"`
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
func ReportJSON(spec string, results []Result) ResultsJSON {
	report := ResultsJSON{make([]ResultJSON, len(results))}
	for k := range results {
		report.Results[k] = results[k].JSON(spec)
	}
	return report
}

// JSON gives the result for the spec that the user called by this name.
func (r *Result) JSON(spec string) ResultJSON {
	out := ResultJSON{
		Spec: spec, Lock: r.Lock, N: r.N, Property: r.Property.String(), Verdict: r.Verdict.String(),
		States: r.States, Cut: r.Cut, Renumbered: r.Renumbered, AssumesNoWrap: r.AssumesNoWrap,
		Reason: r.Reason, Limit: r.Limit.String(), Random: r.Random, Ideal: r.Ideal,
	}
	if r.Cut {
		out.Tickets = r.Tickets
	}
	if r.Property == Bypass {
		out.BypassJSON = &BypassJSON{Unbounded: r.Unbounded()}
		if bound := r.Bound; r.Verdict == Holds {
			out.Bound = &bound
		}
	}
	if r.Trace != nil {
		out.TraceJSON = r.Trace.JSON()
	}
	return out
}

// JSON gives the trace in the form that `check --json` prints.
func (t *Trace) JSON() *TraceJSON {
	out := &TraceJSON{Initial: t.Initial, Trace: make([]stepJSON, len(t.Steps)), TicketShift: t.TicketShift}
	if t.Victim != Nobody {
		out.Victim = &t.Victim
	}
	if len(t.Loop()) > 0 {
		out.LoopStart = &t.LoopStart
	}
	for k, step := range t.Steps {
		out.Trace[k] = stepJSON{step.Process, placeOf(step.Pos), step.Op.String(), step.Cell, step.Value(), nil, step.To.String(), step.EndsDoorway}
		if step.Stored && step.Op != machine.Write {
			out.Trace[k].Stored = &step.After
		}
	}
	for _, wait := range t.Waits {
		out.Waits = append(out.Waits, waitJSON{wait.Process, placeOf(wait.Pos), wait.Reads})
	}
	if t.Fault != nil {
		out.Fault = &faultJSON{t.Fault.Kind.String(), placeOf(t.Fault.Pos), t.Fault.Message}
	}
	return out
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
func (v Value) MarshalJSON() ([]byte, error) {
	switch name := v.String(); {
	case v.Var == nil:
		return []byte("null"), nil
	case v.Var.Sym.Type.Kind == ast.Enum || name == "none":
		return json.Marshal(name)
	default:
		return []byte(name), nil
	}
}
