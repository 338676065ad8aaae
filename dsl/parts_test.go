package dsl_test

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
)

func parseFile(tb testing.TB, file string, opts ...dsl.Option) *dsl.Spec {
	tb.Helper()
	spec, err := dsl.Parse(file, []byte(readFile(tb, file)), opts...)
	if err != nil {
		tb.Fatal(err)
	}
	return spec
}

func treeOf(spec *dsl.Spec) *ast.Spec { return ast.Unseal((*ast.Sealed)(spec)) }

func TestPartsExpandToCore(t *testing.T) {
	for _, file := range glob(t, "testdata/parts/*.mx") {
		text := parseFile(t, file).String()
		if strings.Contains(readFile(t, file), `.mx"`) { // the catalogue's wording is not this test's business
			checkGolden(t, file, text)
		}
		core, err := dsl.Parse("core.mx", []byte(text))
		if err != nil {
			t.Errorf("%s: %v", file, err)
		} else if core.String() != text || len(treeOf(core).Parts) > 0 {
			t.Errorf("%s does not print as core text", file)
		}
	}
}

func TestExpandedNodesKeepTheirPlaces(t *testing.T) {
	var waits []string
	for _, node := range ast.All[ast.Node](treeOf(parseFile(t, "testdata/parts/nested.mx"))) {
		if !node.Position().IsValid() {
			t.Errorf("a %T has no place", node)
		}
		if wait, ok := node.(*ast.Await); ok {
			waits = append(waits, filepath.Base(wait.Source.Name)+": "+strings.TrimSpace(wait.Text()))
		}
	}
	if want := []string{"gate.mx: await signal[i] != blocked", "gate.mx: await signal[i] == released"}; !slices.Equal(waits, want) {
		t.Errorf("got %q, want %q", waits, want)
	}
}

func TestIdealPartIsFoundByPathOrByLock(t *testing.T) {
	const file = "testdata/parts/nested.mx"
	for name, want := range map[string]string{"aux": "aux", "aux.node": "aux.node", "lib/gate.mx": "aux.node"} {
		spec := parseFile(t, file, dsl.WithIdealPart(name))
		if got := treeOf(spec).IdealParts(); !slices.Equal(got, []string{want}) || strings.Contains(spec.String(), "contender") {
			t.Errorf("%s: replaced %q in\n%s", name, got, spec)
		}
	}
	_, err := dsl.Parse(file, []byte(readFile(t, file)), dsl.WithIdealPart("node"))
	var unknown *dsl.UnknownPartError
	if !errors.As(err, &unknown) || err.Error() != `Nested has no part "node": it has aux, aux.node` {
		t.Errorf("got %v", err)
	}
}

func TestIdealLockStandsInOnlyForALock(t *testing.T) {
	for src, want := range map[string]string{
		`use p = "lib/gate.mx"; acquire { p.acquire(p.last_arrival()) }`: "it has no func `last_arrival`",
		`use p = "lib/quitter.mx"; acquire { p.acquire() }`:              "which can give up",
		`use p = "lib/survivor.mx"; acquire { p.acquire() }`:             "which handles crashes",
		`use p = mcs; acquire { p.acquire() } recover {}`:                "in a lock that handles crashes",
		`use p = "lib/no_lock.mx"; acquire { p.acquire() }`:              "does not claim exclusion",
	} {
		_, err := dsl.Parse("testdata/parts/l.mx", []byte("lock L; release {} "+src), dsl.WithIdealPart("p"))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
