//go:build linux && !386 && !arm

package crash

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"time"
	"unsafe"

	"github.com/mxgen/mxgen/generated"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/tests/crash/fixtures"
)

type handle interface {
	Lock(context.Context) (abandoned bool, err error)
	TryLock() (ok, abandoned bool)
	Unlock()
	Data() []byte
	Close() error
}

// largeSize makes the creation of a file last long enough to be hit.
const largeSize = 2 << 20

func openKind(kind, path string) (handle, error) {
	switch kind {
	case "polling":
		return fixtures.OpenPolling(path, largeSize)
	case "forgetful":
		return fixtures.OpenForgetful(path, slots, largeSize)
	}
	f, err := generated.OpenRobustFile(path, slots, largeSize)
	switch kind {
	case "silent":
		return silent{f}, err
	case "robber":
		return robber{f}, err
	}
	return f, err
}

// silent reports no death.
type silent struct{ handle }

func (s silent) Lock(ctx context.Context) (bool, error) {
	_, err := s.handle.Lock(ctx)
	return false, err
}

// robber takes every holder for dead.
type robber struct{ handle }

func (robber) Lock(context.Context) (bool, error) { return true, nil }
func (robber) TryLock() (ok, abandoned bool)      { return true, true }
func (robber) Unlock()                            {}

// record is the guarded data. Between passages nobody is inside, and the copies are equal.
type record struct {
	inside, repairs atomic.Int64
	copies          [16]atomic.Int64
}

func recordOf(h handle) *record { return (*record)(unsafe.Pointer(&h.Data()[0])) }

func (r *record) update(abandoned bool, pause time.Duration) error {
	if abandoned {
		r.repairs.Add(1)
	} else if r.inside.Load() != 0 || r.copies[0].Load() != r.copies[len(r.copies)-1].Load() {
		return errors.New("torn data was not reported")
	}
	self, next := int64(os.Getpid()), r.copies[0].Load()+1
	r.inside.Store(self)
	for k := range r.copies {
		if r.copies[k].Store(next); k == 0 {
			time.Sleep(pause)
		}
	}
	if r.inside.Swap(0) != self {
		return errors.New("two holders")
	}
	return nil
}

func init() { roles["work"] = work }

// work takes the lock in every way, until it is killed.
func work(args []string) error {
	fmt.Println("opening")
	h, err := openKind(args[0], args[1])
	for err == nil {
		ok, abandoned := true, false
		switch rand.N(8) {
		case 0:
			ok, abandoned = h.TryLock()
		case 1:
			ctx, cancel := context.WithTimeout(context.Background(), rand.N(50*time.Microsecond))
			var failure error
			abandoned, failure = h.Lock(ctx)
			ok = failure == nil
			cancel()
		default:
			abandoned, err = h.Lock(context.Background())
		}
		if ok && err == nil {
			err = recordOf(h).update(abandoned, time.Duration(rand.N(512)/511)*time.Microsecond)
			h.Unlock()
		}
	}
	return err
}

// massacre is workers on one file, of which one after another is killed and replaced.
type massacre struct {
	t          *testing.T
	kind, path string
	random     *rand.Rand
	patience   time.Duration
	kills      int
	repairs    int64
}

func (m *massacre) startWorker() *child {
	c := start(m.t, command("work", m.kind, m.path))
	c.answer()
	return c
}

// killSoon spins, since a sleep takes at least a millisecond.
func (m *massacre) killSoon(c *child, limit time.Duration) error {
	for end := time.Now().Add(time.Duration(m.random.Int64N(int64(limit)))); time.Now().Before(end); {
		runtime.Gosched()
	}
	m.kills++
	return c.kill()
}

// enter shows that the lock is not wedged.
func (m *massacre) enter(h handle) error {
	abandoned, err := h.Lock(within(m.t, m.patience))
	if err != nil {
		return fmt.Errorf("wedged: %w", err)
	}
	defer h.Unlock()
	return recordOf(h).update(abandoned, 0)
}

// round starts on a new file, and ends with the death of all.
func (m *massacre) round() (err error) {
	m.path = newPath(m.t)
	defer func() { _ = os.Remove(m.path) }() // only to save space
	for range 3 {
		err = errors.Join(err, m.killSoon(m.startWorker(), 300*time.Microsecond))
	}
	workers := []*child{m.startWorker(), m.startWorker(), m.startWorker(), m.startWorker()}
	h := must(openKind(m.kind, m.path))(m.t)
	defer func() { err = errors.Join(err, h.Close()) }()
	for k := 0; k < 18 && err == nil; k++ {
		victim := m.random.IntN(len(workers))
		// Half of the time the survivors must recover before the slot comes back to life.
		if err = m.killSoon(workers[victim], time.Millisecond); err == nil && k%2 == 0 {
			err = m.enter(h)
		}
		workers[victim] = m.startWorker()
	}
	for _, c := range workers {
		err = errors.Join(err, m.killSoon(c, time.Microsecond))
	}
	if err == nil {
		err = m.enter(h)
	}
	m.repairs += recordOf(h).repairs.Load()
	return err
}

func (m *massacre) run(kills int) (err error) {
	for m.random = rand.New(rand.NewPCG(1, 1)); m.kills < kills && err == nil; {
		err = m.round()
	}
	return err
}

func survives(t *testing.T, kind string, kills int) {
	m := &massacre{t: t, kind: kind, patience: patience}
	check(t, m.run(kills))
	for m.repairs == 0 && m.kills < 1000 { // on a busy machine the workers seldom run
		check(t, m.round())
	}
	if t.Logf("%d kills, %d repairs", m.kills, m.repairs); m.repairs == 0 {
		t.Error("no kill hit a holder")
	}
}

func TestSomeKills(t *testing.T) { survives(t, "robust", 75) }

func TestAThousandKills(t *testing.T) {
	spectest.Slow(t)
	survives(t, "robust", 1000)
}

func TestAUsersLockSurvivesKills(t *testing.T) { survives(t, "polling", spectest.ByLevel(30, 75, 75)) }

func TestKillsCatchBrokenLocks(t *testing.T) {
	for kind, want := range map[string]string{"forgetful": "wedged", "silent": "torn data", "robber": "two holders"} {
		m := &massacre{t: t, kind: kind, patience: patience}
		if kind == "forgetful" {
			m.patience = aWhile
		}
		if err := m.run(1000); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", kind, err, want)
		}
	}
}
