package diff

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rivo/uniseg"

	"github.com/mxgen/mxgen/gen"
	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/report/terminal"
)

func unified(t *testing.T, p Pair, palette terminal.Palette) string {
	t.Helper()
	var out strings.Builder
	if err := p.WriteUnified(&out, palette); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// checkPatch has the real patch apply the diff, forwards and then backwards, each hunk exactly where it says.
func checkPatch(t *testing.T, p Pair) {
	t.Helper()
	if _, err := exec.LookPath("patch"); err != nil {
		t.Skip("patch is not installed")
	}
	path := filepath.Join(t.TempDir(), "text")
	if err := os.WriteFile(path, []byte(p.Old.Text), 0o644); err != nil {
		t.Fatal(err)
	}
	for _, way := range []struct{ flag, want string }{{"-N", p.New.Text}, {"-R", p.Old.Text}} {
		cmd := exec.Command("patch", "-F0", way.flag, path)
		cmd.Stdin = strings.NewReader(unified(t, p, terminal.Palette{}))
		said, err := cmd.CombinedOutput()
		if got, _ := os.ReadFile(path); err != nil || bytes.Contains(said, []byte("offset")) || string(got) != way.want {
			t.Fatalf("patch %s: %v\n%s\n%s", way.flag, err, said, unified(t, p, terminal.Palette{}))
		}
	}
}

func randomPair(rng *rand.Rand) Pair {
	words := []string{"", "}", "    }", "if x {", "-- a", "++ b", "@@", "旗 := true", `\ c`}
	var before, after string
	for range 1 + rng.IntN(400) {
		line := words[rng.IntN(len(words))] + "\n"
		switch rng.IntN(12) {
		case 0:
			before += line
		case 1:
			after += line
		default:
			before, after = before+line, after+line
		}
	}
	return Pair{File{"old name", "lock A\n" + before}, File{"new", "lock B\n" + after}}
}

func TestPatchAcceptsRandomDiffs(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		checkPatch(t, randomPair(rng))
	}
}

func TestPatchAcceptsDiffsOfLocks(t *testing.T) {
	loader := load.Loader{Note: func(string) {}}
	for _, names := range [][]string{{"bakery", "bakery+localspin"}, {"mcs", "tree_skip"}, {"peterson_tournament", "peterson_tournament+localspin"}} {
		specs, err := loader.Load(t.Context(), names...)
		if err != nil {
			t.Fatal(err)
		}
		code, err := Go(specs[0], specs[1], gen.Options{})
		if err != nil {
			t.Fatal(err)
		}
		checkPatch(t, Specs(specs[0], specs[1]))
		checkPatch(t, code)
	}
}

func TestManyChangesStayApart(t *testing.T) {
	var before, after []string
	for k := range 2000 {
		before, after = append(before, fmt.Sprint(k)), append(after, fmt.Sprint(k))
		if k%10 == 0 {
			after[k] += " changed"
		}
	}
	if got := len(compare(before, after)); got != 200 {
		t.Errorf("found %d changes, want 200", got)
	}
}

func TestColourMarksOnlyChanges(t *testing.T) {
	got := unified(t, Pair{File{"a", "same\nold\n"}, File{"b", "same\nnew\n"}}, terminal.Coloured())
	if want := "\n same\n\x1b[31m-old\x1b[0m\n\x1b[32m+new\x1b[0m\n"; !strings.HasSuffix(got, want) {
		t.Errorf("got %q, want it to end in %q", got, want)
	}
}

func TestMarkedShowsOnlyWhatIsNew(t *testing.T) {
	got := Marked("if a {\n  x\n}\ny\nz\n", "if a {\n  x\n}\nif b {\n  y\n}\n")
	want := []Line{{Kept, "if a {"}, {Kept, "  x"}, {Kept, "}"}, {Added, "if b {"}, {Kept, "  y"}, {Removed, "z"}, {Added, "}"}}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestANewBlockKeepsItsOwnBrace(t *testing.T) {
	got := Marked("lock A\nif a {\n}\nend\n", "lock B\nif a {\n}\nif b {\n}\nend\n")[3:]
	if want := []Line{{Kept, "}"}, {Added, "if b {"}, {Added, "}"}, {Kept, "end"}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSideBySideLinesUpAndLosesNothing(t *testing.T) {
	left, right := "旗が立っている間は待つ é́e\u0301 👩‍👩‍👧 and a long tail", "\tpříliš žluťoučký kůň \x1b[2J\u202e 終わり"
	for width := MinWidth; width < 120; width++ {
		var out strings.Builder
		Pair{File{"a", left + "\n"}, File{"b", right + "\n"}}.WriteSideBySide(&out, width, terminal.Palette{})
		var lefts, rights string
		columns := map[int]bool{}
		for _, line := range split(out.String())[2:] {
			l, r, _ := strings.Cut(line, "|")
			lefts, rights, columns[uniseg.StringWidth(l)] = lefts+l, rights+r, true
			if uniseg.StringWidth(line) > width {
				t.Errorf("width %d: %q is too wide", width, line)
			}
		}
		bare := strings.NewReplacer(" ", "", "…", "").Replace
		if len(columns) != 1 || bare(lefts) != bare(left) || bare(rights) != bare(printable(right)) || strings.ContainsAny(rights, "\x1b\u202e\t") {
			t.Fatalf("width %d:\n%s", width, out.String())
		}
	}
}
