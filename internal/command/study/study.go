// Package study measures several locks under several settings, and shows the results as a table,
// JSON, CSV or a chart.
package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/analysis/layout"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/cost"
	"github.com/mxgen/mxgen/internal/limit"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/support"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

const (
	// maxRows bounds the settings of one study.
	maxRows = 10_000
	// Unasked, hot spots are searched for exactly only up to this n, and within these states.
	maxExactN      = 4
	maxExactStates = 1 << 21
)

// Subject is a lock with values for its params.
type Subject struct {
	Name string
	// Params holds the values that the user gave.
	Params map[string]int64
	Tree   *ast.Spec
}

// Study is every combination of its lists. An empty list stands for a default.
type Study struct {
	Subjects   []Subject
	Sizes      []int
	Models     []cost.Model
	Loads      []cost.Load
	CS         []int64
	Bandwidths []int
	// Base holds the settings that all runs share.
	Base cost.Config

	Worst, HotSpots, Waits, ByProcess bool
	// Groups, if set, lists the sizes of groups of processes, from process 0 up, to report on.
	Groups []int
	// Plotted says that the study is for a chart, which wants more sizes than a table.
	Plotted bool
	// Figures, if set, has the keys of those to plot.
	Figures []string
	// Limits bounds the searches for Worst.
	Limits check.Options
	// Progress, if set, is told how far the present row has come. A total of 0 is not known.
	Progress func(what string, done, total int64)
}

// Report is the results of a study.
type Report struct {
	Rows []*Row `json:"results"`
	// Notes says what was left out, and which figures to take with care.
	Notes []string `json:"notes,omitempty"`
	// Limit is set if a run did not fit in Base.MaxMemory.
	Limit error `json:"-"`

	study *Study
}

// Verdict is Violated if a lock went wrong, else Undecided if a limit left a figure open, else Holds.
func (r *Report) Verdict() check.Verdict {
	verdict := check.Holds
	for _, row := range r.Rows {
		if row.failed {
			return check.Violated
		}
		if row.Reason != "" {
			verdict = check.Undecided
		}
	}
	return verdict
}

// Run measures every setting. It refuses bad settings before it runs any. If ctx ends, what is still open is undecided.
func (s *Study) Run(ctx context.Context) (*Report, error) {
	report := &Report{study: s}
	if err := report.plan(); err != nil {
		return nil, err
	}
	for _, row := range report.Rows {
		if err := cost.Forecast(ctx, row.tree, row.config); err != nil {
			return nil, fmt.Errorf("%s: %w", row.setting(), err)
		}
	}
	var search *cost.Search
	for k, row := range report.Rows {
		if before := report.Rows[max(k-1, 0)]; k == 0 || before.tree != row.tree || before.N != row.N {
			var err error
			if search, err = cost.NewSearch(row.tree, row.N, s.limits(row)); err != nil {
				return nil, err
			}
		}
		if err := s.fill(ctx, row, search); err != nil {
			return nil, fmt.Errorf("%s: %w", row.Spec, err)
		}
		report.noteOn(row)
		report.Limit = cmp.Or(report.Limit, row.limit)
		if ctx.Err() != nil {
			report.giveUp(k, context.Cause(ctx))
			break
		}
	}
	return report, nil
}

// giveUp leaves the rows from the kth on undecided. After Ctrl-C, those that were not begun are dropped.
func (r *Report) giveUp(k int, cause error) {
	if !limit.Reached(cause) {
		r.Rows = r.Rows[:k+1]
	}
	for _, row := range r.Rows[k:] {
		row.record(fmt.Errorf("%w: %s", cost.ErrUndecided, limit.Reason(cause)))
	}
}

func (s *Study) limits(row *Row) check.Options {
	limits := s.Limits
	if !s.Worst && limits.MaxStates == 0 {
		limits.MaxStates = maxExactStates
	}
	if s.Progress != nil {
		limits.Progress = func(p explore.Progress) {
			s.Progress(fmt.Sprintf("%s, n = %d: %d states", row.Spec, row.N, p.States), int64(p.States), 0)
		}
	}
	return limits
}

