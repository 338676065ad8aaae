package bench

import (
	"context"

	"golang.org/x/sync/semaphore"

	"github.com/mxgen/mxgen/internal/command/bench/racer"
)

// SemaphoreCommand is the argument on which mxgen calls RaceSemaphore.
// The locks are built offline and with no other module, so this peer runs in mxgen itself.
const SemaphoreCommand = "internal-race-semaphore"

// RaceSemaphore is the main func of one run of that peer.
func RaceSemaphore() {
	racer.Main(map[int]racer.Maker{racer.Semaphore: {Slotless: func() racer.Locker { return semaphoreLock{semaphore.NewWeighted(1)} }}})
}

type semaphoreLock struct{ *semaphore.Weighted }

func (s semaphoreLock) Lock()   { _ = s.Acquire(context.Background(), 1) } // it fails only when the context ends
func (s semaphoreLock) Unlock() { s.Release(1) }
