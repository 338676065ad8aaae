package spin

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/export/promela"
	"github.com/mxgen/mxgen/internal/testkit/crosscheck"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// A verdict says little about a random spec. These tests ask more: that the model and
// the machine reach exactly the same contents of shared memory as a process enters.

func TestFewMeanings(t *testing.T) { compareMeanings(t, 0, 1, specgen.Options{}) }

func TestMeanings(t *testing.T) {
	spectest.Slow(t)
	compareMeanings(t, 1, spectest.ByLevel[uint64](0, 9, 21), specgen.Options{})
}

func TestSweepMeanings(t *testing.T) {
	spectest.Exhaustive(t)
	compareMeanings(t, *firstSeed, 10**seeds, specgen.Options{})
}

func compareMeanings(t *testing.T, first, count uint64, opts specgen.Options) {
	needSpin(t)
	for seed := first; seed < first+count; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			text := specgen.Spec("Random", seed, specgen.Options{Small: true, Faults: seed%4 == 3, GivesUp: opts.GivesUp, Crashes: opts.Crashes})
			crashes := 0
			if opts.Crashes {
				crashes = 1 + int(seed%3/2)
			}
			spec := spectest.Parse(t, crosscheck.WithoutTickets(text))
			for n := 2; n > 0; n-- {
				if want, ok := crosscheck.Entries(t, spec, n, crashes); ok {
					compareEntries(t, spec, n, crashes, want)
					return
				}
			}
			t.Skip("too many states")
		})
	}
}

func compareEntries(t *testing.T, spec *ast.Spec, n, crashes int, want []string) {
	model := exportWith(t, spec, promela.Options{N: n, Crashes: crashes})
	model.save(t, printOnEntry(t, model.Text, spec, n)+model.Text)
	commands := model.Commands(promela.Errors)
	// Without -o2, a variable that only printf reads is left out of the state.
	commands.Spin, commands.Compile = slices.Insert(commands.Spin, 1, "-o2"), append(commands.Compile, "-DPRINTF")
	report := model.search(t, commands)
	got := slices.Compact(slices.Sorted(slices.Values(entryLine.FindAllString(string(report), -1))))
	switch report.verdict() {
	case check.Error:
		got = crosscheck.Faults
	case check.Undecided:
		t.Skip(firstError.FindString(string(report)))
	}
	if !slices.Equal(got, want) {
		text, _ := ast.Print(spec)
		t.Errorf("at n = %d the model reaches %d memories and the machine %d:\n%q\n%q\n%s\n%s",
			n, len(got), len(want), got[:min(len(got), 20)], want[:min(len(want), 20)], text, model.Text)
	}
}

var (
	entryLine = regexp.MustCompile(`entry [-0-9 ]*;`)
	cName     = regexp.MustCompile(`(?m)^#define \w+(?:\(.*?\))? (mx_\w+)`)
)

// printOnEntry defines the model's ENTER so that it prints i and every cell. The shared variables are the first that a model names.
func printOnEntry(t *testing.T, model string, spec *ast.Spec, n int) string {
	args := []string{"i"}
	names := cName.FindAllStringSubmatch(model, -1)
	for k, v := range spectest.Compile(t, spec, n).Shared {
		for cell := range v.Len {
			if len(v.Sym.Dims) == 0 {
				args = append(args, names[k][1])
			} else {
				args = append(args, fmt.Sprintf("%s[%d]", names[k][1], cell))
			}
		}
	}
	return fmt.Sprintf("#define ENTER printf(\"entry%s;\\n\", %s)\n", strings.Repeat(" %d", len(args)), strings.Join(args, ", "))
}
