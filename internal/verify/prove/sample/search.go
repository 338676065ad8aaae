package sample

import (
	"context"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// maxRoots bounds the initial states. If the cells declared `= any` allow more, so many are drawn.
const maxRoots = 256

// search finds the states at one n. A state is a row: the number of each process's private state, then the cells.
//
// Unlike model.Sequential, it takes the start of a section as a step of its own, as the system does.
type search struct {
	layout     *layout
	hideFaults bool
	random     *rand.Rand
	observer   *machine.Observer

	rows    []int64
	origins []origin
	log     []step
	choices []model.Choice
	seen    map[uint64]int32
	// batched counts the states that are in batches.
	batched int
	// frontier has the states that are not expanded, by the logarithm of how often their rarest feature had been seen.
	frontier [17][]int32
	features *features
	// fruitless grows with the walks that have found no new state.
	fruitless int
	// found is the run to a violation that a hunt has met.
	found *model.Run

	privates []private
	numbers  map[string]int64
	// row is the state that is being made.
	row []int64
	// nowhere stands in for the cell of a step that has none.
	nowhere int64
}

func newSearch(layout *layout, opts Options) *search {
	prog := layout.prog
	return &search{
		layout: layout, hideFaults: opts.HideFaults, random: rand.New(rand.NewPCG(opts.Seed, uint64(prog.N))),
		observer: prog.NewObserver(), seen: map[uint64]int32{}, features: newFeatures(layout),
		numbers: map[string]int64{}, row: make([]int64, int64(prog.N)+prog.Cells),
	}
}

func (s *search) len() int { return len(s.origins) }

func (s *search) state(k int) []int64 { return s.rows[k*len(s.row):][:len(s.row)] }

// advance goes on until there are so many states, or no more. It gives the run to a violation if it meets one.
func (s *search) advance(ctx context.Context, states int) *model.Run {
	if s.found != nil {
		return s.found
	}
	if s.len() == 0 {
		if run := s.addRoots(ctx); run != nil {
			return run
		}
	}
	for s.len() < states && ctx.Err() == nil {
		state, ok := s.takeRare()
		if !ok {
			break
		}
		run := s.expand(state)
		// Walks that find nothing are soon given up, so that a small search comes to its end quickly.
		if run == nil && s.random.IntN(1+s.fruitless) == 0 {
			before := s.len()
			if run, s.fruitless = s.wander(state), s.fruitless+1; s.len() > before {
				s.fruitless /= 2
			}
		}
		if run != nil {
			return run
		}
	}
	return nil
}

// expand adds the states that follow one.
func (s *search) expand(state int32) *model.Run {
	for p, number := range s.state(int(state))[:s.layout.prog.N] {
		for _, taken := range [...]step{step(p), step(p) | cancels} {
			if taken&cancels != 0 && !s.privates[number].process.CanCancel() {
				continue
			}
			copy(s.row, s.state(int(state)))
			_, next := s.take(taken)
			path, ok := []step{taken | next.flags}, !next.faults
			if ok {
				_, ok = s.add(state, path)
			}
			if !ok && !s.hideFaults {
				return s.runFrom(state, path)
			}
		}
	}
	return nil
}

func (s *search) addRoots(ctx context.Context) *model.Run {
	prog := s.layout.prog
	count := model.CountChoices(prog)
	for k := int64(0); k < min(count, maxRoots) && ctx.Err() == nil; k++ {
		choice := model.NthChoice(prog, k)
		if count > maxRoots {
			choice = model.MakeChoice(prog, s.random.Int64N)
		}
		root, fault := model.NewState(model.Sequential{}, prog, choice)
		if fault == nil {
			for p := range root.Processes {
				s.row[p] = s.number(&root.Processes[p])
			}
			for cell := range prog.Cells {
				s.row[int64(prog.N)+cell] = root.Load(machine.Cell(cell))
			}
		}
		ok := fault == nil
		if ok {
			_, ok = s.add(noParent, nil)
		}
		if !ok && !s.hideFaults {
			return &model.Run{Choice: choice}
		}
		if len(s.choices) < s.len() {
			s.choices = append(s.choices, choice)
		}
	}
	return nil
}

// takeRare removes from the frontier one of its rarest states.
func (s *search) takeRare() (int32, bool) {
	for level, states := range s.frontier[:] {
		if last := len(states) - 1; last >= 0 {
			k := s.random.IntN(len(states))
			state := states[k]
			states[k], s.frontier[level] = states[last], states[:last]
			return state, true
		}
	}
	return 0, false
}

// isComplete reports whether every state has been found.
func (s *search) isComplete() bool {
	return !slices.ContainsFunc(s.frontier[:], func(states []int32) bool { return len(states) > 0 })
}

// add keeps the state in row if it is new, and gives its number. It is false if that state breaks a goal.
func (s *search) add(parent int32, path []step) (int32, bool) {
	var hash uint64 // a collision only loses a state
	for _, value := range s.row {
		hash = (hash ^ uint64(value) + 1) * 0x9e3779b97f4a7c15
		hash ^= hash >> 29
	}
	if state, ok := s.seen[hash]; ok {
		return state, true
	}
	if s.isCrowded() || !s.observer.Holds(s) {
		return 0, false
	}
	state := int32(s.len())
	s.seen[hash] = state
	s.log = append(s.log, path...)
	mover := 0
	if len(path) > 0 {
		mover = int(path[len(path)-1] % maxN)
	}
	level := bits.Len16(s.features.note(s.row, s.privates, mover))
	s.frontier[level] = append(s.frontier[level], state)
	s.rows, s.origins = append(s.rows, s.row...), append(s.origins, origin{parent, int32(len(s.log))})
	return state, true
}

// Load and Phase show the state in row to the invariants.
func (s *search) Load(cell machine.Cell) int64 { return s.row[s.layout.prog.N+int(cell)] }

func (s *search) Phase(p int) machine.Phase { return s.privates[s.row[p]].process.Phase() }

// isCrowded reports whether two processes are inside in the state in row.
func (s *search) isCrowded() bool {
	inside := 0
	for _, number := range s.row[:s.layout.prog.N] {
		if int(s.privates[number].values[0]) == s.layout.sys.Critical.ID {
			inside++
		}
	}
	return inside > 1
}

// violation gives the run along a path that breaks a goal, unless such are to be hidden.
func (s *search) violation(state int32, path []step) *model.Run {
	if s.hideFaults {
		return nil
	}
	return s.runFrom(state, path)
}
