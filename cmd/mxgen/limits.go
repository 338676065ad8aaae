package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/mxgen/mxgen/internal/limit"
)

// leastTimeToLoad lets the passes of a SPEC outlast a very short --timeout, so that there is a lock to report on.
const leastTimeToLoad = 2 * time.Second

// limitFlags is --timeout and --max-memory.
type limitFlags struct {
	timeout   time.Duration
	maxMemory string
	// memory is maxMemory as a number, or 0 for no limit.
	memory limit.Memory
	// isAccounted says that the work keeps within the memory by itself, and needs no watching.
	isAccounted bool
}

func (f *limitFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.maxMemory, "max-memory", "2GiB", "stop before the program takes `M` of memory")
	cmd.Flags().DurationVar(&f.timeout, "timeout", f.timeout, "stop after this long, as in 30s or 5m")
}

func (f *limitFlags) validate(cmd *cobra.Command) error {
	if cmd.Flags().Changed("timeout") && f.timeout <= 0 {
		return errors.New("--timeout must be positive")
	}
	bytes, err := humanize.ParseBytes(f.maxMemory)
	if err != nil || bytes < 1_000_000 {
		return fmt.Errorf("--max-memory %s: give a size of 1MB or more with its unit, as in 500MiB or 4GiB", f.maxMemory)
	}
	f.memory = limit.Memory(min(bytes, math.MaxInt64/2))
	return nil
}

// start puts the limits in force. It gives one context for loading the SPECs, and one for the work on them.
func (f *limitFlags) start(ctx context.Context) (loading, working context.Context, stop func()) {
	stopWatching := func() {}
	if f.memory > 0 {
		f.memory.TellCollector()
	}
	if f.memory > 0 && !f.isAccounted {
		ctx, stopWatching = f.memory.Watch(ctx)
	}
	if f.timeout == 0 {
		return ctx, ctx, stopWatching
	}
	loading, stopLoading := context.WithTimeout(ctx, max(f.timeout, leastTimeToLoad))
	working, stopWorking := context.WithTimeout(ctx, f.timeout)
	return loading, working, func() {
		stopWorking()
		stopLoading()
		stopWatching()
	}
}
