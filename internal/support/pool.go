package support

import "sync/atomic"

// SlotPool lends slots to goroutines that have none of their own. The free slots form a lock-free stack.
type SlotPool struct {
	_ [LineSize]byte
	// The low half of stack is the top free slot or, if none is free, -1 minus the number of waiters.
	// The high half is a version number, against the ABA problem.
	stack atomic.Uint64
	// holder is 1 + the slot that holds the lock, or 0. The lock itself guards it.
	holder  int
	below   []atomic.Int32 // for each slot on the stack, the one below it
	handoff chan int
	_       [LineSize]byte
}

// Fill frees the slots 0 to n-1.
func (p *SlotPool) Fill(n int64) {
	p.below, p.handoff = make([]atomic.Int32, n), make(chan int, n)
	for slot := range p.below {
		p.below[slot].Store(int32(slot) + 1)
	}
	p.below[n-1].Store(-1)
}

// IsZero reports whether the pool was never given its slots.
func (p *SlotPool) IsZero() bool { return p.below == nil }

// Borrow returns a free slot. If there is none, it queues for one.
func (p *SlotPool) Borrow() int {
	for {
		stack := p.stack.Load()
		if top := int32(stack); top < 0 {
			if p.setTop(stack, top-1) {
				return <-p.handoff
			}
		} else if p.setTop(stack, p.below[top].Load()) {
			return int(top)
		}
	}
}

// GiveBack frees a slot, or hands it to the first waiter.
func (p *SlotPool) GiveBack(slot int) {
	for {
		stack := p.stack.Load()
		top := int32(stack)
		if top < -1 {
			if p.setTop(stack, top+1) {
				p.handoff <- slot
				return
			}
			continue
		}
		if below := &p.below[slot]; below.Load() != top {
			below.Store(top)
		}
		if p.setTop(stack, int32(slot)) {
			return
		}
	}
}

func (p *SlotPool) setTop(stack uint64, top int32) bool {
	return p.stack.CompareAndSwap(stack, (stack>>32+1)<<32|uint64(uint32(top)))
}

// Hold notes which slot has taken the lock.
func (p *SlotPool) Hold(slot int) { p.holder = slot + 1 }

// Unhold returns the slot that holds the lock, and forgets it. It panics with misuse if there is none.
func (p *SlotPool) Unhold(misuse string) int {
	slot := p.holder - 1
	if slot < 0 {
		panic(misuse)
	}
	p.holder = 0
	return slot
}

// SharedSlotPool lends slots to goroutines, in any process, that have none of their own.
type SharedSlotPool struct {
	*PoolCounters
	lent []atomic.Bool
}

// PoolCounters is the part of a pool that lies in the shared region.
type PoolCounters struct {
	// These form a ticket semaphore: ticket k may take a slot once k - returned < n. Both may wrap round.
	asked, returned atomic.Uint32
	// holder is 1 + the slot that holds the lock, or 0. The lock itself guards it.
	holder int32
	_      [LineSize - 12]byte
}

// Attach takes the memory for n slots from the front of a region.
func (p *SharedSlotPool) Attach(rest *[]byte, n int64) {
	p.PoolCounters, p.lent = &Carve[PoolCounters](rest, 1)[0], Carve[atomic.Bool](rest, n)
}

// Fill frees the slots 0 to n-1 of a pool that lies in no region.
func (p *SharedSlotPool) Fill(n int64) {
	p.PoolCounters, p.lent = new(PoolCounters), make([]atomic.Bool, n)
}

// IsZero reports whether the pool was never given its slots.
func (p *SharedSlotPool) IsZero() bool { return p.lent == nil }

// Borrow returns a free slot. If there is none, it queues for one.
func (p *SharedSlotPool) Borrow() int {
	turn := p.asked.Add(1) - 1
	for returned := p.returned.Load(); int(int32(turn-returned)) >= len(p.lent); returned = p.returned.Load() {
		FutexWait(&p.returned, returned, nil)
	}
	for slot := 0; ; slot = (slot + 1) % len(p.lent) {
		if !p.lent[slot].Load() && p.lent[slot].CompareAndSwap(false, true) {
			return slot
		}
	}
}

// GiveBack frees a slot.
func (p *SharedSlotPool) GiveBack(slot int) {
	p.lent[slot].Store(false)
	if returned := p.returned.Add(1); int(int32(p.asked.Load()-returned)) >= len(p.lent) {
		FutexWake(&p.returned)
	}
}

// Hold notes which slot has taken the lock.
func (p *SharedSlotPool) Hold(slot int) { p.holder = int32(slot) + 1 }

// Unhold returns the slot that holds the lock, and forgets it. It panics with misuse if there is none.
func (p *SharedSlotPool) Unhold(misuse string) int {
	slot := int(p.holder) - 1
	if slot < 0 {
		panic(misuse)
	}
	p.holder = 0
	return slot
}

// SlotLocker is one slot of a lock, as a sync.Locker.
type SlotLocker struct {
	lock interface {
		Lock(int)
		Unlock(int)
	}
	slot int
}

// Lock acquires the lock for the slot.
func (s SlotLocker) Lock() { s.lock.Lock(s.slot) }

// Unlock releases it.
func (s SlotLocker) Unlock() { s.lock.Unlock(s.slot) }

// SlotStatus says whether a slot is in use. It is zero in a lock that no constructor made.
type SlotStatus uint32

// A slot is busy from the start of Lock to the start of Unlock.
const (
	SlotFree SlotStatus = iota + 1
	SlotBusy
)

// Holding says whether a mutex is locked. The mutex itself guards it.
type Holding uint8

// One test of it sends Unlock off its fast path both for a misuse and for a node to give back.
const (
	NotHeld Holding = iota
	Held
	HeldWithNode
)
