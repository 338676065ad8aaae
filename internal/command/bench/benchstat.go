package bench

import (
	"fmt"
	"io"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"
)

// WriteBenchstat writes each run as a line of Go's benchmark format.
func (r *Report) WriteBenchstat(w io.Writer) {
	fmt.Fprintf(w, "goos: %s\ngoarch: %s\ngoversion: %s\nUnit %s better=higher\n", r.OS, r.Arch, r.GoVersion, fairness.unit)
	for _, note := range r.notes() {
		fmt.Fprintln(w, "#", note) // benchstat skips such a line, where a key would part the lock from its peers
	}
	locks, settings := r.lockNames(), r.Config.settings()
	for _, row := range r.Rows {
		name := fmt.Sprintf("BenchmarkLock/lock=%s/goroutines=%d/cs=%s%s-%d",
			locks[row.Contender], row.Goroutines, inASCII(row.Hold), settings, r.GOMAXPROCS)
		for _, sample := range row.Samples {
			fmt.Fprintf(w, "%s\t%d", name, total(sample.Passages))
			for _, figure := range figures {
				fmt.Fprintf(w, "\t%.3f %s", figure.of(sample), figure.unit)
			}
			fmt.Fprintln(w)
		}
	}
}

var notInBenchmarkName = regexp.MustCompile(`[\pZ\pC/=]`)

// lockNames gives each contender a name of its own, since benchstat pools the runs of one name.
func (r *Report) lockNames() map[int]string {
	names := map[int]string{}
	for _, row := range r.Rows {
		names[row.Contender] = notInBenchmarkName.ReplaceAllString(row.Name, "_")
	}
	taken := map[string]bool{}
	for _, contender := range slices.Sorted(maps.Keys(names)) { // the peers come first
		name := names[contender]
		for k := 2; taken[name]; k++ {
			name = fmt.Sprint(names[contender], "#", k)
		}
		names[contender], taken[name] = name, true
	}
	return names
}

// settings spells what is not at its default and changes what is measured.
// The peers' names have it too, so that benchstat sets them beside the locks that they raced.
func (c Config) settings() string {
	var keys strings.Builder
	if c.Sleeps {
		keys.WriteString("/sleep=true")
	}
	if c.Think > 0 {
		keys.WriteString("/think=" + inASCII(c.Think))
	}
	if c.Slots > 0 {
		fmt.Fprintf(&keys, "/n=%d", c.Slots)
	}
	if c.Borrow {
		keys.WriteString("/mutex=true")
	}
	if c.TSO {
		keys.WriteString("/memory=tso")
	}
	for _, name := range slices.Sorted(maps.Keys(c.Params)) {
		fmt.Fprintf(&keys, "/D.%s=%d", name, c.Params[name])
	}
	if c.Next != "" {
		keys.WriteString("/next=" + url.QueryEscape(strings.Join(strings.Fields(c.Next), "")))
	}
	return keys.String()
}

func inASCII(length time.Duration) string { return strings.Replace(length.String(), "µ", "u", 1) }
