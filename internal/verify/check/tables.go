package check

import (
	"context"
	"math"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
)

// tables number the private states of each process and the values of each cell, and remember every
// step that the machine has worked out. A state is then a vector of small numbers, one for each process
// and then one for each cell, and a step is a look-up.
type tables struct {
	prog      *machine.Program
	processes []automaton
	// cells holds those that some step touches. The first stands for no cell, and has one value.
	cells   []cellValues
	cellIDs map[machine.Cell]int32
	// start is memory after init, with zero for `= any`.
	start *machine.Memory
	// largestStart is the size of the largest memory that init has made.
	largestStart int64
	// scratch plays each process in turn, so that large private arrays are held once.
	scratch *machine.Process

	tickets ticketRule
	growth  growthWatch
	// surveyed says that the tables are complete and reduced, and learn nothing more.
	surveyed bool
	// bytes estimates the memory that the tables take, and work the effort that they have cost, in a few nanoseconds each.
	bytes, work int64
	encoding    []byte
}

// automaton is what is known of one process.
type automaton struct {
	locals  []local
	details []localDetail
	ids     map[string]uint32
}

// local is one private state of a process: the part that the search reads at every step.
type local struct {
	// moves is indexed by the code of the value in the cell.
	moves []move
	cell  int32
	stage edge
	phase machine.Phase
}

// localDetail is the rest of a private state.
type localDetail struct {
	state   string
	access  machine.Access
	doorway machine.Doorway
	// needs has a bit for each cell that the process may read before it writes it. A survey sets it.
	needs bitSet
}

// move is the outcome of a step: the next private state, and the code of the value left in the cell.
type move struct {
	next    uint32
	code    uint16
	outcome outcome
	// ends says that the step enters the critical section or returns to the remainder.
	ends bool
	// forgets says that it may leave a value in a cell that nobody needs.
	forgets bool
}

type outcome uint8

const (
	unknown outcome = iota
	moved
	faulted
	cut     // by the ticket bound
	outside // of the values that a survey allowed for
	wraps   // or may soon, which the ticket rule would hide
)

// cellValues gives each value of a cell a code. The value that it starts with has code 0.
type cellValues struct {
	variable *machine.Variable
	values   []int64
	codes    map[int64]uint16
}

// vector is a state, unpacked.
type vector []uint32

// newTables stops early if the tables outgrow the memory limit or ctx ends. A search of them then stops at once too.
func newTables(ctx context.Context, prog *machine.Program, opts Options) (*tables, *machine.Fault) {
	t := &tables{
		prog:    prog,
		cells:   []cellValues{{values: []int64{0}}},
		cellIDs: map[machine.Cell]int32{machine.NoCell: 0},
		tickets: newTicketRule(prog, opts),
		growth:  newGrowthWatch(prog, opts),
	}
	var fault *machine.Fault
	if t.start, fault = prog.NewMemory(); fault != nil {
		return nil, fault
	}
	t.largestStart = t.start.Bytes()
	t.bytes = t.largestStart + prog.ProcessBytes()
	t.processes = make([]automaton, prog.N)
	t.scratch, _ = prog.NewProcess(0) // Restart reports the fault
	for p := range t.processes {
		if fault := t.scratch.Restart(p); fault != nil {
			return nil, fault
		}
		t.processes[p] = automaton{ids: map[string]uint32{}}
		if t.localID(p); t.bytes > opts.memoryBudget() || ctx.Err() != nil {
			t.processes = t.processes[:p+1]
			break
		}
	}
	t.trackTickets()
	return t, nil
}

// localID numbers the state of p that the scratch process is in, and spoils it.
func (t *tables) localID(p int) uint32 {
	a := &t.processes[p]
	t.encoding = t.scratch.AppendState(t.encoding[:0])
	t.work += 4*int64(len(t.encoding)) + t.prog.ProcessBytes()/64
	if id, ok := a.ids[string(t.encoding)]; ok {
		return id
	}
	t.bytes += t.growth.notePrivates(t.scratch)
	l := local{phase: t.scratch.Phase(), stage: stageOf(t.scratch)}
	detail := localDetail{state: string(t.encoding), doorway: t.scratch.Doorway(), access: *t.scratch.Pending()}
	if accesses, _ := approach(t.scratch); accesses {
		detail.access = *t.scratch.Pending()
	}
	l.cell = t.cellID(detail.access.Cell)
	id := uint32(len(a.locals))
	a.ids[detail.state] = id
	a.locals, a.details = append(a.locals, l), append(a.details, detail)
	t.bytes += 400 + int64(len(detail.state)) // with room for the slices and the map to grow
	return id
}

