package proofreport

import (
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/prove"
)

// ResultsJSON is the object that `prove --json` prints.
type ResultsJSON struct {
	Results []resultJSON `json:"results"`
}

type resultJSON struct {
	Spec     string `json:"spec"`
	Lock     string `json:"lock"`
	Property string `json:"property"`
	// File and Line are those of an invariant.
	File    string `json:"file,omitempty"`
	Line    int    `json:"line,omitempty"`
	Verdict string `json:"verdict"`
	// Lemmas counts those of the proof, which is one for all the results of a spec. The first result has it in full.
	Lemmas   int           `json:"lemmas,omitempty"`
	Proof    *proofJSON    `json:"proof,omitempty"`
	N        int           `json:"n,omitempty"`
	Reason   string        `json:"reason,omitempty"`
	Searched *searchedJSON `json:"searched,omitempty"`
	*checkreport.TraceJSON
}

type searchedJSON struct {
	Exhaustive int `json:"all_states_to"`
	Random     int `json:"random_to"`
}

type proofJSON struct {
	Requires    string      `json:"requires,omitempty"`
	Params      []string    `json:"params,omitempty"`
	Assumes     []string    `json:"assumes"`
	Queries     int         `json:"queries"`
	Tree        []string    `json:"tree,omitempty"`
	Statements  []string    `json:"statements"`
	Definitions []string    `json:"definitions,omitempty"`
	Places      []placeJSON `json:"places"`
}

type placeJSON struct {
	Label  string `json:"label"`
	File   string `json:"file"`
	Line   int    `json:"line"`
	Step   string `json:"step"`
	Source string `json:"source"`
}

// Add adds the results for the spec that the user called by this name.
func (j *ResultsJSON) Add(spec string, report *prove.Report) {
	for _, r := range report.Results {
		out := resultJSON{Spec: spec, Lock: report.Spec.Name(), Property: r.Property().String(), Verdict: r.Verdict.String(), Reason: r.Reason}
		if r.Invariant != nil {
			out.File, out.Line = r.Invariant.Origin().Source.Name, r.Invariant.Origin().Line
		}
		switch {
		case r.Failure != nil:
			out.N, out.TraceJSON = r.Failure.N, checkreport.JSON(spec, *r.Failure).TraceJSON
		case r.Verdict == check.Holds:
			if out.Verdict, out.Lemmas = "proved", len(report.Proof.Lemmas); r.Invariant == nil {
				out.Proof = newProofJSON(report)
			}
		default:
			out.Searched = (*searchedJSON)(&r.Searched)
		}
		j.Results = append(j.Results, out)
	}
}

func newProofJSON(report *prove.Report) *proofJSON {
	proof := report.Proof
	out := &proofJSON{
		Requires: Requirement(report.Spec), Params: settings(report.Spec), Assumes: assumptions(report), Queries: proof.Queries,
		Statements: proof.Lemmas, Definitions: proof.Definitions, Places: []placeJSON{},
	}
	if proof.Tree != nil {
		for _, condition := range proof.Tree.Conditions {
			out.Tree = append(out.Tree, condition.Claim)
		}
	}
	for _, place := range proof.Places {
		origin := place.Origin()
		out.Places = append(out.Places, placeJSON{place.Label(), origin.Source.Name, origin.Line, step(place), checkreport.SourceText(place.Pos)})
	}
	return out
}
