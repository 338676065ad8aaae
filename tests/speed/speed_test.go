package main

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// BenchmarkPassage times each lock and peer that a target names, but for those in C and those between processes.
func BenchmarkPassage(b *testing.B) {
	var done []string
	for _, t := range targets() {
		for _, lock := range []string{t.lock, t.peer} {
			name := fmt.Sprintf("goroutines=%d/lock=%s", t.goroutines, lock)
			if t.measure != perPassage || t.group == fileGroup || t.work != (work{}) || strings.HasPrefix(lock, "C ") || slices.Contains(done, name) {
				continue
			}
			done = append(done, name)
			b.Run(name, func(b *testing.B) {
				r := &race{limit: int64(b.N)}
				r.run(t.goroutines, contenderFor(lock)(slotsFor(t.goroutines)))
			})
		}
	}
}

// A yardstick that let two in would be no yardstick.
func TestDirectLocksExclude(t *testing.T) {
	type lock interface {
		Lock(int)
		Unlock(int)
	}
	const passages = 2000
	for l, goroutines := range map[lock]int{newDirectBakery(4): 4, new(directPeterson): 2, newDirectMCS(4): 4} {
		total := 0
		new(race).run(goroutines, func(slot int, _ *race) {
			for range passages {
				l.Lock(slot)
				seen := total
				runtime.Gosched()
				total = seen + 1
				l.Unlock(slot)
			}
		})
		if total != goroutines*passages {
			t.Errorf("%T: total %d", l, total)
		}
	}
}
