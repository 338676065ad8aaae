package explore

import (
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
)

// This file lets the search for safety store one state for all that differ only in which name is which (machine.Names):
// the symmetry of Ip and Dill, "Better Verification Through Symmetry", for data.
//
// Nothing rests on the guess. What an exchange of two names does to a private state is defined by the steps that lead there,
// and each step that the search takes is tested first: under every exchange, and every exchange of those, it must give the
// exchanged result. So the prefixes from any renaming of a stored state are the renamed prefixes, and fail only if those do.
// Each exchange is its own inverse, so a successor is a renaming of the state that is stored for it, and the induction in prefixes.go goes through.

// maxNamedCells bounds the cells that hold a name or are indexed by one.
const maxNamedCells = 256

// nameGroup is what exchanges of names do to the tables.
type nameGroup struct {
	*machine.Names
	tables *tables
	// exchanges has one for each pair of names, and between gives its number.
	exchanges []exchange
	between   [][]int
	// images has, for each private state of each process, what each exchange makes of it, or nil.
	images [][][]uint32
	tested map[testedStep]bool
	// cells lists those that an exchange may change. holders has those that hold a name: first those that
	// no name indexes, and then those of each name.
	cells   []int32
	holders [][]int32
	// nameOf gives the name that each code of those cells is, or -1.
	nameOf [][]int8

	// order and spare are for canonical.
	order []int8
	spare vector
}

// exchange is one of two names. It gives the cell that each goes to, and the code there for each of its own.
type exchange struct {
	a, b  int
	cells []int32
	codes [][]uint16
}

type testedStep struct {
	id      uint32
	process uint16
	code    uint16
}

// newNameGroup returns nil if the names are in too many cells.
func newNameGroup(t *tables, names *machine.Names) *nameGroup {
	count := len(names.Values)
	r := &nameGroup{Names: names, tables: t, tested: map[testedStep]bool{}, holders: make([][]int32, count+1)}
	for _, v := range names.Variables {
		if int64(len(r.cells))+v.Len > maxNamedCells {
			return nil
		}
		for cell := v.Base; cell < v.Base+machine.Cell(v.Len); cell++ {
			id := t.cellID(cell)
			if r.cells = append(r.cells, id); names.In(v, names.Values[0]) >= 0 {
				holders := &r.holders[names.Indexing(v, cell)+1]
				*holders = append(*holders, id)
			}
		}
	}
	r.nameOf = make([][]int8, len(t.cells))
	for a := range count {
		r.between = append(r.between, make([]int, count))
		for b := range a {
			r.between[a][b], r.between[b][a] = len(r.exchanges), len(r.exchanges)
			e := exchange{a: a, b: b, cells: make([]int32, len(t.cells)), codes: make([][]uint16, len(t.cells))}
			for _, cell := range r.cells {
				e.cells[cell] = t.cellID(names.ExchangeCell(t.cells[cell].variable, t.cells[cell].address, a, b))
			}
			r.exchanges = append(r.exchanges, e)
		}
	}
	for range t.processes {
		r.images = append(r.images, [][]uint32{make([]uint32, len(r.exchanges))}) // the first private state has no name
	}
	r.learnValues()
	return r
}

func (r *nameGroup) bytes() int64 { return int64(len(r.tested)) * int64(48+4*len(r.exchanges)) }

// learnValues extends the exchanges to the values that the tables have met since, and to what they make of those.
func (r *nameGroup) learnValues() {
	t := r.tables
	for more := true; more; {
		more = false
		for _, cell := range r.cells {
			for c := &t.cells[cell]; len(r.nameOf[cell]) < len(c.values); more = true {
				value := c.values[len(r.nameOf[cell])]
				r.nameOf[cell] = append(r.nameOf[cell], int8(r.In(c.variable, value)))
				for _, e := range r.exchanges {
					e.codes[cell] = append(e.codes[cell], t.code(e.cells[cell], r.ExchangeValue(c.variable, value, e.a, e.b)))
				}
			}
		}
	}
}

