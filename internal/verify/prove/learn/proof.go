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
	for _, l := range a.lemmas {
		written[l] = &certificate.Lemma{Formula: l.formula, Goal: l.goal}
		proof = append(proof, written[l])
	}
	for _, l := range a.lemmas {
		var steps []instance
		for _, d := range l.duties {
			for _, i := range d.core {
				if d.transition == nil {
					written[l].InitialUses = append(written[l].InitialUses, certificate.Instance{Witness: i.witness, Args: i.args})
				} else if i.args = a.ofStep(d, i.args); !slices.ContainsFunc(steps, i.equals) {
					steps = append(steps, i)
				}
			}
		}
		for _, i := range append(steps, a.stillWitnesses(l)...) {
			written[l].Uses = append(written[l].Uses, certificate.Instance{Lemma: written[i.lemma], Witness: i.witness, Args: i.args, After: i.after})
		}
	}
	return proof
}

// ofStep names a mover that is none of the lemma's processes as the certificate does.
func (a *attempt) ofStep(d *duty, args []*smt.Term) []*smt.Term {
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
