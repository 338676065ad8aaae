package explore

import (
	"context"

	"github.com/mxgen/mxgen/internal/model"
)

const (
	// batchSteps is how many steps are worked out before any is stored.
	batchSteps = 8192
	// touchSteps is how many steps have their slots fetched together.
	touchSteps = 128
)

// batch holds the steps of every process from size states, in that order. Under tabulation they are all the actions.
type batch struct {
	first State
	size  int
	// known says that the tables knew every step.
	known  bool
	keys   []uint64
	hashes []uint64
	steps  []batchStep
	// renamings is for a search by symmetry.
	renamings renamings
}

type batchStep struct {
	// flags is an arc with no target.
	flags   arc
	outcome outcome
	// stays says that the step changes nothing, as in a wait.
	stays bool
}

func newBatchStep(flags arc, m move) batchStep {
	if m.ends && m.outcome == moved {
		flags |= endsSection
	}
	return batchStep{flags: flags, outcome: m.outcome}
}

// placeAmongTwo says whether a private state has a step for the first or the second arc of its process, and with which flags.
func (l *local) placeAmongTwo(isSecond bool) (flags arc, isThere bool) {
	switch {
	case !isSecond:
		return l.stage, !l.status.Cancelled
	case l.canCancel:
		return cancels, true
	case l.status.Cancelled:
		return 0, true
	default:
		return noSecondArc, false
	}
}

// markAbort tells an abort from an entry, in a second arc.
func (a *automaton) markAbort(step *batchStep, m move) {
	if step.flags&endsSection != 0 && a.locals[m.next].status.Stage() == model.Idle {
		step.flags |= aborts
	}
}

func (b *batch) resize(steps, words int) {
	if cap(b.steps) < steps || cap(b.keys) < steps*words {
		room := max(steps, min(2*steps, batchSteps))
		b.keys, b.hashes, b.steps = make([]uint64, room*words), make([]uint64, room), make([]batchStep, room)
	}
	b.keys, b.hashes, b.steps = b.keys[:steps*words], b.hashes[:steps], b.steps[:steps]
}

// expandBatch takes the steps from the next states. While it stores them, a second core may look up those of
// the batch after, if that is a full one. So the batches, and all results, are the same on any number of cores.
func (s *Search) expandBatch(ctx context.Context) {
	full := batchSteps / len(s.labels)
	b := s.batch
	if b.size == 0 || int(b.first) != s.expanded {
		s.lookUpBatch(b, State(s.expanded), min(s.Len()-s.expanded, full))
	}
	for (!b.known && !s.learnSteps(ctx, b) || !s.renameBatch(ctx, b)) && s.limit == NoLimit {
		s.lookUpBatch(b, b.first, b.size)
	}
	if !s.makeRoom(ctx, len(b.steps)) {
		return
	}
	s.tables.work += int64(len(b.keys) - len(b.steps))
	if next := s.expanded + b.size; s.Len()-next >= full && s.opts.workers() > 1 {
		done := make(chan struct{})
		s.batch, s.spare = s.spare, s.batch
		go func() {
			defer close(done)
			s.lookUpBatch(s.batch, State(next), full)
		}()
		defer func() { <-done }()
	}
	s.keepRenamings()
	s.storeBatch(b)
}

func (s *Search) lookUpBatch(b *batch, first State, size int) {
	s.lookUpSteps(b, first, size)
	s.renameKnown(b)
}

