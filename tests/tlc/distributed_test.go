package tlc

import (
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/export/tla"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// serverAndWorkers is given the module's name, and then the start of a command for Java.
// A worker waits for ever for a server that has ended, so the script ends both.
const serverAndWorkers = `module=$1; shift
"$@" -Dtlc2.tool.distributed.TLCWorker.threadCount=1 tlc2.tool.distributed.TLCWorker localhost >/dev/null 2>&1 & first=$!
"$@" -Dtlc2.tool.distributed.TLCWorker.threadCount=1 tlc2.tool.distributed.TLCWorker localhost >/dev/null 2>&1 & second=$!
"$@" tlc2.tool.distributed.TLCServer "$module"
kill $first $second 2>/dev/null`

func (f *folder) distribute(t *testing.T) report {
	t.Helper()
	return f.run(t, slices.Concat([]string{"sh", "-c", serverAndWorkers, "sh", f.Name}, f.java(), []string{"-Djava.rmi.server.hostname=127.0.0.1"}))
}

func TestDistributed(t *testing.T) {
	spectest.Exhaustive(t)
	needTLC(t)
	if !canIsolate() {
		t.Skip("a TLC server listens on every interface, and unshare cannot give it a network of its own")
	}
	exclusion := []ast.Property{ast.Exclusion}
	t.Run("holds within the ticket bound", func(t *testing.T) {
		spec := spectest.Load(t, "bakery")
		r := export(t, spec, tla.Options{N: 3, Tickets: 3, Properties: exclusion}).distribute(t)
		whole := check.Check(t.Context(), spectest.Compile(t, spec, 3), check.Claimed(exclusion), check.Options{NoReduction: true, Tickets: 3})
		if want := whole[0].States; r.verdict() != check.Holds || r.states() != want {
			t.Errorf("want no error in %d states, got\n%s", want, r.brief())
		}
		t.Logf("%d states, %d workers", r.states(), strings.Count(string(r), "Registration for worker"))
	})
	// The server does not say what has failed, but prints the last states. In one two are inside, and in the other a scan is about to leave its array.
	for name, want := range map[string]string{"faults/bakery_no_choosing": `0 :> "critical" @@ 1 :> "critical"`, "faults/filter_runaway_scan": "/\\ k = "} {
		t.Run(name, func(t *testing.T) {
			r := export(t, spectest.Load(t, name), tla.Options{N: 2, Properties: exclusion}).distribute(t)
			if r.has("No error") || !r.has("Error: The behavior up to this point") || !r.has(want) {
				t.Errorf("want an error with %s, got\n%s", want, r.brief())
			}
		})
	}
	t.Run("gives no verdict on liveness", func(t *testing.T) {
		starving := export(t, spectest.Load(t, "dijkstra"), tla.Options{N: 2, Properties: []ast.Property{ast.StarvationFree}})
		if r := starving.distribute(t); r.has("No error") || !r.has("not supported by distributed TLC") {
			t.Errorf("want a refusal, got\n%s", r.brief())
		}
	})
}
