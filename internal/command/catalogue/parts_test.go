package catalogue

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// withPart loads a harness from testdata beside a copy of a part, in which edits has pairs of old and new text.
func withPart(t *testing.T, harness, part string, edits []string, options ...dsl.Option) *ast.Spec {
	dir := t.TempDir()
	text := strings.NewReplacer(edits...).Replace(string(spectest.Source(t, "parts/"+part)))
	if err := os.WriteFile(filepath.Join(dir, part+".mx"), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return parseText(t, filepath.Join(dir, harness), string(must(os.ReadFile(filepath.Join("testdata", harness)))(t)), options...)
}

func TestSpecialSetLosesNoMember(t *testing.T) {
	spectest.Slow(t)
	for depth, n := range map[int64]int{-1: 5, 1: 2} {
		wantHolds(t, withPart(t, "set_user.mx", "special_set", nil, dsl.WithParam("depth", depth)), n)
	}
}

// The fault needs a tree three edges high, so a search of the whole lock at n = 3 does not show it.
func TestSpecialSetThatReadsOnlySiblingsFails(t *testing.T) {
	user := withPart(t, "set_user.mx", "special_set", []string{"found := member[edge]", ""})
	if result := searchFor(t, user, 5, Exhaustive, 0, ast.Exclusion)[0]; result.Verdict != check.Error {
		t.Errorf("got %s, want a failed assert", result.Verdict)
	}
}

func TestPoolIssuesNoRoundThatIsHeld(t *testing.T) {
	spectest.Slow(t)
	user := withPart(t, "pool_user.mx", "round_pool", nil)
	wantHolds(t, user, 2)
	wantHolds(t, user, 3)
	for n := 4; n <= 7; n++ {
		if result := searchFor(t, user, n, Random, 500_000, ast.Exclusion)[0]; result.Failed() {
			t.Errorf("n = %d: %s", n, result.Reason)
		}
	}
}

func TestPoolWithShorterQueueFails(t *testing.T) {
	user := withPart(t, "pool_user.mx", "round_pool", []string{"lap + n - 2", "lap + n - 4"})
	if result := searchFor(t, user, 3, Exhaustive, 0, ast.Exclusion)[0]; result.Verdict != check.Error {
		t.Errorf("got %s, want a failed assert", result.Verdict)
	}
}

func TestRenamingTreeGivesEachLeafToOneProcess(t *testing.T) {
	wantHolds(t, withPart(t, "leaf_user.mx", "renaming_tree", nil), 2)
	sameRound := withPart(t, "leaf_user.mx", "renaming_tree", []string{"pool.exchange(round)", "round"})
	if result := searchFor(t, sameRound, 2, Exhaustive, 0, ast.Exclusion)[0]; result.Verdict != check.Error {
		t.Errorf("with rounds that never change: got %s, want a failed assert", result.Verdict)
	}
	t.Run("three processes", func(t *testing.T) {
		spectest.Exhaustive(t)
		if result := searchFor(t, withPart(t, "leaf_user.mx", "renaming_tree", nil), 3, Exhaustive, 0, ast.Exclusion)[0]; result.Verdict != check.Holds {
			t.Error(result.Reason)
		}
	})
}

// Means cannot show that the worst schedule is adaptive too. That one level for each rival is too few shows that the harness can fail.
func TestRenamingTreeDescentIsBoundedByContention(t *testing.T) {
	const path = "testdata/tree_user.mx"
	text := string(must(os.ReadFile(path))(t))
	for levels, wantFault := range map[int64]bool{1: true, 2: false} {
		user := parseText(t, path, text, dsl.WithParam("levels_each", levels))
		for n := 2; n <= 3; n++ {
			if result := searchFor(t, user, n, Random, 2_000_000, ast.Exclusion)[0]; result.Failed() != wantFault {
				t.Errorf("%d levels for each rival, n = %d: %s", levels, n, result.Reason)
			}
		}
	}
}

// A side of a node changes hands in every tree, which a search of two processes never shows.
func TestNodesWorkWhenSidesChangeHands(t *testing.T) {
	const harness = `lock Harness
claim exclusion, deadlock_free, starvation_free
use side[0..1] = ticket
use node = %s
acquire { side[i mod 2].acquire(); node.acquire(i mod 2) }
release { node.release(i mod 2); side[i mod 2].release() }`
	for _, node := range []string{"yang_anderson_node", "bell_node"} {
		t.Run(node, func(t *testing.T) {
			tree := parseText(t, "harness.mx", fmt.Sprintf(harness, node), dsl.WithIdealPart("side"))
			wantHolds(t, tree, 3)
			spectest.Slow(t)
			wantHolds(t, tree, 4)
		})
	}
}

func TestTournamentTakesAnyLockForTwo(t *testing.T) {
	for _, node := range []string{"dekker", "kessels"} {
		text := strings.Replace(string(spectest.Source(t, "peterson_tournament")), "peterson(n = 2)", node+"(n = 2)", 1)
		if !strings.Contains(text, node+"(n = 2)") {
			t.Fatal("peterson_tournament no longer names its node as this test expects")
		}
		wantHolds(t, parseText(t, "tournament.mx", text), 3)
	}
}

func TestPriorityRTakesEveryPartition(t *testing.T) {
	const n = 4
	for starts := int64(2); starts < 1<<n; starts += 2 {
		for _, rests := range []int64{0, 0b1, 0b11, 0b101, 0b1000} {
			wantHolds(t, must(parse("priority_r", dsl.WithParam("starts", starts), dsl.WithParam("rests", rests)))(t), n)
		}
	}
}

func TestPriorityRGroupsRestAtTheirLevels(t *testing.T) {
	for _, c := range []struct {
		starts, rests int64
		want          []int64
	}{
		{0, 0, []int64{0, 0, 1, 1, 3, 3}},
		{0b010010, 0, []int64{0, 0, 0, 0, 3, 3}},
		{0b101000, 0, []int64{0, 0, 0, 2, 2, 4}},
		{0b101000, 0b1010, []int64{0, 0, 0, 1, 1, 3}},
	} {
		tree := must(parse("priority_r", dsl.WithParam("starts", c.starts), dsl.WithParam("rests", c.rests)))(t)
		prog := must(machine.Compile(tree, len(c.want)))(t)
		memory, fault := prog.NewMemory()
		if fault != nil {
			t.Fatal(fault)
		}
		flag := prog.Shared[slices.IndexFunc(prog.Shared, func(v *machine.Variable) bool { return v.Sym.Name == "flag" })]
		var got []int64
		for p := range machine.Cell(flag.Len) {
			got = append(got, memory.Load(flag.Base+p))
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("starts = %#b, rests = %#b: levels %v, want %v", c.starts, c.rests, got, c.want)
		}
	}
}
