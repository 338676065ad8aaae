package cost

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

// The locks whose figures the tests work out are spelt out, so that the catalogue is free to change.
const (
	ticketLock = `lock Ticket
shared next, serving ticket
acquire {
    var mine = fetch_add(next, 1)
    await serving == mine
}
release { serving := serving + 1 }`

	queueLock = `lock Queue
shared tail proc = none
shared next[proc] proc = none
shared blocked[proc] bool
acquire {
    var ahead = swap(tail, i)
    if ahead != none {
        blocked[i] := true
        next[ahead] := i
        await not blocked[i]
    }
}
release {
    if next[i] == none and cas(tail, i, none) { return }
    await next[i] != none
    blocked[next[i]] := false
    next[i] := none
}`
)

func measure(t *testing.T, spec *ast.Spec, cfg Config) Result {
	t.Helper()
	result, err := Measure(t.Context(), spec, cfg)
	if err != nil {
		t.Fatalf("%s, n = %d: %v", spec.Name(), cfg.N, err)
	}
	return result
}

func within(got, want, fraction float64) bool { return math.Abs(got-want) <= fraction*want }

func TestCasesWorkedOutOnPaper(t *testing.T) {
	ticket, queue := spectest.Parse(t, ticketLock), spectest.Parse(t, queueLock)
	for _, test := range []struct {
		why              string
		spec             *ast.Spec
		cfg              Config
		acquire, release float64
	}{
		{"a draw and a look; a read and a write", ticket, Config{N: 8, Load: Solo}, 2, 2},
		{"all is cached", ticket, Config{N: 8, Load: Solo, Model: CC}, 0, 0},
		{"cold: both miss, and the sole reader then has the only copy", ticket, Config{N: 8, Load: Solo, Model: CC, Warmup: None, Passages: 1}, 2, 0},
		{"a draw, and a miss after each of 39 other releases; a write", ticket, Config{N: 40, Model: CC, CS: 5000}, 40, 1},
		{"only the active ones count", ticket, Config{N: 1000, Load: Load{Active: 3}, Model: CC, CS: 5000}, 3, 1},
		{"a swap; a cas", queue, Config{N: 8, Load: Solo}, 1, 1},
		{"a swap and a link; a wake", queue, Config{N: 8}, 2, 1},
		{"the same at any n", queue, Config{N: 3000, Passages: 100}, 2, 1},
		{"two scans of 7 numbers and one of 7 flags", spectest.Load(t, "bakery"), Config{N: 8, Load: Solo}, 21, 0},
	} {
		if got := measure(t, test.spec, test.cfg); got.Acquire != test.acquire || got.Release != test.release || float64(got.Max) != got.Mean {
			t.Errorf("%s: got %v + %v, at most %d; want %v + %v", test.why, got.Acquire, got.Release, got.Max, test.acquire, test.release)
		}
	}
}

// A waiter at a ticket lock reads once for each step of the others' turns, each of which is the
// critical section, two steps of release and the read that lets the next one in.
func TestRemoteSpinningGrowsWithTheCriticalSection(t *testing.T) {
	for _, cs := range []int64{10, 50, 1e9} {
		got := measure(t, spectest.Parse(t, ticketLock), Config{N: 5, CS: cs})
		if want := 4*(float64(cs)+3) + 3; !within(got.Mean, want, 0.03) || !within(got.Throughput, 1/(float64(cs)+3), 0.03) {
			t.Errorf("cs = %d: mean %v at throughput %v, want about %v", cs, got.Mean, got.Throughput, want)
		}
	}
}

// Each figure is from one run of 100 passages by an independent simulator. Where processes can starve,
// such a run varies much with the seed, so the figure is compared with the range of several.
func TestThesisMeans(t *testing.T) {
	for name, want := range map[string][2]float64{
		"dijkstra": {174, 1015}, "printed/d1": {17, 63}, "printed/d2": {15, 61}, "knuth": {179, 1037},
		"sound/k2": {17, 65}, "sound/k3": {10, 22}, "sound/k4": {7, 7}, "eisenberg_mcguire": {188, 1062},
		"sound/em2": {19, 67}, "sound/em3": {11, 23}, "sound/em4": {7, 7}, "bakery": {160, 988},
		"printed/l1": {15, 75}, "printed/l2": {18, 90}, "printed/l3": {28, 136}, "burns": {87, 145}, "printed/b1": {22, 87},
		"filter": {156, 1512}, "printed/p1": {36, 758}, "printed/p2": {44, 828}, "printed/p3": {34, 829},
	} {
		spec, seeds := spectest.Load(t, name), 1
		if !slices.Contains(spec.Claims(), ast.StarvationFree) {
			seeds = 10
		}
		for k, n := range []int{4, 16} {
			var means []float64
			for seed := range seeds {
				means = append(means, measure(t, spec, Config{N: n, Passages: 100, Seed: uint64(seed)}).Mean)
			}
			if want[k] < slices.Min(means)/1.1 || want[k] > slices.Max(means)/0.9 {
				t.Errorf("%s, n = %d: %.1f, want within 10%% of %v", name, n, means, want[k])
			}
		}
	}
}

