//go:build !race

package check_test

import (
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

const memoryTestLimit = 128 << 20

// peakAlone runs work in a process of its own, so that the peak is not that of another test, and gives its resident size.
// In the process that starts that one, alone is false.
func peakAlone(t *testing.T, work func()) (peak int, alone bool) {
	const marker = "MXGEN_TEST_SEARCH_ALONE"
	if os.Getenv(marker) == "" {
		child := exec.Command(os.Args[0], "-test.run=^"+strings.ReplaceAll(t.Name(), "/", "$/^")+"$")
		child.Env = append(os.Environ(), marker+"=1", "GOGC=100")
		if output, err := child.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		return 0, false
	}
	work()
	status, err := os.ReadFile("/proc/self/status")
	if err != nil {
		t.Skip(err)
	}
	peak, _ = strconv.Atoi(string(regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(status)[1]))
	return peak << 10, true
}

func TestMemoryLimitBoundsResidentSize(t *testing.T) {
	spectest.Slow(t)
	peak, alone := peakAlone(t, func() {
		for _, properties := range [][]check.Property{{check.Exclusion}, check.Properties()[:check.Invariant]} {
			if result := check.Check(t.Context(), load(t, "bakery", 5), properties, check.Options{MaxMemory: memoryTestLimit})[0]; result.Limit != explore.MemoryLimit {
				t.Fatal(checkreport.Headline(result))
			}
		}
	})
	if alone && (peak > memoryTestLimit || peak < memoryTestLimit/3) {
		t.Errorf("the peak was %d MiB under a limit of %d MiB", peak>>20, memoryTestLimit>>20)
	}
}

func TestMemoryLimitCoversTheVariables(t *testing.T) {
	const lock = testAndSet + "shared a[0..99999999] int\nacquire { await not swap(held, true) }\n"
	for name, prog := range map[string]*machine.Program{
		"private":    loadFile(t, "max_memory_private_array", 64),
		"init":       parse(t, lock+"init { for k in 0..8000000 { a[k] := 1 } }", 2),
		"one_choice": parse(t, lock+"shared b bool = any\ninit { if b { for k in 0..8000000 { a[k] := 1 } } }", 2),
	} {
		t.Run(name, func(t *testing.T) {
			if name != "private" {
				spectest.Slow(t) // init takes a while to fill the memory
			}
			peak, _ := peakAlone(t, func() {
				for _, result := range []check.Result{
					checkOne(t, prog, check.Exclusion, check.Options{MaxMemory: memoryTestLimit}),
					check.Random(t.Context(), prog, []check.Property{check.Exclusion}, check.RandomOptions{MaxMemory: memoryTestLimit})[0],
				} {
					if result.Limit != explore.MemoryLimit {
						t.Error(checkreport.Headline(result))
					}
				}
			})
			if peak > memoryTestLimit {
				t.Errorf("the peak was %d MiB under a limit of %d MiB", peak>>20, memoryTestLimit>>20)
			}
		})
	}
}
