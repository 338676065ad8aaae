package explore

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/bitset"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// tables number the private states of each process and the values of each cell, and remember every
// step that the machine has worked out. A state is then a vector of small numbers, one for each process
// and then one for each cell, and under tabulation a step is a look-up.
type tables struct {
	prog      *machine.Program
	processes []automaton
	// cells holds those that some step touches. The first stands for no cell, and has one value.
	cells   []cellValues
	cellIDs map[machine.Cell]int32
	// extras holds the values of model.State.Extra. Their numbers take the place of that first cell in a vector.
	extras   [][]int64
	extraIDs map[string]uint32
	// start is memory after init, with zero for `= any`.
	start *machine.Memory
	// largestStart is the size of the largest memory that init has made.
	largestStart int64
	// scratch plays each process in turn, so that large private arrays are held once.
	scratch *machine.Process
	// stores are those that it has in flight. They are part of its private state.
	stores []model.Store
	// stale, if set, clears values from each new private state.
	stale *machine.Stale
	// observer evaluates the invariants in the state observed.
	observer *machine.Observer
	observed instant

	// crashes is nil unless the model has crashes, and they are tabulated.
	crashes *crashTable
	tickets ticketRule
	growth  growthWatch
	// symmetry is nil unless a state stands for all its renamings.
	symmetry *symmetry
	// reduced says that the tables are complete and reduced, and learn nothing more.
	reduced bool
	// listsMoves says that each private state has all the moves that the search has made from it.
	listsMoves bool
	// bytes estimates the memory that the tables take, and work the effort that they have cost, in a few nanoseconds each.
	bytes, work int64
	encoding    []byte
}

// automaton is what is known of one process.
type automaton struct {
	locals  []local
	details []localDetail
	ids     map[string]uint32
	// mortality is set if tables.crashes is.
	mortality *mortality
}

// local is one private state of a process: the part that the search reads at every step.
type local struct {
	// moves is indexed by the code of the value in the cell. At a poll that may go either way, the second cancels.
	// With a memo it just lists the moves that have been seen, for the analyses of loops.
	moves []move
	cell  int32
	// stage is that of status, as the bits of an arc.
	stage     arc
	status    model.Status
	canCancel bool
}

// localDetail is the rest of a private state.
type localDetail struct {
	state  string
	access machine.Access
	stores []model.Store
	// liveCells has a bit for each cell that the process may read before it writes it. Only reduced tables have it.
	liveCells bitset.Set
}

// move is the outcome of a step: the next private state, and the code of the value left in the cell.
type move struct {
	next    uint32
	code    uint16
	outcome outcome
	// ends says that the step enters the critical section or returns to the remainder.
	ends bool
	// kills says that it may leave a value in a cell that is dead for every process.
	kills bool
	// lingers says that it only moves a store in flight on, and leaves the code where it was.
	lingers bool
}

// cancelling stands for the code of a value in the move that cancels.
const cancelling = 1

type outcome uint8

const (
	unknown outcome = iota
	missing         // no such action is enabled
	moved
	faulted
	erred     // faulted, but the search goes on for a while
	cut       // by the ticket bound
	strays    // too far from the domain of its int
	overflows // the values that its cell has room for
	wraps     // round 64 bits, or may soon, which the ticket rule would hide
)

// cellValues gives each value of a cell a code. The value that it starts with has code 0.
type cellValues struct {
	address  machine.Cell
	variable *machine.Variable
	values   []int64
	codes    map[int64]uint16
}

// vector is a state, unpacked.
type vector []uint32

