package main

import (
	"fmt"
	"strings"

	"github.com/mxgen/mxgen/internal/testkit/roster"
)

// measure is a quantity, of which less is better.
type measure string

const (
	perPassage measure = "ns a passage"
	worstWait  measure = "µs longest wait"
	cores      measure = "cores, 5 ms holder"
	// These are for processes.
	unevenness   measure = "even share over the least"
	afterDeath   measure = "ms after a death"
	coresWaiting measure = "cores, all waiting"
)

// fileGroup races processes, where the other groups race goroutines.
const fileGroup = "file"

// target compares a lock with a peer.
type target struct {
	group      string
	lock, peer string
	goroutines int
	measure    measure
	work       work
	// maxRatio bounds the lock's figure over the peer's, and maxFigure the figure itself. Either may be 0 for no bound.
	maxRatio, maxFigure float64
}

// noise is how far apart two contended runs of one lock usually are.
const noise = 1.15

func targets() []target {
	var all []target
	add := func(group, lock, peer string, m measure, maxRatio float64, goroutines ...int) {
		for _, count := range goroutines {
			all = append(all, target{group: group, lock: lock, peer: peer, goroutines: count, measure: m, maxRatio: maxRatio})
		}
	}
	for _, lock := range []string{"bakery", "peterson", "mcs"} {
		add("direct", lock, "direct "+lock, perPassage, 1.05, 1)
		add("direct", lock, "direct "+lock, perPassage, noise, 2)
		if lock != "peterson" {
			add("direct", lock, "direct "+lock, perPassage, noise, 8)
		}
	}
	all = append(all, target{group: "idle", lock: "bakery+localspin", peer: "bakery", goroutines: 8, measure: cores, maxFigure: 0.1})
	add("mutex", "tas", "sync.Mutex", perPassage, 1, 1)
	add("mutex", "ticket", "sync.Mutex", perPassage, 0, 1)
	add("channel", "mcs", "channel", perPassage, 1, 1, 2, 8, 64)
	add("barging", "barging", "sync.Mutex", perPassage, 0, 1)
	add("barging", "barging", "sync.Mutex", perPassage, 1.5, 2, 8, 64)
	add("barging", "barging", "sync.Mutex", worstWait, 1, 2, 8, 64)
	crowds := []int{2, 8, 64, 1000}
	add("fair", "FairMutex", "sync.Mutex", perPassage, 1.05, 1)
	add("fair", "FairMutex", "channel", perPassage, 1.1, crowds...)
	add("fair", "FairMutex", "semaphore", perPassage, 0.7, crowds...)
	add("fair", "FairMutex context", "channel select", perPassage, 1, append([]int{1}, crowds...)...)
	add("eager", "EagerMutex", "sync.Mutex", perPassage, 1.05, 1)
	add("eager", "EagerMutex", "sync.Mutex", perPassage, 1.1, 2)
	add("eager", "EagerMutex", "sync.Mutex", perPassage, 0.4, crowds[1:]...)
	add("eager", "EagerMutex", "sync.Mutex", worstWait, 1, crowds...)
	for _, w := range []work{{100, 100}, {100, 1000}} {
		for _, pair := range [][2]string{{"FairMutex", "channel"}, {"FairMutex", "semaphore"}, {"EagerMutex", "sync.Mutex"}} {
			for _, count := range []int{2, 8, 64} {
				group := fmt.Sprintf("work %d in, %d out", w.inside, w.outside)
				all = append(all, target{group: group, lock: pair[0], peer: pair[1], goroutines: count, measure: perPassage, work: w})
			}
		}
	}
	add(fileGroup, "RobustFile", "flock", perPassage, 0.05, 1)
	add(fileGroup, "RobustFile", "C robust", perPassage, 2, 1)
	add(fileGroup, "RobustFile", "flock", perPassage, 1, 2, 8)
	for _, t := range []target{
		{goroutines: 2, measure: unevenness, maxFigure: 2}, {goroutines: 8, measure: unevenness, maxFigure: 2},
		{goroutines: 2, measure: afterDeath, maxFigure: 100}, {goroutines: 8, measure: coresWaiting, maxFigure: 0.02},
	} {
		t.group, t.lock, t.peer = fileGroup, "RobustFile", "flock"
		all = append(all, t)
	}
	add("any goroutine", "mcs.Mutex", "channel", perPassage, 0, 1, 2, 8, 64)
	add("any goroutine", "barging.Mutex", "sync.Mutex", perPassage, 0, 1, 2, 8, 64)
	for _, lock := range []string{"bakery", "mcs"} {
		add("c", lock, "C "+lock, perPassage, 1.2, 1, 2)
	}
	for _, lock := range []string{"bakery", "peterson", "ticket", "clh"} {
		add("tso", "tso "+lock, lock, perPassage, 0.75, 1)
		add("tso", "tso "+lock, lock, perPassage, 0, 2)
		if lock != "peterson" {
			add("tso", "tso "+lock, lock, perPassage, 0, 8)
		}
		all = append(all, target{group: "tso with work", lock: "tso " + lock, peer: lock, goroutines: 2, measure: perPassage, work: work{100, 100}})
		add("tso", "tso "+lock, "C fenced "+lock, perPassage, 1.25, 1, 2)
		add("tso", "tso "+lock, "C "+lock, perPassage, 0, 1, 2)
	}
	add("tso", "tso clh", "C packed clh", perPassage, 1.25, 2)
	for _, entry := range roster.All {
		source, passes, derived := strings.Cut(entry.Spec, "+")
		if passes == "directed" {
			add(passes, entry.Spec, "mcs.Locker", perPassage, 1.3, 64)
		} else if derived {
			var maxRatio float64
			if entry.Spec == "eisenberg_mcguire+localspin+focused+fasttrack" {
				maxRatio = 0.2
			}
			add("thesis", entry.Spec, source, perPassage, maxRatio, 64)
		}
	}
	return all
}