// fill gives a row its figures. What is wrong with the lock, or left open by a limit, is recorded in the row.
func (s *Study) fill(ctx context.Context, row *Row, search *cost.Search) error {
	if s.Progress != nil {
		row.config.Progress = func(done, total int64) { s.Progress(row.setting(), done, total) }
	}
	for _, part := range []struct {
		wanted bool
		fill   func() error
	}{
		{true, func() error { return s.fillMeans(ctx, row) }},
		{s.Worst, func() error { return fillWorst(ctx, row, search) }},
		{s.HotSpots, func() error { return s.fillHotSpots(ctx, row, search) }},
		{s.Waits, func() error { return fillWaits(ctx, row) }},
	} {
		if part.wanted {
			if err := part.fill(); err != nil && !row.record(err) {
				return err
			}
		}
	}
	return nil
}

func (s *Study) fillMeans(ctx context.Context, row *Row) error {
	result, err := cost.Measure(ctx, row.tree, row.config)
	if err != nil {
		return err
	}
	row.setResult(result)
	row.Groups = s.groups(result.Processes)
	if bytes, err := layout.Bytes(row.tree, row.N); err == nil && bytes <= support.MaxBytes {
		row.Bytes = &bytes
	}
	return nil
}

func (s *Study) groups(processes []cost.Share) []Group {
	var groups []Group
	if s.ByProcess {
		for _, share := range processes {
			groups = append(groups, Group(share))
		}
	}
	end := 0
	for _, size := range s.Groups {
		end += min(size, machine.MaxProcesses)
		count, _ := slices.BinarySearchFunc(processes, end, func(share cost.Share, id int) int { return share.First - id })
		if count > 0 {
			groups, processes = append(groups, Group(cost.Combine(processes[:count]))), processes[count:]
		}
	}
	if len(s.Groups) > 0 && len(processes) > 0 {
		groups = append(groups, Group(cost.Combine(processes)))
	}
	return groups
}

func fillWorst(ctx context.Context, row *Row, search *cost.Search) error {
	bound, err := search.Worst(ctx, row.config.Model)
	if err == nil {
		row.setWorst(bound)
	}
	return err
}

// fillHotSpots searches where it must or cheaply can, and otherwise observes.
func (s *Study) fillHotSpots(ctx context.Context, row *Row, search *cost.Search) error {
	if s.Worst || row.N <= maxExactN {
		if err := fillExactHotSpots(ctx, row, search); s.Worst || !errors.Is(err, cost.ErrUndecided) {
			return err
		}
	}
	if row.Means == nil {
		return nil
	}
	spots, err := cost.ObserveHotSpots(ctx, row.tree, row.config)
	if err == nil {
		row.setHotSpots(spots, &row.Max, observed)
	}
	return err
}

func fillExactHotSpots(ctx context.Context, row *Row, search *cost.Search) error {
	spots, cut, err := search.HotSpots(ctx)
	if err != nil {
		return err
	}
	bound, err := search.Worst(ctx, row.config.Model)
	if err != nil {
		return err
	}
	basis := exact
	if cut {
		basis = exactButCut
	}
	row.setHotSpots(spots, most(bound), basis)
	return nil
}

func fillWaits(ctx context.Context, row *Row) error {
	if row.Means == nil {
		return nil
	}
	waiters, err := cost.Waits(ctx, row.tree, row.config)
	if err == nil {
		row.setWaits(waiters)
	}
	return err
}

func (r *Report) noteOn(row *Row) {
	if row.Means == nil || len(row.Starved) == 0 {
		return
	}
	r.Notes = append(r.Notes, fmt.Sprintf("%s: %d of the processes finished no passage while the others made %d, so the mean leaves them out; with their references it is %s",
		row.setting(), len(row.Starved), row.Passages, Number(row.Amortized)))
}
