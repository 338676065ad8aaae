package main

import (
	"context"
	"log"
	"strings"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/mxgen/mxgen/generated"
	"github.com/mxgen/mxgen/internal/testkit/roster"
	"github.com/mxgen/mxgen/tests/stress/tso"
)

// contender makes a lock with n slots, and returns the loop that one goroutine runs on it.
type contender func(n int) func(slot int, r *race)

// live can be cancelled, so that a wait has to watch it, but never is.
var live, _ = context.WithCancel(context.Background())

// alone gives a mutex a cache line to itself.
func alone[L any]() *L {
	return &new(struct {
		lock L
		_    [128]byte
	}).lock
}

// contenders spells out each loop, because a call through an interface or a type parameter
// would hide what inlining is worth.
var contenders = map[string]contender{
	"sync.Mutex": func(int) func(int, *race) {
		l := alone[sync.Mutex]()
		return func(_ int, r *race) {
			for r.goesOn() {
				l.Lock()
				r.criticalSection()
				l.Unlock()
			}
		}
	},
	"channel": func(int) func(int, *race) {
		l := make(chan struct{}, 1)
		return func(_ int, r *race) {
			for r.goesOn() {
				l <- struct{}{}
				r.criticalSection()
				<-l
			}
		}
	},
	"semaphore": func(int) func(int, *race) {
		l := semaphore.NewWeighted(1)
		return func(_ int, r *race) {
			for r.goesOn() {
				_ = l.Acquire(context.Background(), 1)
				r.criticalSection()
				l.Release(1)
			}
		}
	},
	"channel select": func(int) func(int, *race) {
		l := make(chan struct{}, 1)
		return func(_ int, r *race) {
			for r.goesOn() {
				select {
				case l <- struct{}{}:
				case <-live.Done():
				}
				r.criticalSection()
				<-l
			}
		}
	},
	"FairMutex": func(int) func(int, *race) {
		l := alone[generated.FairMutex]()
		return func(_ int, r *race) {
			for r.goesOn() {
				l.Lock()
				r.criticalSection()
				l.Unlock()
			}
		}
	},
	"FairMutex context": func(int) func(int, *race) {
		l := alone[generated.FairMutex]()
		return func(_ int, r *race) {
			for r.goesOn() {
				_ = l.LockContext(live)
				r.criticalSection()
				l.Unlock()
			}
		}
	},
	"EagerMutex": func(int) func(int, *race) {
		l := alone[generated.EagerMutex]()
		return func(_ int, r *race) {
			for r.goesOn() {
				l.Lock()
				r.criticalSection()
				l.Unlock()
			}
		}
	},
	"direct bakery": func(n int) func(int, *race) {
		l := newDirectBakery(n)
		return func(slot int, r *race) {
			for r.goesOn() {
				l.Lock(slot)
				r.criticalSection()
				l.Unlock(slot)
			}
		}
	},
	"direct peterson": func(int) func(int, *race) {
		l := new(directPeterson)
		return func(slot int, r *race) {
			for r.goesOn() {
				l.Lock(slot)
				r.criticalSection()
				l.Unlock(slot)
			}
		}
	},
	"direct mcs": func(n int) func(int, *race) {
		l := newDirectMCS(n)
		return func(slot int, r *race) {
			for r.goesOn() {
				l.Lock(slot)
				r.criticalSection()
				l.Unlock(slot)
			}
		}
	},
	"bakery": func(n int) func(int, *race) {
		l := generated.NewBakery(n)
		return func(slot int, r *race) {
			for r.goesOn() {
				l.Lock(slot)
				r.criticalSection()
				l.Unlock(slot)
			}
		}
	},
	"peterson": func(n int) func(int, *race) {
		l := generated.NewPeterson(n)
		return func(slot int, r *race) {
			for r.goesOn() {
				l.Lock(slot)
				r.criticalSection()
				l.Unlock(slot)
			}
		}
	},
	"mcs": func(n int) func(int, *race) {
		l := generated.NewMCS(n)
		return func(slot int, r *race) {
			for r.goesOn() {
				l.Lock(slot)
				r.criticalSection()
				l.Unlock(slot)
			}
		}
	},
	"barging": func(n int) func(int, *race) {
		l := generated.NewBarging(n)
		return func(slot int, r *race) {
			for r.goesOn() {
				l.Lock(slot)
				r.criticalSection()
				l.Unlock(slot)
			}
		}
	},
	"tas": func(n int) func(int, *race) {
		l := generated.NewTAS(n)
		return func(slot int, r *race) {
			for r.goesOn() {
				l.Lock(slot)
				r.criticalSection()
				l.Unlock(slot)
			}
		}
	},
	"ticket": func(n int) func(int, *race) {
		l := generated.NewTicket(n)
		return func(slot int, r *race) {
			for r.goesOn() {
				l.Lock(slot)
				r.criticalSection()
				l.Unlock(slot)
			}
		}
	},
	"clh": func(n int) func(int, *race) {
		l := generated.NewCLH(n)
		return func(slot int, r *race) {
			for r.goesOn() {
				l.Lock(slot)
				r.criticalSection()
				l.Unlock(slot)
			}
		}
	},
	"tso bakery": func(n int) func(int, *race) {
		l := tso.NewBakery(n)
		return func(slot int, r *race) {
			for r.goesOn() {
				l.Lock(slot)
				r.criticalSection()
				l.Unlock(slot)
			}
		}
	},
	"tso peterson": func(n int) func(int, *race) {
		l := tso.NewPeterson(n)
		return func(slot int, r *race) {
			for r.goesOn() {
				l.Lock(slot)
				r.criticalSection()
				l.Unlock(slot)
			}
		}
	},
	"tso ticket": func(n int) func(int, *race) {
		l := tso.NewTicket(n)
		return func(slot int, r *race) {
			for r.goesOn() {
				l.Lock(slot)
				r.criticalSection()
				l.Unlock(slot)
			}
		}
	},
	"tso clh": func(n int) func(int, *race) {
		l := tso.NewCLH(n)
		return func(slot int, r *race) {
			for r.goesOn() {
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
			for l := lockerFor(slot); r.goesOn(); {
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
	switch name {
	case "sync.Mutex":
		return forAll(alone[sync.Mutex]())
	case "EagerMutex":
		return forAll(alone[generated.EagerMutex]())
	}
	spec, asMutex := strings.CutSuffix(name, ".Mutex")
	entry, found := roster.Find(strings.TrimSuffix(spec, ".Locker")) // the suffix keeps a lock from being spelled out
	if !found {
		log.Fatalf("package generated has no lock for %s", spec)
	}
	l := entry.New(n)
	if asMutex {
		return forAll(l.Mutex())
	}
	return l.Locker
}
