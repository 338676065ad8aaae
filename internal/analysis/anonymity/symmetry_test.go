package anonymity_test

import (
	"testing"

	"github.com/mxgen/mxgen/internal/analysis/anonymity"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

func TestSymmetric(t *testing.T) {
	const variables = `lock Test
		shared flag[proc], grid[proc][proc], row[0..n] bool
		shared next[proc], last proc
		shared word int
		shared stamp ticket
		private seen[proc] bool
		release { }
	`
	for text, want := range map[string]bool{
		"acquire { word := swap(last, i); await grid[word][i] }":                                                 true,
		"acquire { for k in procs { word := (word + k) mod n } }":                                                true,
		"acquire { await cas(word, -2, i) or word == n }":                                                        true,
		"acquire { await dead(last) }":                                                                           true,
		"acquire { await flag[i] }\ninit { for p in procs { next[p] := (p + 1) mod n } }":                        true,
		"acquire { await row[node]; node := swap(word, node) }\nprivate node int = i":                            true,
		"acquire { await flag[me] }\nprivate me int = i":                                                         true,
		"acquire { await flag[0] }":                                                                              false,
		"acquire { await cas(word, 2, i) }":                                                                      false,
		"acquire { await last == n - 1 }":                                                                        false,
		"acquire { await last < i }":                                                                             false,
		"acquire { await (last, 0) == (i, 0) }":                                                                  false,
		"acquire { last := (i + 1) mod n }":                                                                      false,
		"acquire { word := i; fetch_add(word, 1) }":                                                              false,
		"acquire { await row[i] }":                                                                               false,
		"acquire { seen[i] := true }":                                                                            false,
		"acquire { stamp := i }":                                                                                 false,
		"acquire { await forall(j in procs: not flag[j]) }":                                                      false,
		"acquire { for j in others { word := j } }":                                                              false,
		"acquire { for j in 0..i { word := 1 } }":                                                                false,
		"acquire { await row[half] }\nprivate half int = i / 2":                                                  false,
		"acquire { }\nrecover { await dead(1) }":                                                                 false,
		"acquire { word := same(1); last := same(i) }\nfunc same(x int) int { return x }":                        false,
		"acquire { }\ninvariant forall(p in procs: forall(q in procs: p == q or not inside(next[q])))":           true,
		"acquire { }\ninvariant word == 0 or not exists(p in procs: flag[next[p]])":                              true,
		"acquire { }\ninvariant exists(p in procs: grid[p][p] or next[p] == last)":                               true,
		"acquire { }\ninvariant exists(p in procs: flag[next[p]])":                                               false,
		"acquire { }\ninvariant forall(p in procs: flag[next[p]]) or word == 0":                                  false,
		"acquire { }\ninvariant exists(p in procs: flag[p] or 1 / word == 0)":                                    false,
		"acquire { }\ninvariant forall(p in procs: p <= last)":                                                   false,
		"acquire { }\ninvariant forall(p in 0..1: flag[p])":                                                      false,
		"acquire { }\ninvariant not inside(0)":                                                                   false,
		"acquire { await clear() }\ninvariant clear()\nfunc clear() bool { return exists(p in procs: flag[p]) }": false,
	} {
		if _, got := anonymity.Symmetric(spectest.Parse(t, variables+text), 3); got != want {
			t.Errorf("got %v for %s", got, text)
		}
	}
}
