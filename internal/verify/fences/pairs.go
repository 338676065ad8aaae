package fences

import (
	"context"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// pair is tso in which all but process 0 and one rival stay in their remainders, as any process may.
type pair struct {
	model.TSO
	rival int
}

func (m pair) Actions(list []model.Action, s *model.State, p int) []model.Action {
	if p != 0 && p != m.rival {
		return list
	}
	return m.TSO.Actions(list, s, p)
}

func (m pair) With(d *model.Domains) model.Weak {
	m.TSO, _ = m.TSO.With(d).(model.TSO)
	return m
}

// failureOfAPair looks briefly for a run of two processes that fails. Most missing fences need no third, which
// would multiply the states on the way. The rivals are the nearest process and the farthest, for the sake of trees.
func (f *Finder) failureOfAPair(ctx context.Context, prog *machine.Program, m model.TSO) []check.Result {
	if prog.N <= 2 {
		return nil
	}
	for _, rival := range []int{1, prog.N - 1} {
		opts := f.opts.Brief()
		opts.Model = pair{m, rival}
		if failed := failures(check.UntilFailure(ctx, prog, f.properties, opts)); len(failed) > 0 {
			return failed
		}
	}
	return nil
}
