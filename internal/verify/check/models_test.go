package check_test

import (
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// untabulated has the actions of Sequential, but makes the search ask for them as it does of any other model.
type untabulated struct{ model.Sequential }

func (untabulated) Reductions() model.Reductions { return 0 }

func TestTablesChangeNothing(t *testing.T) {
	forMutants(t, 2, 4, func(t *testing.T, prog *machine.Program, m model.Model) {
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

// delayed holds a write back until a second action lands it. For each process, Extra has a flag, a cell and a value.
// A process may read other cells meanwhile, and does nothing else.
type delayed struct {
	untabulated
	landing model.Class
}

const land = model.Restart + 1

func heldBack(s *model.State, p int) []int64 {
	if len(s.Extra) == 0 || s.Extra[3*p] == 0 {
		return nil
	}
	return s.Extra[3*p:][:3]
}

func (m delayed) Actions(list []model.Action, s *model.State, p int) []model.Action {
	if list = m.Sequential.Actions(list, s, p); heldBack(s, p) != nil {
		list = append(list, model.Action{Process: int32(p), Kind: land, Class: m.landing})
	}
	return list
}

func (m delayed) Take(s *model.State, a model.Action, effect *model.Effect) *machine.Fault {
	p, write := &s.Processes[a.Process], heldBack(s, int(a.Process))
	access := *p.Pending()
	*effect = model.Effect{Access: machine.Access{Cell: machine.NoCell, Site: access.Site}}
	switch {
	case a.Kind == land:
		s.Memory.Store(machine.Cell(write[1]), write[2])
		clear(write)
		return nil
	case !access.Op.IsAccess():
		return p.Step(0)
	case write != nil && (access.Op != machine.Read || int64(access.Cell) == write[1]):
		return nil
	case access.Op == machine.Write:
		s.Extra = append(s.Extra, make([]int64, 3*len(s.Processes)-len(s.Extra))...)
		copy(s.Extra[3*a.Process:], []int64{1, int64(access.Cell), access.Value})
		effect.Access = access
		return p.Step(0)
	default:
		return m.Sequential.Take(s, a, effect)
	}
}

func (delayed) Verb(kind model.Kind) string {
	return map[model.Kind]string{land: "lands a write"}[kind]
}

func TestAModelMayHaveMoreActions(t *testing.T) {
	fair, lazy := delayed{landing: model.Running + 1}, delayed{landing: model.Unfair}
	for _, c := range []struct {
		name     string
		model    model.Model
		property check.Property
		want     check.Verdict
	}{
		{"dekker", fair, check.Exclusion, check.Violated},
		{"mcs", fair, check.Exclusion, check.Holds},
		{"mcs", fair, check.StarvationFree, check.Holds},
		{"tas", fair, check.DeadlockFree, check.Holds},
		{"tas", lazy, check.DeadlockFree, check.Violated},
	} {
		prog := load(t, c.name, 2)
		expect(t, checkOne(t, prog, c.property, check.Options{Model: c.model}), c.want)
		random := check.Random(t.Context(), prog, []check.Property{c.property}, check.RandomOptions{Model: c.model, Steps: 200_000})[0]
		if random.Verdict == check.Error || random.Failed() != (c.want == check.Violated) {
			t.Errorf("at random: %s", checkreport.Explain(random))
		}
	}
	starved := checkOne(t, load(t, "tas", 2), check.StarvationFree, check.Options{Model: fair})
	if text := checkreport.Explain(starved); starved.Verdict != check.Violated || !strings.Contains(text, "(lands a write)") {
		t.Errorf("the trace lacks the model's own action:\n%s", text)
	}
}
