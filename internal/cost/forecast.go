package cost

import (
	"context"
	"fmt"
	"math"

	"github.com/dustin/go-humanize"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
)

const (
	// Trials run with firstTrial processes, and twice as many each time, until one takes trialSteps.
	firstTrial, lastTrial = 16, 256
	trialSteps            = 1 << 19
	// forecastSlack is how far a forecast may pass the limit, since it overrates a cost that grows as log n.
	forecastSlack = 2
)

// Forecast refuses a large run that is far past its limit of steps, without starting it. It runs the
// lock with few processes, and extends the growth that it sees. Where it cannot tell, it lets the run go ahead.
func Forecast(ctx context.Context, spec *ast.Spec, cfg Config) error {
	var smaller, larger Result
	size := 0
	for next := firstTrial; cfg.Active() >= lastTrial && next <= min(lastTrial, cfg.Active()/4) && larger.Steps < trialSteps; next *= 2 {
		result, err := Measure(ctx, spec, cfg.trial(next))
		if err != nil {
			break
		}
		smaller, larger, size = larger, result, next
	}
	if smaller.Passages == 0 {
		return nil
	}
	growth := max(larger.stepsPerPassage()/smaller.stepsPerPassage(), 1)
	plan := cfg.plan()
	steps := larger.stepsPerPassage() * math.Pow(growth, math.Log2(float64(cfg.Active())/float64(size))) * float64(plan.warmup+plan.needed)
	if steps > forecastSlack*float64(plan.maxSteps) {
		return fmt.Errorf("the run is %w: it would take about %.0e steps, and the limit is %s; try fewer processes or passages, or raise --max-steps",
			machine.ErrTooLarge, steps, humanize.Comma(plan.maxSteps))
	}
	return nil
}

// trial scales a run down to fewer active processes, which together ask as often.
func (c Config) trial(active int) Config {
	trial := Config{N: c.N, Model: c.Model, Load: c.Load, CS: c.CS, Timing: c.Timing, Passages: int64(active), MaxSteps: 32 * trialSteps, MaxMemory: c.MaxMemory}
	trial.Load.Rate *= float64(c.Active()) / float64(active)
	if c.Active() == c.N {
		trial.N = active
	}
	trial.Load.Active = active
	return trial
}

func (r Result) stepsPerPassage() float64 { return float64(r.Steps) / float64(r.Warmup+r.Passages) }
