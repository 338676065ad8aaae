package cost

import (
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

// maxViewCells bounds the cells that one process may touch in a search under CC.
const maxViewCells = 256

// view is all of the caches that the cost of one process depends on. For each cell that it ever touches,
// there is a bit for whether it has a copy, and one for whether anybody else has.
type view struct{ mine, theirs [maxViewCells / 64]uint64 }

// use is how the process uses one cell anywhere in the graph, and where the cell is in a view.
type use struct {
	word          int
	bit           uint64
	reads, writes bool
}

// views numbers the views of one process. Number 0 is that of empty caches.
type views struct {
	victim  int
	uses    map[machine.Cell]use
	list    []view
	numbers map[view]uint32
}

func newViews(g *explore.Graph, victim int) (*views, error) {
	uses := map[machine.Cell]use{}
	for state := range explore.State(g.Len()) {
		a := g.Pending(state, victim)
		if !a.Op.IsAccess() {
			continue
		}
		u, known := uses[a.Cell]
		if !known {
			u = use{word: len(uses) / 64, bit: 1 << (len(uses) % 64)}
		}
		u.reads, u.writes = u.reads || !a.Op.MayWrite(), u.writes || a.Op.MayWrite()
		uses[a.Cell] = u
	}
	if len(uses) > maxViewCells {
		return nil, undecided("process %d touches %d cells, and a search under cc can follow %d", victim, len(uses), maxViewCells)
	}
	return &views{victim, uses, []view{{}}, map[view]uint32{{}: 0}}, nil
}

// after gives the view after an access by p, and whether that was a remote reference of the victim.
func (vs *views) after(number uint32, p int, a *machine.Access) (next uint32, remote bool) {
	u, matters := vs.uses[a.Cell]
	if !matters {
		return number, false
	}
	v := vs.list[number]
	mine, theirs := v.mine[u.word]&u.bit != 0, v.theirs[u.word]&u.bit != 0
	switch {
	case p == vs.victim && a.Op.MayWrite():
		remote, mine, theirs = !mine || theirs, true, false
	case p == vs.victim:
		remote, mine = !mine, true
	default:
		// Forgetting what cannot change a cost keeps the views few.
		mine, theirs = mine && !a.Op.MayWrite() && u.reads, u.writes
	}
	v.mine[u.word], v.theirs[u.word] = withBit(v.mine[u.word], u.bit, mine), withBit(v.theirs[u.word], u.bit, theirs)
	if v == vs.list[number] {
		return number, remote
	}
	next, known := vs.numbers[v]
	if !known {
		next = uint32(len(vs.list))
		vs.list, vs.numbers[v] = append(vs.list, v), next
	}
	return next, remote
}

// isNoBetter reports whether every run costs the victim at least as much from view a as from view b.
func (vs *views) isNoBetter(a, b uint32) bool {
	x, y := &vs.list[a], &vs.list[b]
	for k := range x.mine {
		if x.mine[k]&^y.mine[k] != 0 || y.theirs[k]&^x.theirs[k] != 0 {
			return false
		}
	}
	return true
}

func withBit(word, bit uint64, set bool) uint64 {
	if set {
		return word | bit
	}
	return word &^ bit
}
