// Command speed races the generated locks against their peers, and prints each ratio beside its target.
//
//	go run ./tests/speed [-only REGEXP] [-rounds 9] [-time 100ms]
//
// A lock and its peer take turns, so that both meet the same noise. Each figure is a median over the rounds.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/jedib0t/go-pretty/v6/table"
)

// bench is the settings of one run.
type bench struct {
	rounds int
	length time.Duration
	c      cProgram
}

func main() {
	log.SetFlags(0)
	if name := os.Getenv(childVariable); name != "" {
		if err := runChild(name, os.Args[1]); err != nil {
			log.Fatal(err)
		}
		return
	}
	var b bench
	only := flag.String("only", "", "run the targets whose `group/lock/goroutines` matches this regular expression")
	flag.IntVar(&b.rounds, "rounds", 9, "how many times each lock runs")
	flag.DurationVar(&b.length, "time", 100*time.Millisecond, "how long each run lasts")
	flag.Parse()
	if err := b.run(*only); err != nil {
		log.Fatal(err)
	}
}

func (b *bench) run(only string) error {
	chosen, err := regexp.Compile(only)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "speed")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()

	report := table.NewWriter()
	report.AppendHeader(table.Row{"group", "lock", "peer", "goroutines", "measure", "lock's", "peer's", "ratio", "quartiles", "target"})
	for _, t := range targets() {
		if !chosen.MatchString(fmt.Sprintf("%s/%s/%d", t.group, t.lock, t.goroutines)) {
			continue
		}
		if strings.HasPrefix(t.peer, "C ") && b.c == "" {
			if b.c, err = buildC(dir); err != nil {
				log.Printf("skipping %s: %v", t.peer, err)
				continue
			}
		}
		row, err := b.compare(t)
		if err != nil {
			return err
		}
		report.AppendRow(row)
	}
	fmt.Printf("%s, %s/%s, GOMAXPROCS=%d, %d rounds of %v\n\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.GOMAXPROCS(0), b.rounds, b.length)
	fmt.Println(report.RenderMarkdown())
	return nil
}

func (b *bench) compare(t target) (table.Row, error) {
	rounds, length := max(b.rounds, 1), b.length
	if t.goroutines == 1 && !strings.HasPrefix(t.peer, "C ") && t.group != fileGroup {
		// Nothing has to settle, and short turns meet the same noise more nearly.
		rounds, length = 10*rounds, length/20
	}
	var own, peers, ratios []float64
	for range rounds {
		figure, err := b.measure(t, t.lock, length)
		if err != nil {
			return nil, err
		}
		peer, err := b.measure(t, t.peer, length)
		if err != nil {
			return nil, err
		}
		own, peers, ratios = append(own, figure), append(peers, peer), append(ratios, figure/peer)
	}
	digits := 2
	if median(ratios) < 0.1 {
		digits = 3
	}
	spread := fmt.Sprintf("%.*f–%.*f", digits, quartile(ratios, 1), digits, quartile(ratios, 3))
	return table.Row{
		t.group, t.lock, t.peer, t.goroutines, t.measure, rounded(median(own)), rounded(median(peers)),
		fmt.Sprintf("%.*f", digits, median(ratios)), spread, t.verdict(median(own), median(ratios)),
	}, nil
}

func (b *bench) measure(t target, name string, length time.Duration) (float64, error) {
	switch lock, inC := strings.CutPrefix(name, "C "); {
	case inC:
		return b.c.passageTime(lock, t.goroutines, length)
	case t.group == fileGroup:
		return measureProcesses(t, name, length)
	case t.measure == worstWait:
		return longestWait(name, t.goroutines, 2*length), nil
	case t.measure == cores:
		return coresUsed(name, t.goroutines, 2*length), nil
	default:
		return passageTime(name, t.goroutines, t.work, length), nil
	}
}

func (t target) verdict(figure, ratio float64) string {
	words := map[bool]string{true: "met", false: "MISSED"}
	switch {
	case t.maxRatio != 0:
		return fmt.Sprintf("ratio ≤ %g: %s", t.maxRatio, words[ratio <= t.maxRatio])
	case t.maxFigure != 0:
		return fmt.Sprintf("under %g: %s", t.maxFigure, words[figure < t.maxFigure])
	default:
		return ""
	}
}

func quartile(values []float64, k int) float64 {
	return slices.Sorted(slices.Values(values))[len(values)*k/4]
}

func median(values []float64) float64 { return quartile(values, 2) }

// rounded shows three digits, or all of them before the point.
func rounded(figure float64) string {
	if figure >= 100 {
		return fmt.Sprintf("%.0f", figure)
	}
	return fmt.Sprintf("%.3g", figure)
}
