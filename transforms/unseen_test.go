package transforms_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

var passLine = regexp.MustCompile(`// pass: (.*)`)

// Each file in testdata is a lock that no pass was written for, and names the passes that must serve it.
func TestOtherAlgorithms(t *testing.T) {
	files, err := filepath.Glob(filepath.Join("testdata", "*.mx"))
	if err != nil || len(files) == 0 {
		t.Fatal("no specs in testdata", err)
	}
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		source := share(parse(t, string(text)))
		for _, passes := range strings.Fields(string(passLine.FindSubmatch(text)[1])) {
			t.Run(filepath.Base(file)+"+"+passes, func(t *testing.T) {
				if strings.Contains(passes, "focused") && !strings.Contains(file, "knuth") {
					spectest.Slow(t)
				}
				t.Parallel()
				derived := mustDerive(t, source, passes)
				mustKeepClaims(t, derived)
				if remoteSpin(t, source, 2) == nil {
					t.Error("the source does not spin remotely, so it tests nothing")
				}
				if site := remoteSpin(t, derived, 2); site != nil {
					t.Errorf("spins remotely at %s\n%s", site.Pos, derived)
				}
				if strings.HasSuffix(passes, "fasttrack") && !strings.Contains(file, "bakery") {
					if small, large := meanCost(t, derived, 4), meanCost(t, derived, 32); large > small+0.5 {
						t.Errorf("the fast track costs %.1f at n = 4 and %.1f at n = 32\n%s", small, large, derived)
					}
				}
			})
		}
	}
}

func TestTrapsStayCorrect(t *testing.T) {
	for _, name := range []string{"faults/busy_retry", "faults/roving_token"} {
		mustKeepClaims(t, mustDerive(t, load(t, name), "localspin"))
	}
	// Each of these breaks something that the wait analysis might take for granted.
	files, err := filepath.Glob(filepath.Join("testdata", "traps", "*.mx"))
	if err != nil || len(files) == 0 {
		t.Fatal("no specs in testdata/traps", err)
	}
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		source := parse(t, string(text))
		mustKeepClaims(t, source)
		mustKeepClaims(t, mustDerive(t, source, "localspin"))
	}
}
