package catalogue

import (
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// edited returns a lock of the catalogue after edits, which come in pairs: a text that occurs once, and its replacement.
func edited(t *testing.T, name string, edits ...string) *ast.Spec {
	t.Helper()
	text := string(spectest.Source(t, name))
	for k := 0; k < len(edits); k += 2 {
		if count := strings.Count(text, edits[k]); count != 1 {
			t.Fatalf("%s has %q %d times, want once", name, edits[k], count)
		}
		text = strings.Replace(text, edits[k], edits[k+1], 1)
	}
	return parseText(t, name, text)
}

// A spec that survived these mistakes would have lost what is hard about its lock.
func TestClassicMistakesAreCaught(t *testing.T) {
	for _, c := range []struct {
		lock, mistake string
		n             int
		fails         ast.Property
		edits         []string
	}{
		{"reciprocating", "the batch runs past its bottom", 2, ast.DeadlockFree, []string{" or successor == bottom", ""}},
		{"reciprocating", "the gate is shut after the swap", 2, ast.DeadlockFree, []string{
			"gate[i] := none", "", "successor := swap(arrivals, i)", "successor := swap(arrivals, i); gate[i] := none",
		}},
		{"reciprocating", "detaching the stack frees the lock", 2, ast.Exclusion, []string{"swap(arrivals, held)", "swap(arrivals, none)"}},

		{"mcs_k42", "the lock's link is cleared after the cas", 2, ast.DeadlockFree, []string{
			"first := none", "", "if cas(tail, i, holder) {", "if cas(tail, i, holder) { first := none",
		}},
		{"mcs_k42", "the holder does not wait for a late link", 2, ast.DeadlockFree, []string{"if cas(tail, i, holder) {", "if cas(tail, i, holder) or true {"}},
		{"mcs_k42", "the release frees the lock with a write", 2, ast.DeadlockFree, []string{"if cas(tail, holder, none) {", "if true { tail := none"}},

		{"qspinlock", "the head ignores the pending bit", 3, ast.Exclusion, []string{"found & flags == 0", "found & locked == 0"}},
		{"qspinlock", "a late pending bit is not taken back", 3, ast.DeadlockFree, []string{"clear(pending)", ""}},
		{"qspinlock", "another's pending bit is taken back", 3, ast.Exclusion, []string{"if found & pending == 0", "if true"}},
		{"qspinlock", "the release clears the whole word", 2, ast.DeadlockFree, []string{"clear(locked)", "word := 0"}},

		{"futex_mutex", "a woken process takes the lock as uncontended", 3, ast.DeadlockFree, []string{
			"found := swap(word, contended) //", "found := cmpxchg(word, free, held); if found == held { found := swap(word, contended) } //",
		}},
		{"futex_mutex", "the kernel does not compare", 2, ast.DeadlockFree, []string{"word != expected", "false"}},
		{"futex_mutex", "the kernel compares before it locks the queue", 2, ast.DeadlockFree, []string{
			"bucket.acquire()\n    if word != expected", "var found = word; bucket.acquire(); if found != expected",
		}},
		{"futex_mutex", "the wake comes before the word is freed", 2, ast.DeadlockFree, []string{"word := free\n        futex_wake()", "futex_wake(); word := free"}},
		// Two waiters keep each other awake, and so count until the word wraps. Here it has two bits.
		{"futex_mutex", "the paper's first mutex, which counts tries", 3, ast.Exclusion, []string{
			"word != expected", "word mod 4 != expected mod 4",
			"cmpxchg(word, free, held)", "fetch_add(word, 1) mod 4",
			"if found == held", "if false",
			"futex_wait(contended)", "futex_wait(found + 1)",
			"swap(word, contended) //", "fetch_add(word, 1) mod 4 //",
			"fetch_add(word, -1) != held", "true",
		}},

		{"lycklama_hadzilacos", "the turn is one bit", 2, ast.DeadlockFree, []string{"bit := 1 - bit", ""}},
		{"lycklama_hadzilacos", "nobody waits for a doorway to end", 3, ast.DeadlockFree, []string{"not choosing[j] and ", ""}},
		{"lycklama_hadzilacos", "the turn's second bit is not compared", 2, ast.DeadlockFree, []string{" and turn[j][1] == noted[j][1]", ""}},
		{"lycklama_hadzilacos", "nobody says that it is present", 2, ast.FCFS, []string{"present[i] := true", ""}},
		{"lycklama_hadzilacos", "the order is trusted to exclude", 2, ast.Exclusion, []string{"trying[i] := true", ""}},
	} {
		t.Run(c.lock+"/"+c.mistake, func(t *testing.T) {
			if result := searchFor(t, edited(t, c.lock, c.edits...), c.n, Exhaustive, 0, c.fails)[0]; result.Verdict != check.Violated {
				t.Errorf("n = %d: %s is %s: %s", c.n, c.fails, result.Verdict, result.Reason)
			}
		})
	}
}

func TestBypassBoundsAreAsListed(t *testing.T) {
	for n := 2; n <= 5; n++ {
		for name, want := range map[string]int{"tas_handoff": n - 1, "reciprocating": 2*n - 3} {
			result := check.Check(t.Context(), spectest.Compile(t, spectest.Load(t, name), n), []check.Property{check.Bypass}, check.Options{})[0]
			if result.Verdict != check.Holds || result.Bound != want {
				t.Errorf("%s, n = %d: bypass is %s with the bound %d, want %d", name, n, result.Verdict, result.Bound, want)
			}
		}
	}
}
