package learn

import (
	"slices"

	"github.com/mxgen/mxgen/internal/bitset"
	"github.com/mxgen/mxgen/internal/verify/prove/sample"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
	"github.com/mxgen/mxgen/internal/verify/prove/vocabulary"
)

// duty is one way in which a lemma might be broken: at the start, or when one process takes one transition.
// Its cube is the states from which that would happen, and it is done when the lemmas are shown to exclude them.
type duty struct {
	sample.Cube
	lemma *lemma
	// transition is nil for the start.
	transition *system.Transition
	// mover is the number of one of the lemma's processes, or that of one more.
	mover int

	// extras has the instances, beyond those at the duty's own processes, that have been found to matter.
	extras []instance
	// thorough says that its queries have every witness of the vocabulary, and hunted that its lemma has been hunted for its sake.
	thorough, hunted bool
	// made lists the lemmas that were made for it, and dear counts those over the limit of cost.
	made []*lemma
	dear int
	done bool
	// core is what a duty that is done rests on.
	core []instance
}

// instance is a lemma, or the axiom of a witness, at some terms.
type instance struct {
	lemma   *lemma
	witness *system.Witness
	args    []*smt.Term
	// after asks for the axiom of the state after the step.
	after bool
}

func (i instance) equals(other instance) bool {
	return i.lemma == other.lemma && i.witness == other.witness && i.after == other.after && slices.EqualFunc(i.args, other.args, smt.Same)
}

func (d *duty) restsOn(l *lemma) bool {
	return d.done && slices.ContainsFunc(d.core, func(i instance) bool { return i.lemma == l })
}

// dutiesOf lists the duties of a lemma, but for those that are plain from the text of a step.
func dutiesOf(sys *system.System, l *lemma) []*duty {
	var duties []*duty
	if !slices.ContainsFunc(l.Places, func(places bitset.Set) bool { return !places.Has(sys.Remainder.ID) && !places.Has(sys.Fault.ID) }) {
		duties = append(duties, &duty{Cube: l.Cube, lemma: l})
	}
	for _, t := range sys.Transitions {
		for mover := range len(l.Places) + 1 {
			if d := stepDuty(sys, l, t, mover); d != nil {
				duties = append(duties, d)
			}
		}
	}
	return duties
}

func stepDuty(sys *system.System, l *lemma, t *system.Transition, mover int) *duty {
	named := mover < len(l.Places)
	if named && !l.Places[mover].Has(t.To.ID) {
		return nil
	}
	d := &duty{lemma: l, transition: t, mover: mover}
	for _, condition := range l.Conditions {
		d.Conditions = append(d.Conditions, d.after(sys, condition))
	}
	if (!named || l.Places[mover].Has(t.From.ID)) && slices.EqualFunc(d.Conditions, l.Conditions, smt.Same) {
		return nil
	}
	if d.Conditions = append(d.Conditions, d.ofMover(t.Guard)); isAbsurd(smt.And(d.Conditions...)) {
		return nil
	}
	if d.Places = slices.Clone(l.Places); named {
		d.Places[mover] = only(t.From)
	} else {
		d.Places = append(d.Places, only(t.From))
	}
	return d
}

// isAbsurd reports whether a conjunction is plainly false.
func isAbsurd(t *smt.Term) bool {
	parts := []*smt.Term{t}
	if t.Op() == smt.OpAnd {
		parts = t.Args()
	}
	return slices.ContainsFunc(parts, func(part *smt.Term) bool {
		return part == smt.False || part.Op() == smt.OpEq && equal(part.Args()[0], part.Args()[1]) == smt.False ||
			slices.ContainsFunc(parts, func(other *smt.Term) bool { return smt.Same(other, smt.Not(part)) })
	})
}

// equal is smt.Eq, given that the processes of a duty are distinct, and no process is negative.
func equal(x, y *smt.Term) *smt.Term {
	value, isLiteral := y.Constant()
	if vocabulary.Slot(x) >= 0 && (vocabulary.Slot(y) >= 0 || isLiteral && value < 0) {
		return smt.Bool(smt.Same(x, y))
	}
	return smt.Eq(x, y)
}

func (d *duty) ofMover(t *smt.Term) *smt.Term {
	return smt.Substitute(t, []*smt.Term{system.Self}, []*smt.Term{system.Proc(d.mover)})
}

// after gives the value of a term after the step. It is System.AfterTransition, but knows which process moves,
// so that a term which the step leaves alone stays as it is.
func (d *duty) after(sys *system.System, t *smt.Term) *smt.Term {
	if d.transition == nil {
		return t
	}
	move := system.Update{Variable: sys.PC, Args: []*smt.Term{system.Self}, Value: smt.Int(int64(d.transition.To.ID))}
	updates := append(slices.Clip(d.transition.Updates), move)
	return smt.Rewrite(t, func(f *smt.Func, args []*smt.Term) *smt.Term {
		if w := sys.WitnessOf(f); w != nil && d.moves(sys, w) || sys.SumOf(f) != nil {
			params := system.Formula{Indices: len(args)}.Bound()
			return smt.Substitute(d.ofMover(sys.AfterTransition(d.transition, f.Of(params...))), params, args)
		}
		var value *smt.Term
		for _, u := range updates {
			if u.Variable.Func != f {
				continue
			}
			var same []*smt.Term
			for k, arg := range u.Args {
				same = append(same, equal(args[k], d.ofMover(arg)))
			}
			if value == nil {
				value = f.Of(args...)
			}
			value = smt.Ite(smt.And(same...), d.ofMover(u.Value), value)
		}
		return value
	})
}

// moves reports whether the step may change a witness.
func (d *duty) moves(sys *system.System, w *system.Witness) bool {
	lo, hi, cond := w.Definition()
	definition := smt.And(smt.Between(lo, system.Candidate, hi), cond)
	return !smt.Same(d.after(sys, definition), definition)
}

// formula is what an instance says, in the state before the step.
func (d *duty) formula(sys *system.System, i instance) *smt.Term {
	if i.lemma != nil {
		return sys.Instance(i.lemma.formula, i.args...)
	}
	params := system.Formula{Indices: len(i.args)}.Bound()
	axiom := i.witness.Axiom(params...)
	if i.after {
		axiom = d.after(sys, axiom)
	}
	return smt.Substitute(axiom, params, i.args)
}

// applications lists, once each and the inner ones first, the parts of some terms that apply a function that matches.
func applications(matches func(*smt.Func) bool, terms ...*smt.Term) (found []*smt.Term) {
	var seen smt.Set
	var visit func(*smt.Term)
	visit = func(t *smt.Term) {
		for _, arg := range t.Args() {
			visit(arg)
		}
		if t.Func() != nil && matches(t.Func()) && seen.Add(t) {
			found = append(found, t)
		}
	}
	for _, t := range terms {
		visit(t)
	}
	return found
}

func anyFunc(*smt.Func) bool { return true }
