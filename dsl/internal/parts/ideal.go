package parts

import (
	"embed"
	"slices"

	"github.com/mxgen/mxgen/dsl/internal/diag"
	"github.com/mxgen/mxgen/internal/ast"
)

//go:embed ideal/*.mx
var idealLocks embed.FS

// refuseIdealUnderCrashes keeps stand-ins out of a lock that handles crashes: a part's claims say nothing of what a crash does to it.
func refuseIdealUnderCrashes(spec *ast.Spec, log *diag.Log) {
	if first, ideal := spec.FirstAboutCrashes(), spec.IdealParts(); first != nil && ideal != nil {
		log.Errorf(first, "an ideal lock cannot stand in for `%s` in a lock that handles crashes", ideal[0]).Suggest("check with the real part")
	}
}

// idealFor returns a lock with few states that promises no more than the part claims.
// It keeps the part's params and requires, and its sections take the same arguments.
func idealFor(part *ast.Spec, keepsDoorway bool) *ast.Spec {
	promise := ast.DeadlockFree
	switch claims := part.Claims(); {
	case keepsDoorway && slices.Contains(claims, ast.FCFS):
		promise = ast.FCFS
	case slices.Contains(claims, ast.StarvationFree):
		promise = ast.StarvationFree
	}
	name := "ideal/" + promise.String() + ".mx"
	text, _ := idealLocks.ReadFile(name) // all three are embedded
	ideal := Read(name, text, Options{}, &diag.Log{})
	for _, kind := range []ast.SectionKind{ast.Acquire, ast.Release} {
		ideal.Section(kind).Params = part.Section(kind).Params
	}
	var kept []ast.Decl
	for _, decl := range part.Decls {
		switch decl.(type) {
		case *ast.ConstDecl, *ast.EnumDecl, *ast.RequireDecl:
			kept = append(kept, decl)
		}
	}
	ideal.Decls = slices.Insert(ideal.Decls, 1, kept...)
	return ideal
}
