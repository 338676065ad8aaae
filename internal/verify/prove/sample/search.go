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
	choices []model.Choice
	seen    map[uint64]struct{}
	// frontier has the states that are not expanded, by the logarithm of how often their rarest feature had been seen.
	frontier [17][]int32
	features *features

	privates []private
	numbers  map[string]int64
	// moves remembers the private state that follows one, which depends on nothing but what the step finds.
	moves map[move]outcome
	// row is the state that is being made.
	row []int64
}

// origin is the step that found a state. A root has no parent, and its number is that of its choice.
type origin struct {
	parent int32
	action model.Action
	// merged says that model.Sequential takes this step together with the next one of the process.
	merged bool
}

const noParent = -1

// private is a state of one process, with the value of each of the system's variables for it.
type private struct {
	process *machine.Process
	values  []int32
}

type move struct {
	private, found int64
	kind           model.Kind
}

type outcome struct {
	private, left  int64
	merged, faults bool
}

func newSearch(layout *layout, opts Options) *search {
	prog := layout.prog
	return &search{
		layout: layout, hideFaults: opts.HideFaults, random: rand.New(rand.NewPCG(opts.Seed, uint64(prog.N))),
		observer: prog.NewObserver(), seen: map[uint64]struct{}{}, features: newFeatures(layout),
		numbers: map[string]int64{}, moves: map[move]outcome{}, row: make([]int64, int64(prog.N)+prog.Cells),
	}
}

func (s *search) len() int { return len(s.origins) }

func (s *search) state(k int) []int64 { return s.rows[k*len(s.row):][:len(s.row)] }

// advance goes on until there are so many states, or no more. It gives the run to a violation if it meets one.
func (s *search) advance(ctx context.Context, states int) *model.Run {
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
		for p, number := range s.state(int(state))[:s.layout.prog.N] {
			run := s.step(state, model.Action{Process: int32(p), Kind: model.Proceed})
			if run == nil && s.privates[number].process.CanCancel() {
				run = s.step(state, model.Action{Process: int32(p), Kind: model.Cancel})
			}
			if run != nil {
				return run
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
		if (fault != nil || !s.add(origin{parent: noParent})) && !s.hideFaults {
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

func (s *search) step(state int32, a model.Action) *model.Run {
	copy(s.row, s.state(int(state)))
	m, cell := move{private: s.row[a.Process], kind: a.Kind}, new(int64)
	if access := s.privates[m.private].process.Pending(); access.Op.IsAccess() {
		cell = &s.row[s.layout.prog.N+int(access.Cell)]
	}
	m.found = *cell
	next := s.follow(m)
	s.row[a.Process], *cell = next.private, next.left
	from := origin{state, a, next.merged}
	if (next.faults || !s.add(from)) && !s.hideFaults {
		return s.runThrough(from)
	}
	return nil
}

func (s *search) follow(m move) outcome {
	next, ok := s.moves[m]
	if ok {
		return next
	}
	process := s.privates[m.private].process.Clone()
	if m.kind == model.Cancel {
		process.Cancel()
	}
	var fault *machine.Fault
	if op := process.Pending().Op; op.IsAccess() || op.IsQuestion() {
		next.left, fault = process.Perform(m.found)
	} else {
		next.merged, fault = model.Approach(process)
	}
	if next.faults = fault != nil; !next.faults {
		next.private = s.number(process)
	}
	s.moves[m] = next
	return next
}

// number gives the number of a private state. It keeps the process if that is new.
func (s *search) number(process *machine.Process) int64 {
	key := process.AppendState([]byte{byte(process.ID())})
	number, ok := s.numbers[string(key)]
	if !ok {
		number = int64(len(s.privates))
		s.numbers[string(key)] = number
		s.privates = append(s.privates, private{process, s.layout.privateValues(process)})
	}
	return number
}

// add keeps the state in row if it is new. It is false if that state breaks a goal.
func (s *search) add(from origin) bool {
	var hash uint64 // a collision only loses a state
	for _, value := range s.row {
		hash = (hash ^ uint64(value) + 1) * 0x9e3779b97f4a7c15
		hash ^= hash >> 29
	}
	if _, ok := s.seen[hash]; ok {
		return true
	}
	inside := 0
	for p := range s.layout.prog.N {
		if s.Phase(p) == machine.Critical {
			inside++
		}
	}
	if inside > 1 || !s.observer.Holds(s) {
		return false
	}
	s.seen[hash] = struct{}{}
	level := bits.Len16(s.features.note(s.row, s.privates, int(from.action.Process)))
	s.frontier[level] = append(s.frontier[level], int32(s.len()))
	s.rows, s.origins = append(s.rows, s.row...), append(s.origins, from)
	return true
}

// Load and Phase show the state in row to the invariants.
func (s *search) Load(cell machine.Cell) int64 { return s.row[s.layout.prog.N+int(cell)] }

func (s *search) Phase(p int) machine.Phase { return s.privates[s.row[p]].process.Phase() }

// runThrough gives the run that ends with a step.
func (s *search) runThrough(last origin) *model.Run {
	var run model.Run
	for step := last; step.parent != noParent; step = s.origins[step.parent] {
		if !step.merged {
			run.Stem = append(run.Stem, step.action)
		}
		if int(step.parent) < len(s.choices) {
			run.Choice = s.choices[step.parent]
		}
	}
	slices.Reverse(run.Stem)
	return &run
}
