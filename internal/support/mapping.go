package support

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"sync/atomic"
	"unsafe"
)

// Shape is all that two programs must agree on to share a file.
type Shape struct {
	hash uint64 // of the spec and the layout
	// The file has n slots, so many bytes of cells, and size bytes of data.
	n, cells, size int64
}

// Preamble starts the file. A flag for each slot follows it; then come the cells and the data, each on a new line.
type Preamble struct {
	magic   [8]byte
	version uint32
	isReady uint32 // stored last
	shape   Shape
	// isDirty is set while a holder may be writing the data. The lock itself guards it.
	isDirty uint32
	_       [12]byte
}

// PreambleMagic marks a file as ours.
const PreambleMagic = "mxgenlck"

// PreambleVersion changes whenever the meaning of the bytes does.
const PreambleVersion = 1

func (p *Preamble) asBytes() []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(p)), unsafe.Sizeof(*p))
}

// offsets gives where the cells and the data begin.
func (s Shape) offsets() (cells, data int64) {
	const line = max(LineSize, 128)
	cells = Footprint(line, 4, int64(unsafe.Sizeof(Preamble{}))/4+s.n)
	return cells, cells + Footprint(line, 1, s.cells)
}

func (s Shape) length() int64 {
	_, data := s.offsets()
	return data + s.size
}

// Mapping is an open and mapped file.
//
// The kernel keeps its locks, one on each of the first bytes: byte 0 while a process sets the file up, and byte
// 1 + p for as long as slot p is alive. They belong to the open file description, so no process id can fool them,
// and they last until every thread of a dying process has stopped.
type Mapping struct {
	file      OpenFile
	all, data []byte
	header    *Preamble
	// wasUsed is false for a slot that nobody has had. It counts as alive, like a process that has not started a passage.
	wasUsed []atomic.Bool
}

// open returns the slot that it has taken.
func (m *Mapping) open(path string, shape Shape, sections Sections) (slot int64, err error) {
	switch _, data := shape.offsets(); {
	case Traps() == nil:
		return 0, fmt.Errorf("a lock in a file needs 64-bit Linux: %w", errors.ErrUnsupported)
	case shape.size < 0 || shape.size > math.MaxInt64-data:
		return 0, fmt.Errorf("the data cannot have %d bytes", shape.size)
	}
	for isReady := false; !isReady; {
		_, err = os.Lstat(path)
		isNew := errors.Is(err, fs.ErrNotExist)
		if m.file.File, err = os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666); err != nil {
			return 0, fmt.Errorf("cannot open it for writing: %w", errors.Unwrap(err))
		}
		if isReady, err = m.inspect(shape); err == nil && !isReady {
			isReady, err = m.setUp(path, isNew, shape, sections)
		}
		if !isReady {
			if _ = m.closeFile(); err != nil { // nothing was written that closing could lose
				return 0, err
			}
		}
	}
	if err = m.attach(shape, sections); err == nil {
		slot, err = m.takeSlot()
	}
	if err != nil {
		return 0, errors.Join(err, m.unmap(), m.closeFile())
	}
	return slot, nil
}

// inspect only reads. A file that is not ready, and gives no error, is empty or has a creator that has not finished.
func (m *Mapping) inspect(want Shape) (isReady bool, err error) {
	info, err := m.file.Stat()
	if err != nil {
		return false, err
	}
	if !info.Mode().IsRegular() {
		return false, errors.New("it is not a regular file")
	}
	var found Preamble
	read, err := m.file.ReadAt(found.asBytes(), 0)
	switch have := found.shape; {
	case err != nil && !errors.Is(err, io.EOF):
		return false, err
	case read == 0:
		return false, nil
	case !bytes.HasPrefix([]byte(PreambleMagic), found.magic[:min(read, len(found.magic))]):
		return false, errors.New("it is not a lock file")
	case read < len(found.asBytes()):
		return false, fmt.Errorf("it is truncated: it has only %d bytes", read)
	case found.version != PreambleVersion:
		return false, fmt.Errorf("it has format version %d, and this code reads version %d", found.version, PreambleVersion)
	case found.isReady == 0:
		return false, nil
	case have.hash != want.hash:
		return false, errors.New("it holds a different lock: its spec, params or padding do not match")
	case have.n != want.n:
		return false, fmt.Errorf("it was made with n = %d, not %d", have.n, want.n)
	case have.size != want.size:
		return false, fmt.Errorf("it was made with size %d, not %d", have.size, want.size)
	case have.cells != want.cells:
		return false, errors.New("it holds a different lock: the layout does not match")
	}
	// The length is settled only now that the file is known to be ready.
	switch info, err = m.file.Stat(); {
	case err != nil:
		return false, err
	case info.Size() < want.length():
		return false, fmt.Errorf("it is truncated: it has %d bytes, and should have %d", info.Size(), want.length())
	case info.Size() > want.length():
		return false, fmt.Errorf("it has grown: it has %d bytes, and should have %d", info.Size(), want.length())
	}
	return true, nil
}

