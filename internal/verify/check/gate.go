package check

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/limit"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

// The budgets of the gate count states and steps, never time, so that every machine gives the same answer.
const (
	// A first look is enough to refuse most locks that fail, and to finish with small ones.
	firstLookStates = 50_000
	firstLookSteps  = 100_000

	gateStates = 1_000_000
	// After a size with so many states the next will not finish. Most of its time then goes to exclusion alone, where a state takes longer.
	hopelessStates = 10_000
	gateMemory     = 512 << 20
	gateWork       = 1 << 27
	// The random runs at a larger size take so many steps for each shared access in the code, within these bounds.
	gateStepsPerSite           = 32_000
	minGateSteps, maxGateSteps = 200_000, 1_250_000
	gateSeed                   = 1

	// With GateOptions.Crashes, a run has up to so many: in the search of the smallest size, of the next, and at random.
	smallestSizeCrashes, nextSizeCrashes, randomCrashes = 2, 1, 8
)

// GateOptions sets up the gate.
type GateOptions struct {
	// N is a size that the lock is fixed at, or 0.
	N int
	// Model is as in Options. The gate leaves out the claims that have no meaning in its memory.
	Model model.Model
	// Crashes is for a lock that must survive any number of crashes. It takes the place of Model, unless that is model.TSO.
	Crashes bool
	// MaxMemory, if set, is an error for a lock whose variables would not fit. It never makes the check a smaller one.
	MaxMemory limit.Memory
}

// GateReport is the answer of the gate.
type GateReport struct {
	// Passed says that no failure was found. If not, either Failure or Err is set.
	Passed bool
	// Failure is the result that refuses the lock.
	Failure *Result
	// Err says that the gate could not run: no n is allowed, a constant has no value, memory is short, or ctx ended.
	Err error
	// Searched holds the results of the exhaustive searches, by size and then by claim.
	Searched []Result
	// Properties were checked. A lock that has passed was run at random at the sizes in Sampled, and is too large at those in Skipped.
	Properties       []Property
	Sampled, Skipped []int
	// SampledCrashes is the most crashes in one of the random runs.
	SampledCrashes int
	// Memory and Buffer are as in a Result, and LeftOut lists the claims that have no meaning in that memory.
	Memory  model.Memory
	Buffer  int
	LeftOut []Property
}

// Gate checks a lock against some claims, quickly and the same way every time: every state at the two
// smallest sizes from 2 up, within a budget, then random schedules at those, at larger ones and at opts.N.
func Gate(ctx context.Context, spec *ast.Spec, claims []ast.Property, opts GateOptions) GateReport {
	if len(claims) == 0 {
		claims = spec.Claims()
	}
	g := &gate{spec: spec, opts: opts, properties: Claimed(claims), unsampled: map[*machine.Program]bool{}}
	if opts.Model != nil {
		if g.properties = Supported(g.properties, opts.Model.Memory()); len(g.properties) == 0 {
			return GateReport{Err: errors.New(Claimed(claims)[0].Refusal(opts.Model.Memory()))}
		}
	}
	if err := g.plan(opts.N); err != nil {
		return GateReport{Err: err}
	}
	if opts.MaxMemory > 0 && slices.ContainsFunc(g.sampled, func(prog *machine.Program) bool {
		_, stop := measureForRandom(ctx, prog, Options{MaxMemory: int64(opts.MaxMemory)})
		return stop != nil && stop.Limit == explore.MemoryLimit
	}) {
		return GateReport{Err: opts.MaxMemory.Err()}
	}
	failure := g.firstLook(ctx)
	if failure == nil {
		failure = g.secondLook(ctx)
	}
	report := GateReport{Failure: failure, Searched: slices.Concat(g.results...), Properties: g.properties, Skipped: g.skipped}
	if m := g.model(randomCrashes); m != nil {
		report.SampledCrashes, report.Memory, report.Buffer = m.CrashLimit(), m.Memory(), bufferLimit(m)
		report.LeftOut = slices.DeleteFunc(Claimed(claims), func(p Property) bool { return slices.Contains(g.properties, p) })
	}
	if failure == nil {
		report.Err = ctx.Err()
	}
	report.Passed = failure == nil && report.Err == nil
	for _, prog := range g.sampled {
		if g.unsampled[prog] {
			report.Skipped = append(report.Skipped, prog.N)
		} else {
			report.Sampled = append(report.Sampled, prog.N)
		}
	}
	slices.Sort(report.Skipped)
	return report
}

type gate struct {
	spec       *ast.Spec
	opts       GateOptions
	properties []Property
	// The programs to search, and to run at random. Sizes that are too large for either are skipped.
	searched, sampled []*machine.Program
	skipped           []int
	// smallest is the least of GateSizes.
	smallest int
	// unsampled marks the programs whose random runs did not fit in memory.
	unsampled map[*machine.Program]bool
	// results has the latest results for each program in searched.
	results [][]Result
}

// GateSizes lists the sizes at which the gate searches every state.
func GateSizes(spec *ast.Spec) ([]int, error) {
	if sizes := Sizes(spec, 2, 2); len(sizes) > 0 {
		return sizes, nil
	}
	return DefaultSizes(spec)
}

// GateStates is the most states that the gate searches at a size.
func GateStates(n int) int { return statesAt(gateStates, n) }

// statesAt scales a budget, since a state costs time in proportion to n.
func statesAt(states, n int) int { return max(1, states*3/max(3, n)) }

