package main

import (
	"log"
	"strings"
	"sync"

	"github.com/mxgen/mxgen/generated"
	"github.com/mxgen/mxgen/internal/testkit/roster"
)

// contender makes a lock with n slots, and returns the loop that one goroutine runs on it.
type contender func(n int) func(slot int, r *race)

// contenders spells out each loop, because a call through an interface or a type parameter
// would hide what inlining is worth.
var contenders = map[string]contender{
	"sync.Mutex": func(int) func(int, *race) {
		l := &new(struct {
			sync.Mutex
			_ [120]byte
		}).Mutex
		return func(_ int, r *race) {
			for r.isOn() {
				l.Lock()
				r.criticalSection()
				l.Unlock()
			}
		}
	},
	"channel": func(int) func(int, *race) {
		l := make(chan struct{}, 1)
		return func(_ int, r *race) {
			for r.isOn() {
				l <- struct{}{}
				r.criticalSection()
				<-l
			}
		}
	},
	"direct bakery": func(n int) func(int, *race) {
		l := newDirectBakery(n)
		return func(slot int, r *race) {
			for r.isOn() {
				l.Lock(slot)
				r.criticalSection()
				l.Unlock(slot)
			}
		}
	},
	"direct peterson": func(int) func(int, *race) {
		l := new(directPeterson)
		return func(slot int, r *race) {
			for r.isOn() {
				l.Lock(slot)
				r.criticalSection()
				l.Unlock(slot)
			}
		}
	},
	"direct mcs": func(n int) func(int, *race) {
		l := newDirectMCS(n)
		return func(slot int, r *race) {
			for r.isOn() {
				l.Lock(slot)
				r.criticalSection()
				l.Unlock(slot)
			}
		}
	},
	"bakery": func(n int) func(int, *race) {
		l := generated.NewBakery(n)
		return func(slot int, r *race) {
			for r.isOn() {
				l.Lock(slot)
				r.criticalSection()
				l.Unlock(slot)
			}
		}
	},
	"peterson": func(n int) func(int, *race) {
		l := generated.NewPeterson(n)
		return func(slot int, r *race) {
			for r.isOn() {
				l.Lock(slot)
				r.criticalSection()
				l.Unlock(slot)
			}
		}
	},
	"mcs": func(n int) func(int, *race) {
		l := generated.NewMCS(n)
		return func(slot int, r *race) {
			for r.isOn() {
				l.Lock(slot)
				r.criticalSection()
				l.Unlock(slot)
			}
		}
	},
	"barging": func(n int) func(int, *race) {
		l := generated.NewBarging(n)
		return func(slot int, r *race) {
			for r.isOn() {
				l.Lock(slot)
				r.criticalSection()
				l.Unlock(slot)
			}
		}
	},
	"tas": func(n int) func(int, *race) {
		l := generated.NewTAS(n)
		return func(slot int, r *race) {
			for r.isOn() {
				l.Lock(slot)
				r.criticalSection()
				l.Unlock(slot)
			}
		}
	},
	"ticket": func(n int) func(int, *race) {
		l := generated.NewTicket(n)
		return func(slot int, r *race) {
			for r.isOn() {
				l.Lock(slot)
				r.criticalSection()
				l.Unlock(slot)
			}
		}
	},
}

// contenderFor also finds any generated lock, by its spec, and its Mutex, as "mcs.Mutex". Both go through an interface.
func contenderFor(name string) contender {
	if spelledOut := contenders[name]; spelledOut != nil {
		return spelledOut
	}
	return func(n int) func(int, *race) {
		lockerFor := lockers(name, n)
		return func(slot int, r *race) {
			for l := lockerFor(slot); r.isOn(); {
				l.Lock()
				r.criticalSection()
				l.Unlock()
			}
		}
	}
}

// lockers makes a lock with n slots, and returns a func that gives the sync.Locker for one of them.
func lockers(name string, n int) func(slot int) sync.Locker {
	forAll := func(l sync.Locker) func(int) sync.Locker { return func(int) sync.Locker { return l } }
	if name == "sync.Mutex" {
		return forAll(new(sync.Mutex))
	}
	spec, asMutex := strings.CutSuffix(name, ".Mutex")
	entry, found := roster.Find(spec)
	if !found {
		log.Fatalf("package generated has no lock for %s", spec)
	}
	l := entry.New(n)
	if asMutex {
		return forAll(l.Mutex())
	}
	return l.Locker
}
