// Package racer times one lock in one setting. It imports only the standard
// library, since its source is built again, with the user's Go, beside the locks.
package racer

import (
	"encoding/json"
	"log"
	"os"
	"os/signal"
	"runtime"
	"sync"
	"time"
)

// Lock is what every generated lock with slots offers.
type Lock interface {
	Lock(slot int)
	Unlock(slot int)
	Mutex() sync.Locker
}

// Locker is a lock without slots. The name spares the generated main an import that it might not use.
type Locker = sync.Locker

// Maker makes a contender. It has the func for the contender's form.
type Maker struct {
	Slots    func(n int) Lock
	Slotless func() Locker
}

// Padded returns a zero T that shares no cache line.
func Padded[T any]() *T {
	return &new(struct {
		_     padding
		value T
		_     padding
	}).value
}

// The contenders that are not generated. The others count from 0.
const (
	SyncMutex = -1
	Channel   = -2
	Semaphore = -3
)

// Job is one run.
type Job struct {
	Contender, Goroutines, Slots int
	// Borrow has the goroutines use Mutex() and not a slot each.
	Borrow bool
	// Hold is the length of the critical section, during which the holder computes or else Sleeps.
	Hold   time.Duration
	Sleeps bool
	// Think is how long a goroutine computes between passages.
	Think time.Duration
	// Length is the least that the run lasts, and Patience how long it may go without a passage.
	Length, Patience time.Duration
}

// Failure is how a lock went wrong.
type Failure string

// The failures.
const (
	TwoInside Failure = "exclusion"
	Hang      Failure = "hang"
	Crash     Failure = "crash"
)

// Sample is what a run measured.
type Sample struct {
	Failure Failure
	// Passages counts those of each goroutine during Elapsed, in which the program used CPU.
	Passages     []int64
	Elapsed, CPU time.Duration
	// The waits come from a later part of the run, since reading the clock slows a passage.
	P99Wait, LongestWait time.Duration

	GoVersion  string
	GOMAXPROCS int
}

// Main runs the job on standard input and prints its sample. SyncMutex and Channel need no maker.
func Main(makers map[int]Maker) {
	log.SetFlags(0)
	signal.Ignore(os.Interrupt) // mxgen hears Ctrl-C too, and ends the run without taking it for a crash
	var job Job
	if err := json.NewDecoder(os.Stdin).Decode(&job); err != nil {
		log.Fatal(err)
	}
	r := &race{Job: job}
	samples := make(chan Sample)
	go func() { samples <- r.watch() }()
	go func() { samples <- r.run(makers[job.Contender]) }()
	sample := <-samples
	sample.GoVersion, sample.GOMAXPROCS = runtime.Version(), runtime.GOMAXPROCS(0)
	if err := json.NewEncoder(os.Stdout).Encode(sample); err != nil {
		log.Fatal(err)
	}
}

// channelLock is Go's own fair lock.
type channelLock chan struct{}

func (c channelLock) Lock()   { c <- struct{}{} }
func (c channelLock) Unlock() { <-c }
