package support

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
)

// Sections is the code of a spec whose cells lie in a file.
type Sections interface {
	// allocate finds the cells, and initialise gives them their first values.
	allocate(cells []byte)
	initialise()
	acquire(i int64, c *Cancellation)
	release(i int64)
	// restart resets the private variables, and runs recover.
	restart(i int64)
}

// Handle is one process of the spec: an open file, and a slot in it.
type Handle struct {
	turnstile Turnstile
	sections  Sections
	slot      int64
	// passage belongs to the goroutine that is through the turnstile, as does the slot.
	passage Cancellation
	mapping Mapping
}

// Open creates or opens the file, and takes a slot.
func (h *Handle) Open(path string, shape Shape, sections Sections) (err error) {
	h.sections, h.turnstile.closing = sections, make(chan struct{})
	if h.slot, err = h.mapping.open(path, shape, sections); err != nil {
		return fmt.Errorf(LockName+": %s: %w", path, err)
	}
	if h.mapping.wasUsed[h.slot].Swap(true) {
		sections.restart(h.slot)
	}
	return nil
}

// Lock queues for the slot, and then competes with the other handles.
func (h *Handle) Lock(ctx context.Context) (abandoned bool, err error) {
	if err = ctx.Err(); err != nil {
		return false, err
	}
	if !h.turnstile.tryEnter() {
		if err = h.turnstile.enter(ctx); err != nil {
			return false, err
		}
	}
	h.passage.ctx = ctx
	if h.sections.acquire(h.slot, &h.passage); h.passage.isGivenUp || !h.turnstile.hold() {
		h.fail()
		return false, Failure(ctx)
	}
	return h.begin(), nil
}

// TryLock competes in a passage that is cancelled from the start.
func (h *Handle) TryLock() (ok, abandoned bool) {
	if !h.turnstile.tryEnter() {
		return false, false
	}
	h.passage.isCancelled = true
	if h.sections.acquire(h.slot, &h.passage); h.passage.isGivenUp || !h.turnstile.hold() {
		h.fail()
		return false, false
	}
	return true, h.begin()
}

// fail ends a passage that has given up, or has entered when the handle was being closed.
func (h *Handle) fail() {
	if !h.passage.isGivenUp {
		h.sections.release(h.slot)
	}
	h.passage = Cancellation{}
	h.turnstile.leave()
}

// begin needs no atomic store: a death stops a process between two instructions, and loses none that it has made.
func (h *Handle) begin() (abandoned bool) {
	header := h.mapping.header
	h.passage, header.isDirty, abandoned = Cancellation{}, 1, header.isDirty != 0
	return abandoned
}

// Unlock does nothing once the handle is closed, since that was its death.
func (h *Handle) Unlock() {
	if !h.turnstile.unhold() {
		if h.turnstile.isClosed() {
			return
		}
		panic(LockName + ": Unlock of a handle that does not hold the lock")
	}
	h.mapping.header.isDirty = 0
	h.sections.release(h.slot)
	h.turnstile.leave()
}

// Data returns nil once the handle is closed.
func (h *Handle) Data() []byte {
	if h.turnstile.isClosed() {
		return nil
	}
	return h.mapping.data
}

// Close gives up the slot only when nothing in this process can write to the file any more.
func (h *Handle) Close() error {
	isInUse, err := h.turnstile.shut()
	if err != nil {
		return err
	}
	if isInUse {
		err = h.mapping.detach()
	} else {
		err = h.mapping.unmap()
	}
	return errors.Join(err, h.mapping.closeFile())
}

// Poll is the spec's cancelled(). Closing the handle cancels its passage.
func (h *Handle) Poll(c *Cancellation) bool {
	c.isCancelled = c.isCancelled || h.turnstile.isClosed()
	return c.Poll()
}

// Dead is the spec's dead(p).
func (h *Handle) Dead(p int64) bool { return p != h.slot && h.mapping.isDead(p) }

// DeadIfDue is for a dead(p) that ends a lap of a wait, and whose answer false only starts the next.
// Such a lap leaves no trace, so it may go without asking, as it does until the waiter has slept for a while.
func (h *Handle) DeadIfDue(p int64, bell *InFileBell) bool {
	if !bell.isDue && !h.passage.isCancelled {
		return false
	}
	isDead := h.Dead(p)
	if bell.isDue = false; isDead {
		bell.timeouts = 0 // others may have died with it
	}
	return isDead
}

// InFileBell is what a parked process sleeps on, never for long: the one that should wake it may die first.
type InFileBell struct {
	// timeouts counts the sleeps in a row that nobody ended, and wakes all the others.
	timeouts, wakes uint8
	// isDue says that it is time to ask the kernel about a death.
	isDue bool
	_     [5]byte
}

// Naps are the lengths of the sleeps. They lie outside any stack, which could move while the kernel has their address.
var Naps = [...]Timespec{{0, 1e6}, {0, 4e6}, {0, 16e6}, {0, 70e6}}

func (b *InFileBell) await(waitsOn *atomic.Uint32) {
	if on := waitsOn.Load(); on != 0 {
		FutexWait(waitsOn, on, &Naps[min(int(b.timeouts), len(Naps)-1)])
	}
	if waitsOn.Swap(0) != 0 {
		b.timeouts, b.isDue = min(b.timeouts+1, uint8(len(Naps))), true
	} else {
		b.timeouts, b.wakes = 0, b.wakes+1
		b.isDue = b.wakes == 0 // wakes that end no wait must not put the question off for ever
	}
}

func (*InFileBell) ring(waitsOn *atomic.Uint32) { FutexWake(waitsOn) }

// isUncrowded is false, since any number of processes may share the cores.
func (*InFileBell) isUncrowded() bool { return false }

func (*InFileBell) hasNewTrial() bool { return false }

func (*InFileBell) joinTrial() {}
