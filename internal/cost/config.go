// Package cost counts what a lock costs: remote memory references and simulated time.
//
// Measure runs a spec on the machine under a seeded schedule and gives means. Worst and HotSpots
// search the state graph and give figures that hold for every schedule.
package cost

import (
	"errors"
	"fmt"
	"math"

	"github.com/dustin/go-humanize"

	"github.com/mxgen/mxgen/internal/limit"
)

// Model says which accesses are remote.
type Model uint8

// Under DSM an access is remote unless the cell is local to the process. Under CC a read is remote
// unless the process has a valid copy, and a write unless it has the only one.
const (
	DSM Model = iota
	CC
)

func (m Model) String() string { return [...]string{"dsm", "cc"}[m] }

// Load says who asks for the lock, and how often. The zero Load is Heavy.
type Load struct {
	// Active is how many processes ask, spread evenly over the numbers from 0. Zero means all.
	Active int
	// Rate is how often an idle process asks, for each unit of time. Zero means at once.
	Rate float64
}

// Under Heavy all processes ask again as soon as they leave. Under Solo process 0 runs alone.
var (
	Heavy = Load{}
	Solo  = Load{Active: 1}
)

func (l Load) String() string {
	switch {
	case l == Heavy:
		return "heavy"
	case l == Solo:
		return "solo"
	case l.Rate == 0:
		return fmt.Sprintf("active=%d", l.Active)
	case l.Active == 0:
		return fmt.Sprintf("rate=%g", l.Rate)
	default:
		return fmt.Sprintf("active=%d,rate=%g", l.Active, l.Rate)
	}
}

// The values that a zero in a Config stands for.
const (
	DefaultCS       = 50
	DefaultTimedCS  = 5000
	DefaultMaxSteps = 1_000_000_000
)

// None is the CS or Warmup that asks for none at all, since zero asks for the default.
const None = -1

const (
	// A run of the default length settles for fewer passages once it has taken patientSteps.
	patientSteps = 20_000_000
	// maxDuration leaves the clock room for a run of the default length.
	maxDuration = 1e12
)

// Config describes one run. Only N is required.
type Config struct {
	N     int
	Model Model
	Load  Load
	Seed  uint64
	// CS is the length of the critical section: steps of its holder, or units of time with Timing.
	CS int64
	// Warmup passages end before measuring starts, and then Passages more.
	Warmup, Passages int64
	// MaxSteps bounds the steps that are simulated one by one.
	MaxSteps int64
	// MaxMemory, if set, refuses a run whose processes would not fit.
	MaxMemory limit.Memory
	// Timing, if set, gives each access a duration. Otherwise all processes step at the same rate.
	Timing *Timing
	// ByLine asks for Result.Lines.
	ByLine bool
	// Nodes, if set, asks for Result.Nodes. It names a shared array that acquire writes once at each node of a tree.
	Nodes string
	// Progress, if set, is told now and then how many passages have ended, of how many.
	Progress func(done, total int64)

	// sleepless has every step simulated, for tests to compare with.
	sleepless bool
}

// Validate refuses a Config that makes no sense, or whose run is sure to pass its limit.
func (c Config) Validate() error {
	plan := c.plan()
	switch {
	case c.Load.Active < 0 || c.Load.Active > c.N:
		return fmt.Errorf("%d processes cannot be active when n = %d", c.Load.Active, c.N)
	case c.Load.Rate != 0 && !(c.Load.Rate >= 1/maxDuration && c.Load.Rate <= maxDuration):
		return fmt.Errorf("the rate must be between %g and %g", 1/maxDuration, maxDuration)
	case c.CS < None || c.CS > maxDuration:
		return fmt.Errorf("the critical section must last between 0 and %g", maxDuration)
	case c.Warmup < None || c.Passages < 0 || c.MaxSteps < 0:
		return errors.New("a number of passages or steps cannot be negative")
	case 2*(plan.warmup+plan.needed) > plan.maxSteps:
		return fmt.Errorf("%s passages cannot fit in %s steps: ask for fewer, or raise --max-steps",
			humanize.Comma(plan.warmup+plan.needed), humanize.Comma(plan.maxSteps))
	case c.Timing != nil:
		return c.Timing.validate()
	}
	return nil
}

// Active counts the processes that ask.
func (c Config) Active() int {
	if c.Load.Active == 0 {
		return c.N
	}
	return c.Load.Active
}

// CriticalSection is the length that CS stands for.
func (c Config) CriticalSection() int64 {
	if c.Timing != nil {
		return orDefault(c.CS, DefaultTimedCS)
	}
	return orDefault(c.CS, DefaultCS)
}

// plan is how long a run lasts, in passages and in steps.
type plan struct {
	warmup int64
	// The run measures wanted passages, or as few as needed if they are slow.
	wanted, needed int64
	maxSteps       int64
}

// plan lets the warm-up grow with the load: all start at once with cold caches, and the passages
// that this distorts are over only when each process has had a turn or two. Even one process
// may need 2n passages to go round a ring of cells.
func (c Config) plan() plan {
	active := int64(c.Active())
	p := plan{
		warmup:   min(orDefault(c.Warmup, max(2*active, 2*min(int64(c.N), 64), 20)), math.MaxInt64/8),
		wanted:   min(orDefault(c.Passages, max(4*active, 500)), math.MaxInt64/8),
		maxSteps: orDefault(c.MaxSteps, DefaultMaxSteps),
	}
	p.needed = p.wanted
	if c.Passages == 0 {
		p.needed = max(active, 100)
	}
	return p
}

func orDefault(value, standard int64) int64 {
	if value == 0 {
		return standard
	}
	return max(value, 0)
}
