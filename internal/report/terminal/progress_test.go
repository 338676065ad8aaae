package terminal

import (
	"strings"
	"testing"
	"time"
)

func TestTheBarShowsTheShareAndTheTimeLeft(t *testing.T) {
	for _, test := range []struct {
		done, total int64
		want        string
	}{
		{0, 8, "racing   0% |                        | [2s:0s]"},
		{2, 8, "racing  25% |██████                  | [2s:6s]"},
		{9, 8, "racing 100% |████████████████████████| [2s:0s]"},
		{5, 0, "| racing [2s]"},
	} {
		if got := new(Progress).bar("racing", test.done, test.total, 2*time.Second); got != test.want {
			t.Errorf("%d of %d: got %q, want %q", test.done, test.total, got, test.want)
		}
	}
}

func TestABarCoversTheLastOneAndNeverWraps(t *testing.T) {
	var out strings.Builder
	p := NewProgress(&out)
	p.draw("long")
	p.draw("ab")
	p.Clear()
	p.Clear()
	p.draw(strings.Repeat("█", 200))
	if want := "\rlong\rab  \r    \r\r" + strings.Repeat("█", 79); out.String() != want {
		t.Errorf("got %q, want %q", &out, want)
	}
}

func TestALogGetsALineNowAndThen(t *testing.T) {
	var out strings.Builder
	p := NewProgress(&out)
	p.Update("early", 1, 4)
	p.started = p.started.Add(-linePeriod)
	p.shown = p.started
	p.Update("due", 2, 4)
	p.Update("too soon", 3, 4)
	if p.Clear(); out.String() != "due: 50%\n" {
		t.Errorf("got %q", &out)
	}
}