// newTables stops early if the tables outgrow the memory limit or ctx ends. A search of them then stops at once too.
func newTables(ctx context.Context, prog *machine.Program, opts Options) (*tables, *machine.Fault) {
	t := &tables{
		prog:     prog,
		observer: prog.NewObserver(),
		cells:    []cellValues{{values: []int64{0}}},
		cellIDs:  map[machine.Cell]int32{machine.NoCell: 0},
		extras:   [][]int64{nil},
		extraIDs: map[string]uint32{"": 0},
		tickets:  newTicketRule(prog, opts),
		growth:   newGrowthWatch(prog, opts),

		listsMoves: opts.reductions()&(model.Tabulation|model.Locality) != 0,
	}
	var fault *machine.Fault
	if t.start, fault = prog.NewMemory(); fault != nil {
		return nil, fault
	}
	t.largestStart = t.start.Bytes()
	t.bytes = t.largestStart + prog.ProcessBytes()
	t.processes = make([]automaton, prog.N)
	t.scratch, _ = prog.NewProcess(0) // Reset reports the fault
	for p := range t.processes {
		if fault := t.scratch.Reset(p); fault != nil {
			return nil, fault
		}
		t.processes[p] = automaton{ids: map[string]uint32{}}
		if t.localID(p); t.bytes > opts.MemoryBudget() || ctx.Err() != nil {
			t.processes = t.processes[:p+1]
			break
		}
	}
	t.trackTickets()
	if limit := opts.tabulatedCrashes(); limit > 0 && len(t.processes) == prog.N {
		t.tabulateCrashes(limit)
	}
	return t, nil
}

// encodeScratch puts the state of the scratch process, with its stores, in encoding.
func (t *tables) encodeScratch() {
	t.encoding = t.scratch.AppendState(t.encoding[:0])
	for _, store := range t.stores {
		t.encoding = binary.AppendVarint(t.encoding, int64(store.Cell)<<2|ast.Truth(store.Landed)<<1|ast.Truth(store.Spoilt))
		t.encoding = binary.AppendVarint(t.encoding, store.Value)
	}
}

// localID numbers the state of p that the scratch process is in, and spoils it.
func (t *tables) localID(p int) uint32 {
	a := &t.processes[p]
	t.stale.Clear(t.scratch)
	t.encodeScratch()
	t.work += 4*int64(len(t.encoding)) + t.prog.ProcessBytes()/64
	if id, ok := a.ids[string(t.encoding)]; ok {
		return id
	}
	t.bytes += t.growth.notePrivates(t.scratch)
	status := model.StatusOf(t.scratch)
	l := local{status: status, stage: arc(status.Stage()) << stageShift, canCancel: t.scratch.CanCancel()}
	detail := localDetail{state: string(t.encoding), access: *t.scratch.Pending(), stores: slices.Clone(t.stores)}
	if status.Phase != machine.Crashed && detail.access.Op != machine.Fence {
		if accesses, _ := model.Approach(t.scratch); accesses {
			detail.access = *t.scratch.Pending()
		}
	}
	if l.cell = t.cellID(detail.access.Cell); detail.access.Op == machine.Probe && t.crashes != nil {
		l.cell = t.processes[detail.access.Value].mortality.cell
	}
	id := uint32(len(a.locals))
	a.ids[detail.state] = id
	a.locals, a.details = append(a.locals, l), append(a.details, detail)
	t.bytes += 400 + int64(len(detail.state)+32*len(detail.stores)) // with room for the slices and the map to grow
	t.noteTickets(p)
	return id
}

// load puts the scratch process in a private state of p.
func (t *tables) load(p int, id uint32) *machine.Process {
	a := &t.processes[p]
	t.encoding = append(t.encoding[:0], a.details[id].state...)
	t.scratch.SetID(p)
	t.scratch.SetState(t.encoding)
	t.stores = append(t.stores[:0], a.details[id].stores...)
	return t.scratch
}

func (t *tables) cellID(cell machine.Cell) int32 {
	id, ok := t.cellIDs[cell]
	if !ok {
		id = int32(len(t.cells))
		t.cellIDs[cell] = id
		t.cells = append(t.cells, cellValues{address: cell, variable: t.prog.VariableOf(cell), codes: map[int64]uint16{}})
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
		t.noteTickets(t.prog.N + int(cell))
	}
	return code
}

