package tla

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/crosscheck"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

// These tests need no TLC. Those of tests/tlc show that the modules mean what the specs do.

func export(t *testing.T, spec *ast.Spec, opts Options) *Model {
	t.Helper()
	model, err := Export(spec, opts)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

var (
	definedName  = regexp.MustCompile(`(?m)^(\w+)(?:\(.*?\))? ==|^  (\w+),? +\\\*`)
	markInText   = regexp.MustCompile("\\(\\*|\\*\\)|`|\\\\u|--|===|[^ -~\n]")
	ownRules     = regexp.MustCompile(`(?m)^(---- MODULE \w+ ----|----|====)$`)
	brackets     = regexp.MustCompile(`\([^()\[\]{}]*\)|\[[^()\[\]{}]*\]|\{[^()\[\]{}]*\}`)
	sillyFormula = regexp.MustCompile(`/\\ TRUE\b|IF (TRUE|FALSE) THEN|IF (TRUE|FALSE)\n|Assert\(TRUE|Assert\(self \\in Procs,`)
)

// lint finds what would keep TLC from reading a model, as far as that takes no parser.
func lint(t *testing.T, model *Model) {
	t.Helper()
	defined := map[string]bool{}
	for _, found := range definedName.FindAllStringSubmatch(model.Module, -1) {
		name := found[1] + found[2]
		if defined[name] || slices.Contains(keywords, name) || misread.MatchString(name) {
			t.Errorf("%s cannot be defined here:\n%s", name, model.Module)
		}
		defined[name] = true
	}
	for _, found := range regexp.MustCompile(`(?m)^(?:INVARIANT|PROPERTY|ACTION_CONSTRAINT) (.*)`).FindAllStringSubmatch(model.Config, -1) {
		if !defined[found[1]] {
			t.Errorf("the configuration names %s, which is not defined:\n%s", found[1], model.Module)
		}
	}
	if rules := ownRules.FindAllString(model.Module, -1); len(rules) != 4 {
		t.Errorf("the module has the rules %q", rules)
	}
	if mark := markInText.FindString(ownRules.ReplaceAllString(model.Module, "") + model.Config); mark != "" {
		t.Errorf("the model holds %q:\n%s", mark, model.Module)
	}
	code := nonCode.ReplaceAllString(model.Module, "")
	if silly := sillyFormula.FindString(code); silly != "" {
		t.Errorf("the module holds %q:\n%s", silly, model.Module)
	}
	for before := ""; before != code; {
		before, code = code, brackets.ReplaceAllString(code, "")
	}
	if strings.ContainsAny(code, `()[]{}"`) {
		t.Errorf("brackets or quotes do not pair:\n%s", model.Module)
	}
}

func TestEverySpecExportsAlikeTwice(t *testing.T) {
	for k, name := range spectest.Names() {
		if spec := spectest.Load(t, name); spec.Allows(2) == nil && k%spectest.ByLevel(8, 1, 1) == 0 {
			opts := Options{N: 2, Crashes: k % 3, Properties: crosscheck.PropertiesOf(spec)}
			model := export(t, spec, opts)
			if lint(t, model); *model != *export(t, spec, opts) {
				t.Errorf("%s gives two modules", name)
			}
		}
	}
}

func TestRandomSpecs(t *testing.T) {
	for seed := range spectest.ByLevel[uint64](10, 60, 2000) {
		spec := spectest.Parse(t, specgen.Spec("Random", seed, specgen.Options{Small: true, Faults: true, GivesUp: seed%2 == 0, Crashes: seed%3 == 0}))
		model, err := Export(spec, Options{N: 2, Crashes: 1, Properties: crosscheck.Stated(spec)})
		if err == nil {
			lint(t, model)
		} else if !errors.Is(err, ErrTooLarge) {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestUsersTextStaysText(t *testing.T) {
	spec := spectest.Parse(t, "lock MODULE\n"+crosscheck.HostileToTLA)
	model := export(t, spec, Options{N: 2, Crashes: 1, Properties: Properties()})
	lint(t, model)
	for _, want := range []string{"---- MODULE MODULE_lock ----", "\n  pc_2, ", "\n  p, ", "\n  u5909u6570, ", "\nN_2 == N + 1\n", "\nthe_WF_vars == "} {
		if !strings.Contains(model.Module, want) {
			t.Errorf("want %q in\n%s", want, model.Module)
		}
	}
}

// The template may define only names that the namer keeps from the spec.
func TestOwnNamesAreReserved(t *testing.T) {
	for _, found := range regexp.MustCompile(`(?m)^(\w+)(?:\(.*?\))? ==`).FindAllStringSubmatch(templateText, -1) {
		if !slices.Contains(ownNames, found[1]) {
			t.Errorf("%s is not reserved", found[1])
		}
	}
}

func TestModuleName(t *testing.T) {
	for path, want := range map[string]string{
		"out/lock.tla": "lock", "2phase.tla": "2phase",
		"out/my-lock.tla": "try out/my_lock.tla", "größe.tla": "try grou00dfe.tla", "a.b.tla": "try a_b.tla", "123.tla": "try the_123.tla",
		"WF_x.tla": "try the_WF_x.tla", "IF.tla": "try IF_lock.tla", "tlc.tla": "standard module; try tlc_lock.tla",
		"lock": "end in .tla; try lock.tla", "lock.cfg": "try lock.tla", ".tla": "try the_.tla",
	} {
		name, err := ModuleName(path)
		if err == nil && name != want || err != nil && !strings.HasSuffix(err.Error(), want) || (err != nil) != strings.Contains(want, "try ") {
			t.Errorf("%s: got %q, %v; want %q", path, name, err, want)
		}
		if _, suggested, ok := strings.Cut(want, "try "); ok {
			if _, err := ModuleName(suggested); err != nil {
				t.Error(err)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"shared x int\nacquire { x := 1 << 40 }":                    "test.mx:3:16: 1099511627776 is too large for TLC",
		"const far = 1 << (16 * n)\nshared x int = far\nacquire {}": "test.mx:2:13: 4294967296 is too large for TLC",
		"private x int = -2147483648\nacquire {}":                   "test.mx:2:18: 2147483648 is too large for TLC",
		"shared x[0..2000][1..2000] bool\nacquire {}":               "test.mx:2:8: x is too large for TLC: the limit is 1000000 cells",
		"const c = 1 / (n - 2)\nshared x int = c\nacquire {}":       "test.mx:2:11: division by zero",
		"require n == 3\nacquire {}":                                "test.mx:2:1: Refused does not allow n = 2",
	} {
		if _, err := Export(spectest.Parse(t, "lock Refused\n"+text+"\nrelease {}"), Options{N: 2}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s\ngot %v, want %s", text, err, want)
		}
	}
}

func TestOnlyChecksThatCanFail(t *testing.T) {
	for code, want := range map[string]int{
		"for j in others { flag[j] := flag[(j + 1) mod n] }":             0,
		"for j in 1..n - 1 { flag[j] := flag[j - 1] }":                   0,
		"var j = who; if j != none { flag[i] := true; flag[j] := true }": 0,
		"var j = who; flag[j] := true; flag[j] := false":                 1,
		"flag[1 - i] := true":                                            1, // N may be changed
		"for j in 1..n { flag[i] := true; flag[j] := true }":             1,
		"who := i + 1": 1,
		"var j = who; if j != none or flag[i] { who := i; flag[j] := true }": 1,
	} {
		spec := spectest.Parse(t, "lock Checked\nshared who proc = none\nshared flag[proc] bool\nacquire { "+code+" }\nrelease { who := i }")
		if module := export(t, spec, Options{N: 2}).Module; strings.Count(module, "Assert(") != want {
			t.Errorf("%s: want %d checks in\n%s", code, want, module)
		}
	}
}

// Every span must cover the real result, at every size.
func TestSpansCover(t *testing.T) {
	s := sizes{least: 2}
	spans := []span{between(0, 0), between(-1, 1), between(2, 5), between(-4, -2), s.n(), s.procs(0), s.procs(-1), between(3, 3).combine(-1, s.procs(0))}
	for n := int64(2); n <= 5; n++ {
		values := func(x span) (all []int64) {
			for value := x.lo.times*n + x.lo.plus; value <= x.hi.times*n+x.hi.plus; value++ {
				all = append(all, value)
			}
			return all
		}
		for k := range len(spans) * len(spans) {
			x, y := spans[k/len(spans)], spans[k%len(spans)]
			for op := ast.Eq; op <= ast.Shr; op++ {
				result := s.apply(op, x, y)
				if op.IsComparison() {
					outcome, settled := s.decide(op, x, y)
					result = between(ast.Truth(outcome), ast.Truth(outcome))
					result.known = settled
				}
				for _, a := range values(x) {
					for _, b := range values(y) {
						if value, err := op.Apply(a, b); err == nil && result.known && !slices.Contains(values(result), value) {
							t.Fatalf("at n = %d, %d %s %d is outside %v", n, a, op, b, result)
						}
					}
				}
			}
			if both := s.join(x, y); both.known && slices.ContainsFunc(slices.Concat(values(x), values(y)), func(v int64) bool { return !slices.Contains(values(both), v) }) {
				t.Fatalf("at n = %d, %v does not cover %v and %v", n, both, x, y)
			}
		}
	}
}

func TestSizeIsLinearInARowOfIfs(t *testing.T) {
	size := func(ifs int) int {
		code := strings.Repeat("if v mod 3 == 1 { v := v + v } else { v := v + 1 }\n", ifs)
		return len(export(t, spectest.Parse(t, "lock Row\nshared x int\nacquire { var v = x\n"+code+"x := v }\nrelease {}"), Options{N: 2}).Module)
	}
	if short, long := size(30), size(60); long > 3*short {
		t.Errorf("30 ifs take %d bytes, and 60 take %d", short, long)
	}
}
