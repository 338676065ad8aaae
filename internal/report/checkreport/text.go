// Package checkreport puts the results of a check into words: verdict lines, traces, the header of the gate, and JSON.
package checkreport

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

// Status is the verdict in a few words. It never shows a search that was cut, or one in which crashes or buffers matter, as a plain "holds".
func Status(r check.Result) string {
	status := r.Verdict.String()
	switch {
	case r.Unbounded():
		return "unbounded"
	case r.Limit == explore.StepLimit:
		return "undecided: no fault found" + crashScope(r, " ")
	case r.Verdict != check.Holds:
		return status
	case r.Slack > 0:
		status = fmt.Sprintf("at most %d (an upper bound; the worst run found has %d)", r.Bound, r.Bound-r.Slack)
	case r.Property.IsBound():
		status = fmt.Sprintf("at most %d", r.Bound)
	}
	var scopes []string
	if r.Cut {
		scopes = append(scopes, "for "+cutScope(r)+" (runs were cut)")
	}
	scopes = slices.DeleteFunc(append(scopes, bufferScope(r), crashScope(r, "")), func(scope string) bool { return scope == "" })
	return strings.TrimSpace(status + " " + strings.Join(scopes, ", "))
}

// crashScope says after a separator how many crashes a result covers. It is empty if crashes do not matter.
func crashScope(r check.Result, separator string) string {
	if !r.CrashesMatter {
		return ""
	}
	return separator + WithCrashes(r.Crashes)
}

// WithCrashes puts a limit on crashes into words, as in "with up to 2 crashes".
func WithCrashes(limit int) string {
	if limit == 0 {
		return "with no crash"
	}
	return "with up to " + english.Plural(limit, "crash", "crashes")
}

// Effort says how much was searched or run.
func Effort(r check.Result) string {
	switch {
	case r.Random != nil:
		return fmt.Sprintf("%s random steps, %s passages, seed %d", humanize.Comma(r.Random.Steps), humanize.Comma(r.Random.Passages), r.Random.Seed)
	case r.States == 0:
		return ""
	case r.States == 1:
		return "1 state"
	}
	states := humanize.Comma(int64(r.States)) + " states"
	if r.Symmetric {
		states += " up to symmetry"
	}
	switch {
	case r.PartialOrder:
		return states + " by partial order"
	case r.ByOrder:
		return states + ", tickets by their order (assumes no 64-bit wrap)"
	case r.AssumesNoWrap:
		return states + ", tickets renumbered (assumes no 64-bit wrap)"
	case r.Renumbered:
		return states + ", tickets renumbered (exact across the 64-bit wrap)"
	default:
		return states
	}
}

// subject names what was checked.
func subject(r check.Result) string {
	if len(r.Ideal) == 0 {
		return r.Lock
	}
	return fmt.Sprintf("%s (with an ideal lock in place of %s)", r.Lock, english.WordSeries(r.Ideal, "and"))
}

// Headline is one sentence that names the lock, the property, n and what was found.
func Headline(r check.Result) string {
	var headline string
	at := fmt.Sprintf("at n = %d%s", r.N, InMemory(r.Memory))
	switch {
	case r.Unbounded():
		headline = fmt.Sprintf("%s has no %s bound %s", subject(r), r.Property, at)
	case r.Verdict == check.Violated:
		headline = fmt.Sprintf("%s violates %s %s", subject(r), r.Property, at)
	case r.Verdict == check.Error:
		headline = fmt.Sprintf("%s has an error %s", subject(r), at)
	default:
		headline = fmt.Sprintf("%s %s: %s %s", subject(r), at, r.Property, Status(r))
	}
	if r.Reason != "" {
		headline += ": " + r.Reason
	}
	return headline + "."
}

// Explain gives the headline and, under it, the trace if there is one.
func Explain(r check.Result) string {
	var text strings.Builder
	fmt.Fprintln(&text, Headline(r))
	if r.Trace != nil {
		fmt.Fprintln(&text)
		WriteTrace(&text, r.Trace)
	}
	return text.String()
}

// WriteVerdicts writes the results for one n, a line each. Paint may colour a status.
func WriteVerdicts(w io.Writer, results []check.Result, paint func(check.Verdict, string) string) {
	width := 0
	for _, r := range results {
		width = max(width, len(Status(r)))
	}
	for k, r := range results {
		if k == 0 {
			fmt.Fprintf(w, "%s, n = %d%s\n", subject(r), r.N, Setting(r))
		}
		line := fmt.Sprintf("  %-16s %s%*s  %s", r.Property, paint(r.Verdict, Status(r)), width-len(Status(r)), "", Effort(r))
		fmt.Fprintln(w, strings.TrimRight(line, " "))
	}
	for _, sentence := range Assumptions(results) {
		fmt.Fprintln(w, wrapList("  "+sentence, "    "))
	}
	said := ""
	for _, r := range results {
		if r.Verdict == check.Undecided && r.Reason != said {
			said = r.Reason
			fmt.Fprintf(w, "  Undecided: %s.\n", said)
		}
	}
}

// WriteFailures explains each failure. It shows a property's trace at the first size that fails,
// and shows no run twice.
func WriteFailures(w io.Writer, results []check.Result) {
	var shown []check.Result
	for _, r := range results {
		if !r.Failed() {
			continue
		}
		switch earlier := repeats(r, shown); {
		case earlier == nil:
			fmt.Fprintf(w, "\n%s", Explain(r))
		case earlier.N == r.N && earlier.Reason != r.Reason:
			fmt.Fprintf(w, "\n%s The run is the one shown for %s.\n", Headline(r), earlier.Property)
		}
		shown = append(shown, r)
	}
}

func repeats(r check.Result, shown []check.Result) *check.Result {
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
