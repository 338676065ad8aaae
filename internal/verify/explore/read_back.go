package explore

import (
	"github.com/mxgen/mxgen/internal/bitset"
	"github.com/mxgen/mxgen/internal/machine"
)

// So many private states are tried at each place, each with so many values.
const localsPerPlace, valuesPerPlace = 32, 16

// readBack estimates which cells a process has written in its passage, and may read again before that ends.
// It only decides what is forgotten, so an error in it costs time and changes no answer.
type readBack struct {
	cells map[place]bitset.Set
	// variables has those with a read that always follows a write by the same passage.
	variables map[*machine.Variable]bool
	// trusted has those with a read that does not wait for a bell.
	trusted map[*machine.Variable]bool
}

// place is where a process is, whatever it has read.
type place struct {
	process, site, outline int
	cell                   int32
}

func (t *tables) placeOf(p int, id uint32) place {
	a := &t.processes[p]
	return place{p, a.details[id].access.Site.Index, t.stale.Outline(t.load(p, id)), a.locals[id].cell}
}

// placeFlow is a place with the steps from it that stay in the passage, and the cells that the passage may
// have written before it, may not have, and may read from it on.
type placeFlow struct {
	place
	op                       machine.Op
	starts                   bool
	tried                    int
	next                     map[*placeFlow]bool
	written, unwritten, read bitset.Set
}

// findReadBack is a data-flow analysis on the places that it has met by the time that goOn fails.
func findReadBack(t *tables, goOn func() bool) readBack {
	flows := tracePlaces(t, goOn)
	for _, f := range flows {
		if f.written, f.unwritten, f.read = bitset.New(len(t.cells)), bitset.New(len(t.cells)), bitset.New(len(t.cells)); f.op != machine.Write {
			f.read.Add(int(f.cell))
		}
		for cell := 0; cell < len(t.cells) && f.starts; cell++ {
			f.unwritten.Add(cell)
		}
	}
	passed := bitset.New(len(t.cells))
	for changed := true; changed && goOn(); {
		changed = false
		pass := func(to bitset.Set) {
			changed = changed || !to.Covers(passed)
			to.Or(passed)
		}
		for _, f := range flows {
			for next := range f.next {
				if copy(passed, f.written); f.op.MayWrite() {
					passed.Add(int(f.cell))
				}
				pass(next.written)
				if copy(passed, f.unwritten); f.op.MayWrite() {
					passed.Remove(int(f.cell))
				}
				pass(next.unwritten)
				if copy(passed, next.read); f.op == machine.Write {
					passed.Remove(int(f.cell))
				}
				pass(f.read)
			}
		}
	}
	r := readBack{map[place]bitset.Set{}, map[*machine.Variable]bool{}, map[*machine.Variable]bool{}}
	for _, f := range flows {
		if v := t.cells[f.cell].variable; f.op != machine.Write && !r.trusted[v] {
			r.trusted[v] = !f.waitsForBell()
		}
		f.read.And(f.written)
		if r.cells[f.place] = f.read; f.read.Has(int(f.cell)) && !f.unwritten.Has(int(f.cell)) {
			r.variables[t.cells[f.cell].variable] = true
		}
	}
	return r
}

// waitsForBell reports whether the place is a wait that comes round again after reads, and a write to its own cell.
func (f *placeFlow) waitsForBell() bool {
	seen, clears, returns := map[*placeFlow]bool{f: true}, false, false
	for work := []*placeFlow{f}; len(work) > 0 && f.next[f]; work = work[1:] {
		for next := range work[0].next {
			returns = returns || next == f && work[0] != f
			if !seen[next] && (next.op == machine.Read || next.cell == f.cell) {
				seen[next], clears, work = true, clears || next.op != machine.Read, append(work, next)
			}
		}
	}
	return clears && returns
}

// tracePlaces runs each process by itself against the values that any has written, from a few private states at each place.
func tracePlaces(t *tables, goOn func() bool) (flows []*placeFlow) {
	type trial struct {
		*placeFlow
		id    uint32
		codes int
	}
	var trials []trial
	at, met := map[place]*placeFlow{}, map[localKey]bool{}
	meet := func(p int, id uint32) *placeFlow {
		here := t.placeOf(p, id)
		f := at[here]
		if f == nil {
			f = &placeFlow{place: here, op: t.processes[p].details[id].access.Op, next: map[*placeFlow]bool{}}
			at[here], flows = f, append(flows, f)
		}
		f.starts = f.starts || t.processes[p].locals[id].status.Phase == machine.Remainder
		if key := (localKey{process: p, id: id}); !met[key] && f.tried < localsPerPlace {
			met[key], trials = true, append(trials, trial{f, id, 0})
			f.tried++
		}
		return f
	}
	for p := range t.processes {
		meet(p, 0)
	}
	for steps, before := 0, -1; steps > before; {
		before = steps
		for k := 0; k < len(trials); k++ {
			for x := trials[k]; ; x.codes++ {
				a := &t.processes[x.process]
				if trials[k] = x; x.codes >= min(len(t.cells[x.cell].values), valuesPerPlace) && (x.codes != cancelling || !a.locals[x.id].canCancel) {
					break
				}
				if steps++; steps > maxReductionSteps || t.work > maxReductionWork || len(t.cells) > maxReductionCells || !goOn() {
					return flows
				}
				if m := t.move(x.process, x.id, uint32(x.codes)); m.outcome == moved {
					if next := meet(x.process, m.next); a.locals[m.next].status.Phase != machine.Remainder {
						x.next[next] = true
					}
				}
			}
		}
	}
	return flows
}
