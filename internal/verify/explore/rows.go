package explore

import "slices"

// blockArcs is the size of the blocks that rows are cut from.
const blockArcs = 1 << 12

// rows holds the edges of a graph that is not tabulated, where each state has its own actions, in the order of their processes.
// Few lists of labels occur, so a state has only its arcs to itself.
type rows struct {
	of     column[rowPlace]
	blocks [][]arc
	// shapes starts with the empty one.
	shapes []shape
	bytes  int64
}

type rowPlace struct {
	shape uint32
	// first counts arcs from the start of the first block.
	first uint32
}

// shape is a list of labels.
type shape struct {
	labels []*labelSet
	// ends has, for each process up to that of the last label, the place after its last one.
	ends []uint8
	// longer has the shapes with one more label.
	longer []longerShape
}

type longerShape struct {
	last  *labelSet
	shape uint32
}

// maxBlocks keeps the place of every arc within a rowPlace.
const maxBlocks = 1<<32/blockArcs - batchSteps

func newRows() rows { return rows{of: column[rowPlace]{width: 1}, shapes: []shape{{}}} }

// extend gives the shape that has one more label than another.
func (r *rows) extend(from uint32, last *labelSet) uint32 {
	for _, next := range r.shapes[from].longer {
		if next.last == last {
			return next.shape
		}
	}
	id, labels := uint32(len(r.shapes)), append(slices.Clip(r.shapes[from].labels), last)
	r.shapes[from].longer = append(r.shapes[from].longer, longerShape{last, id})
	ends := slices.Clone(r.shapes[from].ends)
	for len(ends) <= int(last[0].Process) {
		ends = append(ends, uint8(len(labels)-1))
	}
	ends[last[0].Process]++
	r.shapes = append(r.shapes, shape{labels: labels, ends: ends})
	r.bytes += 160 + int64(cap(ends)) + 8*int64(cap(labels))
	return id
}

// add gives a state its shape, and returns its arcs to be filled in. If they are not to be kept, the next call overwrites them.
func (r *rows) add(s State, shape uint32, keep bool) []arc {
	size, last := len(r.shapes[shape].labels), len(r.blocks)-1
	if last < 0 || len(r.blocks[last])+size > blockArcs {
		r.blocks, last = append(r.blocks, make([]arc, 0, blockArcs)), last+1
		r.bytes += 4 * blockArcs
	}
	used := len(r.blocks[last])
	*r.of.first(s) = rowPlace{shape, uint32(last*blockArcs + used)}
	if keep {
		r.blocks[last] = r.blocks[last][:used+size]
	}
	return r.blocks[last][used : used+size]
}

func (r *rows) labels(s State) []*labelSet { return r.shapes[r.of.first(s).shape].labels }

func (r *rows) row(s State) ([]arc, []*labelSet) {
	place := r.of.first(s)
	labels := r.shapes[place.shape].labels
	return r.blocks[place.first/blockArcs][place.first%blockArcs:][:len(labels)], labels
}

func (r *rows) placesOf(s State, p int) (first, end int) {
	switch ends := r.shapes[r.of.first(s).shape].ends; {
	case p >= len(ends):
		return 0, 0
	case p == 0:
		return 0, int(ends[0])
	default:
		return int(ends[p-1]), int(ends[p])
	}
}
