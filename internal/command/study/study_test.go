package study

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/mxgen/mxgen/internal/cost"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

func TestFiguresAgreeWithJSON(t *testing.T) {
	timing := cost.DefaultTiming()
	s := Study{
		Subjects: []Subject{{Name: "mcs", Tree: spectest.Load(t, "mcs")}}, Sizes: []int{3},
		Base: cost.Config{Timing: &timing, Nodes: "tail"}, CS: []int64{700}, Worst: true, HotSpots: true,
	}
	report, err := s.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	encoded, err := json.Marshal(report.Rows[0])
	var keys map[string]json.RawMessage
	if err != nil || json.Unmarshal(encoded, &keys) != nil {
		t.Fatalf("%s: %v", encoded, err)
	}
	for _, f := range figures {
		var value float64
		if err := json.Unmarshal(keys[f.key], &value); err != nil || value != f.of(report.Rows[0]) {
			t.Errorf("%s is %s in JSON, and %v in a table", f.key, keys[f.key], f.of(report.Rows[0]))
		}
	}
}

func TestNumber(t *testing.T) {
	for value, want := range map[float64]string{
		0: "0", 7: "7", 10.74: "10.7", 1094.6: "1,095", 0.0000649: "6.49e-05", 3e18: "3e+18", math.Inf(1): "unbounded", math.NaN(): "-",
	} {
		if got := Number(value); got != want {
			t.Errorf("%v: got %s, want %s", value, got, want)
		}
	}
}
