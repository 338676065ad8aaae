package study

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/cost"
	"github.com/mxgen/mxgen/internal/limit"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// Row is one setting and its figures. A part that was not asked for, or could not be had, is nil.
type Row struct {
	Spec   string           `json:"spec"`
	Lock   string           `json:"lock"`
	Params map[string]int64 `json:"params,omitempty"`
	N      int              `json:"n"`
	Model  string           `json:"model"`
	Load   string           `json:"load"`
	Active int              `json:"active"`
	Rate   float64          `json:"rate,omitempty"`
	CS     int64            `json:"cs"`
	// Bandwidth is 0 where it has no limit.
	Bandwidth int    `json:"bandwidth,omitempty"`
	Seed      uint64 `json:"seed"`

	// Verdict is "violated", "error" or "undecided" where a figure is missing, and Reason says why.
	Verdict string `json:"verdict,omitempty"`
	Reason  string `json:"reason,omitempty"`

	*Means
	*Handover
	*Nodes
	*Worst
	*HotSpots
	Lines  []Line   `json:"lines,omitempty"`
	Groups []Group  `json:"groups,omitempty"`
	Waits  []Waiter `json:"waits_for,omitempty"`
	Levels int      `json:"wait_levels,omitempty"`

	tree   *ast.Spec
	config cost.Config
	failed bool
	limit  error
}

// Means is what every run measures.
type Means struct {
	Mean        float64 `json:"rmr_mean"`
	Max         int64   `json:"rmr_max"`
	Acquire     float64 `json:"rmr_acquire"`
	Release     float64 `json:"rmr_release"`
	P50         int64   `json:"rmr_p50"`
	P90         int64   `json:"rmr_p90"`
	P99         int64   `json:"rmr_p99"`
	Amortized   float64 `json:"rmr_amortized"`
	Starved     []int   `json:"starved,omitempty"`
	Accesses    float64 `json:"accesses"`
	Warmup      int64   `json:"warmup"`
	Passages    int64   `json:"passages"`
	Throughput  float64 `json:"throughput"`
	Wait        float64 `json:"wait_mean"`
	LongestWait float64 `json:"wait_max"`
	Duration    float64 `json:"passage_time"`
	Cells       int64   `json:"cells"`
	// Bytes is nil where the lock is too large for Go's constructor.
	Bytes *int64 `json:"bytes"`
}

// Handover is cost.Handover with its keys.
type Handover struct {
	Count   int64   `json:"handovers"`
	Release float64 `json:"handover_release"`
	Path    float64 `json:"handover_path"`
	All     float64 `json:"handover_all"`
	Time    float64 `json:"handover_time"`
}

// Nodes is cost.Nodes with its keys.
type Nodes struct {
	Visited  float64 `json:"nodes"`
	Estimate float64 `json:"nodes_estimate"`
}

// Worst is the worst case over every schedule.
type Worst struct {
	Most      *int64 `json:"rmr_worst"`
	Unbounded bool   `json:"unbounded,omitempty"`
	States    int    `json:"states"`
	Cut       bool   `json:"cut"`
	*checkreport.TraceJSON

	bound cost.Bound
}

// The ways in which hot spots are known.
const (
	exact       = "exact"
	exactButCut = "tickets cut"
	observed    = "observed"
)

// HotSpots is Huang's measures. Path and Product are nil where the critical path has no bound.
type HotSpots struct {
	Contention int       `json:"contention"`
	Path       *int64    `json:"critical_path"`
	Product    *int64    `json:"product"`
	Basis      string    `json:"hot_spots_basis"`
	Hottest    []HotSpot `json:"hot_spots"`
}

// HotSpot is the hottest cell of one variable.
type HotSpot struct {
	Cell    string `json:"cell"`
	Pending int    `json:"pending"`
}

// Line is what one line with an access adds to the means.
type Line struct {
	File     string  `json:"file"`
	Number   int     `json:"line"`
	Text     string  `json:"text"`
	Remote   float64 `json:"rmr"`
	Accesses float64 `json:"accesses"`

	source *ast.Source
}

// Group is cost.Share with its keys.
type Group struct {
	First       int     `json:"first"`
	Last        int     `json:"last"`
	Passages    int64   `json:"passages"`
	Mean        float64 `json:"rmr_mean"`
	Overtaken   float64 `json:"overtaken"`
	Wait        float64 `json:"wait_mean"`
	LongestWait float64 `json:"wait_max"`
}

