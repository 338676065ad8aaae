package emit_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/emit"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

// unfencedIn lists the unfenced stores in source order, and makes sure that the Go has as many plain ones or more.
func unfencedIn(t *testing.T, spec *ast.Spec, opts emit.Options) string {
	t.Helper()
	opts.TSO = true
	unfenced, err := emit.Unfenced(spec, opts)
	if err != nil {
		t.Fatal(err)
	}
	var stores []string
	for _, stmt := range ast.All[*ast.Assign](spec) {
		if unfenced[stmt] {
			stores = append(stores, ast.FormatExpr(stmt.Target)+" := "+ast.FormatExpr(stmt.Value))
		}
	}
	src, err := emit.File(spec, opts)
	if calls := len(regexp.MustCompile(`Unfenced\w+\(&`).FindAll(src, -1)); err != nil || calls < len(stores) || calls > len(stores) && !spec.HasClaim(ast.Abortable) {
		t.Errorf("the Go has %d plain stores for %q: %v", calls, stores, err)
	}
	return strings.Join(stores, "; ")
}

func TestTheClassicLocksGetTheirFewestFences(t *testing.T) {
	for name, want := range map[string]string{
		"peterson": "wants[i] := true; wants[i] := false",
		"bakery":   "number[i] := mine; number[i] := 0",
		"ticket":   "serving := mine + 1",
		"clh":      "busy[mine] := true; busy[mine] := false",
		"mcs":      "blocked[i] := true; next[i] := none",
		"ttas":     "",
	} {
		if got := unfencedIn(t, spectest.Load(t, name), emit.Options{}); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestAStoreKeepsItsFenceBeforeEveryKindOfLoad(t *testing.T) {
	// Each store of k changes its cell, so that none looks first unless its case is about that.
	const cells = "lock T\nshared x, y, z int\nshared own[proc] int\nprivate k int\n"
	const start, idle = "acquire { k := fetch_add(z, 1) + 1; ", "release {}"
	for name, test := range map[string]struct {
		code string
		opts emit.Options
		want string
	}{
		"no load":                 {code: start + "x := k; y := k }\n" + idle, want: "x := k; y := k"},
		"a load":                  {code: start + "x := k; y := k; k := z }\n" + idle, want: "x := k"},
		"a load on one path":      {code: start + "x := k; if k > 0 { y := k }; k := z }\n" + idle},
		"a loop that may be idle": {code: start + "x := k; for j in others { own[j] := k }; k := z }\n" + idle},
		"release":                 {code: start + "x := k }\nrelease { k := z }"},
		"the next passage":        {code: "acquire { k := z + 1 }\nrelease { x := k; z := k }", want: "x := k"},
		"one call of two":         {code: "func f() { x := k }\n" + start + "f(); swap(y, 1); k := k + 1; f(); k := z }\n" + idle},
		"a failing cas":           {code: start + "x := k; cas(y, 1, 2); k := z }\n" + idle, want: "x := k"},
		"a cmpxchg":               {code: start + "x := k; cmpxchg(y, 1, 2) }\n" + idle},
		"a fetch_or":              {code: start + "x := k; fetch_or(y, 1) }\n" + idle},
		"a wake":                  {code: start + "own[0] := k; swap(y, 1); await own[i] >= 0 }\n" + idle},
		"a backoff":               {code: start + "while swap(y, 1) == 2 { x := k } }\n" + idle},
		"an explicit fence":       {code: start + "x := k; fence(); y := k }\n" + idle, want: "y := k"},
		"a doorway's end":         {code: "claim fcfs\nacquire { doorway { k := fetch_add(z, 1) + 1; x := k }; y := k }\n" + idle, want: "y := k"},
		"a look that saves one":   {code: start + "x := k; k := z; y := 1; k := z }\n" + idle},
		"a look that saves none":  {code: start + "x := k; y := 1; k := z }\n" + idle, want: "x := k"},
		"a look that must stay":   {code: start + "x := k; for j in procs { own[j] := k }; swap(y, 1); await own[i] >= 0 }\n" + idle},
		"an abort":                {code: "claim abortable\nacquire { k := z + 1; if cancelled() { x := k; abort() }; swap(z, k) }\n" + idle},
		"sleepers in a region":    {code: start + "await y == 0 }\nrelease { x := k }", opts: emit.Options{SharedMemory: true}},
		"sleepers elsewhere":      {code: start + "await y == 0 }\nrelease { x := k }", want: "x := k"},
		"a func that recover calls": {
			code: "claim abortable\nfunc f() { x := k }\n" + start + "f() }\n" + idle + "\nrecover { f(); k := z }", opts: emit.Options{File: true},
		},
		"recover": {
			code: "claim abortable\nacquire { k := z + 1; swap(z, k) }\n" + idle + "\nrecover { x := 1; y := 1 }", opts: emit.Options{File: true}, want: "x := 1",
		},
	} {
		if got := unfencedIn(t, spectest.Parse(t, cells+test.code), test.opts); got != test.want {
			t.Errorf("%s: got %q, want %q", name, got, test.want)
		}
	}
}

func TestAMutexFencesBeforeItUsesItsPool(t *testing.T) {
	spec := spectest.Parse(t, `lock T
shared x, y, z int
shared own[proc] int
acquire { var k = fetch_add(z, 1) + 1; x := k; own[i] := k; y := k; own[i] := -k }
release { var k = fetch_add(z, 1); x := -k; y := -k }`)
	mutex, err := emit.NewMutex(spec)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := unfencedIn(t, spec, emit.Options{Mutex: mutex}), "own[i] := k; y := k; x := -k"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestARegionIsTheSameWithFewerFences(t *testing.T) {
	layout := regexp.MustCompile(`(?s)type peterson(Slot|Cells) struct.*?\n}|Hash = \w+`)
	var layouts [2][]string
	for k := range layouts {
		src, err := emit.File(spectest.Load(t, "peterson"), emit.Options{SharedMemory: true, TSO: k == 1})
		if err != nil {
			t.Fatal(err)
		}
		layouts[k] = layout.FindAllString(string(src), -1)
	}
	if len(layouts[0]) != 3 || !slices.Equal(layouts[0], layouts[1]) {
		t.Errorf("%s\nbecomes\n%s", layouts[0], layouts[1])
	}
}
