package terminal

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/jedib0t/go-pretty/v6/text"
)

const (
	// quietStart keeps a quick job from showing any progress.
	quietStart = time.Second
	// A bar is redrawn every barPeriod. A log gets a line every linePeriod instead.
	barPeriod, linePeriod = 100 * time.Millisecond, 10 * time.Second
	barWidth              = 24
	spinner               = `|/-\`
)

// Progress shows how far a long job has come: as a bar on a terminal, and as a line now and then elsewhere.
// One goroutine at a time may use it.
type Progress struct {
	out            io.Writer
	started, shown time.Time
	// columns is the width of the bar that is on the screen, and frames counts the times that one was drawn.
	columns, frames int
}

// NewProgress returns a Progress that writes to out.
func NewProgress(out io.Writer) *Progress {
	now := time.Now()
	return &Progress{out: out, started: now, shown: now}
}

// Update says that done out of total units of the described work are done. A total of 0 means that it is not known.
func (p *Progress) Update(description string, done, total int64) {
	switch elapsed, idle := time.Since(p.started), time.Since(p.shown); {
	case elapsed < quietStart || idle < barPeriod:
		return
	case Is(p.out):
		p.draw(p.bar(description, done, total, elapsed))
	case idle < linePeriod:
		return
	case total > 0:
		fmt.Fprintf(p.out, "%s: %d%%\n", description, 100*done/total)
	default:
		fmt.Fprintln(p.out, description)
	}
	p.shown = time.Now()
}

// bar ends with the time spent and an estimate of the time left. Without a total it is a spinner.
func (p *Progress) bar(description string, done, total int64, elapsed time.Duration) string {
	spent := elapsed.Round(time.Second)
	if total <= 0 {
		return fmt.Sprintf("%c %s [%v]", spinner[p.frames%len(spinner)], description, spent)
	}
	share := float64(min(done, total)) / float64(total)
	var left time.Duration
	if share > 0 {
		left = time.Duration(float64(elapsed) * (1 - share) / share).Round(time.Second)
	}
	return fmt.Sprintf("%s %3d%% |%-*s| [%v:%v]", description, int(100*share), barWidth, strings.Repeat("█", int(barWidth*share)), spent, left)
}

// draw writes over the last bar. It cuts the line to fit, since a carriage return cannot undo a wrap.
func (p *Progress) draw(line string) {
	line = text.Trim(text.Pad(line, p.columns, ' '), Width(p.out, 80)-1)
	fmt.Fprint(p.out, "\r"+line)
	p.columns, p.frames = text.StringWidth(line), p.frames+1
}

// Clear takes the bar off the screen. Call it before printing anything else; a later Update draws it again.
func (p *Progress) Clear() {
	if p.columns > 0 {
		fmt.Fprintf(p.out, "\r%*s\r", p.columns, "")
		p.columns = 0
	}
}
