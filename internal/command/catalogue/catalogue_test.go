package catalogue

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/specs"
)

func names(locks []Lock) []string {
	var list []string
	for _, lock := range locks {
		list = append(list, lock.Name)
	}
	return slices.Sorted(slices.Values(list))
}

func TestEverySpecIsListedOnce(t *testing.T) {
	if got := names(must(Locks())(t)); !slices.Equal(got, specs.Names()) {
		t.Errorf("listed %v, want %v", got, specs.Names())
	}
	var onDisk []string
	for _, file := range must(os.ReadDir("../../../specs/broken"))(t) {
		onDisk = append(onDisk, strings.TrimSuffix(file.Name(), ".mx"))
	}
	if got := names(must(Broken())(t)); !slices.Equal(got, onDisk) {
		t.Errorf("listed %v as broken, want %v", got, onDisk)
	}
}

func TestSpecsAreFormatted(t *testing.T) {
	for _, pattern := range []string{"../../../specs/*.mx", "../../../specs/*/*.mx"} {
		for _, path := range must(filepath.Glob(pattern))(t) {
			text := must(os.ReadFile(path))(t)
			if !bytes.Equal(text, must(dsl.Format(path, text))(t)) {
				t.Errorf("%s: run mxgen fmt -w", path)
			}
		}
	}
}

func TestOperationsComeFromTheTree(t *testing.T) {
	for name, want := range map[string]string{
		"tas":              "write swap",
		"ttas":             "read write swap",
		"mcs":              "read write swap cas",
		"huang_tournament": "read write swap cmpxchg", // all inside a part
		"danek_golab":      "read write",
	} {
		if got := strings.Join(must(Find(name))(t)[0].Operations(), " "); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestReachCountsOnlySearchesOfTheLockAsItIs(t *testing.T) {
	entry := Entry{Checked: []Search{
		allStates(1, 2), allStates(3, 3).idealAux(), allStates(4, 4).with("depth", 0), allStates(5, 5).only(ast.Exclusion), random(8, 8),
	}}
	if got, want := entry.Reach(), "n = 2"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
