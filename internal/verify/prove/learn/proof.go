package learn

import (
	"slices"

	"github.com/mxgen/mxgen/internal/verify/prove/certificate"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// trim drops each lemma that the others can do without, the longest first.
func (a *attempt) trim() error {
	a.lemmas = a.needed()
	candidates := slices.Clone(a.lemmas[len(a.goals):])
	slices.Reverse(candidates)
	slices.SortStableFunc(candidates, func(l, m *lemma) int { return len(m.Conditions) + len(m.Places) - len(l.Conditions) - len(l.Places) })
	for _, l := range candidates {
		if !slices.Contains(a.lemmas, l) || a.queries >= a.opts.MaxQueries {
			continue
		}
		if err := a.doWithout(l); err != nil {
			return err
		}
		a.lemmas = a.needed()
	}
	return nil
}

// doWithout does again, without a lemma, the duties that rest on it, up to the first that needs it.
func (a *attempt) doWithout(spare *lemma) error {
	others := slices.DeleteFunc(slices.Clone(a.lemmas), func(l *lemma) bool { return l == spare })
	for _, l := range others {
		for _, d := range l.duties {
			if !d.restsOn(spare) {
				continue
			}
			again := *d
			again.done = false
			again.extras = slices.DeleteFunc(slices.Clone(d.extras), func(i instance) bool { return i.lemma != nil && !slices.Contains(others, i.lemma) })
			for hopeful := true; !again.done; {
				err := a.prover.ask(&again, others, func(c *counterexample) error {
					hopeful = len(d.extras) > 0 && a.instantiate(&again, c, others)
					return nil
				})
				if err != nil || !hopeful {
					return err
				}
			}
			*d = again
		}
	}
	return nil
}

// proof gives the lemmas with the instances that each one's duties rest on.
func (a *attempt) proof() []*certificate.Lemma {
	var proof []*certificate.Lemma
	written := map[*lemma]*certificate.Lemma{}
	for _, group := range a.groups() {
		proof = append(proof, &certificate.Lemma{Formula: group.formula, Goal: group.goal})
		for _, l := range group.members {
			written[l] = proof[len(proof)-1]
		}
	}
	for _, l := range a.lemmas {
		into := written[l]
		add := func(uses *[]certificate.Instance, i instance) {
			use := certificate.Instance{Lemma: written[i.lemma], Witness: i.witness, Args: i.args, After: i.after}
			if !slices.ContainsFunc(*uses, func(u certificate.Instance) bool {
				return u.Lemma == use.Lemma && u.Witness == use.Witness && u.After == use.After && slices.EqualFunc(u.Args, use.Args, smt.Same)
			}) {
				*uses = append(*uses, use)
			}
		}
		for _, d := range l.duties {
			for _, i := range d.core {
				if d.transition == nil {
					add(&into.InitialUses, i)
				} else {
					i.args = ofStep(d, i.args)
					add(&into.Uses, i)
				}
			}
		}
		for _, i := range a.stillWitnesses(l) {
			add(&into.Uses, i)
		}
	}
	return proof
}

// ofStep names a mover that is none of the lemma's processes as the certificate does.
func ofStep(d *duty, args []*smt.Term) []*smt.Term {
	renamed := make([]*smt.Term, len(args))
	for k, arg := range args {
		renamed[k] = smt.Substitute(arg, []*smt.Term{system.Proc(len(d.lemma.Places))}, []*smt.Term{system.Self})
	}
	return renamed
}

// stillWitnesses gives the axioms by which a step that does not touch the condition of a lemma's witness leaves it as it is:
// neither the old one nor the new one is higher than the other.
func (a *attempt) stillWitnesses(l *lemma) (axioms []instance) {
	for _, old := range applications(func(f *smt.Func) bool { return a.sys.WitnessOf(f) != nil }, l.Conditions...) {
		w, params := a.sys.WitnessOf(old.Func()), slices.Clip(old.Args())
		axioms = append(axioms,
			instance{witness: w, args: append(params, a.sys.After(old))}, instance{witness: w, args: append(params, old), after: true})
	}
	return axioms
}
