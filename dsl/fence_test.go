package dsl_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
)

func TestFence(t *testing.T) {
	const own = "func fence() {}; "
	for _, c := range []struct {
		body   string
		fences int
		fault  string
	}{
		{body: "func f() { fence() }; init { f() }; acquire { doorway { fence() } }; recover { fence() }", fences: 3},
		{body: `use p = "lib/fenced.mx"; acquire { p.acquire() }`, fences: 1},
		{body: `use p = "lib/own_fence.mx"; acquire { p.acquire(); fence() }`, fences: 1},
		{body: own + "acquire { fence() }"},
		{body: own + "use p = tas; acquire { p.acquire(); fence() }"},
		{body: "shared fence bool; acquire { fence := true }"},
		{body: "acquire { var fence = 1 }; recover { fence() }", fences: 1},
		{body: own + `use p = "lib/fenced.mx"; acquire { p.acquire() }`, fault: "cannot hide `fence`"},
		{body: "shared fence bool; acquire { fence() }", fault: "`fence` is not a func"},
		{body: "acquire { fence(1) }", fault: "the form is `fence()`"},
		{body: "acquire { await fence() }", fault: "`fence()` gives no value"},
		{body: "const c = fence(); acquire {}", fault: "`fence()` gives no value"},
		{body: "acquire { mfence() }", fault: "write `fence()`"},
		{body: "acquire { while true { fence() } }", fault: "shared"},
		{body: "func f() bool { fence(); return true }; invariant f(); acquire {}", fault: "cannot use `fence()`"},
	} {
		spec, err := dsl.Parse("testdata/parts/l.mx", []byte("lock L; "+c.body+"; release {}"))
		if (err == nil) != (c.fault == "") || !strings.Contains(fmt.Sprint(err), c.fault) {
			t.Errorf("%s: got %v, want %q", c.body, err, c.fault)
		}
		if err != nil {
			continue
		}
		printed, err := dsl.Parse("printed.mx", []byte(spec.String()))
		if err != nil {
			t.Fatal(err)
		}
		for _, s := range []*dsl.Spec{spec, printed} {
			if got := len(ast.All[*ast.Fence](treeOf(s))); got != c.fences {
				t.Errorf("%s has %d fences, want %d:\n%s", c.body, got, c.fences, s)
			}
		}
	}
}
