package explore

import (
	"math"
	"slices"
)

// This file is the partial-order reduction of Gueta, Flanagan, Yahav and Sagiv, "Cartesian Partial-Order Reduction".
//
// From a state, each process runs by itself for as long as the others cannot tell. Its steps are its prefix. Two steps
// conflict if one changes a cell that the other accesses, and the prefixes end so that only their last steps do.
// The successors of the state are the ends of the prefixes, and the states on the way are not stored.
//
// Take a run from the state to a fault, or to two processes inside, and leave out its steps that change nothing. Until some
// process takes the last step of its prefix, each follows its own. If one does, its whole prefix commutes with what the others
// have done by then. So it can go first, and a shorter run fails from a successor. If none does, the run ends with each process
// somewhere on its prefix, and the search looks at those places too. By induction on its length no failing run is missed,
// so cycles need no proviso. Other properties are not kept.

// maxPrefix ends the prefix of a process that meets nobody.
const maxPrefix = 64

// never is the place in a prefix of a step that it does not have.
const never = math.MaxUint8

// prefix is the steps of one process from the state that is being expanded.
type prefix struct {
	steps []soloStep
	// local is the private state after them.
	local uint32
	// cells has what the steps have done to each cell.
	cells []cellUse
	// quiet is the first step from which none has changed a cell, and inside the first from the critical section.
	quiet, inside int
	end           prefixEnd
}

// soloStep is a step from a private state. Its cell has the code found before it, and left after its first outcome.
type soloStep struct {
	from        uint32
	cell        int32
	found, left uint16
}

type cellUse struct {
	// accessed and changed are the first steps to do that, or never.
	accessed, changed uint8
	// code is the value after the last step, if some step has changed it.
	code uint16
}

type prefixEnd uint8

const (
	growing prefixEnd = iota
	// stopped is a prefix whose last step leads to successors, one for each outcome.
	stopped
	// looping is one that goes round a loop of reads for as long as the others keep to theirs.
	looping
	// failing is one whose last step may fault, or be refused by a limit of the tables.
	failing
)

// findPrefixes gives each process its prefix from a state, a step each in turn. It stops short at one that is failing.
func (s *safetySearch) findPrefixes() {
	for p := range s.prefixes {
		x := &s.prefixes[p]
		x.truncate(0)
		x.local, x.quiet, x.inside, x.end = s.state[p], 0, never, growing
	}
	for grown := true; grown; {
		grown = false
		for p := range s.prefixes {
			if x := &s.prefixes[p]; x.end == growing {
				if s.extend(p, x); x.end == failing {
					return
				}
				grown = true
			}
		}
	}
}

func (s *safetySearch) extend(p int, x *prefix) {
	note, at := &s.notes[p][x.local], len(x.steps)
	if note.inside {
		x.inside = min(x.inside, at)
	}
	cell := note.cell
	code := uint16(s.state[len(s.prefixes)+int(cell)])
	if x.cells[cell].changed != never {
		code = x.cells[cell].code
	}
	if k := int(code + 1); k >= len(note.outcomes) || note.outcomes[k].all == nil {
		s.learn(p, x.local, code)
		note = &s.notes[p][x.local]
	}
	o, use := &note.outcomes[code+1], &x.cells[cell]
	x.steps = x.steps[:at+1]
	step := &x.steps[at]
	step.from, step.cell, step.found, step.left = x.local, cell, code, o.code
	if o.fails {
		x.end = failing
		return
	}
	if use.accessed = min(use.accessed, uint8(at)); o.changes {
		use.changed, use.code, x.quiet = min(use.changed, uint8(at)), o.code, at+1
	}
	if s.stopRivals(p, cell, o.changes) || len(o.all) != 1 || at+1 == maxPrefix {
		x.end = stopped
		return
	}
	x.local = o.next
	for k := x.quiet; k <= at; k++ {
		if x.steps[k].from == x.local {
			x.end = looping
		}
	}
}

// stopRivals ends each other prefix with its first step that conflicts with an access by p, and reports whether any has one.
func (s *safetySearch) stopRivals(p int, cell int32, changes bool) (conflicts bool) {
	for q := range s.prefixes {
		rival := &s.prefixes[q]
		first := rival.cells[cell].changed
		if changes {
			first = rival.cells[cell].accessed
		}
		if first != never && q != p {
			rival.truncate(int(first) + 1)
			rival.end, conflicts = stopped, true
		}
	}
	return conflicts
}

// truncate keeps so many steps. The prefix cannot grow after that, unless it keeps none.
func (x *prefix) truncate(steps int) {
	for k := steps; k < len(x.steps); k++ {
		use := &x.cells[x.steps[k].cell]
		if int(use.accessed) >= steps {
			use.accessed = never
		}
		if int(use.changed) >= steps {
			use.changed = never
		}
	}
	x.steps = x.steps[:steps]
}

func (s *safetySearch) outcomesAt(p, step int) []move {
	at := s.prefixes[p].steps[step]
	return s.notes[p][at.from].outcomes[at.found+1].all
}

// branches gives those of the last step of p, unless it is looping.
func (s *safetySearch) branches(p int) []move {
	if s.prefixes[p].end == looping {
		return nil
	}
	return s.outcomesAt(p, len(s.prefixes[p].steps)-1)
}

// successor gives the state after the prefix of p, if its last step has this outcome. The next call overwrites it.
func (s *safetySearch) successor(p int, last move) vector {
	s.next = append(s.next[:0], s.state...)
	cells, steps := s.next[len(s.prefixes):], s.prefixes[p].steps
	for _, step := range steps[:len(steps)-1] {
		cells[step.cell] = uint32(step.left)
	}
	s.next[p], cells[steps[len(steps)-1].cell] = last.next, uint32(last.code)
	return s.next
}

// failure gives steps from the state to a fault or to two processes inside, if the prefixes have any.
func (s *safetySearch) failure() (path []pathStep, found bool) {
	first := -1
	for p := range s.prefixes {
		if x := &s.prefixes[p]; x.end == failing {
			return s.appendPath(nil, p, len(x.steps), slices.IndexFunc(s.branches(p), func(m move) bool { return m.outcome != moved })), true
		}
	}
	for p := range s.prefixes {
		if x := &s.prefixes[p]; x.inside < len(x.steps) {
			if first >= 0 {
				return s.appendPath(s.appendPath(nil, first, s.prefixes[first].inside, 0), p, x.inside, 0), true
			}
			first = p
		}
	}
	return nil, false
}

// pathStep is a step of a run that the search has found.
type pathStep struct {
	soloStep
	process int
	taken   move
}

// appendPath appends so many steps of the prefix of p, of which the last takes a branch.
func (s *safetySearch) appendPath(path []pathStep, p, steps, branch int) []pathStep {
	for k, step := range s.prefixes[p].steps[:steps] {
		taken := s.outcomesAt(p, k)[0]
		if k == steps-1 {
			taken = s.outcomesAt(p, k)[branch]
		}
		path = append(path, pathStep{step, p, taken})
	}
	return path
}
