package learn

import (
	"github.com/mxgen/mxgen/internal/bitset"
	"github.com/mxgen/mxgen/internal/verify/prove/sample"
)

// maxLessons bounds the views that one refutation adds.
const maxLessons = 64

// huntSteps is the unit of effort in looking for a state that a guess denies.
const huntSteps = 4000

// refute reports whether some state of the batches is in a cube. It adds some of their views to those that are known:
// one for each tuple of locations, and a few for home, if that is set.
func (a *attempt) refute(places []bitset.Set, literals []literal, home *locations, batches []*sample.Batch) bool {
	known, c := a.known[len(places)], sample.Cube{Places: places, Conditions: a.terms(literals)}
	taught := map[locations]sample.Processes{}
	for _, batch := range batches {
		lessonsAtHome := 0
		for seen := range batch.In(c) {
			var at locations
			for k := range places {
				at[k] = int16(seen.Location(k))
			}
			by, again := taught[at]
			if atHome := home != nil && at == *home; atHome && (!again || by != seen.Processes) || !again && len(taught) < maxLessons {
				if v := known.see(seen.Model()); v.isIn(places, literals) {
					known.add(v)
					taught[at] = seen.Processes
					if atHome {
						lessonsAtHome++
					}
				}
			}
		}
		if len(taught) >= maxLessons || lessonsAtHome > 0 {
			break
		}
	}
	return len(taught) > 0
}

// hunt reports whether random walks find a state in a cube. Its views become known.
func (a *attempt) hunt(places []bitset.Set, literals []literal) bool {
	// The more processes and literals a guess has, the likelier it is to be false.
	others := len(places) - 1
	steps := huntSteps*others*others*(2*len(literals)+1)/4 + huntSteps/8
	seen, ok := a.sample.Hunt(sample.Cube{Places: places, Conditions: a.terms(literals)}, steps)
	if !ok || !a.known[len(places)].see(seen.Model()).isIn(places, literals) {
		return false
	}
	processes := seen.Processes
	for width := 1; width <= len(places); width++ {
		for _, tuple := range sample.Tuples(processes[:len(places)], width) {
			copy(seen.Processes[:], tuple)
			a.admit(a.known[width].see(seen.Model()))
		}
	}
	return true
}

// admit makes a view known that the lemmas have not been tried on.
func (a *attempt) admit(v view) {
	if a.known[v.width].add(v) {
		a.untried = append(a.untried, v)
	}
}
