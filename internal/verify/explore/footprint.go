package explore

import (
	"context"
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/mxgen/mxgen/internal/limit"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// Measure runs init, to see whether the memory that a check needs for its copies of the variables is within the limit.
// A fault in init is left for the caller to meet.
func Measure(ctx context.Context, prog *machine.Program, opts Options, need func(model.Footprint) int64) (f model.Footprint, stop *Incomplete) {
	f = model.DeclaredFootprint(prog)
	fits := func() bool { return need(f) <= opts.MemoryBudget() }
	if fits() && ctx.Err() == nil {
		memory, _ := model.Choice(nil).Memory(prog, func(bytes int64) bool {
			f.Shared = bytes
			return fits() && ctx.Err() == nil
		})
		f.Shared = memory.Bytes()
		limit.ReturnMemory(f.Shared + prog.ProcessBytes())
	}
	switch {
	case ctx.Err() != nil:
		return f, Interruption(ctx)
	case !fits():
		return f, &Incomplete{Limit: MemoryLimit, Reason: fmt.Sprintf("%s: the check holds several copies of the variables, which take at least %s",
			opts.MemoryReason(), humanize.IBytes(uint64(need(f))))}
	default:
		return f, nil
	}
}

// reserveForSearch sets aside what a search takes beside its tables: room to run init again, and to replay a finding.
func reserveForSearch(ctx context.Context, prog *machine.Program, opts Options) (Options, *Incomplete) {
	if reason := tooLargeToSearch(prog, opts); reason != "" {
		return opts, &Incomplete{Limit: SizeLimit, Reason: reason}
	}
	copies := int64(model.ReplayStates)
	if !opts.reductions().Allow(model.Tabulation) {
		copies += 2 // the interpreter's
	}
	beside := func(f model.Footprint) int64 { return f.Times(copies) + prog.ProcessBytes() }
	f, stop := Measure(ctx, prog, opts, func(f model.Footprint) int64 { return beside(f) + f.Shared + prog.ProcessBytes() })
	opts.reserved = beside(f)
	return opts, stop
}

func tooLargeToSearch(prog *machine.Program, opts Options) string {
	most := maxSearchProcesses
	if prog.Polls && opts.tabulatedCrashes() > 0 {
		most = maxActions / 3 // each has an arc to proceed, to cancel and to crash
	}
	switch {
	case prog.N > most:
		return fmt.Sprintf("a search of every schedule takes at most %d processes; try --random", most)
	case model.CountChoices(prog) > model.MaxChoices:
		return "the cells declared `= any` have too many initial values to try them all; try --random"
	default:
		return ""
	}
}
