// Package generated holds the catalogue's locks and their variants as Go. It imports only the standard library.
//
// FairMutex and EagerMutex take the place of sync.Mutex, and can give up a wait:
//
//	var mu generated.FairMutex
//	if err := mu.LockContext(ctx); err != nil {
//		return err
//	}
//	defer mu.Unlock()
//
// OpenRobustFile gives a lock between processes, which outlives their deaths.
//
// Each other lock has a constructor that takes the number of slots, and a twin that counts its accesses:
//
//	l := generated.NewMCS(8)
//	l.Lock(i) // i is from 0 to 7, and belongs to one goroutine at a time
//	l.Unlock(i)
//
//	mu := generated.NewMCS(8).Mutex() // a sync.Locker for any goroutine
//
//	c := generated.NewMCSCounted(8) // c.Counts(i) says what slot i has cost
//
// To have one lock without this dependency, generate it into your own package with mxgen gen.
package generated

//go:generate go run ../internal/command/regen
