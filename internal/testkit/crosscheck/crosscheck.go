// Package crosscheck has what the comparisons of the checker with SPIN and with TLC share: specs to compare on, a count
// of the verdicts, and a naive search of the machine.
package crosscheck

import (
	"slices"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/specs"
	"github.com/mxgen/mxgen/transforms"
)

// Subject is the text of a spec, with a name for its tests.
type Subject struct{ Name, Text string }

// Named is a spec that spectest has.
func Named(t *testing.T, name string) Subject { return Subject{name, string(spectest.Source(t, name))} }

// EverySubject lists the specs that tests have, and what the first passes make of the catalogue, sound or not.
func EverySubject(t *testing.T) (subjects []Subject) {
	for _, name := range spectest.Names() {
		subjects = append(subjects, Named(t, name))
	}
	for _, name := range specs.Names() {
		source := (*dsl.Spec)(ast.Seal(spectest.Load(t, name)))
		for _, pass := range []string{"localspin", "permitted2d"} {
			if derived, err := transforms.Apply(t.Context(), source, pass); err == nil && derived.Spec.Name() != source.Name() {
				subjects = append(subjects, Subject{name + "+" + pass, derived.Spec.String()})
			}
		}
	}
	return subjects
}

// Stated lists the properties that an exported model can be asked about.
func Stated(spec *ast.Spec) []ast.Property {
	return slices.DeleteFunc(ast.Properties(), func(p ast.Property) bool { return p == ast.LocalSpin || p == ast.Invariant && !spec.HasClaim(p) })
}

// PropertiesOf leaves out fcfs and abortable where they are not claimed.
func PropertiesOf(spec *ast.Spec) []ast.Property {
	return slices.DeleteFunc(Stated(spec), func(p ast.Property) bool {
		return p > ast.StarvationFree && !slices.Contains(spec.Claims(), p)
	})
}
