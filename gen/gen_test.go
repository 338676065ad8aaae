package gen_test

import (
	"go/parser"
	"go/token"
	"regexp"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/gen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

func parse(tb testing.TB, text string) *dsl.Spec {
	tb.Helper()
	spec, err := dsl.Parse("test.mx", []byte(text))
	if err != nil {
		tb.Fatal(err)
	}
	return spec
}

func named(tb testing.TB, name string) *dsl.Spec {
	tb.Helper()
	return parse(tb, string(spectest.Source(tb, name)))
}

func generate(tb testing.TB, spec *dsl.Spec, opts gen.Options) string {
	tb.Helper()
	src, err := gen.Generate(spec, opts)
	if err != nil {
		tb.Fatal(err)
	}
	return string(src)
}

func TestTheSameInputGivesTheSameBytes(t *testing.T) {
	opts := gen.Options{Count: true, SharedMemory: true}
	first := generate(t, named(t, "danek_golab"), opts)
	for range 3 {
		if generate(t, named(t, "danek_golab"), opts) != first {
			t.Fatal("two runs differ")
		}
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for _, test := range []struct {
		spec string
		opts gen.Options
		want string
	}{
		{"mcs", gen.Options{Package: "my-locks"}, "cannot name a Go package"},
		{"mcs", gen.Options{Type: "func"}, "cannot name a Go type"},
		{"mcs", gen.Options{Type: "sync"}, "needs that name"},
		{"mcs", gen.Options{Type: "int64"}, "needs that name"},
		{"mcs", gen.Options{Pad: 100}, "power of two"},
		{"mcs", gen.Options{Pad: -128}, "power of two"},
		{"mcs", gen.Options{N: -1}, "at least one process"},
		{"mcs", gen.Options{N: 1 << 21}, "too large"},
		{"peterson", gen.Options{N: 3}, "does not allow n = 3"},
		{"printed/l1", gen.Options{N: 1 << 16}, "more than 1.0 GiB"},
	} {
		if _, err := gen.Generate(named(t, test.spec), test.opts); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s with %+v: got %v, want an error with %q", test.spec, test.opts, err, test.want)
		}
	}
}

func TestANilOrEmptySpecIsAnError(t *testing.T) {
	for _, spec := range []*dsl.Spec{nil, {}} {
		if _, err := gen.Generate(spec, gen.Options{}); err == nil || !strings.Contains(err.Error(), "dsl.Parse") {
			t.Errorf("got %v", err)
		}
	}
}

func TestHeaderLinesStayComments(t *testing.T) {
	header := []string{"a\npackage evil", "//go:build ignore", "+build ignore", "\uFEFF\x00\u2028\r\xff */"}
	src := generate(t, named(t, "mcs"), gen.Options{Package: "locks", Header: header})
	file, err := parser.ParseFile(token.NewFileSet(), "", src, parser.ParseComments)
	if err != nil {
		t.Fatal(err)
	}
	if file.Name.Name != "locks" || file.Doc != nil || regexp.MustCompile(`go:build|\+build`).MatchString(src) {
		t.Errorf("the header has had an effect:\n%s", src[:file.Name.End()])
	}
}

func TestOnlyStoresThatAreOftenIdleLookFirst(t *testing.T) {
	src := generate(t, named(t, "peterson"), gen.Options{})
	if !strings.Contains(src, "if l.victim.Load() != i {") || strings.Contains(src, "me.wants.Load()") {
		t.Errorf("want a load before the store to victim alone:\n%s", src)
	}
}

func TestTheHashOfARegionFollowsMeaningAndLayout(t *testing.T) {
	const text = "lock A\nparam k = 1\nshared x int\nacquire { x := k }\nrelease {}\n"
	hash := func(spec *dsl.Spec, pad int) string {
		return regexp.MustCompile(`Hash = 0x\w+`).FindString(generate(t, spec, gen.Options{SharedMemory: true, Pad: pad}))
	}
	withParam, err := dsl.Parse("test.mx", []byte(text), dsl.WithParam("k", 2))
	if err != nil {
		t.Fatal(err)
	}
	plain := hash(parse(t, text), 0)
	if hash(parse(t, "// A remark.\n"+text), 0) != plain {
		t.Error("a comment changes the hash")
	}
	if hash(withParam, 0) == plain || hash(parse(t, text), 64) == plain {
		t.Error("a param or the padding leaves the hash as it was")
	}
}

func BenchmarkGenerate(b *testing.B) {
	for _, name := range []string{"mcs", "bakery", "danek_golab"} {
		spec := named(b, name)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				generate(b, spec, gen.Options{Count: true})
			}
		})
	}
}
