package learn

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/mxgen/mxgen/internal/bitset"
	"github.com/mxgen/mxgen/internal/verify/prove/certificate"
	"github.com/mxgen/mxgen/internal/verify/prove/sample"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/vocabulary"
)

// maxMade bounds the lemmas that are made for one duty. One that needs more is nearly always of a lemma that cannot be proved.
const maxMade = 14

// attempt is a search with one vocabulary.
type attempt struct {
	*search
	words  *vocabulary.Vocabulary
	prover *prover
	rung   rung
	// known has, for each width, the views that no lemma may deny.
	known []*views
	// untried lists those that some lemma may yet deny.
	untried []view
	// lemmas lists those that are not withdrawn, the goals first.
	lemmas   []*lemma
	setbacks int
	// warm has the variables that a lemma has taken from its duty.
	warm   map[*smt.Func]bool
	random *rand.Rand
}

func (s *search) attempt(r rung) ([]*certificate.Lemma, error) {
	words := vocabulary.New(s.sys, vocabulary.Options{Width: len(r.limits), Goals: s.goals, Witnesses: r.witnesses, Tallies: s.tallies, Rich: r.rich})
	if _, err := s.growSample(); err != nil {
		return nil, err
	}
	a := &attempt{search: s, words: words, random: rand.New(rand.NewPCG(s.opts.Seed, 0)), rung: r, warm: map[*smt.Func]bool{}, known: make([]*views, words.Width+1)}
	for width := 1; width <= words.Width; width++ {
		a.known[width] = newViews(s.sys, words, width)
	}
	for _, goal := range s.goals {
		a.lemmas = append(a.lemmas, lemmaOfGoal(s.sys, goal))
	}
	for _, tally := range s.tallies {
		a.lemmas = append(a.lemmas, newLemma(s.sys, sample.Cube{Conditions: []*smt.Term{smt.Not(tally.Body)}}, tally.Indices))
	}
	var err error
	if a.prover, err = startProver(s, words); err != nil {
		return nil, err
	}
	defer a.prover.solver.Close()
	for d := a.nextDuty(); d != nil; d = a.nextDuty() {
		if err := a.work(d); errors.Is(err, smt.ErrTooLarge) {
			return nil, &failure{err.Error()}
		} else if err != nil {
			return nil, err
		}
	}
	if err := a.trim(); err != nil {
		return nil, err
	}
	return a.proof(), nil
}

// needed lists the goals, and the lemmas that they rest on so far, the nearest first.
func (a *attempt) needed() []*lemma {
	needed := slices.Clone(a.lemmas[:len(a.goals)])
	listed := map[*lemma]bool{}
	for k := 0; k < len(needed); k++ {
		for _, d := range needed[k].duties {
			for _, used := range d.core {
				if l := used.lemma; l != nil && l.goal == nil && !listed[l] {
					listed[l], needed = true, append(needed, l)
				}
			}
		}
	}
	return needed
}

// nextDuty gives one that a needed lemma has still to do, or nil.
func (a *attempt) nextDuty() *duty {
	for _, l := range a.needed() {
		if l.duties == nil {
			l.duties = append([]*duty{}, dutiesOf(a.sys, l)...)
		}
		if k := slices.IndexFunc(l.duties, func(d *duty) bool { return !d.done }); k >= 0 {
			return l.duties[k]
		}
	}
	return nil
}

// work asks about a duty once, and acts on the answer.
func (a *attempt) work(d *duty) error {
	if a.queries >= a.opts.MaxQueries {
		return fmt.Errorf("%w of %d queries", errQueries, a.opts.MaxQueries)
	}
	if a.opts.Progress != nil {
		a.opts.Progress(Progress{a.sample.Len(), a.queries, len(a.lemmas)})
	}
	batches, err := a.growSample()
	if err != nil || len(batches) > 0 {
		a.withdrawIf(func(l *lemma) bool { return l.literals != nil && a.refute(l.Places, l.literals, nil, batches) })
		return err
	}
	err = a.prover.ask(d, a.lemmas, func(c *counterexample) error { return a.answer(d, c) })
	if len(a.untried) > 0 {
		a.withdrawIf(func(l *lemma) bool {
			return l.literals != nil && slices.ContainsFunc(a.untried, func(v view) bool { return v.isIn(l.Places, l.literals) })
		})
		a.untried = nil
	}
	return err
}

