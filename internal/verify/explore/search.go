package explore

import (
	"context"
	"math"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/model"
)

const (
	// maxSearchProcesses lets a set of processes fit in a word.
	maxSearchProcesses = 64
	maxStates          = int(Nowhere) - 1<<20
	// statesPastFault is how many more states a search takes after a fault that it may go past.
	statesPastFault = 1 << 18
)

// Search builds a Graph breadth first, a batch of states at a time.
type Search struct {
	Graph
	opts      Options
	keepEdges bool

	// limit is why the search cannot go on. It is NoLimit while it can, when it is complete, and after a fault.
	limit Limit
	// fault is a shortest run that faults.
	fault *model.Run
	// patience is the number of states up to which the search goes on after that.
	patience int
	// reached has the first state for each target, or Nowhere, and hits counts those that have one.
	targets []Target
	reached []State
	hits    int
	// overflowed says that a cell took a value that the tables have no room for.
	overflowed bool
	// wraps says that tickets come near the wrap, so that only a search with exact ones can go on.
	wraps   bool
	entered bool

	// interpreter is nil under tabulation, which expands states by batches.
	interpreter  *interpreter
	batch, spare *batch
	// memo is nil unless the interpreter's answers can be remembered.
	memo    memo
	listing listing
	// storing has the renamings of the edges that are being stored, in a search by symmetry.
	storing *renamings
	// deadCells holds, for each private state of each process, a key with the bits of the cells that are dead for it.
	deadCells [][]uint64
	scratch   vector
}

func newSearch(ctx context.Context, t *tables, opts Options, keepEdges bool, targets []Target) *Search {
	s := &Search{Graph: Graph{tables: t, layout: newLayout(t)}, opts: opts, keepEdges: keepEdges, batch: &batch{}, spare: &batch{}}
	s.store.keys.width = s.layout.words()
	s.targets, s.reached = targets, slices.Repeat([]State{Nowhere}, len(targets))
	s.parents.width, s.via.width = 1, 1
	if !opts.reductions().Allow(model.Tabulation) {
		s.interpreter, s.rows = newInterpreter(t, opts.ModelOrDefault()), newRows()
		if opts.reductions().Allow(model.Locality) {
			s.memo, s.listing.ports = make(memo, s.N()), make([]*ports, s.N())
		}
	} else {
		s.labels, s.doubling = tabulatedLabels(t), uint8(ast.Truth(t.prog.Polls))
	}
	if keepEdges {
		s.arcs.width = len(s.labels)
	}
	if t.symmetry != nil {
		s.arrivals.width = s.N()
	}
	if t.symmetry != nil && keepEdges {
		s.renamings.width, s.opts.MaxStates = mostActions(t)*s.N(), min(opts.stateLimit(), maxStates/mostTuples(t))
	}
	s.maskDeadCells()
	s.addRoots(ctx)
	return s
}

