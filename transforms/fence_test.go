package transforms_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/specs"
)

var aboutFences = regexp.MustCompile(`(?m)//.*$|\bfence\(\)`)

// fencesAfter counts, for the text of each assignment, how often a fence follows it, or the test that a pass has put around it.
func fencesAfter(spec *dsl.Spec) map[string]int {
	counts := map[string]int{}
	for _, block := range ast.All[*ast.Block](tree(spec)) {
		for k, stmt := range block.Stmts {
			if guard, ok := stmt.(*ast.If); ok && len(guard.Then.Stmts) > 0 {
				stmt = guard.Then.Stmts[0]
			}
			if store, ok := stmt.(*ast.Assign); ok && k+1 < len(block.Stmts) && ast.Is[*ast.Fence](block.Stmts[k+1]) {
				counts[ast.FormatExpr(store.Target)+" := "+ast.FormatExpr(store.Value)]++
			}
		}
	}
	return counts
}

// servesAlike fails unless each pass makes of fenced what it makes of plain, but for the fences, and leaves those after their stores.
func servesAlike(t *testing.T, plain, fenced *dsl.Spec, chain string) {
	t.Helper()
	code := func(spec *dsl.Spec) []string { return strings.Fields(aboutFences.ReplaceAllString(spec.String(), "")) }
	for pass := range strings.SplitSeq(chain, "+") {
		want, wantErr := derive(plain, pass)
		got, err := derive(fenced, pass)
		if (err == nil) != (wantErr == nil) {
			t.Fatalf("%s gives %v with fences, and %v without\n%s", pass, err, wantErr, fenced)
		} else if err != nil {
			return
		}
		if !slices.Equal(code(got), code(want)) {
			t.Fatalf("%s gives, with fences:\n%s\nand without:\n%s", pass, got, want)
		}
		kept := fencesAfter(got)
		for store, count := range fencesAfter(fenced) {
			if kept[store] < min(count, strings.Count(got.String(), " "+store)) {
				t.Fatalf("%s parts `%s` from its fence:\n%s", pass, store, got)
			}
		}
		plain, fenced = want, got
	}
}

func servesAlikeWithFencedStores(t *testing.T, names []string, chains ...string) {
	for _, name := range names {
		for _, chain := range chains {
			t.Run(name+"+"+chain, func(t *testing.T) {
				t.Parallel()
				plain := parse(t, load(t, name).String())
				servesAlike(t, plain, parse(t, specgen.FenceStores(tree(plain))), chain)
			})
		}
	}
}

func TestFencesChangeNoPass(t *testing.T) {
	servesAlikeWithFencedStores(t, []string{"dekker", "mcs"}, "directed", "localspin+strict")
	servesAlikeWithFencedStores(t, []string{"dekker"}, "abortable")
}

func TestFencesChangeNoPassInTheCatalogue(t *testing.T) {
	spectest.Slow(t)
	servesAlikeWithFencedStores(t, specs.Names(), "permitted2d", "localspin")
}

func TestFencesChangeNoSearchingPassInTheCatalogue(t *testing.T) {
	spectest.Exhaustive(t)
	servesAlikeWithFencedStores(t, specs.Names(), "directed", "localspin+strict", "localspin+focused+fasttrack", "abortable")
}

// A variant that is saved and fenced has fences in the loops that wake and sleep, where the later passes look.
func TestFencesInAVariantChangeNoLaterPass(t *testing.T) {
	spectest.Slow(t)
	for _, name := range []string{"knuth"} {
		plain := load(t, name)
		for _, step := range [][2]string{{"localspin", "focused"}, {"focused", "fasttrack"}} {
			plain = mustDerive(t, plain, step[0])
			servesAlike(t, plain, parse(t, specgen.FenceStores(tree(plain))), step[1])
		}
	}
}

func TestFencesChangeNoPassOnRandomLocks(t *testing.T) {
	spectest.Slow(t)
	for seed := range uint64(12) {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			t.Parallel()
			plain := parse(t, specgen.Lock("Random", seed))
			fenced := parse(t, specgen.FenceAtRandom(tree(plain), seed))
			if !ast.Contains(tree(fenced), ast.Is[*ast.Fence]) {
				t.Skip("this seed draws no fence")
			}
			for _, pass := range []string{"permitted2d", "directed", "localspin"} {
				servesAlike(t, plain, fenced, pass)
			}
		})
	}
}
