package page

import (
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/command/variants"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// exhibit is one run, and all that it shows.
type exhibit struct {
	ID, Title string
	Findings  []string
	Open      bool
	// Timeline is nil for an error that needs no run.
	Timeline *timeline

	trace *model.Trace
}

// exhibits holds the counterexamples of a page. It shows no run twice.
type exhibits []*exhibit

// add puts a finding on show.
func (e *exhibits) add(title, finding string, trace *model.Trace) {
	shown := e.of(trace)
	if shown == nil {
		shown = &exhibit{ID: fmt.Sprintf("run-%d", len(*e)+1), Title: title, trace: trace}
		if *e = append(*e, shown); trace != nil {
			shown.Timeline = newTimeline(trace)
		}
	}
	if !slices.Contains(shown.Findings, finding) {
		shown.Findings = append(shown.Findings, finding)
	}
}

func (e *exhibits) addFailure(prefix string, failure *check.Result) {
	e.add(fmt.Sprintf("%s%s at n = %d", prefix, variants.Fault(failure), failure.N), checkreport.Headline(*failure), failure.Trace)
}

// of is the exhibit with the same steps as a trace, or nil.
func (e exhibits) of(trace *model.Trace) *exhibit {
	for _, shown := range e {
		if trace.SameRun(shown.trace) && trace.Source == shown.trace.Source { // runs without steps are alike in any lock
			return shown
		}
	}
	return nil
}

// cell is a cell of a table, which links to the exhibit with the ID Link, if there is one.
type cell struct {
	variants.Cell
	Link string
}

func (e exhibits) link(c variants.Cell) cell {
	if shown := e.of(c.Trace); shown != nil {
		return cell{c, shown.ID}
	}
	return cell{Cell: c}
}
