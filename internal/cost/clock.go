package cost

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
)

// clock says how long things take, and so decides the schedule.
type clock interface {
	// step gives the time at which the next step of p takes effect, if p sets about it now.
	step(p *process, now float64, remote bool) float64
	// critical gives the length of a critical section, and idle that of a stay in the remainder.
	critical(p *process) float64
	idle(p *process, rate float64) float64
	// skipped counts the steps that a spinning process takes in the given time, and gives how long the next has been under way.
	skipped(p *process, elapsed float64) (steps int64, underWay float64)
}

const maxSkipped = 1 << 62

// evenClock lets every process step at rate 1 after exponential delays. The order of steps is then
// that of drawing a process uniformly for each, and the unit of time is one step of each process.
type evenClock struct {
	random *rand.Rand
	cs     int64
}

// exactDraws is the size up to which a sum of delays is drawn term by term. Beyond it the sum is as good as normal.
const exactDraws = 64

func (c *evenClock) step(_ *process, now float64, _ bool) float64 { return now + c.random.ExpFloat64() }

func (c *evenClock) critical(*process) float64 {
	if c.cs > exactDraws {
		return c.around(float64(c.cs))
	}
	var length float64
	for range c.cs {
		length += c.random.ExpFloat64()
	}
	return length
}

func (c *evenClock) idle(_ *process, rate float64) float64 { return c.random.ExpFloat64() / rate }

// skipped has no step under way, since an exponential delay has no memory.
func (c *evenClock) skipped(_ *process, elapsed float64) (steps int64, underWay float64) {
	if elapsed > exactDraws {
		return int64(min(math.Round(c.around(elapsed)), maxSkipped)), 0
	}
	for elapsed -= c.random.ExpFloat64(); elapsed > 0; elapsed -= c.random.ExpFloat64() {
		steps++
	}
	return steps, 0
}

// around draws from the normal distribution whose mean and variance are both mean.
func (c *evenClock) around(mean float64) float64 {
	return max(mean+math.Sqrt(mean)*c.random.NormFloat64(), 0)
}

// Timing gives the mean durations of a timed run, after Suzuki, Inoue and Fujiwara.
type Timing struct {
	// A step takes one Operation, one more for each lap of a private loop, and its access.
	Remote, Local, Operation float64
	// Bandwidth is how many remote accesses can be under way at once. Zero means any number.
	Bandwidth int
	// Each process has its own means, within Spread of these, and each duration falls within
	// Jitter of its mean. Both are fractions from 0 to 1.
	Spread, Jitter float64
}

// DefaultTiming has the durations of that paper's Table 2, for processes that are all alike.
func DefaultTiming() Timing { return Timing{Remote: 500, Local: 5, Operation: 1, Jitter: 0.5} }

func (t *Timing) validate() error {
	within := func(value, most float64) bool { return 0 <= value && value <= most }
	switch {
	case !within(t.Remote, maxDuration) || !within(t.Local, maxDuration) || !within(t.Operation, maxDuration):
		return fmt.Errorf("a duration must be between 0 and %g", maxDuration)
	case min(t.Remote, t.Local)+t.Operation == 0:
		return errors.New("a step must take some time: give an operation a duration above 0")
	case t.Bandwidth < 0:
		return errors.New("the bandwidth cannot be negative")
	case !within(t.Spread, 1) || !within(t.Jitter, 1):
		return errors.New("the spread and the jitter must be between 0 and 1")
	}
	return nil
}

// pace holds the mean durations of one process. Idle is a factor.
type pace struct{ remote, local, operation, critical, idle float64 }

// timedClock gives each access a duration, and lets remote ones queue for the interconnect.
type timedClock struct {
	Timing
	random *rand.Rand
	paces  []pace
	// channels holds the time at which each channel that has been used comes free.
	channels agenda
}

func newTimedClock(cfg Config, random *rand.Rand) *timedClock {
	c := &timedClock{Timing: *cfg.Timing, random: random, paces: make([]pace, cfg.Active())}
	if c.Bandwidth >= cfg.Active() {
		c.Bandwidth = 0
	}
	own := func(mean float64) float64 { return c.vary(mean, c.Spread) }
	for k := range c.paces {
		c.paces[k] = pace{own(c.Remote), own(c.Local), own(c.Operation), own(float64(cfg.CriticalSection())), own(1)}
	}
	return c
}

func (c *timedClock) vary(mean, by float64) float64 { return mean * (1 + by*(2*c.random.Float64()-1)) }

func (c *timedClock) step(p *process, now float64, remote bool) float64 {
	pace := &c.paces[p.slot]
	work := pace.operation * float64(1+p.Laps())
	switch {
	case !remote:
		return now + c.vary(work+pace.local, c.Jitter)
	case c.Bandwidth == 0:
		return now + c.vary(work+pace.remote, c.Jitter)
	}
	start := now + c.vary(work, c.Jitter)
	if len(c.channels) == c.Bandwidth {
		start = max(start, c.channels.pop().at)
	}
	end := start + c.vary(pace.remote, c.Jitter)
	c.channels.push(event{at: end})
	return end
}

func (c *timedClock) critical(p *process) float64 { return c.vary(c.paces[p.slot].critical, c.Jitter) }

func (c *timedClock) idle(p *process, rate float64) float64 {
	return c.paces[p.slot].idle * c.random.ExpFloat64() / rate
}

func (c *timedClock) skipped(p *process, elapsed float64) (steps int64, underWay float64) {
	pace := &c.paces[p.slot]
	operations := 1 + float64(p.spin.privateLaps)/float64(len(p.spin.lap))
	step := pace.local + operations*pace.operation
	// The jitter of the skipped steps adds up. Without it, processes would stay in step with each other.
	elapsed = max(elapsed+c.Jitter*math.Sqrt(elapsed*step/3)*c.random.NormFloat64(), 0)
	return int64(min(elapsed/step, maxSkipped)), math.Mod(elapsed, step)
}
