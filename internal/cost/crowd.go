package cost

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
)

const (
	// maxGatherings bounds the variables at which ObserveHotSpots gathers a crowd.
	maxGatherings = 8
	// gatheringSteps, and as many again for each 1024 processes, bounds each of those runs.
	gatheringSteps = 1 << 18
	crowdBytes     = 64
)

// HotSpot is the hottest cell of one variable.
type HotSpot struct {
	Cell string
	// Pending is the most processes that had an access to it pending at once.
	Pending int

	id machine.Cell
}

// hottest keeps the hottest cell of each variable, the first if several are as hot.
type hottest map[*machine.Variable]HotSpot

func (h hottest) note(v *machine.Variable, id machine.Cell, pending int) {
	if best := h[v]; pending > best.Pending || pending == best.Pending && id < best.id {
		h[v] = HotSpot{Pending: pending, id: id}
	}
}

// sorted lists the hottest first.
func (h hottest) sorted() []HotSpot {
	var spots []HotSpot
	for v, spot := range h {
		spot.Cell = v.Name(spot.id)
		spots = append(spots, spot)
	}
	slices.SortFunc(spots, func(a, b HotSpot) int { return cmp.Or(b.Pending-a.Pending, cmp.Compare(a.id, b.id)) })
	return spots
}

// ObserveHotSpots gives the hot spots that runs reach, hottest first: lower bounds, for any n.
// A random schedule rarely lines everyone up at one cell. So after the ordinary run, the hottest
// cells each get a run in which a process that comes to the cell is held there.
func ObserveHotSpots(ctx context.Context, spec *ast.Spec, cfg Config) ([]HotSpot, error) {
	prog, err := machine.Compile(spec, cfg.N)
	if err != nil {
		return nil, err
	}
	spots := hottest{}
	r, err := newCrowdedRun(prog, cfg, spots)
	if err == nil {
		err = r.measure(ctx)
	}
	if err != nil {
		return nil, err
	}
	candidates := spots.sorted()
	for _, spot := range candidates[:min(len(candidates), maxGatherings)] {
		if err := gather(ctx, prog, cfg, spots, spot.id); err != nil {
			return nil, err
		}
	}
	return spots.sorted(), nil
}

func gather(ctx context.Context, prog *machine.Program, cfg Config, spots hottest, at machine.Cell) error {
	r, err := newCrowdedRun(prog, cfg, spots)
	if err != nil {
		return err
	}
	r.held = at
	r.start()
	limit := gatheringSteps * int64(1+cfg.Active()/1024)
	err = r.until(ctx, func() bool { return len(r.agenda) == 0 || r.steps > limit || r.tally.ended > r.plan.warmup })
	if errors.Is(err, ErrUndecided) && ctx.Err() == nil {
		return nil // the crowd so far is still a lower bound
	}
	return err
}

func newCrowdedRun(prog *machine.Program, cfg Config, spots hottest) (*run, error) {
	r, err := newRun(prog, cfg)
	if err == nil {
		r.observers = append(r.observers, &crowds{run: r, spots: spots, at: map[*cell]*crowd{}, joined: make([][]*crowd, len(r.processes))})
	}
	return r, err
}

// crowds counts the pending accesses at each cell. A sleeper counts at every cell of its wait, since
// it can be stopped at any of them without anyone noticing.
type crowds struct {
	run   *run
	spots hottest
	at    map[*cell]*crowd
	// joined lists the crowds that each process is in.
	joined [][]*crowd
}

type crowd struct {
	size, peak int
	// latest is the process that joined last, while it stays.
	latest *process
}

func (*crowds) stepping(*process, bool) {}

func (c *crowds) arrived(p *process) {
	for _, left := range c.joined[p.slot] {
		left.size--
		left.latest = nil
	}
	c.joined[p.slot] = c.joined[p.slot][:0]
	if p.spin.asleep {
		for _, step := range p.spin.lap {
			if step.cell != nil {
				c.join(p, step.site.Var, step.cell)
			}
		}
	} else if p.target != nil {
		c.join(p, p.Pending().Site.Var, p.target)
	}
}

func (c *crowds) join(p *process, v *machine.Variable, target *cell) {
	at := c.at[target]
	if at == nil {
		at = &crowd{}
		c.at[target] = at
		c.run.cells.bytes += crowdBytes
	}
	if at.latest == p {
		return
	}
	c.joined[p.slot] = append(c.joined[p.slot], at)
	at.latest = p
	if at.size++; at.size > at.peak {
		at.peak = at.size
		c.spots.note(v, target.id, at.peak)
	}
}