// lookUpSteps is the inner loop of the search. It changes nothing but the batch.
func (s *Search) lookUpSteps(b *batch, first State, size int) {
	processes, words := s.tables.processes, s.layout.words()
	own, cells := s.layout.fields[:len(processes)], s.layout.fields[len(processes):]
	renumbers := s.tables.tickets.shift != nil
	places, doubling := s.stepPlaces(), s.doubling&1
	b.resize(size*len(s.labels), words)
	at, known := 0, true
	for state := first; state < first+State(size); state++ {
		from := s.store.keys.row(state)
		for place := range places {
			p := place >> doubling
			id := own[p].get(from)
			l := &processes[p].locals[id]
			cell := cells[l.cell]
			code := cell.get(from)
			flags, choice, isThere := l.stage, code, true
			if doubling != 0 {
				if flags, isThere = l.placeAmongTwo(place&1 == 1); place&1 == 1 && l.canCancel {
					choice = cancelling
				}
			}
			var m move
			if !isThere {
				m.outcome = missing
			} else if int(choice) < len(l.moves) && !renumbers {
				m = l.moves[choice]
			}
			step := newBatchStep(flags, m)
			if place&int(doubling) == 1 {
				processes[p].markAbort(&step, m)
			}
			step.stays = m.next == id && uint32(m.code) == code
			known = known && m.outcome != unknown
			b.steps[at], b.hashes[at] = step, 0
			if m.outcome == moved && !step.stays {
				to := key(b.keys[at*words:][:len(from)])
				for word := range from { //nolint:staticcheck // for a word or two, a call of copy costs more
					to[word] = from[word]
				}
				own[p].set(to, m.next)
				cell.set(to, uint32(m.code))
				if m.kills {
					s.resetDeadCells(to)
				}
				b.hashes[at] = hashOf(to)
			}
			at++
		}
		if s.tables.crashes != nil {
			known = s.lookUpCrashes(b, at, from) && known
			at += len(processes)
		}
	}
	b.first, b.size, b.known = first, size, known
}

// learnSteps asks the machine for the steps that the tables did not know.
// It fails at a limit, or if the keys had to change, which spoils the batch.
func (s *Search) learnSteps(ctx context.Context, b *batch) bool {
	places, words := len(s.labels), s.layout.words()
	for at, step := range b.steps {
		if step.outcome != unknown {
			continue
		}
		var m move
		size, work := s.tables.bytes, s.tables.work
		s.scratch = s.layout.unpack(s.scratch, s.store.keys.row(b.first+State(at/places)))
		place := at % places
		p, isSecond := int(s.labels[place][0].Process), s.isSecondArc(place)
		if place < s.stepPlaces() {
			s.scratch, m = s.tables.step(s.scratch, p, isSecond && step.flags == cancels)
		} else {
			s.scratch, m = s.tables.crashStep(s.scratch, p)
		}
		if !s.keepsUp(ctx, size, work) {
			return false
		}
		to := key(b.keys[at*words:][:words])
		s.layout.pack(to, s.scratch)
		b.steps[at], b.hashes[at] = newBatchStep(step.flags, m), hashOf(to)
		if isSecond {
			s.tables.processes[p].markAbort(&b.steps[at], m)
		}
		if m.outcome == faulted {
			break // nothing after the first fault matters, and an endless loop is slow to work out
		}
	}
	return true
}

// storeBatch adds the states that the batch leads to.
func (s *Search) storeBatch(b *batch) {
	words := s.layout.words()
	row := make([]arc, len(s.labels))
	for at := 0; at < len(b.steps); s.expanded++ {
		from := State(s.expanded)
		if s.keepEdges {
			row = s.arcs.row(from)
		}
		for place := range row {
			if at%touchSteps == 0 {
				s.store.touch(b.hashes[at:min(at+touchSteps, len(b.hashes))])
			}
			step, to, added := b.steps[at], from, false
			switch step.outcome {
			case moved:
				if !step.stays {
					to, added = s.store.add(b.keys[at*words:][:words], b.hashes[at])
				}
			case missing:
				to = absent
			default:
				if s.noteDeadEnd(from, place, step.outcome); s.stuck() {
					return
				}
				to = Nowhere
			}
			if added && !s.adopt(to, from, place, s.labels[place].edge(from, step.flags).Events.Has(model.Enter)) {
				return
			}
			row[place] = step.flags | arc(to)
			at++
		}
	}
}
