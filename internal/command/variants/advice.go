package variants

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/mxgen/mxgen/internal/command/study"
	"github.com/mxgen/mxgen/internal/cost"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

// margin is the share by which two costs must differ to count as different.
const margin = 0.10

// The settings that the advice looks at.
var (
	heavyDSM = Setting{cost.DSM, cost.Heavy}
	heavyCC  = Setting{cost.CC, cost.Heavy}
	soloDSM  = Setting{cost.DSM, cost.Solo}
)

// Advice says which lock to pick. It rests on verdicts and costs alone.
type Advice struct {
	// Pick is nil if no lock will do.
	Pick     *Variant
	Headline string
	// Reasons has sentences on why, and Caveats on what speaks against it.
	Reasons, Caveats []string
	// Command generates the pick.
	Command string
}

// contest compares the locks that are fit to use, at one size.
type contest struct {
	source *Variant
	fit    []*Variant
	n      int
}

func (t *Table) advise() Advice {
	c := contest{source: t.Source(), n: slices.Max(t.Sizes)}
	if c.source.Status == Broken {
		return Advice{Headline: "Pick none: the source is broken, and no pass repairs a lock."}
	}
	if v := t.Unfinished(); v != nil {
		return Advice{
			Headline: "No pick: the comparison is undecided.",
			Reasons:  []string{fmt.Sprintf("The work on %s did not finish: %s.", v.called(), v.Reason)},
		}
	}
	var setAside []string
	c.fit, setAside = t.fit()
	if len(c.fit) == 0 {
		return Advice{Headline: "Pick none: the source keeps its claims, but they are too weak for a lock.", Reasons: setAside}
	}
	pick, reasons := c.decide()
	headline := "Pick " + pick.Name + "."
	if pick == c.source {
		headline = "Keep the source as it is."
	}
	return Advice{pick, headline, slices.Concat(reasons, pick.localSpin(), setAside), append(c.caveats(pick), c.givingUp(t)...), t.commands.gen(pick)}
}

// fit lists the locks that could be the pick, and says why any other that has passed could not.
func (t *Table) fit() (fit []*Variant, setAside []string) {
	for _, v := range t.Variants {
		if v.Status != Passed || v.Pass.Name == givesUp {
			continue
		}
		if flaw := v.flaw(t.Source()); flaw != nil {
			setAside = append(setAside, fmt.Sprintf("%s is set aside: %s at n = %d.", v.called(), Fault(flaw), flaw.N))
		} else {
			fit = append(fit, v)
		}
	}
	return fit, setAside
}

// bestThatSleeps is the variant that would be the pick so far if the source were not there, or nil.
func (t *Table) bestThatSleeps() *Variant {
	fit, _ := t.fit()
	c := contest{source: &Variant{}, fit: without(fit, t.Source()), n: slices.Max(t.Sizes)}
	if len(c.fit) == 0 {
		return nil
	}
	best, _ := c.decide()
	return best
}

// givingUp has a sentence if a pass has made the lock abortable.
func (c contest) givingUp(t *Table) []string {
	at := slices.IndexFunc(t.Variants, func(v *Variant) bool { return v.Pass.Name == givesUp && v.Status == Passed })
	if at < 0 {
		return nil
	}
	v, loss := t.Variants[at], ""
	if v.failure(check.StarvationFree) != nil && c.source.failure(check.StarvationFree) == nil {
		loss = ", and in which a process can starve"
	}
	return []string{fmt.Sprintf("For TryLock and LockContext take %s, which costs %s%s.", v.Name, c.figure(v, heavyDSM), loss)}
}

// guarantee is what is known of a lock's worst passage. Less is better.
type guarantee uint8

const (
	worstCase guarantee = iota
	noRemoteLoop
	noGuarantee
)

func (v *Variant) guarantee() guarantee {
	switch {
	case slices.ContainsFunc(v.Worst, func(w Worst) bool { return w.Undecided == "" }) && !slices.ContainsFunc(v.Worst, func(w Worst) bool { return w.Unbounded }):
		return worstCase
	case v.failure(check.LocalSpin) == nil:
		return noRemoteLoop
	}
	return noGuarantee
}

// localSpin has a sentence if whole searches have bounded every passage of the lock.
func (v *Variant) localSpin() []string {
	if len(v.Worst) == 0 || slices.ContainsFunc(v.Worst, func(w Worst) bool { return w.Unbounded || w.Cut || w.Undecided != "" }) {
		return nil
	}
	worst := v.Worst[len(v.Worst)-1]
	return []string{fmt.Sprintf("It spins locally: at n = %d no schedule makes a passage cost more than %d.", worst.N, worst.Most)}
}

// flaw is a failure that rules a lock out although no claim covers it: it is no lock,
// or it has lost something that the source was not seen to lack.
func (v *Variant) flaw(source *Variant) *check.Result {
	for _, property := range check.Properties() {
		if failure := v.failure(property); failure != nil && (!v.isLock() || source.failure(property) == nil) {
			return failure
		}
	}
	return nil
}

