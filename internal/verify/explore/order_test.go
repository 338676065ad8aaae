package explore

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

// ticketSpec writes a small spec that does all sorts of things with tickets. Some of those can tell more than their order.
func ticketSpec(random *rand.Rand) string {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	cell := func() string { return pick("t[i]", "t[i]", "t[1 - i]", "u") }
	private := func() string { return pick("a", "a", "b", "seen[i]", "seen[0]") }
	value := func() string {
		switch random.IntN(24) {
		case 0, 1, 2:
			return pick("0", "0", "-1", "2", "i", "i + 1", "1 << 60")
		case 3:
			return pick("a - 1", "a + b", "u - a", "a mod 2", "count", "40", "a + 40", "a + i", "log2(a)", "a * 2", "t[a]")
		case 4, 5, 6:
			return pick("max", "max", "min") + "(" + cell() + ", " + pick(cell(), private()) + ")" + pick("", " + 1")
		default:
			return pick(cell(), cell(), private()) + pick("", "", "", " + 1", " + 1", " + 2")
		}
	}
	test := func() string { return value() + pick(" < ", " <= ", " == ", " != ") + value() }
	var statement func() string
	statement = func() string {
		switch random.IntN(16) {
		case 0, 1, 2, 3, 4:
			return cell() + " := " + value()
		case 5, 6, 7:
			return private() + " := " + value()
		case 8, 9:
			return "if " + test() + " { " + statement() + " }"
		case 10:
			return "flag := " + test()
		case 11:
			return "while " + test() + " and " + pick("flag", "not flag", "t[i] != 0") + " { " + statement() + " }"
		case 12:
			return "if cas(u, " + value() + ", " + value() + ") { flag := true }"
		case 13:
			return private() + " := " + pick("fetch_add(u, 1)", "fetch_add(u, 2)", "swap(u, a)", "cmpxchg(u, a, a + 1)", "fetch_add(u, -1)", "fetch_or(u, 1)")
		case 14:
			return "if true { var x = " + value() + "; " + statement() + "; " + cell() + " := x" + pick("", " + 1") + " }"
		default:
			return pick("count := a", "fence()", "if a + 1 < b { flag := true }", "a := a + 1; b := a + 1")
		}
	}
	block := func(most int) string {
		var lines []string
		for range 1 + random.IntN(most) {
			lines = append(lines, statement())
		}
		return "{\n" + strings.Join(lines, "\n") + "\n}\n"
	}
	return "lock Test\nshared t[proc] ticket = " + pick("0", "0", "-1", "7") + "\nshared u ticket = " + pick("0", "1", "9") +
		"\nshared flag bool\nshared count int\nprivate a ticket = " + pick("0", "0", "i", "3") + "\nprivate b int = " + pick("0", "0", "2", "30") +
		"\nprivate seen[proc] int\nacquire " + block(3) + "release " + block(2) + pick("", "", "recover "+block(1))
}

var orderModels = []model.Model{model.Sequential{}, model.Sequential{}, model.WithCrashes(2), model.TSO{Buffer: 2}, model.Registers{}}

// forTicketSpecs runs a test on those of so many seeded specs that have a proof, each under one model.
func forTicketSpecs(t *testing.T, count int, test func(*rand.Rand, *machine.Program, model.Model) error) {
	for seed := range uint64(count) {
		random := rand.New(rand.NewPCG(seed, 0))
		text, m := ticketSpec(random), orderModels[seed%uint64(len(orderModels))]
		if prog := spectest.Compile(t, spectest.Parse(t, text), 2); model.ProveTicketOrder(m, prog) != nil {
			if err := test(random, prog, m); err != nil {
				t.Fatalf("seed %d, %T: %v\n%s", seed, m, err, text)
			}
		}
	}
}

func anyAction(random *rand.Rand, s *model.State, usual int) model.Action {
	for {
		if random.IntN(6) == 0 {
			usual = 1 - usual
		}
		if actions := s.Actions(nil, usual); len(actions) > 0 {
			return actions[random.IntN(len(actions))]
		}
	}
}

// narrowed is the state that is stored for a real one.
func narrowed(actual *model.State, order *machine.TicketOrder, gap int) *model.State {
	s := actual.Clone()
	tickets := append(s.AppendTickets(nil, order), order.Floor)
	tickets = slices.Compact(slices.Sorted(slices.Values(tickets)))
	s.MapTickets(order, func(value int64) int64 {
		stored := value
		for k := 1; order.IsFree(value) && k < len(tickets) && tickets[k] <= value; k++ {
			if tickets[k] > order.Floor {
				stored -= max(0, tickets[k]-tickets[k-1]-int64(gap))
			}
		}
		return stored
	})
	return s
}

