package bench

import (
	"encoding/json"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/command/bench/racer"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

func TestSlotsFollowRequire(t *testing.T) {
	for _, c := range []struct {
		require                 string
		fixed, goroutines, want int
	}{
		{"n >= 1", 0, 8, 8}, {"n == 2", 0, 1, 2}, {"n == 2", 0, 64, 2}, {"n mod 5 == 0", 0, 8, 10},
		{"n <= 6", 0, 8, 6}, {"n >= 1", 3, 8, 3}, {"n == 2", 3, 8, 0}, {"n < 0", 0, 8, 0},
	} {
		spec := spectest.Parse(t, "lock L\nrequire "+c.require+"\nacquire {}\nrelease {}")
		got, err := chooseSlots(spec, c.fixed, c.goroutines)
		if (err != nil) != (c.want == 0) || err == nil && got != c.want {
			t.Errorf("%+v: got %d, %v", c, got, err)
		}
	}
}

func TestOnlyAnAbortableAnonymousSpecRunsSlotless(t *testing.T) {
	const body = "\nshared held bool\nacquire { while swap(held, true) { if cancelled() { abort() } } }\nrelease { held := false }"
	for _, c := range []struct {
		head   string
		config Config
		form   Form
		note   string
	}{
		{"claim abortable", Config{}, Slotless, "L ran with no slots, as `gen --mutex` writes it."},
		{"claim abortable", Config{Slots: 2}, Slots, ""},
		{"claim abortable", Config{Borrow: true}, Slots, ""},
		{"claim exclusion", Config{}, Slots, ""},
		{"claim abortable\nshared size int = n", Config{}, Slots, "L ran with slots, since `gen --mutex` refuses it."},
	} {
		spec := (*dsl.Spec)(ast.Seal(spectest.Parse(t, "lock L\n"+c.head+body)))
		locks, err := generateAll(t.Context(), []Subject{{"L", spec}}, c.config)
		if err != nil {
			t.Fatal(err)
		}
		hasSlots := strings.Contains(string(locks[0].code), "Lock(slot int)")
		if note := strings.Join((&Report{locks: locks}).notes(), ""); locks[0].form != c.form || hasSlots != (c.form == Slots) || note != c.note {
			t.Errorf("%+v: got %s, code with slots %v, and the note %q", c, locks[0].form, hasSlots, note)
		}
	}
}

func TestJainsIndex(t *testing.T) {
	if even, one := jainsIndex([]int64{7, 7, 7, 7}), jainsIndex([]int64{0, 9, 0, 0}); even != 1 || one != 0.25 {
		t.Errorf("got %v for even shares and %v for one of four", even, one)
	}
}

func TestDurationsHaveThreeDigits(t *testing.T) {
	for nanoseconds, want := range map[float64]string{0: "0.00 ns", 9.999: "10.0 ns", 123.4: "123 ns", 999.7: "1.00 µs", 2.5e6: "2.50 ms", 7.2e12: "7200 s"} {
		if got := duration(nanoseconds); got != want {
			t.Errorf("%v ns is shown as %q, want %q", nanoseconds, got, want)
		}
	}
}

func exampleReport() *Report {
	sample := func(nanoseconds time.Duration) racer.Sample {
		return racer.Sample{Passages: []int64{30, 10}, Elapsed: 40 * nanoseconds, CPU: 60 * nanoseconds, P99Wait: 500, LongestWait: 2e6}
	}
	return &Report{
		Config:    Config{Goroutines: []int{2}, Holds: []time.Duration{1000}, Runs: 3, Length: time.Second},
		GoVersion: "go1.24", OS: "linux", Arch: "arm64", GOMAXPROCS: 4, semaphoreGo: "go1.25",
		Rows: []*Row{
			{Name: "my locks/a.mx", Job: racer.Job{Goroutines: 2, Slots: 1, Borrow: true, Hold: 1000}, Samples: []racer.Sample{sample(120), sample(80), sample(100)}},
			{Name: "b", Job: racer.Job{Contender: 1, Goroutines: 2, Slots: 2, Hold: 1000}, Failure: racer.TwoInside},
			{Name: "sync.Mutex", Job: racer.Job{Contender: racer.SyncMutex, Goroutines: 2, Hold: 1000}, Samples: []racer.Sample{sample(40), sample(60)}},
		},
	}
}

func TestEveryFormatGivesTheSameFigures(t *testing.T) {
	report := exampleReport()
	var out strings.Builder
	report.WriteTable(&out)
	report.WriteBenchstat(&out)
	if err := json.NewEncoder(&out).Encode(report.JSON()); err != nil {
		t.Fatal(err)
	}
	text := strings.Join(strings.Fields(out.String()), " ")
	for _, want := range []string{
		"my locks/a.mx 2 1µs 1 shared 100 ns 20% 2.00 500 ns 0% 2.00 ms 0% 0.80 1.50",
		"b 2 1µs 2 TWO INSIDE",
		"BenchmarkLock/lock=my_locks_a.mx/goroutines=2/cs=1us-4 40 120.000 ns/op 500.000 p99-wait-ns 2000000.000 longest-wait-ns 0.800 fairness 1.500 cores",
		`"passage_ns":{"median":100,"min":80,"max":120,"runs":[120,80,100]}`,
		`"failure":"exclusion"`,
		"built with go1.25. goos:", "# semaphore ran in mxgen itself", `"go_version":"go1.24","semaphore_go_version":"go1.25"`,
	} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, &out)
		}
	}
	if series := report.Chart(passage).Series; len(series) != 2 || series[0].Points[0].Y != 100 || series[1].Points[0].Y != 50 {
		t.Errorf("the chart has %+v", series)
	}
}

func TestBenchmarkNamesTellSettingsApart(t *testing.T) {
	for want, config := range map[string]Config{
		"":                 {Runs: 9, Length: time.Second, Patience: time.Minute},
		"/sleep=true":      {Sleeps: true},
		"/think=1.5us":     {Think: 1500},
		"/n=4/mutex=true":  {Slots: 4, Borrow: true},
		"/D.k=3/D.work=-1": {Params: map[string]int64{"work": -1, "k": 3}},
		"/memory=tso":      {TSO: true},
		"/next=i%2F2":      {Next: "i / 2"},
	} {
		report := exampleReport()
		report.Config = config
		var out strings.Builder
		report.WriteBenchstat(&out)
		if strings.Count(out.String(), "/goroutines=2/cs=1us"+want+"-4\t") != 5 {
			t.Errorf("want %q in every name of\n%s", want, &out)
		}
	}
}

func TestLocksOfOneNameAreNotPooled(t *testing.T) {
	report := &Report{}
	for contender, name := range map[int]string{0: "a/b.mx", 1: "a_b.mx", 2: "channel", racer.Channel: "channel"} {
		report.Rows = append(report.Rows, &Row{Name: name, Job: racer.Job{Contender: contender}})
	}
	want := map[int]string{0: "a_b.mx", 1: "a_b.mx#2", 2: "channel#2", racer.Channel: "channel"}
	if got := report.lockNames(); !maps.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}
