// Package bench generates locks, builds them with the user's Go, and races them against sync.Mutex, a channel and a semaphore.
//
// It writes the locks and package racer into a temporary module, and builds one program. Each run is a process of its own,
// so a lock that hangs or crashes spoils no other. The runs go round the locks in turn, and the report gives medians.
package bench

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"time"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/command/bench/racer"
)

// Subject is a lock to race.
type Subject struct {
	Name string
	Spec *dsl.Spec
}

func (s Subject) tree() *ast.Spec { return ast.Unseal((*ast.Sealed)(s.Spec)) }

// Config says what to measure.
type Config struct {
	Goroutines []int
	// Holds lists the lengths of the critical section, during which the holder computes or else Sleeps.
	Holds  []time.Duration
	Sleeps bool
	// Think is how long a goroutine computes between passages.
	Think time.Duration
	// Slots is the n of every lock. With 0, each has a slot for every goroutine if it allows that, or is Slotless.
	Slots int
	// Borrow has the goroutines use Mutex() even where each could have a slot.
	Borrow bool
	// TSO races what gen --memory tso writes.
	TSO bool
	// Params and Next are what -D and --next gave the subjects. They serve to name the runs.
	Params map[string]int64
	Next   string
	Runs   int
	// Length is that of one run. With 0 it is chosen so that all of them take about 20 seconds at most.
	Length time.Duration
	// Patience is how long a run may go without a passage before it counts as hung.
	Patience time.Duration
	// Progress, if set, is called before each run.
	Progress func(done, total int)
}

const (
	maxGoroutines = 1 << 14
	maxRuns       = 1000

	defaultTotal              = 20 * time.Second
	shortestRun, preferredRun = 20 * time.Millisecond, 100 * time.Millisecond
)

// Validate says what is wrong with c, in terms of the command's flags.
func (c Config) Validate() error {
	switch {
	case len(c.Goroutines) == 0 || slices.Min(c.Goroutines) < 1 || slices.Max(c.Goroutines) > maxGoroutines:
		return fmt.Errorf("--goroutines takes numbers from 1 to %d", maxGoroutines)
	case c.Slots < 0 || c.Slots > maxGoroutines:
		return fmt.Errorf("-n takes a number from 1 to %d", maxGoroutines)
	case c.Runs < 1 || c.Runs > maxRuns:
		return fmt.Errorf("--runs takes a number from 1 to %d", maxRuns)
	case len(c.Holds) == 0 || min(slices.Min(c.Holds), c.Think, c.Length) < 0 || max(slices.Max(c.Holds), c.Think, c.Length, c.Patience) > time.Hour:
		return errors.New("--cs, --think, --time and --timeout take lengths from 0 to 1h, such as 200ns or 5ms")
	case c.Patience <= 0:
		return errors.New("--timeout must be more than 0")
	case c.Sleeps && slices.Max(c.Holds) == 0:
		return errors.New("--sleep needs a critical section to sleep through, such as --cs 5ms")
	}
	return nil
}

// Run races the subjects. If ctx ends after the build, it returns what it has measured, and the error.
// The program that calls it must answer SemaphoreCommand.
func Run(ctx context.Context, subjects []Subject, config Config) (*Report, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	goCommand, err := exec.LookPath("go")
	if err != nil {
		return nil, ErrNoGo
	}
	locks, err := generateAll(ctx, subjects, config)
	if err != nil {
		return nil, err
	}
	report, err := plan(locks, config)
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "mxgen-bench-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }() // nothing more can be done about a failure
	p := program{dir}
	if err := p.build(ctx, goCommand, locks); err != nil {
		return nil, err
	}
	return report, report.measure(ctx, p)
}

// plan lays out the rows: for each setting, the subjects and then their peers.
func plan(locks []lock, config Config) (*Report, error) {
	config.Goroutines = slices.Compact(slices.Sorted(slices.Values(config.Goroutines)))
	config.Holds = slices.Compact(slices.Sorted(slices.Values(config.Holds)))
	report := &Report{OS: runtime.GOOS, Arch: runtime.GOARCH, locks: locks}
	for _, hold := range config.Holds {
		for _, goroutines := range config.Goroutines {
			add := func(name string, form Form, contender, slots int) {
				report.Rows = append(report.Rows, &Row{Name: name, Form: form, Job: racer.Job{
					Contender: contender, Goroutines: goroutines, Slots: slots, Borrow: slots > 0 && (config.Borrow || slots < goroutines),
					Hold: hold, Sleeps: config.Sleeps, Think: config.Think, Patience: config.Patience,
				}})
			}
			for k, lock := range locks {
				if lock.form == Slotless {
					add(lock.Name, Slotless, k, 0)
					continue
				}
				slots, err := chooseSlots(lock.tree(), config.Slots, goroutines)
				if err != nil {
					return nil, err
				}
				add(lock.Name, Slots, k, slots)
			}
			add("sync.Mutex", "", racer.SyncMutex, 0)
			add("channel", "", racer.Channel, 0)
			add("semaphore", "", racer.Semaphore, 0)
		}
	}
	if config.Length == 0 {
		share := defaultTotal / time.Duration(len(report.Rows)*config.Runs)
		config.Length = min(max(share, shortestRun), preferredRun).Truncate(10 * time.Millisecond)
	}
	report.Config = config
	return report, nil
}

// chooseSlots gives the least n with a slot for every goroutine or, if the spec allows none, the greatest that it does allow.
func chooseSlots(spec *ast.Spec, fixed, goroutines int) (int, error) {
	if fixed > 0 {
		return fixed, spec.Allows(fixed)
	}
	for n := goroutines; n <= maxGoroutines; n++ {
		if spec.Allows(n) == nil {
			return n, nil
		}
	}
	for n := goroutines - 1; n > 0; n-- {
		if spec.Allows(n) == nil {
			return n, nil
		}
	}
	return 0, fmt.Errorf("found no n up to %d to race with: %w", maxGoroutines, spec.Allows(goroutines))
}

// measure runs the rows round-robin, so that a burst of load on the machine affects every lock alike. A lock that fails runs no more.
func (r *Report) measure(ctx context.Context, p program) error {
	failed := map[int]bool{}
	for round := range r.Config.Runs {
		for k, row := range r.Rows {
			if r.Config.Progress != nil {
				r.Config.Progress(round*len(r.Rows)+k, r.Config.Runs*len(r.Rows))
			}
			if failed[row.Contender] {
				continue
			}
			row.Length = r.Config.Length
			sample, detail, err := p.run(ctx, row.Job)
			if err != nil {
				return err
			}
			if sample.Failure != "" {
				row.Failure, row.crash, row.Samples, failed[row.Contender] = sample.Failure, detail, nil, true
				continue
			}
			row.Samples = append(row.Samples, sample)
			if row.Contender == racer.Semaphore {
				r.semaphoreGo = sample.GoVersion
			} else {
				r.GoVersion, r.GOMAXPROCS = sample.GoVersion, sample.GOMAXPROCS
			}
		}
	}
	return nil
}
