package waits

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// Plan is what it takes to make every remote wait of a spec local.
type Plan struct {
	*Analysis
	Bits   []*Bit
	Sleeps []*Sleep
	// Guards lists the writes that wake only when they change their cell.
	Guards []*Guard
}

// Sleep is one spot at which a process awaits its bits, clears them and looks again.
type Sleep struct {
	Spot  ir.Spot
	Waits []*Wait
	// Effects holds what each write to a cell that the wait looks at can do to it.
	Effects map[*ir.Node]Effect
	// Bit is set for every cause, except the one that Keyed, if there is one, is set for.
	Bit, Keyed *Bit
	// Key is the index of the waiter's Keyed bit.
	Key []ast.Expr
	// Blocker is set if Bit is PerBlocker.
	Blocker *Blocker
}

// Bit is an array of permitted bits, with one or more for each process.
type Bit struct {
	// Causes lists the shared variables whose writes set it.
	Causes []*ast.Symbol
	// IsKeyed says that each process has a bit for each cell of the one cause.
	IsKeyed bool
	// PerBlocker says that each process has a bit for each other process, which only that one sets.
	PerBlocker bool
	// Wakes lists the spots at which a process sets this bit for the others.
	Wakes []*Wake
	// Refresh lists the spots before its waits at which a process clears its own, so that an old wake costs no lap.
	Refresh []ir.Spot

	writes []*ir.Node
	sleeps []*Sleep
}

// Wake is one spot at which a bit is set for every other process.
type Wake struct {
	Spot ir.Spot
	// For lists the writes that it stands for.
	For []*ir.Node
}

// Guard is a write that is repeated inside a wait, or that has no spot after it.
type Guard struct {
	Write *ir.Node
	// Wakes lists the bits to set for the others, and Rearms those to set for the writer itself.
	Wakes, Rearms []*Bit
}

// Plan chooses the bits, and the spots for sleeps and wakes. With perBlocker, a process sleeps on a bit of the
// process that blocks it wherever there is one, which is not sound for every lock.
func (a *Analysis) Plan(perBlocker bool) (*Plan, error) {
	p := &Plan{Analysis: a}
	for _, wait := range a.Remote() {
		if !slices.ContainsFunc(p.Sleeps, func(s *Sleep) bool { return s.Spot == wait.At.Spot }) {
			p.Sleeps = append(p.Sleeps, a.newSleep(wait.At.Spot))
		}
	}
	for _, sleep := range p.Sleeps {
		if a.Graph.Err() != nil {
			break
		}
		if perBlocker {
			sleep.Blocker = a.blocker(sleep)
		}
		writes := sleep.endingWrites()
		if !perBlocker {
			writes = p.splitOffKeyed(sleep, writes)
		}
		if len(writes) > 0 || sleep.Keyed == nil {
			p.shareBit(sleep, writes)
		}
		if sleep.Blocker == nil && sleep.Keyed == nil {
			for _, spot := range a.refreshSpots(sleep) {
				sleep.Bit.Refresh = appendNew(sleep.Bit.Refresh, spot)
			}
		}
	}
	for _, bit := range p.Bits {
		var guarded []*ir.Node
		if !bit.IsKeyed {
			bit.Wakes, guarded = p.place(bit.writes)
		}
		for _, write := range guarded {
			p.guard(write).Wakes = appendNew(p.guard(write).Wakes, bit)
		}
	}
	p.guardRearms()
	return p, a.Graph.Err()
}

func (a *Analysis) newSleep(spot ir.Spot) *Sleep {
	sleep := &Sleep{Spot: spot, Effects: map[*ir.Node]Effect{}}
	sleep.Waits = slices.DeleteFunc(slices.Clone(a.Waits), func(w *Wait) bool { return w.At.Spot != spot })
	for _, write := range a.Graph.Filter(func(n *ir.Node) bool { return n.Kind == ir.Write }) {
		for _, wait := range sleep.Waits {
			if effect := a.Effect(write, wait); effect > sleep.Effects[write] {
				sleep.Effects[write] = effect
			}
		}
	}
	return sleep
}

// endingWrites lists the writes that may end the wait, in source order.
func (s *Sleep) endingWrites() []*ir.Node {
	writes := ir.Set{}
	for write, effect := range s.Effects {
		if effect == MayEnd {
			writes.Add(write)
		}
	}
	return writes.Sorted()
}

func (s *Sleep) needsArming() bool { return slices.ContainsFunc(s.Waits, (*Wait).needsArming) }

// shareBit gives sleep the bit of earlier sleeps with the same causes, or else a new one.
func (p *Plan) shareBit(sleep *Sleep, writes []*ir.Node) {
	var causes []*ast.Symbol
	for _, write := range writes {
		causes = appendNew(causes, write.Cell())
	}
	slices.SortFunc(causes, byPosition)
	at := slices.IndexFunc(p.Bits, func(bit *Bit) bool {
		return !bit.IsKeyed && bit.PerBlocker == (sleep.Blocker != nil) && slices.Equal(bit.Causes, causes) &&
			!slices.ContainsFunc(bit.sleeps, sleep.interferes)
	})
	if at < 0 {
		at = len(p.Bits)
		p.Bits = append(p.Bits, &Bit{Causes: causes, PerBlocker: sleep.Blocker != nil})
	}
	sleep.Bit = p.Bits[at]
	sleep.Bit.sleeps = append(sleep.Bit.sleeps, sleep)
	sleep.Bit.writes = ir.NewSet(slices.Concat(sleep.Bit.writes, writes)...).Sorted()
}

func (s *Sleep) interferes(other *Sleep) bool {
	return slices.ContainsFunc(s.Waits, func(wait *Wait) bool { return slices.ContainsFunc(other.Waits, wait.interferes) })
}

func (p *Plan) guard(write *ir.Node) *Guard {
	at := slices.IndexFunc(p.Guards, func(g *Guard) bool { return g.Write.Ref == write.Ref })
	if at < 0 {
		at = len(p.Guards)
		p.Guards = append(p.Guards, &Guard{Write: write})
	}
	return p.Guards[at]
}

func (p *Plan) guardRearms() {
	for _, sleep := range p.Sleeps {
		for _, wait := range sleep.Waits {
			for _, write := range wait.Rearm {
				p.guard(write).Rearms = appendNew(p.guard(write).Rearms, sleep.Bit)
			}
		}
	}
}

func appendNew[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}
