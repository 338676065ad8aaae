package transforms

import (
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

func TestCopyPanicsOnUnknownKinds(t *testing.T) {
	spectest.RejectsUnknownNodes(t, func(spec *ast.Spec) { new(edit).copy(spec) })
}