func TestSleepingChangesNoFigure(t *testing.T) {
	timing := Timing{Remote: 10, Local: 2, Operation: 1, Jitter: 0.5, Bandwidth: 2}
	for _, name := range []string{"dijkstra", "filter", "burns", "printed/d2", "printed/p1", "aborting/bakery_abortable"} {
		for _, cfg := range []Config{{}, {Model: CC}, {Load: Load{Rate: 0.05}}, {Model: CC, Timing: &timing}} {
			spec := spectest.Load(t, name)
			if cfg.Timing != nil && !slices.Contains(spec.Claims(), ast.StarvationFree) {
				continue // long monopolies make such a run vary by more than the margin
			}
			cfg.N, cfg.CS, cfg.Passages = 3, 10, 8000
			asleep := measure(t, spec, cfg)
			cfg.sleepless = true
			awake := measure(t, spec, cfg)
			if !within(asleep.Mean, awake.Mean, 0.04) || !within(asleep.Accesses, awake.Accesses, 0.04) || !within(asleep.Wait, awake.Wait, 0.04) {
				t.Errorf("%s, %+v: mean, accesses and wait are %v, %v, %v; step by step they are %v, %v, %v",
					name, cfg, asleep.Mean, asleep.Accesses, asleep.Wait, awake.Mean, awake.Accesses, awake.Wait)
			}
		}
	}
}

func TestWaitingCostsNoSteps(t *testing.T) {
	// The wait is a goto over two cells, inside a func, and n² cells would not fit in memory.
	spec := spectest.Parse(t, strings.Replace(queueLock, "await not blocked[i]", "wait()", 1)+`
shared extra[proc][proc] bool
func wait() {
again:
    if extra[i][i] or blocked[i] { goto again }
}`)
	for _, model := range []Model{DSM, CC} {
		got := measure(t, spec, Config{N: 1 << 14, Model: model, Warmup: None, Passages: 1 << 14})
		if perPassage := got.Steps / got.Passages; perPassage > 50 || got.Accesses < 100_000 {
			t.Errorf("%s: %d steps simulated for a passage of %.0f accesses", model, perPassage, got.Accesses)
		}
	}
}

func TestTheSeedDecides(t *testing.T) {
	spec := spectest.Load(t, "dijkstra")
	cfg := Config{N: 5, Model: CC, Load: Load{Rate: 0.01}, Seed: 7, ByLine: true}
	first, again := measure(t, spec, cfg), measure(t, spec, cfg)
	cfg.Seed++
	if other := measure(t, spec, cfg); !reflect.DeepEqual(first, again) || first.Mean == other.Mean {
		t.Errorf("means %v and %v for one seed, %v for another", first.Mean, again.Mean, other.Mean)
	}
}

func TestStarvingProcesses(t *testing.T) {
	got := measure(t, spectest.Load(t, "burns"), Config{N: 16, ByLine: true})
	if len(got.Starved) == 0 || got.Amortized < 2*got.Mean {
		t.Errorf("starved %v, mean %v, amortized %v", got.Starved, got.Mean, got.Amortized)
	}
	var sum float64
	for _, line := range got.Lines {
		sum += line.Remote
	}
	if !within(sum, got.Mean, 1e-9) || !within(Combine(got.Processes).Mean, got.Mean, 1e-9) {
		t.Errorf("the lines sum to %v and the processes to %v, not to the mean %v", sum, Combine(got.Processes).Mean, got.Mean)
	}
	if fair := measure(t, spectest.Load(t, "bakery"), Config{N: 16}); fair.Starved != nil || !within(fair.Amortized, fair.Mean, 0.01) {
		t.Errorf("bakery: starved %v, mean %v, amortized %v", fair.Starved, fair.Mean, fair.Amortized)
	}
}

