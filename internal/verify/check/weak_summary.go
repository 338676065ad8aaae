package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/model"
)

// maxCausesTold is the most reorderings or overlaps in the summary of a trace.
const maxCausesTold = 2

// describeWeakness tells how a trace differs from any under sequential consistency, in clauses that each start with a semicolon.
func describeWeakness(t *model.Trace) string {
	var clauses []string
	for _, r := range chiefReorderings(t) {
		load := &t.Steps[r.Load]
		clauses = append(clauses, fmt.Sprintf("; process %d's load of %s %s passes its buffered store %s",
			load.Process, load.Cell, placeOfStep(t, r.Load), describeStore(t, r.Store)))
	}
	for _, o := range chiefOverlaps(t) {
		clauses = append(clauses, "; "+describeOverlap(t, o))
	}
	return strings.Join(clauses, "")
}

// chiefReorderings picks the last one of each process, in the order of the trace.
func chiefReorderings(t *model.Trace) (chief []model.Reordering) {
	for _, r := range t.Reorderings() {
		isSameProcess := func(told model.Reordering) bool { return t.Steps[told.Load].Process == t.Steps[r.Load].Process }
		if len(chief) < maxCausesTold && !slices.ContainsFunc(chief, isSameProcess) {
			chief = append(chief, r)
		}
	}
	slices.Reverse(chief)
	return chief
}

// chiefOverlaps picks the strangest, in the order of the trace. A race or a preview also comes of a run that
// is merely short, so it counts only for want of others. A race is told with the read that makes use of it.
func chiefOverlaps(t *model.Trace) (chief []model.Overlap) {
	for _, o := range t.Overlaps() {
		switch {
		case len(chief) == maxCausesTold:
		case len(chief) == 0,
			o.Kind <= model.Inversion && o.Store != chief[0].Store,
			o.Kind == model.Preview && chief[0].Kind == model.Race && t.Steps[o.Store].Address == t.Steps[chief[0].Store].Address:
			chief = append(chief, o)
		}
	}
	slices.SortFunc(chief, func(a, b model.Overlap) int { return a.Access - b.Access })
	return chief
}

func describeOverlap(t *model.Trace, o model.Overlap) string {
	access := &t.Steps[o.Access]
	store := fmt.Sprintf("process %d's write %s", t.Steps[o.Store].Process, describeStore(t, o.Store))
	read := fmt.Sprintf("process %d's read of %s %s overlaps %s, and finds %s", access.Process, access.Cell, placeOfStep(t, o.Access), store, access.Found)
	switch o.Kind {
	case model.Garbled, model.Race:
		return fmt.Sprintf("process %d's write %s overlaps %s, and leaves %s", access.Process, describeStore(t, o.Access), store, access.After)
	case model.Flicker:
		return read + ", which is neither the old value nor the new"
	case model.Inversion:
		return fmt.Sprintf("%s, although the read at step %d has found %s", read, o.Earlier+1, t.Steps[o.Earlier].Found)
	case model.Preview:
		return fmt.Sprintf("%s while memory holds %s", read, access.After)
	default:
		panic(ast.Unknown(o.Kind))
	}
}

func describeStore(t *model.Trace, k int) string {
	return fmt.Sprintf("%s := %s %s", t.Steps[k].Cell, t.Steps[k].Written, placeOfStep(t, k))
}

func placeOfStep(t *model.Trace, k int) string {
	return fmt.Sprintf("(step %d, %s)", k+1, t.Cite(t.Steps[k].Pos))
}
