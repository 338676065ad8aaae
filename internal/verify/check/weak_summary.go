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
	var told []int
	for _, r := range t.Reorderings() {
		if p := t.Steps[r.Load].Process; len(clauses) < maxCausesTold && !slices.Contains(told, p) {
			told = append(told, p)
			clauses = append(clauses, fmt.Sprintf("; process %d's load of %s %s passes its store %s, which is still buffered",
				p, t.Steps[r.Load].Cell, placeOfStep(t, r.Load), describeStore(t, r.Store)))
		}
	}
	overlaps := t.Overlaps()
	for _, o := range overlaps {
		// The lesser kinds also come of a run that is merely short, so they count only for want of others.
		if len(clauses) < maxCausesTold && (o.Kind <= model.Inversion || o.Kind == overlaps[0].Kind) && !slices.Contains(told, o.Store) {
			told = append(told, o.Store)
			clauses = append(clauses, "; "+describeOverlap(t, o))
		}
	}
	slices.Reverse(clauses)
	return strings.Join(clauses, "")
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
	return fmt.Sprintf("(step %d, line %s)", k+1, model.LineLabel(t.Steps[k].Pos.Origin(), t.HomeFile()))
}
