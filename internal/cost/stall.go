package cost

import (
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/machine"
)

const (
	// firstStallCheck is how many steps without an entry make a run ask whether one can still come.
	firstStallCheck = 1 << 16
	// maxStallWork bounds the bytes of state that the search for an entry may build.
	maxStallWork = 1 << 26
	// maxNamedWaiters is how many processes the report of a deadlock names.
	maxNamedWaiters = 4
)

// stall is a stretch of a run in which nobody has entered.
type stall struct {
	since  int64
	checks int
}

// checkStall fails the run if it can prove that nobody will enter again. It tries ever more rarely
// and ever harder, so that a lock that is merely slow pays a fixed share for it.
func (r *run) checkStall() error {
	length := r.steps - r.stall.since
	if length < firstStallCheck<<(2*r.stall.checks) || r.holder != nil || r.held != machine.NoCell {
		return nil
	}
	r.stall.checks++
	if r.allSpin(int(length)/len(r.processes)) || r.noEntryIsReachable(min(4*length, maxStallWork)) {
		return r.deadlock()
	}
	return nil
}

// allSpin reports whether every process is in a loop, of at most limit steps, that changes no cell.
func (r *run) allSpin(limit int) bool {
	for slot := range r.processes {
		if p := &r.processes[slot]; !p.spin.asleep && !r.findLap(p, min(limit, firstStallCheck), changesNothing) {
			return false
		}
	}
	return true
}

// future is a state that the run could reach: its processes, and the cells that differ from now.
type future struct {
	processes []*machine.Process
	changed   map[machine.Cell]int64
}

func (f future) key() string {
	var key []byte
	for _, p := range f.processes {
		key = p.AppendState(key)
	}
	for _, id := range slices.Sorted(maps.Keys(f.changed)) {
		key = binary.AppendVarint(binary.AppendVarint(key, int64(id)), f.changed[id])
	}
	return string(key)
}

// noEntryIsReachable searches every schedule from the present state. It gives false if work runs out.
func (r *run) noEntryIsReachable(work int64) bool {
	present := future{changed: map[machine.Cell]int64{}}
	for slot := range r.processes {
		present.processes = append(present.processes, r.processes[slot].Process)
	}
	seen := map[string]bool{present.key(): true}
	for stack := []future{present}; len(stack) > 0; {
		from := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for slot := range from.processes {
			to, ok := r.successor(from, slot)
			if !ok {
				return false
			}
			key := to.key()
			if work -= int64(len(key) + 64 + to.processes[slot].Laps()); work < 0 {
				return false
			}
			if !seen[key] {
				seen[key] = true
				stack = append(stack, to)
			}
		}
	}
	return true
}

// successor lets one process step. It gives false if the process enters or faults.
func (r *run) successor(from future, slot int) (future, bool) {
	to := future{slices.Clone(from.processes), maps.Clone(from.changed)}
	p := from.processes[slot].Clone()
	to.processes[slot] = p
	var found int64
	c := r.cells.of(p.Pending())
	if c != nil {
		found = c.value
		if value, ok := from.changed[c.id]; ok {
			found = value
		}
		delete(to.changed, c.id)
	}
	after, fault := p.Perform(found)
	if c != nil && after != c.value {
		to.changed[c.id] = after
	}
	return to, fault == nil && p.Phase() != machine.Critical
}

func (r *run) deadlock() error {
	var report strings.Builder
	fmt.Fprintf(&report, "deadlock after %s: no process can enter again", r.passagesSoFar())
	for slot := range min(len(r.processes), maxNamedWaiters) {
		p := &r.processes[slot]
		if a := p.Pending(); a.Op.IsAccess() {
			fmt.Fprintf(&report, "\n  process %d is at %s, on %s: %s", p.id, a.Site.Pos, a.Site.Var.Name(a.Cell), strings.TrimSpace(a.Site.Text()))
		}
	}
	if more := len(r.processes) - maxNamedWaiters; more > 0 {
		fmt.Fprintf(&report, "\n  and %d more", more)
	}
	return &Failure{Deadlock, report.String()}
}
