package resolve_test

import (
	"testing"

	"github.com/mxgen/mxgen/dsl/internal/diag"
	"github.com/mxgen/mxgen/dsl/internal/resolve"
	"github.com/mxgen/mxgen/dsl/internal/syntax"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

func TestUnknownKindsPanic(t *testing.T) {
	spectest.RejectsUnknownNodes(t, func(spec *ast.Spec) { resolve.Resolve(syntax.File{Spec: spec}, nil, &diag.Log{}) })
}
