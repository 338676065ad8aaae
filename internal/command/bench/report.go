package bench

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/command/bench/racer"
)

// Report is the outcome of a race.
type Report struct {
	Config              Config
	GoVersion, OS, Arch string
	GOMAXPROCS          int
	Rows                []*Row

	locks []lock
	// semaphoreGo built mxgen, and need not be the Go that built the locks.
	semaphoreGo string
}

// Row is one lock in one setting. It has no samples if the lock failed, there or earlier.
type Row struct {
	Name string
	Form Form
	racer.Job
	Samples []racer.Sample
	Failure racer.Failure
	crash   string
}

// notes has a sentence for each thing that ran otherwise than a reader might take it to.
func (r *Report) notes() []string {
	var sentences []string
	for _, lock := range r.locks {
		if lock.form == Slotless {
			sentences = append(sentences, lock.Name+" ran with no slots, as `gen --mutex` writes it.")
		} else if lock.isRefused {
			sentences = append(sentences, lock.Name+" ran with slots, since `gen --mutex` refuses it.")
		}
	}
	if r.Config.TSO {
		sentences = append(sentences, "The generated locks ran as `gen --memory tso` writes them.")
	}
	if r.semaphoreGo != "" && r.semaphoreGo != r.GoVersion {
		sentences = append(sentences, "semaphore ran in mxgen itself, which was built with "+r.semaphoreGo+".")
	}
	return sentences
}

// Failures has a sentence for each lock that went wrong.
func (r *Report) Failures() []string {
	var sentences []string
	for _, row := range r.Rows {
		if row.Failure != "" {
			sentences = append(sentences, row.Name+" "+row.reason())
		}
	}
	return sentences
}

func (row *Row) reason() string {
	setting := fmt.Sprintf("with %d goroutines", row.Goroutines)
	if row.Goroutines == 1 {
		setting = "with one goroutine"
	}
	switch row.Failure {
	case racer.TwoInside:
		return "let two into the critical section " + setting + "; `mxgen check` can show how"
	case racer.Hang:
		return fmt.Sprintf("hung %s: nobody entered for %v, so the run was ended; `mxgen check` can show why", setting, row.Patience)
	case racer.Crash:
		return "crashed " + setting + ": " + strings.Replace(row.crash, typeName(row.Contender), row.Name, 1)
	default:
		return ""
	}
}

// Figure is something that each run measures.
type Figure struct {
	// Name is for the command line and unit for benchstat.
	Name, unit    string
	heading, axis string
	isTime        bool
	of            func(racer.Sample) float64
}

// The figures. Times are in nanoseconds.
var (
	passage = Figure{"passage", "ns/op", "passage", "time for a passage (ns)", true,
		func(s racer.Sample) float64 { return float64(s.Elapsed) / float64(total(s.Passages)) }}
	p99Wait = Figure{"p99", "p99-wait-ns", "p99 wait", "99th percentile of the wait (ns)", true,
		func(s racer.Sample) float64 { return float64(s.P99Wait) }}
	longestWait = Figure{"longest", "longest-wait-ns", "longest wait", "longest wait (ns)", true,
		func(s racer.Sample) float64 { return float64(s.LongestWait) }}
	fairness = Figure{"fairness", "fairness", "fairness", "fairness (Jain's index)", false,
		func(s racer.Sample) float64 { return jainsIndex(s.Passages) }}
	cores = Figure{"cpu", "cores", "cores", "CPU used (cores)", false,
		func(s racer.Sample) float64 { return float64(s.CPU) / float64(s.Elapsed) }}

	figures = []Figure{passage, p99Wait, longestWait, fairness, cores}
)

// FigureNames lists the figures.
func FigureNames() []string {
	var names []string
	for _, figure := range figures {
		names = append(names, figure.Name)
	}
	return names
}

// FindFigure looks a figure up by name.
func FindFigure(name string) (Figure, error) {
	if k := slices.Index(FigureNames(), name); k >= 0 {
		return figures[k], nil
	}
	return Figure{}, fmt.Errorf("no figure is called %q: choose from %s", name, strings.Join(FigureNames(), ", "))
}

func total(counts []int64) (sum int64) {
	for _, count := range counts {
		sum += count
	}
	return sum
}

// jainsIndex is 1 if all counts are equal, and k/n if k of n share everything.
func jainsIndex(counts []int64) float64 {
	var squares float64
	for _, count := range counts {
		squares += float64(count) * float64(count)
	}
	sum := float64(total(counts))
	return sum * sum / (float64(len(counts)) * squares)
}

// Spread is a figure over the runs of a row.
type Spread struct {
	Median float64   `json:"median"`
	Min    float64   `json:"min"`
	Max    float64   `json:"max"`
	Runs   []float64 `json:"runs"`
}

// spread needs at least one sample.
func (row *Row) spread(figure Figure) Spread {
	var runs []float64
	for _, sample := range row.Samples {
		runs = append(runs, figure.of(sample))
	}
	sorted, last := slices.Sorted(slices.Values(runs)), len(runs)-1
	return Spread{(sorted[last/2] + sorted[(last+1)/2]) / 2, sorted[0], sorted[last], runs}
}

// relative is half the range, as a share of the median.
func (s Spread) relative() float64 {
	if s.Median == 0 {
		return 0
	}
	return (s.Max - s.Min) / 2 / s.Median
}

// peer finds the measured row of a contender in the same setting as row, or nil.
func (r *Report) peer(row *Row, contender int) *Row {
	for _, other := range r.Rows {
		if other.Contender == contender && other.Goroutines == row.Goroutines && other.Hold == row.Hold && len(other.Samples) > 0 {
			return other
		}
	}
	return nil
}