// setUp makes the file ready, unless another process gets there first. It gives neither true nor an error
// if path no longer names this file, since a creator that failed has removed it.
func (m *Mapping) setUp(path string, isNew bool, shape Shape, sections Sections) (isReady bool, err error) {
	if _, err := m.file.lock(LockWaiting, LockExclusive, 0, 1); err != nil {
		return false, fmt.Errorf("cannot lock it: %w", err)
	}
	defer func() { _, _ = m.file.lock(LockNow, LockNothing, 0, 1) }() // at worst it lasts until the file is closed
	opened, err := m.file.Stat()
	if err != nil {
		return false, err
	}
	if named, err := os.Stat(path); err != nil || !os.SameFile(named, opened) {
		return false, nil //nolint:nilerr // the next open reports it
	}
	if isReady, err := m.inspect(shape); isReady || err != nil {
		return isReady, err
	}
	if isInUse, _ := m.file.lock(LockQuery, LockExclusive, 1, 0); isInUse {
		return false, errors.New("it is truncated, and processes still have it open")
	}
	if err = m.create(shape, sections); err == nil {
		return true, nil
	}
	if err = errors.Join(fmt.Errorf("cannot create it: %w", err), m.file.Truncate(0)); isNew {
		err = errors.Join(err, os.Remove(path))
	}
	return false, err
}

// create may be cut short anywhere: the file is empty or marked as ours until its last store makes it ready.
func (m *Mapping) create(shape Shape, sections Sections) error {
	header := Preamble{magic: [8]byte([]byte(PreambleMagic)), version: PreambleVersion, shape: shape}
	if _, err := m.file.WriteAt(header.asBytes(), 0); err != nil {
		return err
	}
	written := int64(len(header.asBytes()))
	if err := m.file.Truncate(written); err != nil {
		return err
	}
	if err := m.file.reserve(written, shape.length()); err != nil {
		return err
	}
	if err := m.attach(shape, sections); err != nil {
		return err
	}
	sections.initialise()
	atomic.StoreUint32(&m.header.isReady, 1)
	return nil
}

func (m *Mapping) attach(shape Shape, sections Sections) (err error) {
	if m.all != nil {
		return nil
	}
	if m.all, err = m.file.mapShared(shape.length()); err != nil {
		return fmt.Errorf("cannot map it: %w", err)
	}
	cells, data := shape.offsets()
	m.header, m.data = (*Preamble)(unsafe.Pointer(&m.all[0])), m.all[data:]
	m.wasUsed = unsafe.Slice((*atomic.Bool)(unsafe.Pointer(&m.all[unsafe.Sizeof(*m.header)])), shape.n)
	sections.allocate(m.all[cells:data])
	return nil
}

func (m *Mapping) takeSlot() (int64, error) {
	for slot := range int64(len(m.wasUsed)) {
		isTaken, err := m.file.lock(LockNow, LockExclusive, 1+slot, 1)
		if err != nil {
			return 0, fmt.Errorf("cannot lock it: %w", err)
		}
		if !isTaken {
			return slot, nil
		}
	}
	return 0, fmt.Errorf("all %d slots are in use", len(m.wasUsed))
}

// isDead takes a slot for alive unless the kernel says otherwise.
func (m *Mapping) isDead(slot int64) bool {
	if !m.wasUsed[slot].Load() {
		return false
	}
	isTaken, err := m.file.lock(LockQuery, LockExclusive, 1+slot, 1)
	return err == nil && !isTaken
}

func (m *Mapping) unmap() error { return Unmap(m.all) }

// detach leaves blank memory in place of the file, for good, since a goroutine may still be using it.
func (m *Mapping) detach() error {
	if Blank(m.all) == nil {
		return nil
	}
	return m.unmap()
}

// closeFile unlocks first, since a child between fork and exec shares the description.
func (m *Mapping) closeFile() error {
	_, err := m.file.lock(LockNow, LockNothing, 0, 0)
	return errors.Join(err, m.file.Close())
}
