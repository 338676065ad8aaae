package racer

import (
	"sync"
	"sync/atomic"
	"time"
)

// The stages of a run.
const (
	warming = iota
	counting
	timingWaits
	stopping
	stages

	// pinged is set beside the stage by the watchdog, and cleared by the next goroutine to enter.
	pinged = 1 << 8
)

// padding keeps the fields on either side of it off each other's cache line.
type padding [128]byte

type race struct {
	Job
	// Exactly one of these is set, so that every contender is one indirect call away.
	slots  Lock
	locker sync.Locker
	// enough is signalled when a stage has had quota passages.
	enough [stages]chan struct{}
	quota  int64
	// waitsBegan is written before the stage that times waits.
	waitsBegan time.Duration

	_     padding
	stage atomic.Uint32
	_     padding
	// These are guarded by the lock under test, and by nothing else.
	holder   int
	passages [stages]int64
	_        padding
}

// runner is what one goroutine has seen.
type runner struct {
	passages   [stages]int64
	sawAnother bool
	waits      histogram
}

func (r *race) run(maker Maker) Sample {
	r.construct(maker)
	r.quota = 2 * int64(r.Goroutines)
	for stage := range r.enough {
		r.enough[stage] = make(chan struct{}, 1)
	}
	runners := make([]runner, r.Goroutines)
	var started, finished sync.WaitGroup
	started.Add(len(runners))
	finished.Add(len(runners))
	for id := range runners {
		go func() {
			defer finished.Done()
			started.Done()
			r.compete(id, &runners[id])
		}()
	}
	started.Wait()
	time.Sleep(r.Length / 10)

	var sample Sample
	cpu, start := cpuTime(), time.Now()
	r.spend(counting, r.Length/2)
	sample.Elapsed, sample.CPU = time.Since(start), cpuTime()-cpu
	r.waitsBegan = time.Since(epoch)
	r.spend(timingWaits, r.Length*4/10)
	r.stage.Store(stopping)
	finished.Wait()
	r.summarise(runners, &sample)
	return sample
}

func (r *race) construct(maker Maker) {
	switch {
	case r.Contender == SyncMutex:
		r.locker = Padded[sync.Mutex]()
	case r.Contender == Channel:
		r.locker = make(channelLock, 1)
	case maker.Slotless != nil:
		r.locker = maker.Slotless()
	case r.Borrow:
		r.locker = maker.Slots(r.Slots).Mutex()
	default:
		r.slots = maker.Slots(r.Slots)
	}
}

// spend stays in a stage for a time, and then until there have been two passages for each goroutine.
func (r *race) spend(stage uint32, length time.Duration) {
	r.stage.Store(stage)
	time.Sleep(length)
	<-r.enough[stage]
}

// epoch lets a passage read the monotonic clock alone, which is cheaper than time.Now.
var epoch = time.Now()

func (r *race) compete(id int, me *runner) {
	for stage := uint32(warming); stage != stopping; {
		var asked time.Duration
		isTimed := stage == timingWaits
		if isTimed {
			asked = time.Since(epoch)
		}
		if r.slots != nil {
			r.slots.Lock(id)
		} else {
			r.locker.Lock()
		}
		var waited time.Duration
		if isTimed {
			waited = time.Since(epoch) - asked
		}
		if stage = r.enter(id); !isTimed && stage >= timingWaits {
			// A goroutine that starved from before the clock was started has waited at least this long.
			isTimed, waited = true, time.Since(epoch)-r.waitsBegan
		}
		r.criticalSection(id, stage, me)
		if r.slots != nil {
			r.slots.Unlock(id)
		} else {
			r.locker.Unlock()
		}
		if isTimed {
			me.waits.add(waited)
		}
		if r.Think > 0 {
			compute(r.Think)
		}
	}
}

// enter notes who holds the lock, and answers the watchdog.
func (r *race) enter(id int) (stage uint32) {
	r.holder = id
	if stage = r.stage.Load(); stage&pinged != 0 {
		r.stage.And(^uint32(pinged))
	}
	return stage &^ pinged
}

func (r *race) criticalSection(id int, stage uint32, me *runner) {
	switch {
	case r.Hold > 0 && r.Sleeps:
		time.Sleep(r.Hold)
	case r.Hold > 0:
		compute(r.Hold)
	}
	me.passages[stage]++
	if r.passages[stage]++; r.passages[stage] == r.quota {
		select {
		case r.enough[stage] <- struct{}{}:
		default:
		}
	}
	if r.holder != id {
		me.sawAnother = true
	}
}

func compute(length time.Duration) {
	for end := time.Since(epoch) + length; time.Since(epoch) < end; { //nolint:revive // the loop is the work
	}
}

func (r *race) summarise(runners []runner, sample *Sample) {
	var waits histogram
	unaccounted := r.passages
	for k := range runners {
		runner := &runners[k]
		if runner.sawAnother {
			sample.Failure = TwoInside
		}
		for stage, passages := range runner.passages {
			unaccounted[stage] -= passages
		}
		sample.Passages = append(sample.Passages, runner.passages[counting])
		waits.merge(&runner.waits)
	}
	if unaccounted != [stages]int64{} {
		sample.Failure = TwoInside
	}
	sample.P99Wait, sample.LongestWait = waits.quantile(0.99), waits.longest
}

// watch returns only if nobody enters for too long.
func (r *race) watch() Sample {
	for {
		r.stage.Or(pinged)
		time.Sleep(r.Patience + r.Hold + r.Think)
		if r.stage.Load()&pinged != 0 {
			return Sample{Failure: Hang}
		}
	}
}
