package support

import (
	"math"
	"runtime"
	"sync"
	"sync/atomic"
)

// Parker lets a process sleep until one of its own cells changes.
//
// No wake-up is lost: the waiter stores waitsOn and then reads its cells once more, and a writer
// stores a cell and then reads waitsOn, so at least one of them sees the other's store.
type Parker struct {
	_    [0]atomic.Int64 // aligns the struct to 8 bytes on every machine
	bell Bell
	// waitsOn has a bit for each variable whose change must wake the process. Waking it clears them.
	waitsOn  atomic.Uint32
	misses   uint16 // the waits since one last ended while spinning
	spin     Spin   // the last wait's spin, or NoSpin if that wait outlasted it
	hasSlept bool
}

// Spin is how long a waiter spins before it parks.
type Spin uint8

// A long spin outlasts the time that an idle processor takes to pick up a woken goroutine.
// Without one now and then, goroutines that have parked once go on taking turns on one processor.
const (
	NoSpin Spin = iota
	BriefSpin
	LongSpin
)

// These numbers of laps take about 0.5, 8 and 60 microseconds. The first is the brief spin where slots outnumber processors.
const (
	CrowdedLaps = 1 << 10
	BriefLaps   = 1 << 14
	LongLaps    = 1 << 17
)

// A miss is a wait that spinning did not end. A waiter tries spinning again after 0, 1, 2, 4 and so on
// misses, and in the end once in every RarestSpin.
const (
	MissesBeforeLongSpin = 16
	RarestSpin           = 2048
)

// AboutToPark is the lap count during the last lap before parking, when waitsOn is already set.
const AboutToPark = -1

// Park follows a lap, or iteration, that did not end a wait on the variables in on. It takes the count that it
// returned after the previous lap, or else 0: first it counts down a spin, then it sets waitsOn, then it sleeps.
// It is inlined because each stack frame costs a mispredicted return after a goroutine switch.
func (p *Parker) Park(laps int, on uint32) int {
	p.inlined(func() {
		switch {
		case laps > 1:
			laps--
		case laps == AboutToPark:
			laps, p.hasSlept = 0, true
			p.bell.await(&p.waitsOn)
		case laps == 0 && p.triesSpin():
			laps = p.startSpin()
		default:
			laps = AboutToPark
			p.miss()
			p.waitsOn.Swap(on) // in mapped memory, the race detector would let the next Load pass a Store
		}
	})
	return laps
}

// inlined calls body, so that a large method can be inlined. Lock may be wrapped in a func that does the
// same, and the compiler does not inline a func inside itself, so this is a second one.
func (*Parker) inlined(body func()) { body() }

func (p *Parker) triesSpin() bool {
	return p.spin != NoSpin || p.misses&(p.misses-1) == 0 || p.bell.hasNewTrial()
}

// miss makes spinning rarer while it keeps failing, as when the holder is slow or has no processor.
func (p *Parker) miss() {
	if p.spin, p.misses = NoSpin, p.misses+1; p.misses > 2*RarestSpin {
		p.misses -= RarestSpin
	}
}

// startSpin returns the laps to spin. While spins succeed it stores nothing, since a store would take
// the cache line from the process that is about to end the wait.
func (p *Parker) startSpin() int {
	switch {
	case p.spin == NoSpin && (p.misses >= MissesBeforeLongSpin && p.bell.isUncrowded() || p.bell.hasNewTrial()):
		p.bell.joinTrial()
		for p.spin = LongSpin; p.misses&(p.misses-1) != 0; {
			p.misses += p.misses & -p.misses // round up to a power of two, so that this counts as its next try
		}
		return LongLaps
	case p.spin != BriefSpin:
		p.spin = BriefSpin
	case p.misses != 0:
		p.misses = 0
	}
	if p.bell.isUncrowded() {
		return BriefLaps
	}
	return CrowdedLaps
}

// Wake wakes the process if it waits on the variable that has changed.
func (p *Parker) Wake(changed uint32) {
	p.inlined(func() {
		if p.waitsOn.Load()&changed != 0 {
			p.waitsOn.Store(0)
			p.bell.ring(&p.waitsOn)
		}
	})
}

// Prepare must be called before any other use. Of the n parkers, first must be prepared first.
func (p *Parker) Prepare(n int64, first *Parker) {
	p.bell.Sleeper = &Sleeper{waitsOn: &p.waitsOn}
	p.bell.cond.L = p.bell.Sleeper
	if p.bell.trials = first.bell.trials; p == first && n <= int64(runtime.GOMAXPROCS(0)) {
		p.bell.trials = new(Trials)
	}
}

// PrepareAlone is Prepare where the number of processes is not known. They are taken to outnumber the processors.
// Parkers are made by the thousand when a crowd arrives, so each first tries a spin only after some waits.
func (p *Parker) PrepareAlone() {
	p.Prepare(math.MaxInt64, p)
	p.misses = 2*MissesBeforeLongSpin + 1
}

// IsWaiting reports whether a change to a variable would wake the process.
func (p *Parker) IsWaiting(on uint32) bool { return p.waitsOn.Load()&on != 0 }

// Forget withdraws what the last wait announced, so that no later change wakes for it.
func (p *Parker) Forget() {
	if p.waitsOn.Load() != 0 {
		p.waitsOn.Store(0)
	}
}

// Trials numbers the rounds in which the waiters try a long spin. They must all try in the same round,
// since a spin succeeds only if the process ahead is awake.
type Trials struct {
	atomic.Uint32
	_ [LineSize - 4]byte
}

// Bell is what a parked process sleeps on.
type Bell struct{ *Sleeper }

func (b Bell) isUncrowded() bool { return b.trials != nil }

func (b Bell) hasNewTrial() bool { return b.trials != nil && b.trials.Load() != b.joined }

// joinTrial joins the latest trial, or else starts one.
func (b Bell) joinTrial() {
	b.trials.CompareAndSwap(b.joined, b.joined+1)
	b.joined = b.trials.Load()
}

func (b Bell) await(*atomic.Uint32) { b.cond.Wait() }

func (b Bell) ring(*atomic.Uint32) { b.cond.Signal() }

// Sleeper holds a sync.Cond, which switches goroutines faster than a channel does. It is also that
// Cond's Locker, and locks nothing.
type Sleeper struct {
	cond    sync.Cond
	waitsOn *atomic.Uint32
	trials  *Trials // nil unless there is a processor for every slot
	joined  uint32
	_       [LineSize]byte
}

// Lock has nothing to do.
func (*Sleeper) Lock() {}

// Unlock is called by Wait once the goroutine is in the Cond's queue. It repeats a signal that came too early.
func (s *Sleeper) Unlock() {
	if s.waitsOn.Load() == 0 {
		s.cond.Signal()
	}
}
