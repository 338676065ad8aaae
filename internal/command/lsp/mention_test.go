package lsp

import (
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

func TestUnknownKindsPanic(t *testing.T) {
	spectest.RejectsUnknownNodes(t, func(spec *ast.Spec) { mentions(spec) })
}
