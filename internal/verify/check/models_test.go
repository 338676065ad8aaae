package check_test

import (
	"testing"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// untabulated has the actions of Sequential, but makes the search ask for them as it does of any other model.
type untabulated struct{ model.Sequential }

func (untabulated) Reductions() model.Reductions { return 0 }

func TestTablesChangeNothing(t *testing.T) {
	forMutants(t, 2, spectest.ByLevel(2, 4, 4), func(t *testing.T, prog *machine.Program, m model.Model) {
		opts := check.Options{Model: m, NoReduction: true, MaxStates: 10_000}
		want := check.Check(t.Context(), prog, check.Properties(), opts)
		opts.Model = untabulated{}
		for k, got := range check.Check(t.Context(), prog, check.Properties(), opts) {
			if want := want[k]; want.Verdict != check.Undecided && got.Verdict != check.Undecided &&
				(checkreport.Explain(got) != checkreport.Explain(want) || got.Verdict == check.Holds && got.States != want.States) {
				t.Errorf("without tables, %d states: %s\nwith, %d: %s", got.States, checkreport.Explain(got), want.States, checkreport.Explain(want))
			}
		}
	})
}