func (g *gate) plan(fixed int) error {
	small, err := GateSizes(g.spec)
	if err != nil {
		return err
	}
	g.smallest = small[0]
	sizes := slices.Concat(small, Sizes(g.spec, small[len(small)-1]+1, 3), Sizes(g.spec, 8, 1))
	if fixed > 0 {
		sizes = append(sizes, fixed)
	}
	slices.Sort(sizes)
	for _, n := range slices.Compact(sizes) {
		prog, err := machine.Compile(g.spec, n)
		switch {
		case errors.Is(err, machine.ErrTooLarge), err == nil && n > maxUsefulSize:
			g.skipped = append(g.skipped, n)
		case err != nil:
			return err
		default:
			g.sampled = append(g.sampled, prog)
			if n == 1 || slices.Contains(small, n) {
				g.searched = append(g.searched, prog)
			}
		}
	}
	g.results = make([][]Result, len(g.searched))
	return nil
}

func (g *gate) firstLook(ctx context.Context) *Result {
	if failure := g.search(ctx, Options{MaxStates: firstLookStates, MaxWork: gateWork / 8, NoBisimulation: true}); failure != nil {
		return failure
	}
	return g.sample(ctx, g.searched, func(*machine.Program) RandomOptions {
		return RandomOptions{Seed: gateSeed + 1, Steps: firstLookSteps}
	})
}

// secondLook gives the random runs a core of their own. A failure of a search comes first, whichever is found first.
func (g *gate) secondLook(ctx context.Context) *Result {
	randomCtx, cancel := context.WithCancel(ctx)
	defer cancel()
	sampled := make(chan *Result)
	go func() { sampled <- g.sample(randomCtx, g.sampled, g.longRuns) }()
	if failure := g.search(ctx, Options{MaxStates: gateStates, MaxWork: gateWork}); failure != nil {
		cancel()
		<-sampled
		return failure
	}
	return <-sampled
}

func (g *gate) longRuns(prog *machine.Program) RandomOptions {
	steps := min(max(gateStepsPerSite*int64(len(prog.Sites)-1), minGateSteps), maxGateSteps) // one site is that of a crash
	if prog.N <= 3 {
		steps /= 4 // the search covers much of this
	}
	return RandomOptions{Seed: gateSeed, Steps: steps}
}

// model gives the model of a stage that has so many crashes if the gate is to have any.
func (g *gate) model(crashes int) model.Model {
	if !g.opts.Crashes {
		return g.opts.Model
	}
	if tso, ok := g.opts.Model.(model.TSO); ok {
		tso.Crashes = crashes
		return tso
	}
	return model.WithCrashes(crashes)
}

// checker stops at the first failure, and reports it however long its trace is, since the gate passes what is undecided.
func (g *gate) checker(prog *machine.Program, opts Options) *checker {
	c := newChecker(prog, g.properties, opts)
	c.failFast, c.frugal, c.maxTraceSteps = true, true, math.MaxInt
	return c
}

// search checks the sizes that are still undecided, up to the first failure.
func (g *gate) search(ctx context.Context, budget Options) *Result {
	for k, prog := range g.searched {
		opts := budget
		opts.MaxMemory, opts.Model = gateMemory, g.model(nextSizeCrashes)
		if prog.N <= g.smallest {
			opts.Model = g.model(smallestSizeCrashes)
		}
		switch results := g.results[k]; {
		case results == nil:
			opts.Tickets = opts.TicketBound(prog.N) // the first look keeps within it
		case !slices.ContainsFunc(results, needsMoreStates) && !mayLoseBound(results, prog, opts):
			continue
		}
		opts.MaxStates = statesAt(budget.MaxStates, prog.N)
		c := g.checker(prog, opts)
		if k > 0 && budget.MaxStates > firstLookStates && suitsPartialOrder(g.results[k-1][0], c) {
			c.opts.MaxStates, c.safetyStates = opts.MaxStates/3, opts.MaxStates/6
		}
		g.results[k] = c.search(ctx)
		// A state that stands for its renamings takes about as long as two others.
		if first := g.results[k][0]; first.States<<ast.Truth(first.Symmetric) > budget.MaxStates/2 {
			budget.MaxStates /= 2 // a lock this large will not finish at the next size either
		}
		if failure := firstFailure(g.results[k]); failure != nil {
			return failure
		}
	}
	return nil
}

func needsMoreStates(r Result) bool { return r.Verdict == Undecided && r.Limit != explore.TicketLimit }

// suitsPartialOrder judges from the size before whether the graph is out of reach, and exclusion alone may not be.
func suitsPartialOrder(before Result, c *checker) bool {
	return hopelessStates < before.States && before.States < 10*hopelessStates && c.opts.MaySearchSafety() && !hasTickets(c.prog) && c.isOpen(Exclusion)
}

// mayLoseBound reports whether the ticket bound has cut some runs, and a search by order need not.
func mayLoseBound(results []Result, prog *machine.Program, opts Options) bool {
	return slices.ContainsFunc(results, func(r Result) bool { return r.CutByTickets }) && model.ProveTicketOrder(opts.ModelOrDefault(), prog) != nil
}

func (g *gate) sample(ctx context.Context, progs []*machine.Program, runs func(*machine.Program) RandomOptions) *Result {
	for _, prog := range progs {
		opts := runs(prog)
		results := g.checker(prog, Options{Model: g.model(randomCrashes)}).sample(ctx, opts.Seed, opts.Steps)
		if failure := firstFailure(results); failure != nil {
			return failure
		}
		g.unsampled[prog] = results[0].Limit == explore.MemoryLimit && results[0].Random.Steps == 0
	}
	return nil
}

func firstFailure(results []Result) *Result {
	for k := range results {
		if results[k].Failed() {
			return &results[k]
		}
	}
	return nil
}
