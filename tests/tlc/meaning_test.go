package tlc

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/export/tla"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/testkit/crosscheck"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// A verdict says little about a random spec. These tests ask more: that the module and
// the machine reach exactly the same contents of shared memory as a process enters.

func TestMeanings(t *testing.T) {
	spectest.Slow(t)
	compareMeanings(t, 0, 6)
}

func TestSweepMeanings(t *testing.T) {
	spectest.Exhaustive(t)
	compareMeanings(t, *firstSeed, 20**seeds)
}

func compareMeanings(t *testing.T, first, count uint64) {
	needTLC(t)
	for seed := first; seed < first+count; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			spec := spectest.Parse(t, crosscheck.WithoutTickets(randomSpec(seed)))
			for n := 2; n > 0; n-- {
				if want, ok := crosscheck.Entries(t, spec, n, check.DefaultCrashes(spec)); ok {
					compareEntries(t, spec, n, want)
					return
				}
			}
			t.Skip("too many states")
		})
	}
}

var (
	entryLine  = regexp.MustCompile(`entry [-0-9 ]*;`)
	sharedName = regexp.MustCompile(`(?m)^  (\w+), +\\\* shared `)
	enumLine   = regexp.MustCompile(`(?m)^\w+ == \{(\w[^}]*)\}`)
)

func compareEntries(t *testing.T, spec *ast.Spec, n int, want []string) {
	f := export(t, spec, tla.Options{N: n, Crashes: check.DefaultCrashes(spec)})
	f.write(t, f.Name+".tla", strings.Replace(f.Module, "\n====", printOnEntry(t, f.Module, spec, n)+"\n====", 1))
	f.write(t, f.Name+".cfg", f.Config+"ACTION_CONSTRAINT PrintOnEntry\n")
	r := f.search(t)
	got := slices.Compact(slices.Sorted(slices.Values(entryLine.FindAllString(string(r), -1))))
	switch r.verdict() {
	case check.Error:
		got = crosscheck.Faults
	case check.Undecided:
		t.Skip("a number has more than 32 bits")
	}
	if !slices.Equal(got, want) {
		text, _ := ast.Print(spec)
		t.Errorf("at n = %d the module reaches %d memories and the machine %d:\n%q\n%q\n%s\n%s\n%s",
			n, len(got), len(want), got[:min(len(got), 20)], want[:min(len(want), 20)], text, f.Module, r.brief())
	}
}

// printOnEntry defines an action constraint that is always true, and prints who enters and every cell.
func printOnEntry(t *testing.T, module string, spec *ast.Spec, n int) string {
	names, enums := sharedName.FindAllStringSubmatch(module, -1), enumLine.FindAllStringSubmatch(module, -1)
	text := `"entry " \o ToString(self)`
	for k, v := range spectest.Compile(t, spec, n).Shared {
		for offset := range v.Len {
			cell := names[k][1] + "'"
			for _, index := range v.Indices(v.Base + machine.Cell(offset)) {
				cell += fmt.Sprintf("[%d]", index)
			}
			switch of := v.Sym.Type; of.Kind {
			case ast.Bool:
				cell = fmt.Sprintf("IF %s THEN 1 ELSE 0", cell)
			case ast.Enum:
				members := enums[slices.Index(ast.DeclsOf[*ast.EnumDecl](spec), of.Enum)][1]
				cell = fmt.Sprintf(`CHOOSE Ordinal \in 0..%d : <<%s>>[Ordinal + 1] = %s`, len(of.Enum.Members)-1, members, cell)
			}
			text += fmt.Sprintf(` \o " " \o ToString(%s)`, cell)
		}
	}
	return `
INSTANCE Sequences
PrintOnEntry == \A self \in Procs : ~Inside(self) /\ Inside(self)' => PrintT(` + text + ` \o ";")`
}