// follow takes a random run with real numbers, and demands an edge for each step. It counts the steps that it has followed.
func follow(random *rand.Rand, g *Graph, m model.Model, gap int) (steps int, err error) {
	actual, _ := model.NewState(m, g.Program(), nil)
	stored, at := actual.Clone(), State(0)
	for ; steps < 150 && g.IsExpanded(at); steps++ {
		a := anyAction(random, actual, steps/30%2)
		var effect model.Effect
		if actual.Take(a, &effect) != nil {
			return steps, fmt.Errorf("step %d faults, and the search saw no fault", steps)
		}
		want, from := narrowed(actual, g.tables.tickets.order.TicketOrder, gap), at
		for k, found := 0, false; !found; k++ {
			e, ok := g.Edge(from, k)
			if !ok {
				return steps, fmt.Errorf("step %d, %+v at line %d, has no edge", steps, a, effect.Access.Site.Line)
			}
			if at = e.To; e.Action == a && e.Leads() {
				g.tables.unpack(stored, g.layout.unpack(nil, g.store.keys.row(at)))
				found = stored.Equal(want) && e.Events == effect.Events&^(model.Leave|model.Doorway)
			}
		}
	}
	return steps, nil
}

func testOrderHasEveryRun(t *testing.T, specs, maxStates int) {
	followed, chose := 0, 0
	forTicketSpecs(t, specs, func(random *rand.Rand, prog *machine.Program, m model.Model) error {
		gap := 1 + random.IntN(2)
		g, stop := Explore(t.Context(), prog, Options{Model: m, TicketGap: gap, MaxStates: maxStates})
		if g == nil || stop != nil && stop.Limit != StateLimit {
			return nil
		}
		if _, exact := g.TicketsByOrder(); !exact {
			chose++
		}
		for range 8 {
			steps, err := follow(random, g, m, gap)
			if followed += steps; err != nil {
				return err
			}
		}
		return nil
	})
	if t.Logf("%d steps followed; %d graphs had a choice", followed, chose); followed < 100*specs || chose < specs/10 {
		t.Error("that is too few")
	}
}

func TestOrderHasEveryRun(t *testing.T) { testOrderHasEveryRun(t, 100, 2000) }

func TestOrderHasTheRunsThatRandomSpecsSeldomDo(t *testing.T) {
	const cells = "lock Test\nshared low ticket = 5\nshared high ticket = 9\nshared u ticket\nshared flag, other bool\nprivate a, b ticket\n"
	for name, c := range map[string]struct {
		code  string
		model model.Model
	}{
		"a raise of an open store":      {"acquire { if i == 1 { u := low } else { a := u + 1; flag := a < high } }\nrelease {}", model.Registers{}},
		"a gap that picks a first cell": {"acquire { if a + 1 < b { flag := true } else { other := true } }\nrelease { b := low }", model.Sequential{}},
	} {
		g, stop := Explore(t.Context(), spectest.Compile(t, spectest.Parse(t, cells+c.code), 2), Options{Model: c.model, TicketGap: 1})
		for seed := uint64(0); seed < 20 && stop == nil; seed++ {
			if _, err := follow(rand.New(rand.NewPCG(seed, 0)), g, c.model, 1); err != nil {
				t.Fatalf("%s: %v", name, err)
			}
		}
		if givesUp := c.model.Memory() == model.SCMemory; givesUp != (stop != nil) {
			t.Errorf("%s: the search ended with %+v", name, stop)
		}
	}
}

func TestOrderHasEveryRunOfMoreSpecs(t *testing.T) {
	spectest.Slow(t)
	testOrderHasEveryRun(t, 600, 4000)
}

func TestOrderHasEveryRunOfManySpecs(t *testing.T) {
	spectest.Exhaustive(t)
	testOrderHasEveryRun(t, 5000, 10_000)
}

// A loop that replay takes for endless, although its tickets rise, must go on in the same way for many more laps than replay ran.
func TestRisingLoopsGoOn(t *testing.T) {
	rising := 0
	forTicketSpecs(t, 150, func(random *rand.Rand, prog *machine.Program, m model.Model) error {
		s, _ := model.NewState(m, prog, nil)
		var actions []model.Action
		var atRest []int
		for step := range 60 {
			a := anyAction(random, s, step/15%2)
			var effect model.Effect
			if s.Take(a, &effect) != nil {
				return nil
			}
			if actions = append(actions, a); effect.Events.Has(model.Done) {
				atRest = append(atRest, len(actions))
			}
		}
		for k := 1; k < len(atRest); k++ {
			run := model.Run{Stem: actions[:atRest[k-1]], Loop: actions[atRest[k-1]:atRest[k]]}
			first, err := model.Replay(m, prog, run)
			if err != nil || !first.TicketsRise {
				continue
			}
			rising++
			run.Stem = slices.Concat(run.Stem, slices.Repeat(run.Loop, 200))
			later, err := model.Replay(m, prog, run)
			if err != nil || !slices.EqualFunc(first.Loop(), later.Loop(), func(a, b model.Step) bool { return a.Pos == b.Pos || a.Route == model.Drained }) {
				return fmt.Errorf("the loop of %+v does not last", run.Loop)
			}
		}
		return nil
	})
	if t.Logf("%d loops rose", rising); rising < 20 {
		t.Error("that is too few")
	}
}
