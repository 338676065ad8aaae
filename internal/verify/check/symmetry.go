package check

import (
	"github.com/mxgen/mxgen/internal/analysis/anonymity"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// symmetry is explore.Client.Symmetry, for a search that does or does not evaluate the invariants.
func (c *checker) symmetry(withInvariants bool) func() *machine.Renamer {
	return func() *machine.Renamer {
		if nodes, ok := c.opts.Model.(model.Nodes); ok {
			if withInvariants {
				return nil
			}
			return nodes.Renamer(c.prog) // the spec is anonymous
		}
		spec := c.prog.Spec
		if !withInvariants {
			spec = spec.WithoutInvariants()
		}
		if facts, ok := anonymity.Symmetric(spec, c.prog.N); ok {
			return c.prog.NewRenamer(facts.Holds)
		}
		return nil
	}
}

func (c *checker) invariantsPreventSymmetry() bool {
	return !c.opts.NoReduction && c.opts.ModelOrDefault().Reductions().Allow(model.ProcessSymmetry) &&
		c.symmetry(true)() == nil && c.symmetry(false)() != nil
}
