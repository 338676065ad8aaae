package dsl_test

import (
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
)

func TestCrashesAreFormatted(t *testing.T) {
	const want = "lock L\n\n// above\nrecover { // opening\n    // inside\n    await not dead(1 - i) // side\n    // closing\n} // after\n"
	for _, src := range []string{"lock L\n\n// above\nrecover\n{ // opening\n// inside\nawait !dead( 1-i ) // side\n// closing\n} // after", want} {
		if got := format(t, src); got != want {
			t.Errorf("got\n%s", got)
		}
	}
}

func TestOwnNamesHideCrashes(t *testing.T) {
	spec := parseFile(t, "testdata/stored/own_dead.mx")
	if treeOf(spec).ExpectsCrashes() {
		t.Error("the author's names were taken for the language's")
	}
	if failed := failures(t, spec, 2); failed != nil {
		t.Errorf("got %q", failed)
	}
}

func TestWordsForCrashesMayBePasted(t *testing.T) {
	for body, expectsCrashes := range map[string]bool{
		"acquire { await 𝑑𝑒𝑎𝑑(i) }":                                    true,
		"shared 𝑟𝑒𝑐𝑜𝑣𝑒𝑟, 𝑑𝑒𝑎𝑑 bool; acquire { await recover or dead }": false,
	} {
		spec, err := dsl.Parse("l.mx", []byte("lock L; release {}; "+body))
		if err != nil || treeOf(spec).ExpectsCrashes() != expectsCrashes {
			t.Errorf("%s: %v", body, err)
		}
	}
}

func TestPartsRecoverFirstAndInEveryElement(t *testing.T) {
	const want = "recover {\n    outer_recover()\n    for inner_at in 0..1 {\n        inner_recover(inner_at)\n    }\n    fetch_add(restarts, 1)\n}\n"
	if text := parseFile(t, "testdata/parts/lib/recovering.mx").String(); !strings.HasSuffix(text, want) {
		t.Errorf("got\n%s", text)
	}
}

func TestAHostGainsTheRecoverOfItsParts(t *testing.T) {
	for host, want := range map[string]string{
		`use p = "lib/survivor.mx"; acquire { p.acquire() } release { p.release() }`:       "recover {\n    p_recover()\n}\n",
		`use p = "lib/recovering.mx"; acquire { p.acquire() } release { p.release() }`:     "recover {\n    p_recover()\n}\n",
		`use p = "../stored/own_dead.mx"; acquire { p.acquire() } release { p.recover() }`: "release {\n    p_recover()\n}\n",
	} {
		spec, err := dsl.Parse("testdata/parts/l.mx", []byte("lock L; "+host))
		if err != nil {
			t.Fatal(err)
		}
		hasRecover := treeOf(spec).Section(ast.Recover) != nil
		if !strings.HasSuffix(spec.String(), want) || hasRecover != strings.HasPrefix(want, "recover") {
			t.Errorf("want %q at the end of\n%s", want, spec)
		}
	}
}
