package support

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Parker lets a process sleep until one of its own cells changes.
//
// No wake-up is lost: the waiter says what it waits on and then reads its cells once more, and a
// writer changes a cell and then reads what is waited on, so one of them sees what the other did.
type Parker struct {
	_    [0]atomic.Int64 // the same size on every machine
	bell Bell
	// waitsOn has a bit for each variable whose change must wake the process. Waking it clears them.
	waitsOn  atomic.Uint32
	misses   uint16 // how many waits have gone without a spin that paid
	spin     Spin   // that of the last wait, unless it ran out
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

// Spinning is tried after 0, 1, 2, 4 and so on misses, and in the end after every RarestSpin.
const (
	MissesBeforeLongSpin = 16
	RarestSpin           = 2048
)

// AboutToPark stands for the number of laps during the last one before parking.
const AboutToPark = -1

// Park ends a fruitless lap of a wait on some variables. It takes the laps that it returned at the end of the
// lap just before, or else 0. It is inlined because each frame under a sleep costs a mispredicted return.
func (p *Parker) Park(laps int, on uint32) int {
	p.inlined(func() {
		switch {
		case laps > 1:
			laps--
		case laps == AboutToPark:
			laps, p.hasSlept = 0, true
			p.bell.await(&p.waitsOn)
		case laps == 0 && (p.spin != NoSpin || p.misses&(p.misses-1) == 0 || p.bell.isInvited()):
			laps = p.startSpin()
		default:
			laps = AboutToPark
			p.miss()
			p.waitsOn.Swap(on) // in mapped memory, the race detector would let the next Load pass a Store
		}
	})
	return laps
}

// inlined calls body. The compiler would not inline Lock's own such func a second time, inside itself.
func (*Parker) inlined(body func()) { body() }

// miss makes spinning rarer while it does not pay, as when the holder is slow or has no processor.
func (p *Parker) miss() {
	if p.spin, p.misses = NoSpin, p.misses+1; p.misses > 2*RarestSpin {
		p.misses -= RarestSpin
	}
}

// startSpin returns the laps to spin. While spinning pays it stores nothing, since that would take
// the line from whoever is about to end the wait.
func (p *Parker) startSpin() int {
	switch {
	case p.spin == NoSpin && (p.misses >= MissesBeforeLongSpin && p.bell.isRoomy() || p.bell.isInvited()):
		p.bell.joinTrial()
		for p.spin = LongSpin; p.misses&(p.misses-1) != 0; {
			p.misses += p.misses & -p.misses // on to the next power of two, as if its own turn to try had come
		}
		return LongLaps
	case p.spin != BriefSpin:
		p.spin = BriefSpin
	case p.misses != 0:
		p.misses = 0
	}
	if p.bell.isRoomy() {
		return BriefLaps
	}
	return CrowdedLaps
}

// Wake follows a change to the process's cells of a variable.
func (p *Parker) Wake(changed uint32) {
	p.inlined(func() {
		if p.waitsOn.Load()&changed != 0 {
			p.waitsOn.Store(0)
			p.bell.ring(&p.waitsOn)
		}
	})
}

// Prepare must come before any other use, and for the first of the n processes before the others.
func (p *Parker) Prepare(n int64, first *Parker) {
	p.bell.Sleeper = &Sleeper{waitsOn: &p.waitsOn}
	p.bell.cond.L = p.bell.Sleeper
	if p.bell.trials = first.bell.trials; p == first && n <= int64(runtime.GOMAXPROCS(0)) {
		p.bell.trials = new(Trials)
	}
}

// Trials counts the times that the waiters have tried a long spin. They must all try together,
// since spinning pays only behind a process that is awake.
type Trials struct {
	atomic.Uint32
	_ [LineSize - 4]byte
}

// Bell is what a parked process sleeps on.
type Bell struct{ *Sleeper }

func (b Bell) isRoomy() bool { return b.trials != nil }

func (b Bell) isInvited() bool { return b.trials != nil && b.trials.Load() != b.joined }

// joinTrial joins the latest trial, or else starts one.
func (b Bell) joinTrial() {
	b.trials.CompareAndSwap(b.joined, b.joined+1)
	b.joined = b.trials.Load()
}

func (b Bell) await(*atomic.Uint32) { b.cond.Wait() }

func (b Bell) ring(*atomic.Uint32) { b.cond.Signal() }

// Sleeper is a sync.Cond, which switches goroutines faster than a channel does, with no mutex under it.
type Sleeper struct {
	cond    sync.Cond
	waitsOn *atomic.Uint32
	trials  *Trials // nil unless there is a processor for every slot
	joined  uint32
	_       [LineSize]byte
}

// Lock has nothing to do.
func (*Sleeper) Lock() {}

// Unlock runs once Wait has joined the queue, and makes up for a signal that came before that.
func (s *Sleeper) Unlock() {
	if s.waitsOn.Load() == 0 {
		s.cond.Signal()
	}
}
