package variants

import (
	"slices"

	"github.com/mxgen/mxgen/internal/command/study"
	"github.com/mxgen/mxgen/internal/cost"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// TableJSON is the object that `variants --json` prints.
type TableJSON struct {
	Spec     string        `json:"spec"`
	Lock     string        `json:"lock"`
	Claims   []string      `json:"claims"`
	Pick     *string       `json:"pick"`
	Advice   []string      `json:"advice"`
	Variants []variantJSON `json:"variants"`
}

type variantJSON struct {
	Spec    string                   `json:"spec"`
	Lock    string                   `json:"lock,omitempty"`
	Pass    string                   `json:"pass,omitempty"`
	Status  Status                   `json:"status"`
	Reason  string                   `json:"reason,omitempty"`
	Command string                   `json:"command,omitempty"`
	Failure *checkreport.ResultJSON  `json:"failure,omitempty"`
	Notes   []string                 `json:"notes,omitempty"`
	Checked []string                 `json:"checked,omitempty"`
	Proved  []string                 `json:"proved_for_every_n,omitempty"`
	Results []checkreport.ResultJSON `json:"results"`
	Costs   []*study.Row             `json:"costs"`
	Worst   []worstJSON              `json:"worst"`
}

type worstJSON struct {
	N         int    `json:"n"`
	Model     string `json:"model"`
	Most      *int   `json:"rmr_worst"`
	Unbounded bool   `json:"unbounded,omitempty"`
	Cut       bool   `json:"cut"`
	Verdict   string `json:"verdict,omitempty"`
	Reason    string `json:"reason,omitempty"`
}

// JSON gives the table in the form that `variants --json` prints.
func (t *Table) JSON() TableJSON {
	source, advice := t.Source(), t.Advice
	out := TableJSON{
		Spec: source.Name, Lock: source.Spec.Result.Name(), Claims: t.claimNames(),
		Advice: slices.Concat([]string{advice.Headline}, advice.Reasons, advice.Caveats),
	}
	if advice.Pick != nil {
		out.Pick = &advice.Pick.Name
	}
	for _, v := range t.Variants {
		out.Variants = append(out.Variants, v.json())
	}
	return out
}

func (v *Variant) json() variantJSON {
	out := variantJSON{
		Spec: v.Name, Pass: v.Pass.Name, Status: v.Status, Reason: v.Reason, Command: v.Command, Notes: v.Notes, Checked: v.Checked,
		Results: checkreport.ReportJSON(v.Name, v.Results).Results, Costs: append([]*study.Row{}, v.Costs...), Worst: []worstJSON{},
	}
	if v.Spec != nil {
		out.Lock = v.Spec.Result.Name()
	}
	if v.Proof() != nil {
		out.Proved = []string{check.Exclusion.String()}
	}
	if v.Failure != nil {
		failure := checkreport.JSON(v.Name, *v.Failure)
		out.Failure = &failure
	}
	for _, worst := range v.Worst {
		out.Worst = append(out.Worst, worst.json())
	}
	return out
}

func (w *Worst) json() worstJSON {
	out := worstJSON{N: w.N, Model: cost.DSM.String(), Unbounded: w.Unbounded, Cut: w.Cut, Reason: w.Undecided}
	if w.Undecided != "" {
		out.Verdict = check.Undecided.String()
	} else if !w.Unbounded {
		out.Most = &w.Most
	}
	return out
}
