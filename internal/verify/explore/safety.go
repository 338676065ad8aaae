package explore

import (
	"context"
	"math/bits"

	"github.com/mxgen/mxgen/internal/limit"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

const (
	// A round that has met a run with a wrong guess goes on for a quarter as long again and a little more, or to so many such runs.
	maxSpoiltRuns, statesPastSpoiltRun = 64, 1024
	// expandTogether is how many states are expanded before any of their successors is stored.
	expandTogether = 32
)

// Safety is what SearchSafety has found. Unless it Holds or has a Failure, nothing is known.
type Safety struct {
	// Holds says that no run has a fault, or two processes in the critical section. No run was cut.
	Holds bool
	// Failure is a run to one of those, and Faults says which. It need not be a shortest one.
	Failure *model.Run
	Faults  bool
	// States counts those that the last round stored.
	States int
	// NeedsMemory says that it gave up at the limit on memory.
	NeedsMemory bool
}

// MaySearchSafety reports whether the options allow SearchSafety, which is for sequential consistency with no crash.
func (o *Options) MaySearchSafety() bool {
	return !o.NoReduction && o.reductions().Allow(model.Tabulation) && o.ModelOrDefault().CrashLimit() == 0
}

// SearchSafety looks only for faults and for two processes in the critical section, and stores far fewer states than Run.
// It skips interleavings (prefixes.go) and invisible steps (stand_in.go), forgets values (forget.go and machine.Stale), and
// renames names (names.go). It goes in rounds, each a breadth-first search that avoids the wrong guesses of those before.
//
// It gives up at any limit, and at the first run that the ticket bound cuts. MaxStates is for all rounds together.
func SearchSafety(ctx context.Context, prog *machine.Program, opts Options) Safety {
	if !opts.MaySearchSafety() {
		return Safety{}
	}
	opts, stop := reserveForSearch(ctx, prog, opts)
	if stop != nil {
		return Safety{}
	}
	opts.NoReduction = true // tickets keep their values
	t, fault := newTables(ctx, prog, opts)
	if fault != nil || len(t.processes) < prog.N {
		return Safety{}
	}
	t.stale = prog.FindStale()
	s := &safetySearch{tables: t, opts: opts, prefixes: make([]prefix, prog.N), guessedNames: prog.GuessNames()}
	for p := range s.prefixes {
		s.prefixes[p].steps = make([]soloStep, 0, maxPrefix)
	}
	s.goOn = func() bool { return s.hasRoom(0) && ctx.Err() == nil }
	s.retentions, s.readBack = map[*machine.Variable]retention{}, findReadBack(t, s.goOn)
	if s.guessedNames != nil {
		for _, v := range s.guessedNames.Variables {
			delete(s.readBack.variables, v) // its cells change places, so they must all have one rule
		}
	}
	for {
		found, again := s.searchRound(ctx)
		found.States, found.NeedsMemory = s.store.count, !found.Holds && s.outOfMemory
		bytes := s.bytesFor(s.store.count)
		s.spent, s.round = s.spent+s.store.count, round{}
		if limit.ReturnMemory(bytes); !again {
			return found
		}
		s.refine()
	}
}

// SearchSafety is the function of that name, within the memory that a paused search leaves.
func (s *Search) SearchSafety(ctx context.Context) Safety {
	opts := s.opts
	opts.MaxMemory, opts.renamer = opts.memoryLimit()-opts.reserved-s.bytesFor(s.Len()), nil
	if opts.MaxMemory <= 2*runtimeBytes {
		return Safety{NeedsMemory: true}
	}
	return SearchSafety(ctx, s.tables.prog, opts)
}

type safetySearch struct {
	tables *tables
	opts   Options
	goOn   func() bool
	forgetting
	// guessedNames is nil if there are none, or a real run has told them apart.
	guessedNames *machine.Names
	// spent counts the states of the earlier rounds.
	spent       int
	outOfMemory bool
	round

	prefixes []prefix
	// state is being expanded, and next is one of its successors.
	state, next vector
}

// round is one search, with the retentions as they are.
type round struct {
	// notes has one for each private state of each process, and learnt is about the bytes that they take.
	notes  [][]localNote
	learnt int64
	// asymmetric says that some step has not respected the names.
	names      *nameGroup
	asymmetric bool
	// readers has the stand-in for each kind of read. outgrown says that one has met a value that it was not compared on.
	readers  map[string]uint32
	outgrown bool

	layout *layout
	// fitted is the size that the tables had when the layout was last made to fit them.
	fitted  int64
	store   store
	parents column[State]
	// roots holds the number of the choice that gives each initial state. They are the first states.
	roots []int64
	// The successors that wait to be stored have these keys, hashes and parents.
	keys, hashes []uint64
	from         []State
}

// searchRound gives what it has found, or says that there must be another.
func (s *safetySearch) searchRound(ctx context.Context) (found Safety, again bool) {
	if !s.addRoots(ctx) {
		return Safety{}, false
	}
	spoilt, end := 0, maxStates
	for from := State(0); int(from) < min(s.store.count, end) && spoilt < maxSpoiltRuns; from++ {
		s.expand(from)
		switch last, fails := s.failure(); {
		case s.outgrown:
			return Safety{}, true
		case s.asymmetric && !s.goOn():
			return Safety{}, false
		case s.asymmetric:
			if wrong := s.try(ctx, from, nil).wrong; wrong != nil {
				s.demandOneOf(wrong)
			} else {
				s.guessedNames = nil
			}
			return Safety{}, true
		case fails:
			r := s.try(ctx, from, last)
			if r.wrong == nil {
				return r.finding(), false
			}
			s.demandOneOf(r.wrong)
			spoilt, end = spoilt+1, min(end, int(from+from/4)+statesPastSpoiltRun)
		case !s.addSuccessors(ctx, from):
			return Safety{}, false
		}
		if (from%expandTogether == 0 || int(from+1) == s.store.count) && !s.flush() {
			return Safety{}, false
		}
	}
	return Safety{Holds: spoilt == 0}, spoilt > 0
}

func (s *safetySearch) addRoots(ctx context.Context) bool {
	t := s.tables
	s.rules, s.temporary, s.ignored, s.notes = nil, nil, nil, make([][]localNote, len(s.prefixes))
	s.readers = map[string]uint32{}
	s.layout, s.store.keys.width, s.parents.width = &layout{used: []int{0}}, 1, 1
	if s.store.reserve(0); s.guessedNames != nil {
		s.names = newNameGroup(t, s.guessedNames)
	}
	for number := range model.CountChoices(t.prog) {
		state, fault := t.initialState(ctx, number, s.opts.MemoryBudget())
		if fault != nil {
			return false
		}
		s.catchUp()
		if !s.add(ctx, state, Nowhere) || !s.flush() {
			return false
		}
		if s.store.count > len(s.roots) {
			s.roots = append(s.roots, number)
		}
	}
	return true
}

func (s *safetySearch) expand(from State) {
	s.state = s.unpack(s.state, from)
	s.findPrefixes()
}

func (s *safetySearch) addSuccessors(ctx context.Context, from State) bool {
	for p := range s.prefixes {
		for _, m := range s.branches(p) {
			if !s.add(ctx, s.successor(p, m), from) {
				return false
			}
		}
	}
	return true
}

// settle turns a state into the one that is stored for it.
func (s *safetySearch) settle(state vector) vector {
	if s.names != nil {
		s.names.canonical(state)
	}
	return s.forget(state)
}

func (s *safetySearch) forget(state vector) vector {
	var kept uint64
	for p, notes := range s.notes {
		kept |= notes[state[p]].kept
	}
	cells := state[len(s.notes):]
	for lost := ^kept & (1<<len(s.temporary) - 1); lost != 0; lost &= lost - 1 {
		cells[s.temporary[bits.TrailingZeros64(lost)]] = forgotten
	}
	for _, cell := range s.ignored {
		cells[cell] = 0
	}
	return state
}
