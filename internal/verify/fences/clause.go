package fences

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// clausesOf gives lists of lines from a failing run. A set of fences that misses any one list leaves a failing run.
//
// A line is listed if one of its stores is buffered during a load of the same process, and another process writes
// the cell of that load before the store drains. Any call of dead() counts as such a load.
//
// Take fences on any lines that are not listed. Keep every drain and read-modify-write where it is, and put off what a process
// does after a fenced store until just after that store drains. A later store still joins the buffer before its own drain,
// as buffers are first in, first out, and no buffer gets fuller. A load finds what it found, since nobody else has written its cell
// meanwhile. A read-modify-write, a crash or a fence() waited for an empty buffer, so it is not put off. A fence that the run had and
// the set lacks is a store that drains at once. So memory has the same history, and each process takes the same steps:
//
//   - A lasso is fair to drains, so no step is put off for ever. Liveness depends only on the steps of each process.
//   - A finite run is extended until its buffers are empty. Everyone then catches up, so the same two are inside, or the same step
//     faults. Any order of those drains will do, and each gives a clause.
//   - An invariant reads memory, so its run cannot be extended. The stores still buffered at its end are all listed.
//
// The new run is real even if a search would cut it. So the bound on tickets or ints has no part in "no fewer will do".
func clausesOf(t *model.Trace, buffer int) [][]ast.Pos {
	r := newFlights(t.N)
	r.follow(t.Steps)
	switch {
	case len(t.Loop()) > 0:
		// A lap drains from each buffer that is not empty. So after that many laps a buffer holds only stores of the loop,
		// and after as many again the stores of one whole lap have come and gone.
		for range 2*buffer + 1 {
			r.follow(t.Loop())
		}
		return [][]ast.Pos{r.listed}
	case t.Breach != nil:
		for p := range r.buffers {
			r.list(r.buffers[p])
		}
		return [][]ast.Pos{r.listed}
	}
	var clauses [][]ast.Pos
	for last := range t.N {
		extended := newFlights(t.N)
		extended.follow(t.Steps)
		for k := range t.N {
			for p := (last + 1 + k) % t.N; len(extended.buffers[p]) > 0; {
				extended.drain(p)
			}
		}
		clauses = append(clauses, extended.listed)
	}
	return clauses
}

// flight is a buffered store, and the cells that its process has loaded since.
type flight struct {
	line   ast.Pos
	cell   machine.Cell
	passed []machine.Cell
}

// flights follows the buffers through a run.
type flights struct {
	buffers [][]flight
	listed  []ast.Pos
}

func newFlights(n int) *flights { return &flights{buffers: make([][]flight, n)} }

func (r *flights) follow(steps []model.Step) {
	for k := range steps {
		step := &steps[k]
		switch buffer := r.buffers[step.Process]; {
		case step.Route == model.Buffered:
			r.buffers[step.Process] = append(buffer, flight{line: lineOf(step.Pos), cell: step.Address})
		case step.Route == model.Drained:
			r.drain(step.Process)
		case step.Op == machine.Probe:
			r.list(buffer)
		case step.Op == machine.Read:
			for k := range buffer {
				if !slices.Contains(buffer[k].passed, step.Address) {
					buffer[k].passed = append(buffer[k].passed, step.Address)
				}
			}
		case step.Stored:
			r.write(step.Process, step.Address)
		}
	}
}

func (r *flights) drain(p int) {
	r.write(p, r.buffers[p][0].cell)
	r.buffers[p] = r.buffers[p][1:]
}

func (r *flights) write(writer int, cell machine.Cell) {
	for p, buffer := range r.buffers {
		for k := range buffer {
			if p != writer && slices.Contains(buffer[k].passed, cell) {
				r.list(buffer[k : k+1])
			}
		}
	}
}

func (r *flights) list(stores []flight) {
	for _, store := range stores {
		if !slices.Contains(r.listed, store.line) {
			r.listed = append(r.listed, store.line)
		}
	}
}
