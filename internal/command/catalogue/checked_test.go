package catalogue

import (
	"crypto/sha256"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
	"github.com/mxgen/mxgen/specs"
)

// repeat runs a search, and fails unless the checker shows exactly what the catalogue says.
func repeat(t *testing.T, lock Lock, search Search) {
	t.Helper()
	var options []dsl.Option
	for _, setting := range search.Settings {
		options = append(options, dsl.WithParam(setting.Name, setting.Value))
	}
	if search.Ideal != "" {
		options = append(options, dsl.WithIdealPart(search.Ideal))
	}
	tree := must(parse(lock.Name, options...))(t)
	for n := search.From; n <= search.To; n++ {
		for _, result := range run(t, tree, n, search, lock.properties(search)) {
			agrees := result.Verdict == check.Holds && !result.Cut
			if search.Method == Random {
				agrees = result.Limit == explore.StepLimit && result.Random.Passages > 0
			}
			if !agrees {
				t.Errorf("%s: at n = %d, %s is %s (cut: %t): %s", search.Command(lock), n, result.Property, result.Verdict, result.Cut, result.Reason)
			}
		}
	}
}

func forEachSearch(t *testing.T, test func(*testing.T, Lock, Search)) {
	for _, lock := range must(Locks())(t) {
		t.Run(lock.Name, func(t *testing.T) {
			for _, search := range lock.Checked {
				test(t, lock, search)
			}
		})
	}
}

func TestSearchesOfOneAndTwoProcesses(t *testing.T) {
	forEachSearch(t, func(t *testing.T, lock Lock, search Search) {
		if search.To = min(search.To, 2); !search.Long {
			repeat(t, lock, search)
		}
	})
}

func TestShortSearches(t *testing.T) {
	spectest.Slow(t)
	forEachSearch(t, func(t *testing.T, lock Lock, search Search) {
		const sample = 200_000
		switch {
		case search.Method == Random:
			search.Steps = sample
			repeat(t, lock, search)
		case !search.Long:
			search.From = max(search.From, 3)
			repeat(t, lock, search)
		}
	})
}

func TestLongSearches(t *testing.T) {
	spectest.Exhaustive(t)
	forEachSearch(t, func(t *testing.T, lock Lock, search Search) {
		if search.Long {
			repeat(t, lock, search)
		}
	})
}

// CI does not repeat the long searches, so it makes sure that their specs are still the ones that were searched.
func TestLongSearchesAreOfTheseSpecs(t *testing.T) {
	const path = "testdata/searched.sum"
	recorded := strings.Split(string(must(os.ReadFile(path))(t)), "\n")
	for _, lock := range must(Locks())(t) {
		line := lock.Name + " " + digest(lock.Name)
		if slices.ContainsFunc(lock.Checked, func(s Search) bool { return s.Long }) && !slices.Contains(recorded, line) {
			t.Errorf("%s has changed: run MXGEN_SLOW=2 go test -run 'TestLongSearches/^%[1]s$', then put this line in %s:\n%s", lock.Name, path, line)
		}
	}
}

var (
	commentOrSpace = regexp.MustCompile(`//.*|\s+`)
	usedPart       = regexp.MustCompile(`(?m)^use [^=]*= (\w+)`)
)

// digest covers the code of a spec and of its parts, but not comments or layout.
func digest(name string) string {
	text, found := specs.Source(name)
	if !found {
		text, _ = specs.Source("parts/" + name)
	}
	code := commentOrSpace.ReplaceAll(text, nil)
	for _, use := range usedPart.FindAllSubmatch(text, -1) {
		code = append(code, digest(string(use[1]))...)
	}
	return fmt.Sprintf("%.8x", sha256.Sum256(code))
}

func TestBrokenLocksFailAsListed(t *testing.T) {
	for _, lock := range must(Broken())(t) {
		if len(lock.Faults) == 0 {
			t.Errorf("%s is listed as broken, but with no fault", lock.Name)
		}
		for _, fault := range lock.Faults {
			if result := searchFor(t, lock.Tree, fault.N, fault.Method, 0, fault.Property)[0]; result.Verdict != check.Violated {
				t.Errorf("%s gives %s", fault.Search().Command(lock), result.Verdict)
			}
		}
	}
}

// Random schedules vouch for the repair of TS only because they find the printed fault so readily.
func TestRandomSchedulesCatchPrintedTreeSkipAtEverySize(t *testing.T) {
	spectest.Slow(t)
	printed := spectest.Load(t, "tree_skip_printed")
	for n := 5; n <= 8; n++ {
		if result := searchFor(t, printed, n, Random, 0, ast.Exclusion)[0]; result.Verdict != check.Violated {
			t.Errorf("n = %d: %s", n, result.Reason)
		}
	}
}