// answer makes sure that the solver will not give a counterexample again. A lemma in the duty's own terms is the best way.
// Failing that, the counterexample may break a lemma at a process that it points to, or need one about that process.
func (a *attempt) answer(d *duty, c *counterexample) error {
	var best *guess
	if d.transition != nil {
		best = a.generalise(d, c, c.processes)
	}
	if best == nil || !best.relevant {
		if a.instantiate(d, c, a.lemmas) {
			return nil
		}
		if !d.thorough && len(a.words.Witnesses) > 0 {
			d.thorough = true
			return nil
		}
	}
	if !d.hunted && d.lemma.literals != nil {
		if d.hunted = true; a.hunt(d.lemma.Places, d.lemma.literals) {
			return nil
		}
	}
	if (best == nil || !best.relevant) && d.transition != nil && len(c.processes) > len(d.Places) {
		best = a.generalise(d, c, c.processes)
	}
	if best == nil || len(d.made) >= maxMade && d.lemma.goal == nil {
		return a.concede(d, c)
	}
	if best.cost > a.rung.limits[len(best.places)-1] {
		d.dear++
	}
	l := newLemma(a.sys, sample.Cube{Places: best.places, Conditions: a.terms(best.literals)}, 0)
	l.literals, l.alike = append([]literal{}, best.literals...), best.alike
	a.lemmas, d.made = append(a.lemmas, l), append(d.made, l)
	if a.rung.broad {
		a.supersede(l)
	}
	if best.relevant {
		for _, application := range applications(anyFunc, l.Conditions...) {
			a.warm[application.Func()] = true
		}
	}
	return nil
}

func (a *attempt) terms(literals []literal) []*smt.Term {
	terms := make([]*smt.Term, len(literals))
	for k, l := range literals {
		if terms[k] = a.words.Atoms[l.atom()].Term; l.isNegated() {
			terms[k] = smt.Not(terms[k])
		}
	}
	return terms
}

// concede takes the views after a step that cannot be ruled out as known, and withdraws the lemmas that deny them.
func (a *attempt) concede(d *duty, c *counterexample) error {
	if a.setbacks++; d.lemma.goal != nil || a.setbacks > a.rung.setbacks {
		return &failure{a.obstacle(d)}
	}
	for width := 1; width <= a.words.Width; width++ {
		for _, processes := range sample.Tuples(c.processes[:len(d.Places)], width) {
			a.admit(a.known[width].see(c.after(processes)))
		}
	}
	if len(c.witnesses) == 0 && d.transition != nil {
		a.followOn(c)
	}
	// What was made for the duty and has served no other would only slow every query.
	needed := a.needed()
	a.withdrawIf(func(l *lemma) bool {
		return l == d.lemma || slices.Contains(d.made, l) && len(l.Places)+len(l.literals) > 2 && !slices.Contains(needed, l)
	})
	return nil
}

// obstacle says which step could not be ruled out.
func (a *attempt) obstacle(d *duty) string {
	reason := fmt.Sprintf("found no lemmas about up to %d processes that ", a.words.Width)
	switch goal := d.lemma.goal; {
	case goal == nil && d.transition == nil:
		return reason + "hold at the start and are enough"
	case goal == nil:
		return fmt.Sprintf("%sare enough: steps kept breaking them, the last at %s", reason, d.transition.From.Origin())
	case d.transition == nil:
		return fmt.Sprintf("%sprove %s at the start", reason, goal.Name)
	case d.transition.Fault != nil:
		return fmt.Sprintf("%sprove that this cannot happen: %v", reason, d.transition.Fault)
	default:
		return fmt.Sprintf("%sprove %s: none rules out that the step at %s breaks it", reason, goal.Name, d.transition.From.Origin())
	}
}

// withdrawIf withdraws lemmas, and reopens the duties that rested on them.
func (a *attempt) withdrawIf(broken func(*lemma) bool) {
	for _, l := range a.lemmas {
		l.withdrawn = broken(l)
	}
	a.lemmas = slices.DeleteFunc(a.lemmas, func(l *lemma) bool { return l.withdrawn })
	isWithdrawn := func(i instance) bool { return i.lemma != nil && i.lemma.withdrawn }
	for _, l := range a.lemmas {
		for _, d := range l.duties {
			if d.extras = slices.DeleteFunc(d.extras, isWithdrawn); slices.ContainsFunc(d.core, isWithdrawn) {
				d.done, d.core = false, nil
			}
		}
	}
}

// everywhere is every location but Fault.
func (a *attempt) everywhere() bitset.Set {
	return placesOf(a.sys.Locations[:a.sys.Fault.ID])
}
