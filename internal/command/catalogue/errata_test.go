package catalogue

import (
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

var (
	erratum = regexp.MustCompile(
		`^mxgen (?:check (\w+)|show (\w+) \| sed '(.*)' \| mxgen check -) -n (\d+) --props (\w+)( --random)? +# (\w+)$`)
	substitution = regexp.MustCompile(`s/([^/]+)/([^/]*)/`)
)

func TestErrataShowWhatTheyClaim(t *testing.T) {
	page := string(must(os.ReadFile("../../../docs/papers/errata.md"))(t))
	commands := regexp.MustCompile(`(?m)^mxgen .*`).FindAllString(page, -1)
	if len(commands) == 0 {
		t.Fatal("the page has no commands")
	}
	for _, command := range commands {
		match := erratum.FindStringSubmatch(command)
		if match == nil {
			t.Fatalf("cannot read %q", command)
		}
		name, script, size, claim, isRandom, want := match[1]+match[2], match[3], match[4], match[5], match[6] != "", match[7]
		text := string(spectest.Source(t, name))
		for _, edit := range substitution.FindAllStringSubmatch(script, -1) {
			text = strings.ReplaceAll(text, edit[1], edit[2]) // the patterns are plain text to sed too
		}
		method := Exhaustive
		if isRandom {
			method = Random
		}
		property := ast.Properties()[slices.Index(texts(ast.Properties()), claim)]
		if got := searchFor(t, parseText(t, name, text), must(strconv.Atoi(size))(t), method, 0, property)[0].Verdict; got.String() != want {
			t.Errorf("%s: got %s", command, got)
		}
	}
}
