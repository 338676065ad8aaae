package transforms_test

import (
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/transforms"
)

// loadLock finds a lock in testdata/focused, or else by name.
func loadLock(t *testing.T, name string) *dsl.Spec {
	t.Helper()
	if text, err := os.ReadFile("testdata/focused/" + name + ".mx"); err == nil {
		return parse(t, string(text))
	}
	return load(t, name)
}

// family is a lock that focused serves once it has been through the passes in before.
// The costs are the most allowed at n = 16, after focused and then after fasttrack, which 0 leaves out.
type family struct {
	lock, before       string
	focused, fastTrack float64
}

func mustServe(t *testing.T, families ...family) {
	for _, f := range families {
		t.Run(f.lock+"+"+f.before, func(t *testing.T) {
			t.Parallel()
			spec := mustDerive(t, loadLock(t, f.lock), f.before)
			for k, most := range []float64{f.focused, f.fastTrack} {
				if most == 0 {
					break
				}
				pass := []string{"focused", "fasttrack"}[k]
				derived := parse(t, mustDerive(t, spec, pass).String())
				if before, after := meanCost(t, spec, 16), meanCost(t, derived, 16); after > min(before, most) {
					t.Errorf("%s takes the cost from %.1f to %.1f, want at most %v\n%s", pass, before, after, most, derived)
				}
				if again := mustDerive(t, derived, pass); again != derived {
					t.Errorf("%s changes its own result:\n%s", pass, again)
				}
				spec = derived
			}
			if f.fastTrack == 0 {
				return // focused has run the gate
			}
			if _, err := transforms.Gate(t.Context(), spec); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestFocusedServesFamilies(t *testing.T) {
	mustServe(t,
		family{"tas_handoff", "localspin", 4, 0},
		family{"owner_cas", "localspin", 6, 0},
		family{"knuth_strict", "localspin", 22, 7},
	)
}

func TestFocusedServesMoreFamilies(t *testing.T) {
	spectest.Slow(t)
	mustServe(t,
		family{"last_served", "localspin", 21, 7},
		family{"eisenberg_strict", "localspin", 23, 7},
		family{"hehner_shyamasundar", "localspin", 80, 75},
		family{"aravind_lru", "localspin", 95, 0},
		family{"szymanski", "localspin", 135, 0},
		family{"knuth_abortable", "localspin", 70, 0},
	)
}

func TestFocusedServesFamiliesExhaustively(t *testing.T) {
	spectest.Exhaustive(t)
	mustServe(t,
		family{"elevator", "localspin", 26, 0},
		family{"ttas", "localspin", 8, 0},
		family{"lamport_fast", "localspin", 50, 0},
		family{"tournament", "localspin", 200, 0},
		family{"de_bruijn", "localspin", 25, 11},
		family{"black_white_bakery", "localspin", 92, 60},
		family{"colour_bakery", "localspin", 240, 225},
		family{"state_bakery", "localspin", 126, 115},
		family{"flag_bakery", "localspin", 215, 0},
		family{"filter_abortable", "localspin", 700, 0},
		family{"bakery", "abortable+localspin", 80, 0},
		family{"eisenberg_mcguire", "abortable+localspin", 70, 0},
		family{"eisenberg_mcguire", "localspin+strict", 23, 7},
	)
}

func TestSpellingChangesNoSuccessor(t *testing.T) {
	spectest.Exhaustive(t)
	for k, name := range []string{"tas", "ttas", "tas_handoff", "lamport_fast", "aravind_lru", "last_served", "de_bruijn", "flag_bakery"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			source := loadLock(t, name)
			want := meanCost(t, mustDerive(t, source, focusedChain), 8)
			for seed := range uint64(6) {
				derived := mustDerive(t, parse(t, disguise(tree(source), rand.New(rand.NewPCG(seed, uint64(k))))), focusedChain)
				if got := meanCost(t, derived, 8); got > 1.1*want {
					t.Errorf("seed %d: %.1f remote references, want %.1f\n%s", seed, got, want, derived)
				}
			}
		})
	}
}

func TestRefusalsGiveTheirReasons(t *testing.T) {
	for _, c := range []struct{ lock, passes, want string }{
		{"doran_thomas", focusedChain, "waking everyone is already waking one"},
		{"dekker_rw", focusedChain, "waking everyone is already waking one"},
		{"ticket", focusedChain, "directed"},
		{"triangle", focusedChain, "which process waits for what"},
		{"burns", focusedChain, "release cannot see who waits"},
		{"lycklama_hadzilacos", focusedChain, "an order that release can read"},
		{"aborting/bakery_abortable", focusedChain, "breaks its own claims"},
		{"owner_cas", fastTrackChain, "can give up"},
		{"tas", fastTrackChain, "a cell that all write"},
	} {
		if _, reason := refusalOf(t, loadLock(t, c.lock), c.passes); !strings.Contains(reason, c.want) {
			t.Errorf("%s+%s: got %q, want %q", c.lock, c.passes, reason, c.want)
		}
	}
}

func TestASuccessorThatIsNeverWokenIsRefused(t *testing.T) {
	sleeping := mustDerive(t, loadLock(t, "last_served"), "localspin")
	afterIdle := parse(t, strings.Replace(sleeping.String(), "served := i", "served := i\nvar j = (i + 1) mod n\nif flag[j] != idle { j := none }", 1))
	for next, spec := range map[string]*dsl.Spec{"served": sleeping, "none": sleeping, "j": afterIdle} {
		if _, err := derive(spec, "focused", transforms.WithNext(next)); err == nil || !strings.Contains(err.Error(), "always the holder itself, nobody, or") {
			t.Errorf("--next %s: error = %v", next, err)
		}
	}
}

func TestAFailingCandidateCanBeStudied(t *testing.T) {
	sleeping := mustDerive(t, load(t, "knuth"), "localspin")
	result, err := transforms.Apply(t.Context(), sleeping, "focused", transforms.WithNext("(i + 2) mod n"), transforms.WithFailingCandidate())
	if err != nil || !strings.Contains(result.Spec.String(), "var next = (i + 2) mod n") || !strings.Contains(strings.Join(result.Notes, "\n"), "is violated at n = 3") {
		t.Errorf("got %+v and %v", result, err)
	}
}

func TestFastTrackFindsTheWakeHoweverItIsSpelled(t *testing.T) {
	acquire, _, _ := strings.Cut(loadLock(t, "knuth_strict").String(), "release {")
	const start, all = "release {\nvar j = (i + 1) mod n\nturn := j\nvar busy = flag[j] != idle\n", "for p in others { permitted[p] := true }\n"
	for _, release := range []string{
		"flag[i] := idle\nif i != j and busy {\npermitted[j] := true\nreturn\n}\n" + all,
		"flag[i] := idle\nif j == i { goto all }\nif not busy { goto all }\npermitted[j] := true\ngoto done\nall:\n" + all + "done:\n",
		"if j == i or not busy {\nflag[i] := idle\n" + all + "} else {\nflag[i] := idle\npermitted[j] := true\n}\n",
	} {
		derived := mustDerive(t, parse(t, acquire+start+release+"}"), "fasttrack")
		mustKeepClaims(t, derived)
		if got := meanCost(t, derived, 8); got != 7 {
			t.Errorf("%.1f remote references, want 7\n%s", got, derived)
		}
	}
	late := parse(t, acquire+start+"flag[i] := idle\nif j != i and flag[j] != idle {\npermitted[j] := true\n} else {\n"+all+"}\n}")
	if _, reason := refusalOf(t, late, "fasttrack"); !strings.Contains(reason, "before it withdraws") {
		t.Errorf("a successor that is read after the withdrawal: got %q", reason)
	}
}