func (t *tables) extraID(extra []int64) uint32 {
	t.encoding = t.encoding[:0]
	for _, word := range extra {
		t.encoding = binary.AppendVarint(t.encoding, word)
	}
	id, ok := t.extraIDs[string(t.encoding)]
	if !ok {
		id = uint32(len(t.extras))
		t.extraIDs[string(t.encoding)], t.extras = id, append(t.extras, slices.Clone(extra))
		t.bytes += 160 + 24*int64(len(extra))
	}
	return id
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
	if more := int(code) + 1 - len(l.moves); more > 0 {
		t.bytes += 32 * int64(more)
		l.moves = append(l.moves, make([]move, more)...)
	}
	l.moves[code] = m
	return m
}

func (t *tables) workOut(p int, id, code uint32) move {
	from, process := t.processes[p].locals[id], t.load(p, id)
	if from.status.Phase == machine.Crashed {
		return move{outcome: missing} // its restart has an arc of its own
	}
	if from.canCancel && code == cancelling {
		process.Cancel()
		code = 0
	}
	found := t.cells[from.cell].values[code]
	after := found
	accesses, fault := model.Approach(process)
	if accesses {
		t.work += int64(process.Laps())
		after, fault = process.Perform(found)
	}
	t.work += int64(process.Laps())
	if fault != nil {
		return move{outcome: faulted}
	}
	if how := t.tickets.judge(t.cells[from.cell].variable, found, after, process); how != moved {
		return move{outcome: how}
	}
	if after != found && !t.growth.admitsFrom(t.processes[p].details[id].access.Site, &t.cells[from.cell], after) {
		return move{outcome: overflows}
	}
	m := move{outcome: moved, code: uint16(code), ends: process.Phase() == machine.Critical || process.Phase() == machine.Remainder}
	if after != found {
		m.code = t.code(from.cell, after)
	}
	m.next = t.localID(p)
	return m
}

// step takes the step of process p in a state. It is the slow way, which learns what it does not know.
func (t *tables) step(state vector, p int, cancel bool) (vector, move) {
	t.work += 4 * int64(len(state))
	place := len(t.processes) + int(t.processes[p].locals[state[p]].cell)
	code := state[place]
	if cancel {
		code = cancelling
	}
	m := t.move(p, state[p], code)
	if m.outcome == moved {
		state[p], state[place] = m.next, uint32(m.code)
	}
	state, m.outcome = t.canonical(state, m.outcome)
	return state, m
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
	if place == len(t.processes) {
		return len(t.extras)
	}
	return len(t.cells[place-len(t.processes)].values)
}

// mostChoices bounds the numbers that one place in a vector can ever take.
func (t *tables) mostChoices(place int) int {
	if place <= len(t.processes) {
		return math.MaxInt32
	}
	switch typ := t.cells[place-len(t.processes)].variable.Sym.Type; typ.Kind {
	case ast.Bool:
		return 2
	case ast.Enum:
		return len(typ.Enum.Members)
	case ast.Proc:
		return t.prog.N + 1
	default:
		return math.MaxUint16
	}
}

// initialState gives the state in which a choice starts the processes.
// It stops short once ctx ends or the tables pass maxBytes.
func (t *tables) initialState(ctx context.Context, number, maxBytes int64) (vector, *machine.Fault) {
	state := t.widen(nil)
	if number > 0 {
		t.work += 256 + 16*int64(t.start.Words())
		memory, fault := model.NthChoice(t.prog, number).Memory(t.prog, func(bytes int64) bool {
			// A replay of this choice will hold as much.
			if more := bytes - t.largestStart; more > 0 {
				t.largestStart, t.bytes = bytes, t.bytes+model.ReplayStates*more
			}
			return t.bytes <= maxBytes && ctx.Err() == nil
		})
		if fault != nil {
			return nil, fault
		}
		for _, either := range []*machine.Memory{memory, t.start} {
			for cell := range either.Changed() {
				if t.bytes > maxBytes || ctx.Err() != nil {
					return state, nil
				}
				if value := memory.Load(cell); value != t.start.Load(cell) {
					id := t.cellID(cell)
					state = t.widen(state)
					state[len(t.processes)+int(id)] = uint32(t.code(id, value))
				}
			}
		}
	}
	t.renumberStart(state)
	return t.widen(state), nil
}
