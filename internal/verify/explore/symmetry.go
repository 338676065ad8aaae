package explore

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// Symmetry of processes, after Ip and Dill, "Better Verification Through Symmetry", and Emerson and Sistla,
// "Utilizing Symmetry when Model-Checking under Fairness Assumptions".
//
// If renaming the processes of a state renames its steps, one state can stand for all its renamings. The search renames
// each successor to a canonical form (canonical.go), and notes that renaming on the edge (renamings.go). A stored state
// then has slots, and a real process moves from slot to slot along a path. The real runs are just the paths of the graph,
// read in that way (witness.go), whichever renaming each edge has. So a form that is not quite canonical costs only states,
// and the initial states need no symmetry.
//
// An analysis that watches a process must follow it through the renamings (pinned.go), and so must fairness (threads.go).
//
// This file says how a renaming acts on the tables.

const (
	// maxMembers bounds the processes that one private state mentions, and maxRenamedCells the cells that a renaming affects.
	maxMembers      = 7
	maxRenamedCells = 1 << 12
	// maxDenseImages is the most ways to fill a pattern for which it has a row of images.
	maxDenseImages = 1 << 10
)

// symmetry knows what each number at each place of a vector turns into under a renaming.
//
// A private state, or a cell with its value, is an instance of a pattern: "process a waits behind b", or "next[a] holds b".
// A renaming keeps the pattern and changes the members, so its result is a look-up.
type symmetry struct {
	*machine.Renamer
	n int
	// places lists those that a renaming affects, the private states first.
	places   []renamedPlace
	patterns map[string]uint32
	// A pattern with up to denseMembers has a row in images, which starts at the number of the pattern. The rest are in sparse.
	images       []image
	sparse       map[instance]image
	denseMembers uint8
	text         []byte
	// abandoned says that the search has met something that symmetry does not cover, and must be done again without.
	abandoned bool
}

type renamedPlace struct {
	place int
	// instances has one for each number that the place has taken.
	instances []instance
	// uniform says that the number 0 turns into 0 under every renaming, so that it can be passed over.
	uniform bool
}

// instance is a pattern, and the different processes that fill it.
type instance struct {
	pattern uint32
	// hash is that of the pattern.
	hash    uint32
	size    uint8
	members [maxMembers]uint8
}

// image is where the tables have an instance.
type image struct {
	place, number uint32
}

var noImage = image{place: ^uint32(0)}

// trackSymmetry prepares new tables for the symmetry that opts asks for, if any, and reports whether they allow it.
// It puts every cell that a renaming affects in the state.
func (t *tables) trackSymmetry(opts Options) bool {
	if opts.renamer == nil {
		return true
	}
	y := &symmetry{Renamer: opts.renamer, n: t.prog.N, patterns: map[string]uint32{}, sparse: map[instance]image{}}
	for ways := y.n; ways <= maxDenseImages && y.denseMembers < maxMembers; ways *= y.n {
		y.denseMembers++
	}
	for p := range t.processes {
		y.places = append(y.places, renamedPlace{place: p})
	}
	for p := 0; p < len(t.processes) && t.crashes != nil && t.prog.Probes; p++ {
		y.places = append(y.places, renamedPlace{place: y.n + int(t.processes[p].mortality.cell)})
	}
	for _, v := range t.prog.Shared {
		for k := int64(0); k < v.Len && y.Affects(v); k++ {
			if len(y.places) > maxRenamedCells {
				return false
			}
			y.places = append(y.places, renamedPlace{place: y.n + int(t.cellID(v.Base+machine.Cell(k)))})
		}
	}
	if t.symmetry = y; len(t.processes) < y.n || !t.findInstances() {
		return false
	}
	y.markUniform()
	return t.resetsAlike(opts)
}

// resetsAlike reports whether the actions that give a process its initial privates again treat all alike, although
// those values need no symmetry otherwise. A crash is such an action, and a model that is not tabulated may have others.
func (t *tables) resetsAlike(opts Options) bool {
	if t.crashes == nil && (opts.reductions().Allow(model.Tabulation) || opts.ModelOrDefault().CrashLimit() > 0) {
		return opts.ModelOrDefault().CrashLimit() == 0
	}
	reset := func(p int) instance {
		if t.crashes == nil {
			return t.symmetry.places[p].instances[0]
		}
		return t.symmetry.places[p].instances[t.processes[p].mortality.crash.next]
	}
	for p := range t.processes {
		if reset(p).size > 1 || reset(p).pattern != reset(0).pattern {
			return false
		}
	}
	return true
}

// markUniform marks the places whose first instance has all its renamings at the number 0 of some place.
func (y *symmetry) markUniform() {
	count := map[uint32]int{}
	for _, at := range y.places {
		count[at.instances[0].pattern]++
	}
	for k := range y.places {
		first, renamings := y.places[k].instances[0], 1
		for member := range int(first.size) {
			renamings *= y.n - member
		}
		y.places[k].uniform = count[first.pattern] == renamings
	}
}

// findInstances catches up with the numbers that the tables have given out. It fails if one mentions too many processes.
func (t *tables) findInstances() bool {
	y := t.symmetry
	for k := range y.places {
		for at := &y.places[k]; len(at.instances) < t.choices(at.place); {
			found := image{uint32(at.place), uint32(len(at.instances))}
			in, ok := t.instanceAt(found)
			if !ok {
				return false
			}
			at.instances = append(at.instances, in)
			if t.bytes += 32; in.size > y.denseMembers {
				y.sparse[in] = found
				t.bytes += 64
			} else {
				y.images[y.denseIndex(&in, identity[:])] = found
			}
		}
	}
	return true
}

