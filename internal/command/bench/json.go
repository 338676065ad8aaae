package bench

import "github.com/mxgen/mxgen/internal/command/bench/racer"

// JSON is a report as --json prints it.
type JSON struct {
	GoVersion          string    `json:"go_version"`
	SemaphoreGoVersion string    `json:"semaphore_go_version,omitempty"`
	OS                 string    `json:"goos"`
	Arch               string    `json:"goarch"`
	GOMAXPROCS         int       `json:"gomaxprocs"`
	Memory             string    `json:"memory,omitempty"`
	RunNS              int64     `json:"run_ns"`
	Results            []JSONRow `json:"results"`
}

// JSONRow is a row. Its figures are there only if it was measured.
type JSONRow struct {
	Spec       string `json:"spec"`
	Goroutines int    `json:"goroutines"`
	Form       Form   `json:"form,omitempty"`
	Slots      int    `json:"n,omitempty"`
	Borrow     bool   `json:"mutex"`
	HoldNS     int64  `json:"cs_ns"`
	Sleeps     bool   `json:"sleep"`
	ThinkNS    int64  `json:"think_ns"`

	Failure racer.Failure `json:"failure,omitempty"`
	Reason  string        `json:"reason,omitempty"`

	Passage     *Spread `json:"passage_ns,omitempty"`
	P99Wait     *Spread `json:"p99_wait_ns,omitempty"`
	LongestWait *Spread `json:"longest_wait_ns,omitempty"`
	Fairness    *Spread `json:"fairness,omitempty"`
	Cores       *Spread `json:"cpu_cores,omitempty"`
}

// JSON converts the report.
func (r *Report) JSON() JSON {
	object := JSON{GoVersion: r.GoVersion, SemaphoreGoVersion: r.semaphoreGo, OS: r.OS, Arch: r.Arch, GOMAXPROCS: r.GOMAXPROCS, RunNS: int64(r.Config.Length)}
	if r.Config.TSO {
		object.Memory = "tso"
	}
	for _, row := range r.Rows {
		measured := func(figure Figure) *Spread {
			if len(row.Samples) == 0 {
				return nil
			}
			spread := row.spread(figure)
			return &spread
		}
		object.Results = append(object.Results, JSONRow{
			Spec: row.Name, Goroutines: row.Goroutines, Form: row.Form, Slots: row.Slots, Borrow: row.Borrow,
			HoldNS: int64(row.Hold), Sleeps: row.Sleeps, ThinkNS: int64(row.Think),
			Failure: row.Failure, Reason: row.reason(),
			Passage: measured(passage), P99Wait: measured(p99Wait), LongestWait: measured(longestWait),
			Fairness: measured(fairness), Cores: measured(cores),
		})
	}
	return object
}
