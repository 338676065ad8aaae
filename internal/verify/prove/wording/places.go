package wording

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

const inside = "in the critical section"

// Place is a step that a process may be about to take.
type Place struct {
	*system.Location
	// Line is the line that the author wrote, as traces give it. Letter tells apart the steps of one line, if it has several.
	Line, Letter string
}

// Label is how a sentence names the place, as in 14 or 14b.
func (p Place) Label() string { return p.Line + p.Letter }

// placesOf sorts the places by line, so that a range of labels means what it seems to.
func placesOf(sys *system.System) (places []Place) {
	home := sys.Spec.Decls[0].Position().Origin().Source
	for _, at := range sys.Locations {
		if at != sys.Remainder && at != sys.Critical && at != sys.Fault {
			places = append(places, Place{Location: at, Line: model.LineLabel(at.Origin(), home)})
		}
	}
	slices.SortStableFunc(places, func(a, b Place) int { return cmp.Or(cmp.Compare(a.file(), b.file()), a.Origin().Line-b.Origin().Line) })
	for k := range places {
		first := slices.IndexFunc(places, func(p Place) bool { return p.Line == places[k].Line })
		if k > first || k+1 < len(places) && places[k+1].Line == places[k].Line {
			places[k].Letter = letters(k - first)
		}
	}
	return places
}

// file is the part of the label before the number, which is empty in the spec's own file.
func (p Place) file() string { return p.Line[:strings.LastIndex(p.Line, ":")+1] }

// letters counts a to z, and then aa to zz.
func letters(k int) string { return strings.Repeat(string(rune('a'+k%26)), 1+k/26) }

// subjectOf is the pc that a condition is about, if it is about nothing else.
func (w *writer) subjectOf(cond *smt.Term) (pc *smt.Term) {
	isAlone := cond.Sort() == smt.BoolSort
	smt.Walk(cond, func(t *smt.Term) bool {
		if t.Func() != nil {
			isAlone = isAlone && t.Func() == w.sys.PC.Func && (pc == nil || smt.Same(pc, t))
			pc = t
		}
		return isAlone && t.Func() == nil
	})
	if !isAlone {
		return nil
	}
	return pc
}

// whereabouts words such a condition by the places that meet it, or by the others if they are far fewer.
// It ignores the place of a fault, which a goal rules out.
func (w *writer) whereabouts(pc, cond *smt.Term) string {
	subject := w.term(pc.Args()[0], atom)
	in, out := w.listPlaces(cond), w.listPlaces(smt.Not(cond))
	switch {
	case in == nil:
		return subject + " has met a fault"
	case out == nil:
		return subject + " has met no fault"
	case 2*len(strings.Join(out, " or ")) >= len(strings.Join(in, " or ")) && out[0] != inside:
		return subject + " is " + english.WordSeries(in, "or")
	case len(out) == 1:
		return subject + " is not " + out[0]
	default:
		return subject + " is neither " + strings.Join(out, " nor ")
	}
}

// listPlaces names those that meet such a condition.
func (w *writer) listPlaces(cond *smt.Term) (phrases []string) {
	has := func(at *system.Location) bool {
		return smt.Eval(cond, func(*smt.Func, []int64) int64 { return int64(at.ID) }) != 0
	}
	if has(w.sys.Remainder) {
		phrases = append(phrases, "in the remainder")
	}
	var ranges []string
	for first, last := 0, 0; first < len(w.places); first = last + 1 {
		if last = first; !has(w.places[first].Location) {
			continue
		}
		for last+1 < len(w.places) && has(w.places[last+1].Location) && w.places[last+1].file() == w.places[first].file() {
			last++
		}
		ranges = append(ranges, w.span(first, last))
	}
	if list := strings.Join(ranges, ", "); len(ranges) > 1 || strings.Contains(list, "-") {
		phrases = append(phrases, "at lines "+list)
	} else if list != "" {
		phrases = append(phrases, "at line "+list)
	}
	if has(w.sys.Critical) {
		phrases = append(phrases, inside)
	}
	return phrases
}

// span names a range of places. It leaves out the letter at an end that takes in the whole line.
func (w *writer) span(first, last int) string {
	from, to := w.places[first], w.places[last]
	startsLine := first == 0 || w.places[first-1].Line != from.Line
	endsLine := last == len(w.places)-1 || w.places[last+1].Line != to.Line
	if startsLine && (endsLine || from.Line != to.Line) {
		from.Letter = ""
	}
	if endsLine && (startsLine || from.Line != to.Line) {
		to.Letter = ""
	}
	if from.Label() == to.Label() {
		return from.Label()
	}
	return fmt.Sprintf("%s-%s", from.Label(), strings.TrimPrefix(to.Label(), to.file()))
}