// decide takes the cheapest under heavy load, by dsm and then by cc, but none that is dearer under dsm than the source.
// A tie goes to the one with a worst case, and then to the one with fewest passes.
func (c contest) decide() (pick *Variant, reasons []string) {
	if len(c.fit) == 1 {
		return c.fit[0], []string{"No other lock in the table could take its place."}
	}
	byDSM := c.cheapest(c.fit, heavyDSM)
	if slices.Contains(c.fit, c.source) {
		byDSM = slices.DeleteFunc(byDSM, func(v *Variant) bool { return c.cost(v, heavyDSM) > c.cost(c.source, heavyDSM) })
	}
	byCC := c.cheapest(byDSM, heavyCC)
	pick = slices.MinFunc(byCC, func(a, b *Variant) int {
		return cmp.Or(cmp.Compare(a.guarantee(), b.guarantee()), len(a.Spec.Passes)-len(b.Spec.Passes), cmp.Compare(c.cost(a, heavyDSM), c.cost(b, heavyDSM)))
	})
	if math.IsInf(c.cost(pick, heavyDSM), 1) {
		return c.fit[0], []string{fmt.Sprintf("No cost could be measured at n = %d, so nothing speaks for a variant; try a smaller -n.", c.n)}
	}
	reasons = []string{fmt.Sprintf("Under heavy load at n = %d it makes %s remote references for a passage (dsm), against %s.",
		c.n, c.figure(pick, heavyDSM), c.figures(without(c.fit, pick), heavyDSM))}
	if beaten := without(byDSM, byCC...); len(beaten) > 0 {
		reasons = append(reasons, fmt.Sprintf("Costs within %.0f%% are a tie, which cc decides: %s, against %s.",
			100*margin, c.figure(pick, heavyCC), c.figures(beaten, heavyCC)))
	}
	if tied := without(byCC, pick); len(tied) > 0 {
		edge := "takes no more passes"
		if slices.ContainsFunc(tied, func(v *Variant) bool { return v.guarantee() > pick.guarantee() }) {
			edge = [...]string{worstCase: "has a worst case", noRemoteLoop: "has no remote loop"}[pick.guarantee()]
		}
		reasons = append(reasons, fmt.Sprintf("It is within %.0f%% of %s under both dsm and cc, and %s.", 100*margin, series(tied, (*Variant).called), edge))
	}
	return pick, reasons
}

// cheapest keeps the locks that come within the margin of the least cost.
func (c contest) cheapest(locks []*Variant, setting Setting) []*Variant {
	least := c.cost(c.best(locks, setting), setting)
	return slices.DeleteFunc(slices.Clone(locks), func(v *Variant) bool { return c.cost(v, setting) > least*(1+margin) })
}

func (c contest) best(locks []*Variant, setting Setting) *Variant {
	return slices.MinFunc(locks, func(a, b *Variant) int { return cmp.Compare(c.cost(a, setting), c.cost(b, setting)) })
}

// cost is infinite if a limit left it unknown.
func (c contest) cost(v *Variant, setting Setting) float64 {
	if mean, known := v.References(setting, c.n); known {
		return mean
	}
	return math.Inf(1)
}

func (c contest) figure(v *Variant, setting Setting) string {
	if mean, known := v.References(setting, c.n); known {
		return study.Number(mean)
	}
	return "an unknown number"
}

func (c contest) figures(locks []*Variant, setting Setting) string {
	return series(locks, func(v *Variant) string { return c.figure(v, setting) + " for " + v.called() })
}

func (c contest) caveats(pick *Variant) []string {
	var caveats []string
	for _, other := range []struct {
		where   string
		setting Setting
	}{{"With coherent caches (cc, heavy)", heavyCC}, {"Without contention (dsm, solo)", soloDSM}} {
		if !slices.Contains(c.cheapest(c.fit, other.setting), pick) {
			best := c.best(c.fit, other.setting)
			caveats = append(caveats, fmt.Sprintf("%s, %s is cheaper: %s against %s.",
				other.where, best.called(), c.figure(best, other.setting), c.figure(pick, other.setting)))
		}
	}
	if starves := pick.failure(check.StarvationFree); starves != nil {
		caveats = append(caveats, fmt.Sprintf("A process can starve (n = %d), which the source does not claim to prevent.", starves.N))
	}
	if spins := first(pick.Worst, func(w *Worst) bool { return w.Unbounded }); spins != nil {
		lacks := [...]string{noRemoteLoop: "It has no remote loop, but no worst case either", noGuarantee: "It is not strictly local-spin"}[pick.guarantee()]
		caveats = append(caveats, fmt.Sprintf("%s: at n = %d some schedule makes one passage cost without bound.", lacks, spins.N))
	}
	claims := check.Claimed(pick.Spec.Claims())
	if open := first(pick.Results, func(r *check.Result) bool { return r.Verdict == check.Undecided && slices.Contains(claims, r.Property) }); open != nil {
		caveat := fmt.Sprintf("Its search at n = %d did not finish, though it found no fault.", open.N)
		if open.Limit == explore.TicketLimit {
			caveat = fmt.Sprintf("At n = %d, %s is undecided: %s.", open.N, open.Property, open.Reason)
		}
		caveats = append(caveats, caveat)
	}
	return caveats
}

// called is the variant's name in a sentence.
func (v *Variant) called() string {
	if v.Parent == nil {
		return "the source"
	}
	return v.Label
}

func series(locks []*Variant, word func(*Variant) string) string {
	words := make([]string, len(locks))
	for k, v := range locks {
		words[k] = word(v)
	}
	return english.WordSeries(words, "and")
}

func without(locks []*Variant, unwanted ...*Variant) []*Variant {
	return slices.DeleteFunc(slices.Clone(locks), func(v *Variant) bool { return slices.Contains(unwanted, v) })
}
