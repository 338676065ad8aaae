package check

import (
	"context"
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/mxgen/mxgen/internal/machine"
)

// replayWorlds is how many copies of the machine a replay holds.
const replayWorlds = 2

// footprint is the memory that the variables of a program take, before any state is stored.
type footprint struct {
	// shared is the size of one copy of the cells, and private that of one copy of every process.
	shared, private int64
}

func (f footprint) worlds(count int64) int64 { return count * (f.shared + f.private) }

// measure runs init, to see whether the memory that a check needs for its copies of the variables is within the limit.
// A fault in init is left for the caller to meet.
func measure(ctx context.Context, prog *machine.Program, opts Options, need func(footprint) int64) (f footprint, stop *Incomplete) {
	f = footprint{shared: prog.DeclaredBytes(), private: prog.ProcessBytes() * int64(prog.N)}
	fits := func() bool { return need(f) <= opts.memoryBudget() }
	if fits() && ctx.Err() == nil {
		memory, _ := choice(nil).memory(prog, func(bytes int64) bool {
			f.shared = bytes
			return fits() && ctx.Err() == nil
		})
		f.shared = memory.Bytes()
		returnMemory(f.shared + prog.ProcessBytes())
	}
	switch {
	case ctx.Err() != nil:
		return f, &Incomplete{Limit: Interrupted, Reason: interruption(ctx)}
	case !fits():
		return f, &Incomplete{Limit: MemoryLimit, Reason: fmt.Sprintf("%s: the check holds several copies of the variables, which take at least %s",
			opts.memoryReason(), humanize.IBytes(uint64(need(f))))}
	default:
		return f, nil
	}
}

// reserveForSearch sets aside what a search takes beside its tables: room to run init again, and to replay a finding.
func reserveForSearch(ctx context.Context, prog *machine.Program, opts Options) (Options, *Incomplete) {
	if reason := tooLargeToSearch(prog); reason != "" {
		return opts, &Incomplete{Limit: SizeLimit, Reason: reason}
	}
	beside := func(f footprint) int64 { return f.worlds(replayWorlds) + prog.ProcessBytes() }
	f, stop := measure(ctx, prog, opts, func(f footprint) int64 { return beside(f) + f.shared + prog.ProcessBytes() })
	opts.reserved = beside(f)
	return opts, stop
}

func tooLargeToSearch(prog *machine.Program) string {
	switch {
	case prog.N > maxSearchProcesses:
		return fmt.Sprintf("a search of every schedule takes at most %d processes; try --random", maxSearchProcesses)
	case countChoices(prog) > maxInitialStates:
		return "the cells declared `= any` have too many initial values to try them all; try --random"
	default:
		return ""
	}
}
