package page

import (
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/command/variants"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// The checker's sentences cite the lines that the author wrote, since a terminal shows no other text.
// The page lists what a pass printed, so it has them cite that. The terminal's results stay as they are.

func resultInOwnLines(r check.Result) check.Result {
	if r.Trace != nil {
		r.Reason, r.Trace = strings.Replace(r.Reason, r.Trace.Summary, r.Trace.OwnSummary, 1), r.Trace.InOwnLines()
	}
	return r
}

func resultsInOwnLines(results []check.Result) []check.Result {
	results = slices.Clone(results)
	for k, r := range results {
		results[k] = resultInOwnLines(r)
	}
	return results
}

func tableInOwnLines(table *variants.Table) *variants.Table {
	own, copies := *table, map[*variants.Variant]*variants.Variant{}
	own.Variants = nil
	for _, original := range table.Variants {
		v := *original
		v.Parent, v.Results, v.Worst = copies[v.Parent], resultsInOwnLines(v.Results), slices.Clone(v.Worst)
		if v.Failure != nil {
			failure := resultInOwnLines(*v.Failure)
			v.Reason, v.Failure = strings.Replace(v.Reason, v.Failure.Reason, failure.Reason, 1), &failure
		}
		for k, worst := range v.Worst {
			if worst.Trace != nil {
				v.Worst[k].Trace = worst.Trace.InOwnLines()
			}
		}
		own.Variants, copies[original] = append(own.Variants, &v), &v
	}
	own.Advice.Pick = copies[table.Advice.Pick]
	return &own
}
