package check

import (
	"fmt"
	"io"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"
)

// Status is the verdict in a few words. It never shows a search that was cut as a plain "holds".
func (r *Result) Status() string {
	status := r.Verdict.String()
	switch {
	case r.Unbounded():
		return "unbounded"
	case r.Limit == StepLimit:
		return "undecided: no fault found"
	case r.Verdict != Holds:
		return status
	case r.Property == Bypass:
		status = fmt.Sprintf("at most %d", r.Bound)
	}
	if r.Cut {
		status += " for " + r.ticketScope() + " (runs were cut)"
	}
	return status
}

func (r *Result) ticketScope() string {
	if r.Renumbered {
		return fmt.Sprintf("tickets at most %d apart", r.Tickets)
	}
	return fmt.Sprintf("tickets up to %d", r.Tickets)
}

// Effort says how much was searched or run.
func (r *Result) Effort() string {
	switch {
	case r.Random != nil:
		return fmt.Sprintf("%s random steps, %s passages, seed %d", humanize.Comma(r.Random.Steps), humanize.Comma(r.Random.Passages), r.Random.Seed)
	case r.States == 0:
		return ""
	case r.States == 1:
		return "1 state"
	case r.AssumesNoWrap:
		return humanize.Comma(int64(r.States)) + " states, tickets renumbered (assumes no 64-bit wrap)"
	case r.Renumbered:
		return humanize.Comma(int64(r.States)) + " states, tickets renumbered (exact across the 64-bit wrap)"
	default:
		return humanize.Comma(int64(r.States)) + " states"
	}
}

// subject names what was checked.
func (r *Result) subject() string {
	if len(r.Ideal) == 0 {
		return r.Lock
	}
	return fmt.Sprintf("%s (with an ideal lock in place of %s)", r.Lock, english.WordSeries(r.Ideal, "and"))
}

// Headline is one sentence that names the lock, the property, n and what was found.
func (r *Result) Headline() string {
	var headline string
	switch {
	case r.Unbounded():
		headline = fmt.Sprintf("%s has no bypass bound at n = %d", r.subject(), r.N)
	case r.Verdict == Violated:
		headline = fmt.Sprintf("%s violates %s at n = %d", r.subject(), r.Property, r.N)
	case r.Verdict == Error:
		headline = fmt.Sprintf("%s has an error at n = %d", r.subject(), r.N)
	default:
		headline = fmt.Sprintf("%s at n = %d: %s %s", r.subject(), r.N, r.Property, r.Status())
	}
	if r.Reason != "" {
		headline += ": " + r.Reason
	}
	return headline + "."
}

// Explain gives the headline and, under it, the trace if there is one.
func (r *Result) Explain() string {
	var text strings.Builder
	fmt.Fprintln(&text, r.Headline())
	if r.Trace != nil {
		fmt.Fprintln(&text)
		r.Trace.WriteText(&text)
	}
	return text.String()
}

// WriteVerdicts writes the results for one n, a line each. Paint may colour a status.
func WriteVerdicts(w io.Writer, results []Result, paint func(Verdict, string) string) {
	width := 0
	for _, r := range results {
		width = max(width, len(r.Status()))
	}
	for k, r := range results {
		if k == 0 {
			fmt.Fprintf(w, "%s, n = %d\n", r.subject(), r.N)
		}
		line := fmt.Sprintf("  %-16s %s%*s  %s", r.Property, paint(r.Verdict, r.Status()), width-len(r.Status()), "", r.Effort())
		fmt.Fprintln(w, strings.TrimRight(line, " "))
	}
	said := ""
	for _, r := range results {
		if r.Verdict == Undecided && r.Reason != said {
			said = r.Reason
			fmt.Fprintf(w, "  Undecided: %s.\n", said)
		}
	}
}

// WriteFailures explains each failure. It shows a property's trace at the first size that fails,
// and shows no run twice.
func WriteFailures(w io.Writer, results []Result) {
	var shown []Result
	for _, r := range results {
		if !r.Failed() {
			continue
		}
		switch earlier := r.repeats(shown); {
		case earlier == nil:
			fmt.Fprintf(w, "\n%s", r.Explain())
		case earlier.N == r.N && earlier.Reason != r.Reason:
			fmt.Fprintf(w, "\n%s The run is the one shown for %s.\n", r.Headline(), earlier.Property)
		}
		shown = append(shown, r)
	}
}

func (r *Result) repeats(shown []Result) *Result {
	for k, earlier := range shown {
		if earlier.Property == r.Property && earlier.Verdict == r.Verdict {
			return &shown[k]
		}
	}
	for k, earlier := range shown {
		if earlier.N == r.N && r.Trace.SameRun(earlier.Trace) {
			return &shown[k]
		}
	}
	return nil
}
