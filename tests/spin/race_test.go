//go:build linux

package spin

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/export/promela"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

type contest struct {
	spec     string
	n        int
	property ast.Property
	pan      string
}

// At n = 3, contests gives pan the benefit of hindsight: a stack just deep enough, and a table of about two slots for each state.
var contests = []contest{
	{"knuth", 3, ast.Exclusion, "-m10000 -w13"},
	{"knuth", 3, ast.StarvationFree, "-m10000 -w15"},
	{"printed/l2", 3, ast.Exclusion, "-m530000 -w22"},
	{"printed/p2", 3, ast.DeadlockFree, "-m420000 -w21"},
	{"printed/l1", 3, ast.Exclusion, "-m5500000 -w26"},
	{"mcs", 5, ast.StarvationFree, "-m5500000 -w24"},
	{"bakery", 4, ast.Exclusion, "-m5500000 -w24"},
}

// contestsUnderTSO has locks that need no fence.
var contestsUnderTSO = []contest{
	{"mcs", 3, ast.Exclusion, "-m100000 -w18"},
	{"mcs", 3, ast.StarvationFree, "-m400000 -w20"},
	{"clh", 3, ast.StarvationFree, "-m100000 -w18"},
	{"anderson", 3, ast.StarvationFree, "-m100000 -w18"},
	{"huang", 3, ast.StarvationFree, "-m100000 -w18"},
}

// expense is what it takes to get from a spec to a verdict.
type expense struct {
	wall, cpu time.Duration
	peakKiB   int64
}

// spend runs a command, and adds what it took.
func (e *expense) spend(b *testing.B, model *folder, args ...string) string {
	start := time.Now()
	output, state := model.run(b, args)
	e.wall += time.Since(start)
	e.cpu += state.UserTime() + state.SystemTime()
	e.peakKiB = max(e.peakKiB, int64(state.SysUsage().(*syscall.Rusage).Maxrss)) //nolint:unconvert // it is narrower on 32-bit machines
	return output
}

// BenchmarkAgainstSpin times both checkers. SPIN cuts tickets at the default bound, and is not charged for the export.
func BenchmarkAgainstSpin(b *testing.B) { race(b, contests, "sc", 0) }

func BenchmarkUnderTSO(b *testing.B) { race(b, contestsUnderTSO, "tso", model.DefaultBuffer) }

func race(b *testing.B, contests []contest, memory string, buffer int) {
	needSpin(b)
	mxgen := filepath.Join(b.TempDir(), "mxgen")
	(&folder{Model: &promela.Model{}}).run(b, []string{"go", "build", "-o", mxgen, "../../cmd/mxgen"})
	for _, c := range contests {
		b.Run(fmt.Sprintf("%s/n=%d/%s", filepath.Base(c.spec), c.n, c.property), func(b *testing.B) {
			model := exportWith(b, spectest.Load(b, c.spec), promela.Options{N: c.n, Buffer: buffer})
			if err := os.WriteFile(filepath.Join(model.dir, "spec.mx"), spectest.Source(b, c.spec), 0o644); err != nil {
				b.Fatal(err)
			}
			commands := model.Commands(promela.CheckOf(c.property))
			var ours, build, search expense
			var last report
			for b.Loop() {
				ours.spend(b, model, mxgen, "check", "spec.mx", "-n", strconv.Itoa(c.n), "--memory", memory, "--props", c.property.String())
				build.spend(b, model, commands.Spin...)
				build.spend(b, model, append(commands.Compile, "-DNOBOUNDCHECK")...) // the model checks its own indices
				if last = report(search.spend(b, model, slices.Concat(commands.Pan, strings.Fields(c.pan))...)); last.verdict() != check.Holds {
					b.Fatal(last)
				}
			}
			reportContest(b, ours, build, search)
			b.ReportMetric(last.states(), "spin-states")
		})
	}
}

func reportContest(b *testing.B, ours, build, search expense) {
	each := func(total time.Duration) float64 { return total.Seconds() * 1000 / float64(b.N) }
	theirPeak := max(build.peakKiB, search.peakKiB)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(each(ours.wall), "mxgen-ms")
	b.ReportMetric(each(build.wall+search.wall), "spin-ms")
	b.ReportMetric(each(search.wall), "pan-ms")
	b.ReportMetric(each(ours.cpu), "mxgen-cpu-ms")
	b.ReportMetric(each(build.cpu+search.cpu), "spin-cpu-ms")
	b.ReportMetric(each(search.cpu), "pan-cpu-ms")
	b.ReportMetric(float64(ours.peakKiB)/1024, "mxgen-MiB")
	b.ReportMetric(float64(theirPeak)/1024, "spin-MiB")
	b.ReportMetric(float64(build.wall+search.wall)/float64(ours.wall), "times-faster")
	b.ReportMetric(float64(build.cpu+search.cpu)/float64(ours.cpu), "times-less-cpu")
	b.ReportMetric(float64(ours.peakKiB)/float64(theirPeak), "memory-ratio")
}
