package check

import (
	"context"
	"math"

	"github.com/mxgen/mxgen/internal/machine"
)

const (
	// maxSearchProcesses lets a set of processes fit in a word.
	maxSearchProcesses = 64
	maxStates          = int(nowhere) - 1<<20
)

// search builds a Graph breadth first, a batch of states at a time.
type search struct {
	Graph
	opts      Options
	keepEdges bool

	// limit is why the search cannot go on. It is NoLimit while it can, when it is complete, and after a fault.
	limit Limit
	// fault is a shortest run that faults, and collision a shortest that lets two processes in.
	fault, collision *run
	// strayed says that a step left the values that the tables allow for.
	strayed bool
	// wraps says that tickets come near the wrap, so that only a search with exact ones can go on.
	wraps   bool
	entered bool

	batch, spare *batch
	// unneeded holds, for each private state of each process, a key with the bits of the cells that it does not need.
	unneeded [][]uint64
	scratch  vector
}

func newSearch(ctx context.Context, t *tables, opts Options, keepEdges bool) *search {
	s := &search{Graph: Graph{tables: t, layout: newLayout(t)}, opts: opts, keepEdges: keepEdges, batch: &batch{}, spare: &batch{}}
	s.store.keys.width = s.layout.words()
	s.edges.width, s.parents.width, s.movers.width = s.n(), 1, 1
	s.maskUnneededCells()
	s.addRoots(ctx)
	return s
}

func (s *search) addRoots(ctx context.Context) {
	for number := range countChoices(s.tables.prog) {
		state, fault := s.tables.initialState(ctx, number, s.opts.memoryBudget())
		if fault != nil {
			s.fault = &run{choice: nthChoice(s.tables.prog, number)}
			return
		}
		if !s.makeRoom(ctx, 0) {
			return
		}
		if s.fit(ctx); !s.makeRoom(ctx, 1) {
			return
		}
		k := make(key, s.layout.words())
		s.layout.pack(k, state)
		s.forgetUnneeded(k)
		if _, added := s.store.add(k, hashOf(k)); added {
			s.roots = append(s.roots, number)
		}
	}
}

// complete reports whether every reachable state has been expanded.
func (s *search) complete() bool { return s.expanded == s.Len() && !s.stuck() }

// stuck reports whether the search has met something that it cannot go past.
func (s *search) stuck() bool { return s.limit != NoLimit || s.fault != nil || s.strayed || s.wraps }

// advance searches until it has this many states, finds its first collision, or can go no further.
func (s *search) advance(ctx context.Context, states int) {
	for collision := s.collision; s.collision == collision && s.Len() < states && !s.complete() && !s.stuck(); {
		if s.expandBatch(ctx); s.opts.Progress != nil {
			s.opts.Progress(Progress{N: s.n(), States: s.Len()})
		}
	}
}

// fit makes the layout wide enough for the tables, and reports whether keys stayed as they were.
func (s *search) fit(ctx context.Context) bool {
	if s.layout.stretch(s.tables) {
		return true
	}
	wider := newLayout(s.tables)
	if wider.words() != s.layout.words() && s.bytesFor(s.Len())+int64(8*wider.words())*int64(s.Len()+chunkRows+2*batchSteps) > s.opts.memoryBudget() {
		s.limit = MemoryLimit
		return false
	}
	s.tables.work += int64(s.Len()) * int64(s.tables.fields()) / 8
	s.store.bits = max(s.store.bits, slotBits(0))
	if !s.store.repack(ctx, s.layout, wider) {
		s.limit, s.expanded = Interrupted, 0 // the keys are spoilt
	}
	s.layout = wider
	return false
}

// makeRoom prepares for this many more states, or sets the limit that forbids them.
func (s *search) makeRoom(ctx context.Context, more int) bool {
	states := s.Len() + more
	switch {
	case s.limit != NoLimit:
	case ctx.Err() != nil:
		s.limit = Interrupted
	case !s.tables.surveyed && s.tables.growth.hopeless(s.Len()):
		s.limit = GrowthLimit
	case s.opts.exactTickets && s.Len() > maxExactStates:
		s.limit = GrowthLimit
	case s.opts.maxWork > 0 && s.tables.work > s.opts.maxWork:
		s.limit = StateLimit
	case s.bytesFor(states) > s.opts.memoryBudget():
		s.limit = MemoryLimit
	default:
		s.store.reserve(states)
		s.parents.reserve(states)
		s.movers.reserve(states)
		if s.keepEdges {
			s.edges.reserve(min(states, s.expanded+more))
		}
	}
	return s.limit == NoLimit
}

// bytesFor is the most memory that a search of this many states takes. Its index is freed before its last analysis.
func (s *search) bytesFor(states int) int64 {
	index := int64(4) << slotBits(states)
	if s.keepEdges {
		index = max(index, analysisBytes*int64(states))
	}
	return s.graphBytes(states) + index
}

func (s *search) graphBytes(states int) int64 {
	perState := 8*s.layout.words() + 5
	if s.keepEdges {
		perState += 4 * s.n()
	}
	rows := (states + chunkRows - 1) / chunkRows * chunkRows
	batches := 2 * min(batchSteps, 2*int64(states)*int64(s.n())) * int64(8*s.layout.words()+16)
	return s.tables.bytes + batches + 16*int64(len(s.roots)) + int64(perState)*int64(rows)
}

// roomForAnalyses says how many analyses of the graph fit in memory at once.
func (s *search) roomForAnalyses() int {
	free := s.opts.memoryBudget() - s.graphBytes(s.Len()) - 4*int64(len(s.store.slots))
	return int(min(free/(analysisBytes*int64(s.Len()+1)), math.MaxInt32))
}

// noteEntry looks for two processes in the critical section, in a new state that one has just entered.
func (s *search) noteEntry(state State) {
	s.entered = true
	inside := 0
	for p := range s.n() {
		if s.Phase(state, p) == machine.Critical {
			inside++
		}
	}
	if inside > 1 && s.collision == nil {
		r := s.runTo(state)
		s.collision = &r
	}
}

func (s *search) noteDeadEnd(from State, p int, how outcome) {
	switch how {
	case cut:
		s.cut = true
	case outside:
		s.strayed = true
	case wraps:
		s.wraps = true
	default:
		r := s.runTo(from, p)
		s.fault = &r
	}
}
