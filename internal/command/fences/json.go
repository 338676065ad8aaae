package fences

import (
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/verify/check"
	infer "github.com/mxgen/mxgen/internal/verify/fences"
)

// ReportJSON is the object that `fences --json` prints.
type ReportJSON struct {
	Results []resultJSON `json:"results"`
	// AllSizes is the set that -o asks for if there are several sizes.
	AllSizes *allSizesJSON `json:"all_sizes,omitempty"`
}

type resultJSON struct {
	Spec string `json:"spec"`
	N    int    `json:"n"`
	answerJSON
}

type allSizesJSON struct {
	Sizes []int `json:"sizes"`
	answerJSON
}

type answerJSON struct {
	// MinFences is null unless a set was found.
	MinFences    *int                     `json:"min_fences"`
	FenceLines   []int                    `json:"fence_lines"`
	Outcome      string                   `json:"outcome"`
	AtLeast      *int                     `json:"at_least,omitempty"`
	Reason       string                   `json:"reason,omitempty"`
	Properties   []string                 `json:"properties"`
	Buffer       int                      `json:"buffer"`
	BufferFilled bool                     `json:"buffer_filled"`
	Cut          bool                     `json:"cut"`
	GivenLines   []int                    `json:"given_lines,omitempty"`
	SpareLines   []int                    `json:"spare_lines,omitempty"`
	Fences       []fenceJSON              `json:"fences"`
	Checks       []checkreport.ResultJSON `json:"checks"`
}

type fenceJSON struct {
	File    string                 `json:"file"`
	Line    int                    `json:"line"`
	Part    string                 `json:"part,omitempty"`
	Store   string                 `json:"store"`
	Without checkreport.ResultJSON `json:"without"`
}

// JSON gives the answers: one for each size, and then perhaps one for all sizes.
func (j *Job) JSON(answers []Answer) ReportJSON {
	var report ReportJSON
	for _, a := range answers {
		if len(a.Sizes) > 1 {
			report.AllSizes = &allSizesJSON{a.Sizes, j.answerJSON(a)}
		} else {
			report.Results = append(report.Results, resultJSON{j.spec.Name, a.Sizes[0], j.answerJSON(a)})
		}
	}
	return report
}

func (j *Job) answerJSON(a Answer) answerJSON {
	out := answerJSON{
		FenceLines: []int{}, Fences: []fenceJSON{}, Outcome: a.Outcome.String(), Reason: a.Reason(), Properties: check.Names(j.properties),
		Buffer: j.opts.Buffer, BufferFilled: a.BufferFilled(), Cut: a.Cut(), Checks: checkreport.ReportJSON(j.spec.Name, a.Checks).Results,
	}
	if count := len(a.Fences); a.Outcome == infer.Found {
		out.MinFences = &count
	} else if a.Outcome == infer.Undecided {
		out.AtLeast = &a.AtLeast
	}
	for _, fence := range j.inOwnOrder(a.Fences) {
		at := j.placeOf(fence)
		out.FenceLines = append(out.FenceLines, at.ownLine)
		out.Fences = append(out.Fences, fenceJSON{at.Source.Name, at.Line, at.part, fence.Code(), checkreport.JSON(j.spec.Name, fence.Without)})
	}
	for _, given := range j.given() {
		out.GivenLines = append(out.GivenLines, j.placeOf(given).ownLine)
	}
	for _, spare := range a.Spare {
		out.SpareLines = append(out.SpareLines, j.placeOf(spare).ownLine)
	}
	return out
}