// Waiter is one process in the picture of who waits for whom.
type Waiter struct {
	Process  int    `json:"process"`
	Activity string `json:"state"`
	Releaser *int   `json:"for,omitempty"`
	Cell     string `json:"cell,omitempty"`
}

func newRow(subject Subject, config cost.Config) *Row {
	row := &Row{
		Spec: subject.Name, Lock: subject.Tree.Name(), Params: subject.Params, N: config.N,
		Model: config.Model.String(), Load: config.Load.String(), Active: config.Active(), Rate: config.Load.Rate,
		CS: config.CriticalSection(), Seed: config.Seed, tree: subject.Tree, config: config,
	}
	if config.Timing != nil {
		row.Bandwidth = config.Timing.Bandwidth
	}
	return row
}

// name is the spec with its params, as in "huang_tournament k=4".
func (r *Row) name() string {
	words := []string{r.Spec}
	for _, param := range slices.Sorted(maps.Keys(r.Params)) {
		words = append(words, fmt.Sprintf("%s=%d", param, r.Params[param]))
	}
	return strings.Join(words, " ")
}

func (r *Row) setting() string {
	return fmt.Sprintf("%s, n = %d, %s, %s", r.name(), r.N, r.Model, r.Load)
}

// record keeps an error that is a finding about the lock, and reports whether it was one. A failure outranks a limit.
func (r *Row) record(err error) bool {
	if limit.Reached(err) {
		r.limit = err
	}
	var failure *cost.Failure
	switch {
	case errors.As(err, &failure):
		if !r.failed {
			r.Verdict, r.Reason, r.failed = check.Violated.String(), err.Error(), true
			if failure.Kind == cost.Fault {
				r.Verdict = check.Error.String()
			}
		}
	case !errors.Is(err, cost.ErrUndecided):
		return false
	case r.Reason == "":
		r.Verdict, r.Reason = check.Undecided.String(), err.Error()
	}
	return true
}

func (r *Row) setResult(m cost.Result) {
	r.Means = &Means{
		Mean: m.Mean, Max: m.Max, Acquire: m.Acquire, Release: m.Release, P50: m.P50, P90: m.P90, P99: m.P99,
		Amortized: m.Amortized, Starved: m.Starved, Accesses: m.Accesses, Warmup: m.Warmup, Passages: m.Passages,
		Throughput: m.Throughput, Wait: m.Wait, LongestWait: m.LongestWait, Duration: m.Duration, Cells: m.Cells,
	}
	if m.Handover.Count > 0 {
		r.Handover = (*Handover)(&m.Handover)
	}
	if r.config.Nodes != "" {
		r.Nodes = (*Nodes)(&m.Nodes)
	}
	for line, share := range m.Lines {
		text := ast.Pos{Source: line.Source, Line: line.Number}.Text()
		r.Lines = append(r.Lines, Line{line.Source.Name, line.Number, strings.TrimSpace(text), share.Remote, share.Accesses, line.Source})
	}
	r.sortLines()
}

func most(bound cost.Bound) *int64 {
	if bound.Unbounded {
		return nil
	}
	value := int64(bound.Most)
	return &value
}

func (r *Row) setWorst(bound cost.Bound) {
	r.Worst = &Worst{Most: most(bound), Unbounded: bound.Unbounded, States: bound.States, Cut: bound.Cut, bound: bound}
	if bound.Unbounded {
		r.TraceJSON = checkreport.NewTraceJSON(bound.Trace)
		r.Victim = &bound.Process
	}
}

func (r *Row) setHotSpots(spots []cost.HotSpot, path *int64, basis string) {
	r.HotSpots = &HotSpots{Path: path, Basis: basis, Hottest: []HotSpot{}}
	for _, spot := range spots {
		r.Contention = max(r.Contention, spot.Pending)
		r.Hottest = append(r.Hottest, HotSpot{spot.Cell, spot.Pending})
	}
	if path != nil {
		product := *path * int64(r.Contention)
		r.Product = &product
	}
}

func (r *Row) setWaits(waiters []cost.Waiter) {
	r.Levels = cost.Levels(waiters)
	for _, w := range waiters {
		waiter := Waiter{Process: w.Process, Activity: w.Activity.String(), Cell: w.Cell}
		if w.Releaser != cost.Nobody {
			waiter.Releaser = &w.Releaser
		}
		r.Waits = append(r.Waits, waiter)
	}
}