// instanceAt finds the pattern by renaming the processes in the order in which they are mentioned.
func (t *tables) instanceAt(at image) (in instance, ok bool) {
	y := t.symmetry
	var members []uint8
	byMention := func(process int) int {
		if !slices.Contains(members, uint8(process)) {
			members = append(members, uint8(process))
		}
		return slices.Index(members, uint8(process))
	}
	if p := int(at.place); p < y.n {
		process := t.load(p, at.number)
		y.Process(process, byMention)
		y.text = process.AppendState(append(y.text[:0], 'p'))
	} else {
		address, value := t.renameCell(at, byMention)
		y.text = binary.AppendVarint(binary.AppendVarint(append(y.text[:0], 'c'), int64(address)), value)
	}
	if len(members) > maxMembers {
		return in, false
	}
	in.size = uint8(copy(in.members[:], members))
	if in.pattern, ok = y.patterns[string(y.text)]; !ok {
		in.pattern = uint32(len(y.images))
		y.patterns[string(y.text)] = in.pattern
		ways := 1
		for k := uint8(0); k < in.size && in.size <= y.denseMembers; k++ {
			ways *= y.n
		}
		y.images = append(y.images, slices.Repeat([]image{noImage}, ways)...)
		t.bytes += int64(96 + len(y.text) + 16*ways)
	}
	in.hash = uint32(scramble(uint64(in.pattern)+1)>>32) | 1
	return in, true
}

// renameCell gives the address and the value that a cell turns into. One that holds the answer of dead() has NoCell.
func (t *tables) renameCell(at image, rename func(process int) int) (machine.Cell, int64) {
	y, id := t.symmetry, int32(at.place)-int32(t.prog.N)
	cell := &t.cells[id]
	if cell.address == machine.NoCell {
		rename(slices.IndexFunc(t.processes, func(a automaton) bool { return a.mortality.cell == id }))
		return cell.address, cell.values[at.number]
	}
	address := y.Cell(cell.variable, cell.address, rename)
	return address, y.Value(cell.variable, cell.values[at.number], rename)
}

func (y *symmetry) denseIndex(in *instance, r renaming) int {
	index := 0
	for _, member := range in.members[:in.size] {
		index = index*y.n + int(r[member])
	}
	return int(in.pattern) + index
}

// imageOf gives noImage if the tables have not met what an instance turns into.
func (y *symmetry) imageOf(in *instance, r renaming) image {
	if in.size <= y.denseMembers {
		return y.images[y.denseIndex(in, r)]
	}
	renamed := *in
	for k, member := range in.members[:in.size] {
		renamed.members[k] = r[member]
	}
	if found, ok := y.sparse[renamed]; ok {
		return found
	}
	return noImage
}

// learnImage numbers what a renaming turns a private state or a value into. It fails if the cell has no room for it.
func (t *tables) learnImage(at image, r renaming) bool {
	rename := func(process int) int { return int(r[process]) }
	if p := int(at.place); p < len(t.processes) {
		t.symmetry.Process(t.load(p, at.number), rename)
		t.localID(rename(p))
		return true
	}
	address, value := t.renameCell(at, rename)
	cell := t.cellID(address)
	if !t.growth.admits(&t.cells[cell], value) {
		return false
	}
	t.code(cell, value)
	return true
}

// closeUnderRenaming goes on from complete tables until they also have every renaming of what they hold. Each process
// then has the same automaton but for the names, and so the same classes and dead cells. It fails where tabulateAll does.
func (t *tables) closeUnderRenaming(ctx context.Context, maxBytes int64) bool {
	y := t.symmetry
	if y == nil {
		return true
	}
	// A swap and a rotation generate all renamings.
	generators := []renaming{slices.Concat([]uint8{1, 0}, identity[2:y.n]), slices.Concat(identity[1:y.n], []uint8{0})}
	closed := make([]int, len(y.places))
	for grown := true; grown; {
		if grown = false; !t.tabulateAll(ctx, maxBytes) || !t.findInstances() {
			return false
		}
		for k, at := range y.places {
			for ; closed[k] < len(at.instances); closed[k]++ {
				for _, r := range generators {
					if y.imageOf(&at.instances[closed[k]], r) != noImage {
						continue
					}
					if grown = true; !t.learnImage(image{uint32(at.place), uint32(closed[k])}, r) {
						return false
					}
				}
			}
		}
	}
	return true
}

// mergeInstances follows the merging of the private states of each process into classes. A class takes the instance
// that has the fewest members, since a process that one of its states does not mention can make no difference.
func (y *symmetry) mergeInstances(classes [][]uint32) {
	if y == nil {
		return
	}
	toClass := func(at image) image {
		if int(at.place) < y.n && at != noImage {
			at.number = classes[at.place][at.number]
		}
		return at
	}
	for k, at := range y.images {
		y.images[k] = toClass(at)
	}
	for in, at := range y.sparse {
		y.sparse[in] = toClass(at)
	}
	for p, class := range classes {
		var merged []instance
		for id, in := range y.places[p].instances {
			if int(class[id]) == len(merged) {
				merged = append(merged, in)
			} else if best := &merged[class[id]]; in.size < best.size || in.size == best.size && in.pattern < best.pattern {
				*best = in
			}
		}
		y.places[p].instances = merged
	}
}
