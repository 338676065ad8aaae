package terminal

import (
	"fmt"
	"io"
	"time"

	"github.com/schollz/progressbar/v3"
)

const (
	// quietStart keeps a quick job from showing any progress.
	quietStart = time.Second
	// linePeriod spaces out the lines that stand in for a bar in a log.
	linePeriod = 10 * time.Second
)

// Progress shows how far a long job has come: as a bar on a terminal, and as a line now and then elsewhere.
// One goroutine at a time may use it.
type Progress struct {
	out            io.Writer
	started, shown time.Time
	bar            *progressbar.ProgressBar
}

// NewProgress returns a Progress that writes to out.
func NewProgress(out io.Writer) *Progress {
	now := time.Now()
	return &Progress{out: out, started: now, shown: now}
}

// Update says that done out of total units of the described work are done. A total of 0 means that it is not known.
func (p *Progress) Update(description string, done, total int64) {
	if time.Since(p.started) < quietStart {
		return
	}
	if !Is(p.out) {
		p.line(description, done, total)
		return
	}
	if total <= 0 {
		total = -1
	}
	if p.bar == nil || total > 0 && p.bar.GetMax64() != total {
		p.Clear()
		p.bar = progressbar.NewOptions64(total, progressbar.OptionSetWriter(p.out), progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionSetWidth(24), progressbar.OptionClearOnFinish())
	}
	p.bar.Describe(description)
	_ = p.bar.Set64(done) // a bar that cannot be drawn is no reason to stop the job
}

func (p *Progress) line(description string, done, total int64) {
	if time.Since(p.shown) < linePeriod {
		return
	}
	p.shown = time.Now()
	if total > 0 {
		description = fmt.Sprintf("%s: %d%%", description, 100*done/total)
	}
	fmt.Fprintln(p.out, description)
}

// Clear takes the bar off the screen. Call it before printing anything else; a later Update draws it again.
func (p *Progress) Clear() {
	if p.bar != nil {
		_ = p.bar.Clear() // as in Update
		p.bar = nil
	}
}