// load puts the scratch process in a private state of p.
func (t *tables) load(p int, id uint32) *machine.Process {
	a := &t.processes[p]
	t.encoding = append(t.encoding[:0], a.details[id].state...)
	t.scratch.SetID(p)
	t.scratch.SetState(t.encoding)
	return t.scratch
}

func (t *tables) cellID(cell machine.Cell) int32 {
	id, ok := t.cellIDs[cell]
	if !ok {
		id = int32(len(t.cells))
		t.cellIDs[cell] = id
		t.cells = append(t.cells, cellValues{variable: t.prog.VariableOf(cell), codes: map[int64]uint16{}})
		t.code(id, t.start.Load(cell))
		t.bytes += 400
	}
	return id
}

func (t *tables) code(cell int32, value int64) uint16 {
	c := &t.cells[cell]
	code, ok := c.codes[value]
	if !ok {
		code = uint16(len(c.values))
		c.codes[value], c.values = code, append(c.values, value)
		t.growth.note(c.variable.Sym, len(c.values))
		t.bytes += 64
	}
	return code
}

// move gives the step of process p from a private state, when its cell holds the value with this code.
func (t *tables) move(p int, id, code uint32) move {
	a := &t.processes[p]
	if moves := a.locals[id].moves; int(code) < len(moves) && moves[code].outcome != unknown {
		return moves[code]
	}
	m := t.workOut(p, id, code)
	if t.tickets.exact {
		return m // each ticket has private states of its own, so rows of moves would take quadratic space
	}
	l := &a.locals[id]
	if missing := int(code) + 1 - len(l.moves); missing > 0 {
		t.bytes += 32 * int64(missing)
		l.moves = append(l.moves, make([]move, missing)...)
	}
	l.moves[code] = m
	return m
}

func (t *tables) workOut(p int, id, code uint32) move {
	from, process := t.processes[p].locals[id], t.load(p, id)
	found := t.cells[from.cell].values[code]
	after := found
	accesses, fault := approach(process)
	if accesses {
		after, _ = process.Pending().Apply(found)
		t.work += int64(process.Laps())
		fault = process.Step(found)
	}
	t.work += int64(process.Laps())
	if fault != nil {
		return move{outcome: faulted}
	}
	if how := t.tickets.judge(t.cells[from.cell].variable, found, after, process); how != moved {
		return move{outcome: how}
	}
	if after != found && !t.growth.admits(&t.cells[from.cell], after) {
		return move{outcome: outside}
	}
	m := move{outcome: moved, code: uint16(code), ends: process.Phase() == machine.Critical || process.Phase() == machine.Remainder}
	if after != found {
		m.code = t.code(from.cell, after)
	}
	m.next = t.localID(p)
	return m
}

// step takes the step of process p in a state. It is the slow way, which learns what it does not know.
func (t *tables) step(state vector, p int) (vector, move) {
	t.work += 4 * int64(len(state))
	place := len(t.processes) + int(t.processes[p].locals[state[p]].cell)
	m := t.move(p, state[p], state[place])
	if m.outcome == moved {
		state[p], state[place] = m.next, uint32(m.code)
		state = t.widen(state)
		m.outcome = t.renumber(state)
	}
	if t.tickets.guard.mayWrap() {
		m.outcome = wraps
	}
	return t.widen(state), m
}

// widen adds to a state the cells that have been met since it was made.
func (t *tables) widen(state vector) vector {
	had := len(state)
	state = slices.Grow(state, t.fields()-had)[:t.fields()]
	clear(state[had:])
	return state
}

func (t *tables) fields() int { return len(t.processes) + len(t.cells) }

// choices counts the numbers that one place in a vector has taken so far.
func (t *tables) choices(place int) int {
	if place < len(t.processes) {
		return len(t.processes[place].locals)
	}
	return len(t.cells[place-len(t.processes)].values)
}

// mostChoices bounds the numbers that one place in a vector can ever take.
func (t *tables) mostChoices(place int) int {
	if place < len(t.processes) {
		return math.MaxInt32
	}
	switch v := t.cells[place-len(t.processes)].variable; {
	case v == nil:
		return 1
	case v.Sym.Type.Kind == ast.Bool:
		return 2
	case v.Sym.Type.Kind == ast.Enum:
		return len(v.Sym.Type.Enum.Members)
	case v.Sym.Type.Kind == ast.Proc:
		return t.prog.N + 1
	default:
		return math.MaxUint16
	}
}