func (s *Search) addRoots(ctx context.Context) {
	for number := range model.CountChoices(s.tables.prog) {
		state, fault := s.tables.initialState(ctx, number, s.opts.MemoryBudget())
		if fault != nil {
			s.fault = &model.Run{Choice: model.NthChoice(s.tables.prog, number)}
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
		s.resetDeadCells(k)
		if root, added := s.store.add(k, hashOf(k)); added {
			s.roots = append(s.roots, number)
			s.testTargets(root, false)
		}
	}
}

// Complete reports whether every reachable state has been expanded. Some may fault.
func (s *Search) Complete() bool { return s.expanded == s.Len() && !s.stuck() }

// stuck reports whether the search has met something that it cannot go past.
func (s *Search) stuck() bool {
	return s.limit != NoLimit || s.fault != nil && s.Len() >= s.patience || s.overflowed || s.wraps
}

// CutBeforeAnyEntry reports whether the ticket bound has ended some runs, and no run has an entry.
func (s *Search) CutBeforeAnyEntry() bool { return s.ticketsCut && !s.entered }

// CutSteps yields each action that the ticket bound cuts, with its state. The caller may change that state.
func (s *Search) CutSteps(yield func(*model.State, model.Action) bool) {
	from, _ := model.NewState(s.opts.ModelOrDefault(), s.tables.prog, nil) // the tables would have met a fault
	copied := from.Clone()
	for state := range State(s.expanded) {
		arcs, _ := s.row(state)
		for k, a := range arcs {
			if a.target() != Nowhere {
				continue
			}
			s.scratch = s.layout.unpack(s.scratch, s.store.keys.row(state))
			s.tables.unpack(from, s.scratch)
			if copied.CopyFrom(from); !yield(copied, s.actionAt(state, k)) {
				return
			}
		}
	}
}

// Reached gives the nearest state for the kth target of the client, if the search has found one.
func (s *Search) Reached(k int) (State, bool) { return s.reached[k], s.reached[k] != Nowhere }

// advance searches until it has this many states, first reaches a target, or can go no further.
func (s *Search) advance(ctx context.Context, states int) {
	for hits := s.hits; s.hits == hits && s.Len() < states && !s.Complete() && !s.stuck(); {
		if s.interpreter == nil {
			s.expandBatch(ctx)
		} else {
			s.interpretBatch(ctx)
		}
		if s.opts.Progress != nil {
			s.opts.Progress(Progress{N: s.N(), States: s.Len()})
		}
	}
}

// fit makes the layout wide enough for the tables, and reports whether keys stayed as they were.
func (s *Search) fit(ctx context.Context) bool {
	if s.IsSymmetric() && !s.tables.findInstances() {
		s.abandonSymmetry()
		return false
	}
	if s.layout.stretch(s.tables) {
		return true
	}
	wider := newLayout(s.tables)
	if wider.words() != s.layout.words() && s.bytesFor(s.Len())+int64(8*wider.words())*int64(s.Len()+chunkRows+2*batchSteps) > s.opts.MemoryBudget() {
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

// keepsUp follows up on what the tables have learnt since they had this size and work. It fails at a limit, or if the keys had to change.
func (s *Search) keepsUp(ctx context.Context, size, work int64) bool {
	if s.tables.bytes != size && (!s.fit(ctx) || !s.makeRoom(ctx, 0)) {
		return false
	}
	if s.tables.work>>20 != work>>20 && ctx.Err() != nil { // a batch of slow steps takes seconds
		s.limit = Interrupted
		return false
	}
	return true
}

// makeRoom prepares for this many more states, or sets the limit that forbids them.
func (s *Search) makeRoom(ctx context.Context, more int) bool {
	states := s.Len() + more
	switch {
	case s.limit != NoLimit:
	case ctx.Err() != nil:
		s.limit = Interrupted
	case !s.tables.reduced && s.tables.growth.seemsEndless(s.Len()):
		s.limit = GrowthLimit
	case s.opts.exactTickets && s.Len() > maxExactStates:
		s.limit = GrowthLimit
	case s.opts.MaxWork > 0 && s.tables.work > s.opts.MaxWork:
		s.limit = StateLimit
	case s.bytesFor(states) > s.opts.MemoryBudget():
		if s.limit = MemoryLimit; s.IsSymmetric() && s.startsApart() {
			s.abandonSymmetry() // it takes more memory for each state, and may have saved none
		}
	default:
		s.store.reserve(states)
		s.parents.reserve(states)
		s.via.reserve(states)
		if s.interpreter != nil {
			s.rows.of.reserve(min(states, s.expanded+interpretedStates))
		}
		if s.keepEdges {
			s.arcs.reserve(min(states, s.expanded+more))
		}
		if s.storing != nil {
			s.arrivals.reserve(states)
			s.renamings.reserve(s.expanded + len(s.storing.bytes)/mostActions(s.tables)/s.N())
		}
	}
	return s.limit == NoLimit
}

// bytesFor is the most memory that a search of this many states takes. Its index is freed before its last analysis.
func (s *Search) bytesFor(states int) int64 {
	index := int64(4) << slotBits(states)
	if s.keepEdges {
		index = max(index, s.analysisBytes()*int64(states))
	}
	return s.graphBytes(states) + index
}

func (s *Search) graphBytes(states int) int64 {
	perState := 8*s.layout.words() + 5 + 4*s.arcs.width + 8*s.rows.of.width + s.arrivals.width + s.renamings.width
	rows := (states + chunkRows - 1) / chunkRows * chunkRows
	batches := 2 * min(batchSteps, 2*int64(states)*int64(max(s.N(), len(s.labels)))) * int64(8*s.layout.words()+16+s.arrivals.width)
	return s.tables.bytes + s.rows.bytes + batches + 16*int64(len(s.roots)) + int64(perState)*int64(rows)
}

// roomForAnalyses says how many analyses of the graph fit in memory at once.
func (s *Search) roomForAnalyses() int {
	free := s.opts.MemoryBudget() - s.graphBytes(s.Len()) - 4*int64(len(s.store.slots))
	return int(min(free/(s.analysisBytes()*int64(s.Len()+1)), math.MaxInt32))
}

// adopt records the edge that has led to a new state. It drops the state and fails if that is one too many.
func (s *Search) adopt(state, parent State, place int, enters bool) bool {
	if most := s.opts.stateLimit(); s.store.count > most {
		s.store.count, s.limit = most, StateLimit
		return false
	}
	*s.parents.first(state), *s.via.first(state) = parent, uint8(place)
	if s.storing != nil {
		s.keepArrival(state, parent, place)
	}
	if enters || s.opts.observes {
		s.entered = s.entered || enters
		s.testTargets(state, enters)
	}
	return true
}

func (s *Search) testTargets(state State, enters bool) {
	for k, target := range s.targets {
		if s.reached[k] != Nowhere || !enters && !target.Observes || !target.Holds(&s.Graph, state) {
			continue
		}
		if target.Observes && s.tables.tickets.guard.mayWrap() {
			s.wraps = true // the true tickets may say otherwise
			return
		}
		s.reached[k] = state
		s.hits++
	}
}

func (s *Search) noteDeadEnd(from State, place int, how outcome) {
	switch how {
	case cut:
		if s.cut, s.ticketsCut = true, true; s.IsSymmetric() && s.keepEdges {
			s.abandonSymmetry() // the signs that a cut hides a failure are read process by process
		}
	case strays:
		s.cut = true
	case overflows:
		s.overflowed = true
	case wraps:
		s.wraps = true
	case faulted, erred:
		if s.fault == nil {
			r := s.RunTo(from, s.actionAt(from, place))
			s.fault, s.patience = &r, s.Len()+statesPastFault
		}
		if how == faulted {
			s.patience = 0
		}
	default:
		panic(ast.Unknown(how))
	}
}
