//go:build unix

package stress

import (
	"context"
	"encoding/binary"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/mxgen/mxgen/internal/testkit/roster"
	"github.com/mxgen/mxgen/tests/stress/fixtures"
)

const (
	// childVariable makes the test binary a child. It holds the kind of lock and the slot, which is -1 for Mutex.
	childVariable = "MXGEN_STRESS_CHILD"
	childPassages = 2000
	// The file holds a counter, and then the lock.
	lockAt, fileSize = 128, 8192
)

func TestMain(m *testing.M) {
	if job := os.Getenv(childVariable); job != "" {
		if err := child(job, os.Args[1]); err != nil {
			log.Fatal(err)
		}
		return
	}
	m.Run()
}

func mapFile(path string) ([]byte, error) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return syscall.Mmap(int(file.Fd()), 0, fileSize, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_SHARED)
}

func open(kind string, mem []byte) (roster.Lock, error) {
	if kind == "filter" {
		return fixtures.OpenMappedFilter(mem)
	}
	return fixtures.OpenMappedMCS(mem)
}

func child(job, path string) error {
	var kind string
	var slot int
	if _, err := fmt.Sscan(job, &kind, &slot); err != nil {
		return err
	}
	mem, err := mapFile(path)
	if err != nil {
		return err
	}
	lock, err := open(kind, mem[lockAt:])
	if err != nil {
		return err
	}
	l := lock.Mutex()
	if slot >= 0 {
		l = lock.Locker(slot)
	}
	for k := range childPassages {
		l.Lock()
		count := binary.LittleEndian.Uint64(mem)
		if k%500 == 0 {
			time.Sleep(time.Millisecond) // without the lock, others' increments would be lost here
		}
		binary.LittleEndian.PutUint64(mem, count+1)
		l.Unlock()
	}
	return nil
}

// arena is a mapped file with a lock of four slots in it.
type arena struct {
	kind, path string
	mem        []byte
	lock       roster.Lock
}

func newArena(t *testing.T, kind string) *arena {
	a := &arena{kind: kind, path: filepath.Join(t.TempDir(), "lock")}
	err := os.WriteFile(a.path, make([]byte, fileSize), 0o600)
	if err == nil {
		a.mem, err = mapFile(a.path)
	}
	if err != nil {
		t.Fatal(err)
	}
	if kind == "filter" {
		a.lock, err = fixtures.InitMappedFilter(a.mem[lockAt:])
	} else {
		a.lock, err = fixtures.InitMappedMCS(a.mem[lockAt:], 4)
	}
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func (a *arena) start(t *testing.T, slot int) *exec.Cmd {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, os.Args[0], a.path)
	cmd.Env = append(os.Environ(), fmt.Sprintf("%s=%s %d", childVariable, a.kind, slot), "GORACE=atexit_sleep_ms=0")
	cmd.Stderr = os.Stderr
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	return cmd
}

// compete starts children while held is locked, so that they meet, and checks their total.
func (a *arena) compete(t *testing.T, held sync.Locker, slots ...int) {
	held.Lock()
	var children []*exec.Cmd
	for _, slot := range slots {
		children = append(children, a.start(t, slot))
	}
	for _, cmd := range children {
		awaitSharedFutex(t, cmd.Process.Pid)
	}
	held.Unlock()
	for _, cmd := range children {
		if err := cmd.Wait(); err != nil {
			t.Fatal(err)
		}
	}
	if got, want := binary.LittleEndian.Uint64(a.mem), uint64(len(slots)*childPassages); got != want {
		t.Errorf("the counter is %d, want %d", got, want)
	}
}

// awaitSharedFutex returns once a thread of the process sleeps on a futex that is not private, as all the runtime's own are.
// It returns at once where the system does not show that.
func awaitSharedFutex(t *testing.T, pid int) {
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		return
	}
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if _, err := os.ReadFile(fmt.Sprintf("/proc/%d/syscall", pid)); err != nil {
			return
		}
		threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/syscall", pid))
		for _, thread := range threads {
			call, _ := os.ReadFile(thread)
			if words := strings.Fields(string(call)); len(words) > 2 && words[0] == "202" && words[2] == "0x0" {
				return
			}
		}
	}
	t.Fatalf("process %d does not sleep on a futex", pid)
}

func TestProcessesGuardACounterInAMappedFile(t *testing.T) {
	for _, kind := range []string{"mcs", "filter"} {
		t.Run(kind+" by slot", func(t *testing.T) {
			a := newArena(t, kind)
			a.compete(t, a.lock.Locker(0), 1, 2, 3)
		})
		t.Run(kind+" by Mutex", func(t *testing.T) {
			a := newArena(t, kind)
			a.compete(t, a.lock.Mutex(), -1, -1, -1, -1, -1, -1)
		})
	}
}
