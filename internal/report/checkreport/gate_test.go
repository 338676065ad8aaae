package checkreport_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

func TestTheHeaderOfAGateUnderTSOSaysWhichBuffersItCovers(t *testing.T) {
	whole := check.Result{N: 2, Verdict: check.Holds, Memory: model.TSOMemory, Buffer: 3, States: 500}
	filled, unfinished := whole, whole
	filled.N, filled.BufferFilled = 3, true
	unfinished.N, unfinished.Verdict, unfinished.Limit = 4, check.Undecided, explore.StateLimit
	report := check.GateReport{
		Passed: true, Properties: []check.Property{check.Exclusion}, Searched: []check.Result{whole, filled, unfinished}, Sampled: []int{8},
		Memory: model.TSOMemory, Buffer: 3, LeftOut: []check.Property{check.FCFS},
	}
	want := []string{
		"Checked for exclusion under tso, with no fault found:",
		"  n = 2: every state, with store buffers of any length",
		"  n = 3: every state, with store buffers of length 3",
		"  n = 4: only the first 500 states, with store buffers of length 3",
		"  n = 8: random schedules, with store buffers of length 3",
		"  not checked: " + check.FCFS.Refusal(model.TSOMemory),
	}
	if got := checkreport.GateHeader(report); !slices.Equal(got[:len(got)-1], want) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
	if notes := checkreport.GateNotes(report); len(notes) != 2 {
		t.Errorf("want notes on n = 3 and 4, got %q", notes)
	}
}