func TestTime(t *testing.T) {
	timing := Timing{Remote: 100, Local: 10, Operation: 1}
	queue := spectest.Parse(t, queueLock)
	// The swap; then a local read and the cas.
	if got := measure(t, queue, Config{N: 4, Load: Solo, CS: 1000, Timing: &timing}); got.Wait != 101 || got.Duration != 101+1000+11+101 {
		t.Errorf("solo: wait %v, passage %v", got.Wait, got.Duration)
	}
	if got := measure(t, queue, Config{N: 4, CS: 1000, Timing: &timing}).Handover; got.Release != 1 || got.Path != 1 || !within(got.Time, 3*11+101+11/2, 0.04) {
		t.Errorf("the handover is three local reads, the wake and the rest of a local read; got %+v", got)
	}
	// One channel carries the three remote accesses of each passage in turn.
	timing.Bandwidth = 1
	if got := measure(t, queue, Config{N: 16, CS: None, Timing: &timing}); !within(got.Throughput, 1/(100*got.Mean), 0.1) {
		t.Errorf("one channel: throughput %v at %v remote references", got.Throughput, got.Mean)
	}
}

func TestRandomArrivals(t *testing.T) {
	got := measure(t, spectest.Parse(t, queueLock), Config{N: 10, Load: Load{Rate: 1e-6}, Passages: 5000})
	if !within(got.Throughput, 1e-5, 0.05) || !within(got.Mean, 2, 0.01) {
		t.Errorf("throughput %v, mean %v: want 1e-5 and nearly the solo cost", got.Throughput, got.Mean)
	}
}

func TestBrokenLocksGetNoMean(t *testing.T) {
	const flags = "lock L\nshared flag[proc] bool\nshared x int\n"
	const embrace = flags + "acquire { flag[i] := true; await forall(j in others: not flag[j]) }\nrelease { flag[i] := false }"
	timing := DefaultTiming()
	for name, test := range map[string]struct {
		text string
		cfg  Config
		want FailureKind
	}{
		"no protocol":    {"lock L\nacquire {}\nrelease {}", Config{N: 2}, TwoEnter},
		"bad index":      {flags + "acquire { flag[i + 1] := true; await i == 0 or flag[0] }\nrelease {}", Config{N: 2}, Fault},
		"embrace":        {embrace, Config{N: 3}, Deadlock},
		"timed embrace":  {embrace, Config{N: 300, Timing: &timing}, Deadlock},
		"never released": {flags + "acquire { await swap(x, 1) == 0 }\nrelease {}", Config{N: 50, Model: CC}, Deadlock},
		"stuck release":  {flags + "acquire {}\nrelease { await flag[i] }", Config{N: 1}, Deadlock},
		"livelock":       {flags + "acquire { while x < 2 { x := 1; x := 0 } }\nrelease {}", Config{N: 3}, Deadlock},
	} {
		var failure *Failure
		if _, err := Measure(t.Context(), spectest.Parse(t, test.text), test.cfg); !errors.As(err, &failure) || failure.Kind != test.want {
			t.Errorf("%s: got %v, want %v", name, err, test.want)
		}
	}
}

func TestLimitsLeaveARunUndecided(t *testing.T) {
	counting := spectest.Parse(t, "lock L\nshared x int\nacquire { await fetch_add(x, 1) < 0 }\nrelease {}")
	if _, err := Measure(t.Context(), counting, Config{N: 2, MaxSteps: 2_000_000}); !errors.Is(err, ErrUndecided) {
		t.Errorf("a run that never repeats a state: got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Measure(ctx, counting, Config{N: 2}); !errors.Is(err, ErrUndecided) {
		t.Errorf("a cancelled run: got %v", err)
	}
}

func TestForecast(t *testing.T) {
	if err := Forecast(t.Context(), spectest.Load(t, "bakery"), Config{N: 16384}); !errors.Is(err, machine.ErrTooLarge) {
		t.Errorf("the bakery: got %v", err)
	}
	// Alone, a passage of the fast track takes O(n) steps; under heavy load it does not.
	for _, name := range []string{"yang_anderson", "sound/em4"} {
		if err := Forecast(t.Context(), spectest.Load(t, name), Config{N: 163_840, Passages: 1_000_000}); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestQueueing(t *testing.T) {
	for _, test := range []struct {
		model Queueing
		want  float64
	}{
		{Queueing{N: 65536, Interarrival: 0, Service: 1000}, 2},
		{Queueing{N: 65536, Interarrival: 1e15, Service: 1000}, 17},
		// Half stop at the leaf with 2 nodes. The rest find the next level as busy: half visit 3 nodes, half 4.
		{Queueing{N: 8, Interarrival: 1000, Service: 1000}, 0.5*2 + 0.25*3 + 0.25*4},
	} {
		if got := test.model.Nodes(); !within(got, test.want, 1e-6) {
			t.Errorf("%+v: got %v, want %v", test.model, got, test.want)
		}
	}
}

func BenchmarkMeasure(b *testing.B) {
	for _, name := range []string{"tree_skip", "yang_anderson"} {
		b.Run(name, func(b *testing.B) {
			spec := spectest.Load(b, name)
			for b.Loop() {
				if _, err := Measure(b.Context(), spec, Config{N: 16384, Passages: 100_000}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