// apply gives the cell and the code that an exchange makes of these.
func (e *exchange) apply(cell int32, code uint16) (int32, uint16) {
	switch {
	case int(cell) >= len(e.cells) || e.cells[cell] == 0:
		return cell, code
	case code == forgotten:
		return e.cells[cell], code
	default:
		return e.cells[cell], e.codes[cell][code]
	}
}

// respects reports whether a step, and all that exchanges make of it, gives the exchanged result under every exchange.
// After it has once failed, which it also does if goOn says so, the group is of no further use.
func (r *nameGroup) respects(p int, id uint32, code uint16, goOn func() bool) bool {
	t, first := r.tables, testedStep{id, uint16(p), code}
	if r.tested[first] {
		return true
	}
	if int(id) >= len(r.images[p]) || r.images[p][id] == nil {
		return false // no tested step leads here
	}
	r.tested[first] = true
	a := &t.processes[p]
	for work := []testedStep{first}; len(work) > 0; work = work[1:] {
		step := work[0]
		m, cell := t.move(p, step.id, uint32(step.code)), a.locals[step.id].cell
		r.learnValues()
		for k := range r.exchanges {
			e := &r.exchanges[k]
			otherCell, otherCode := e.apply(cell, step.code)
			other := testedStep{r.images[p][step.id][k], step.process, otherCode}
			if l := &a.locals[other.id]; l.cell != otherCell || a.details[other.id].access.Site != a.details[step.id].access.Site || l.status != a.locals[step.id].status {
				return false
			}
			image := t.move(p, other.id, uint32(other.code))
			if _, left := e.apply(cell, m.code); image.outcome != m.outcome ||
				m.outcome == moved && (image.code != left || !r.pair(p, m.next, image.next, k) || !r.pair(p, image.next, m.next, k)) {
				return false
			}
			if !r.tested[other] {
				r.tested[other], work = true, append(work, other)
			}
		}
		if !goOn() {
			return false
		}
	}
	return true
}

// pair records that the kth exchange takes one private state to another, unless it is known to take it elsewhere.
func (r *nameGroup) pair(p int, from, to uint32, k int) bool {
	const unset = ^uint32(0)
	r.images[p] = append(r.images[p], make([][]uint32, max(0, int(from)+1-len(r.images[p])))...)
	images := &r.images[p][from]
	if *images == nil {
		*images = slices.Repeat([]uint32{unset}, len(r.exchanges))
	}
	if (*images)[k] == unset {
		(*images)[k] = to
	}
	return (*images)[k] == to
}

// canonical renames a state so that its names come in order as one reads the cells that no name indexes, and then those of
// each name that has been met. A name that is not met that way stays unordered, which may store a state more than once.
func (r *nameGroup) canonical(state vector) {
	processes := len(r.images)
	cells := state[processes:]
	r.order = r.order[:0]
	var met uint32
	for next, holders := 0, r.holders[0]; len(r.order) < len(r.Values)-1; next++ {
		for _, cell := range holders {
			if code := cells[cell]; code != forgotten {
				if name := r.nameOf[cell][code]; name >= 0 && met&(1<<name) == 0 {
					met, r.order = met|1<<name, append(r.order, name)
				}
			}
		}
		if next == len(r.order) {
			break
		}
		holders = r.holders[r.order[next]+1]
	}
	for want, name := range r.order {
		if int(name) == want {
			continue
		}
		if k := slices.Index(r.order, int8(want)); k > want {
			r.order[k] = name
		}
		r.order[want] = int8(want)
		k := r.between[want][name]
		for p, images := range r.images {
			state[p] = images[state[p]][k]
		}
		r.spare = append(r.spare[:0], cells...)
		for _, cell := range r.cells {
			to, code := r.exchanges[k].apply(cell, uint16(r.spare[cell]))
			cells[to] = uint32(code)
		}
	}
}
