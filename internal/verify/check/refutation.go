package check

import (
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// Refutation replays a sequentially consistent run that was found elsewhere. It gives the failed result of Exclusion or
// Invariant, or nil unless the run ends in a fault or in a state that the property forbids.
func Refutation(prog *machine.Program, property Property, run model.Run) *Result {
	for _, shows := range []*symptom{definitions[property].forbids.shows, runFault} {
		c := newChecker(prog, []Property{property}, Options{})
		if c.fail(&finding{shows, model.Nobody, run}, property); c.results[0].Trace != nil {
			return &c.results[0]
		}
	}
	return nil
}
