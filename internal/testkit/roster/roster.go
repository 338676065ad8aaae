// Package roster lists the locks in package generated, so that a test can run over all of them.
package roster

import "sync"

// Lock is what every generated lock can do.
type Lock interface {
	Lock(slot int)
	Unlock(slot int)
	Locker(slot int) sync.Locker
	Mutex() sync.Locker
}

// Counts is what a counted lock reports for a slot.
type Counts = struct{ Passages, Reads, Writes, RMWs, RemoteDSM, RemoteCC uint64 }

// Counted is a lock that counts its accesses.
type Counted interface {
	Lock
	Counts(slot int) Counts
}

// Entry is one lock.
type Entry struct {
	// Spec names it as the commands do: bakery+localspin.
	Spec       string
	New        func(n int) Lock
	NewCounted func(n int) Counted
}

func entry[L Lock, C Counted](spec string, plain func(int) L, counted func(int) C) Entry {
	return Entry{spec, func(n int) Lock { return plain(n) }, func(n int) Counted { return counted(n) }}
}

// Find returns the entry for a spec, and whether there is one.
func Find(spec string) (Entry, bool) {
	for _, e := range All {
		if e.Spec == spec {
			return e, true
		}
	}
	return Entry{}, false
}
