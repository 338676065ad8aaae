package agree

import (
	"flag"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/gen"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/tests/agree/lockstep"
)

var (
	firstSeed = flag.Uint64("seed", 1000, "the first seed of the sweep")
	seeds     = flag.Uint64("seeds", 100, "how many random specs the sweep tries")
)

// flavours are the ways of generating a lock that differ in how they reach a cell.
var flavours = []gen.Options{{Count: true}, {N: 3}, {SharedMemory: true}, {Pad: 64}, {N: 2, Count: true}, {N: 3, SharedMemory: true}, {}}

// addRandom adds for each seed a spec that is no lock, and a lock whose waiters park and are woken again and again.
// Every other seed also has a spec that gives up, and half of those ask dead().
func (p *program) addRandom(t *testing.T, first, count uint64) {
	for seed := first; seed < first+count; seed++ {
		flavour := flavours[seed%uint64(len(flavours))]
		flavour.TSO = seed%3 == 1
		p.add(t, fmt.Sprint("spec ", seed), parse(t, specgen.Spec("Random", seed, specgen.Options{Faults: seed%5 == 4})), flavour)
		p.add(t, fmt.Sprint("lock ", seed), parse(t, specgen.Lock("Random", seed)), flavour)
		if seed%2 == 0 {
			text := specgen.Spec("Random", seed, specgen.Options{GivesUp: true, Crashes: seed%4 == 2})
			p.add(t, fmt.Sprint("spec that gives up ", seed), parse(t, strings.Replace(text, "lock Random\n", "lock Random\nclaim abortable\n", 1)), flavour)
		}
	}
}

// expectAgreement also makes sure that the runs reached every kind of event.
func (p *program) expectAgreement(t *testing.T, outcomes []lockstep.Outcome) {
	t.Helper()
	var totals lockstep.Totals
	for _, outcome := range outcomes {
		totals.Add(outcome.Totals)
		if outcome.Disagreement != "" {
			t.Errorf("%s: %s\n%s", outcome.Name, outcome.Disagreement, p.specs[outcome.Name])
		}
	}
	t.Logf("%d types: %+v", len(outcomes), totals)
	if totals.Passages == 0 || totals.SkippedStores == 0 || totals.Sleeps == 0 || totals.Aborts == 0 || totals.UnfencedStores == 0 {
		t.Errorf("the runs left something out: %+v", totals)
	}
}

// sabotage is a fault put into generated code, as a change to its spec or else to its text.
type sabotage struct {
	// spec names the lock. Without it, the lock is the random one of the seed.
	name, spec string
	seed       uint64
	old, new   string
	inGo, tso  bool
	complaint  string
}

var sabotages = []sabotage{
	{name: "a read is left out", spec: "peterson", old: `not wants\[1 - i\] or`, complaint: "another cell"},
	{name: "a wrong value", spec: "ticket", old: `mine \+ 1`, new: "mine + 2", complaint: "Store(2)"},
	{name: "a write is left out", spec: "mcs", old: `next\[i\] := none`, complaint: "in its remainder phase"},
	{name: "a wake-up is lost", spec: "mcs", inGo: true, old: `(?m)^.*\.Wake\(\w+\)$`, complaint: "sleeps"},
	{name: "a wake-up passes its store", spec: "mcs", inGo: true, tso: true, complaint: "could pass a store",
		old: `(?s)(\w+UnfencedBool)(\(.*)(procs\[behind\].blocked).Store\(`, new: "$1$2$1(&$3, "},
	{name: "a cancellation wakes nobody", spec: "fair", inGo: true, old: `case <-c\.done:\s+c.isCancelled = true`, complaint: "sleeps"},
	{name: "a wake-up misses the channel", spec: "fair", inGo: true, old: `on \|= \w+;`, complaint: "sleeps"},
	{name: "a jump parks on the array of another", seed: 1, inGo: true, complaint: "sleeps",
		old: `\w+\|(\w+OnNever)\)`, new: "$1)"},
	{name: "a count of laps outlives its wait", seed: 6, inGo: true, complaint: "sleeps",
		old: `(\w+), (nextLaps\d*) = \w+, 0`, new: "$1 = $2"},
}

func (p *program) addSabotaged(t *testing.T, s sabotage) {
	damage := func(text []byte) []byte {
		if pattern := regexp.MustCompile(s.old); pattern.Match(text) {
			return pattern.ReplaceAll(text, []byte(s.new))
		}
		t.Fatalf("%s: found no %s", s.name, s.old)
		return nil
	}
	source := []byte(specgen.Lock("Random", s.seed))
	if s.spec != "" {
		source = spectest.Source(t, s.spec)
	}
	spec := parse(t, string(source))
	var typeName string
	if s.inGo {
		typeName = p.generate(t, spec, gen.Options{TSO: s.tso})
		p.files[typeName] = damage(p.files[typeName])
	} else {
		typeName = p.generate(t, parse(t, string(damage(source))), gen.Options{})
	}
	p.compare(s.name, typeName, spec, gen.Options{})
}

// TestAgreement has the broken locks in the same program as the sound ones, to save a build.
func TestAgreement(t *testing.T) {
	p := newProgram()
	for _, s := range sabotages {
		p.addSabotaged(t, s)
	}
	for _, name := range []string{"sound/em4", "fair", "faults/cancel_eats_wake", "faults/goto_park_two_arrays", "faults/goto_stale_laps"} {
		p.add(t, name, parse(t, string(spectest.Source(t, name))), gen.Options{})
	}
	p.addRandom(t, 0, spectest.ByLevel[uint64](3, 8, 8))
	outcomes := p.run(t, 4)
	for k, s := range sabotages {
		if got := outcomes[k].Disagreement; !strings.Contains(got, s.complaint) {
			t.Errorf("%s: want a disagreement with %q, got %q", s.name, s.complaint, got)
		}
	}
	p.expectAgreement(t, outcomes[len(sabotages):])
}

func TestEverySpec(t *testing.T) {
	spectest.Slow(t)
	p := newProgram()
	for k, name := range spectest.Names() {
		spec, opts := parse(t, string(spectest.Source(t, name))), flavours[k%len(flavours)]
		opts.N, opts.TSO = 0, k%3 == 1
		p.add(t, name, spec, opts)
	}
	p.expectAgreement(t, p.run(t, 3))
}

func TestRandomSpecs(t *testing.T) {
	spectest.Slow(t)
	tryRandom(t, 8, spectest.ByLevel[uint64](0, 12, 30))
}

func TestSweep(t *testing.T) {
	spectest.Exhaustive(t)
	const batch = 50
	for first := *firstSeed; first < *firstSeed+*seeds; first += batch {
		t.Run(fmt.Sprint(first), func(t *testing.T) { tryRandom(t, first, min(batch, *firstSeed+*seeds-first)) })
	}
}

// tryRandom also has go vet look at the files as they were generated.
func tryRandom(t *testing.T, first, count uint64) {
	p := newProgram()
	p.addRandom(t, first, count)
	p.expectAgreement(t, p.run(t, 6))

	dir := t.TempDir()
	write(t, dir, "go.mod", []byte("module random\n\ngo 1.24\n"))
	write(t, dir, "main.go", []byte("package main\n\nfunc main() {}\n"))
	for name, code := range p.files {
		write(t, dir, name+".go", code)
	}
	command(t, dir, "go", "vet", ".")
}
