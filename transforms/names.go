package transforms

import (
	"fmt"

	"github.com/mxgen/mxgen/internal/ast"
)

// names hands out names that the spec does not use anywhere, so that none hides or is hidden by the author's.
type names map[string]bool

func namesIn(spec *ast.Spec) names {
	taken := names{}
	for _, node := range ast.All[ast.Node](spec) {
		for _, ident := range ast.Declared(node) {
			taken[ident.Name] = true
		}
		if label, ok := node.(*ast.Label); ok {
			taken[label.Name] = true
		}
	}
	return taken
}

// fresh takes the first of the preferred names that is free, or else the first one with a number.
func (taken names) fresh(preferred ...string) string {
	for k := 0; ; k++ {
		name := fmt.Sprintf("%s%d", preferred[0], k-len(preferred)+2)
		if k < len(preferred) {
			name = preferred[k]
		}
		if !taken[name] {
			taken[name] = true
			return name
		}
	}
}
