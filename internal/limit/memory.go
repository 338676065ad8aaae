package limit

import (
	"context"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/dustin/go-humanize"
)

// watchPeriod is short enough that little can be allocated between two looks.
const watchPeriod = 2 * time.Millisecond

// Memory is a limit on the resident size of the program, in bytes.
type Memory int64

type memoryError struct{ limit Memory }

func (e memoryError) Error() string {
	return "stopped at the memory limit of " + humanize.IBytes(uint64(e.limit))
}

// Err is the error of work that does not fit.
func (m Memory) Err() error { return memoryError{m} }

// forRuntime leaves room for the program's code, which is resident too, and for the collector to lag.
func (m Memory) forRuntime() int64 { return int64(max(m-m/32-20<<20, 16<<20)) }

// TellCollector has garbage collected before it can take the program past the limit.
func (m Memory) TellCollector() { debug.SetMemoryLimit(m.forRuntime()) }

// Room returns garbage to the system, and says how many more bytes fit.
func (m Memory) Room() int64 {
	debug.FreeOSMemory()
	return m.forRuntime() - held()
}

// Watch gives a context that ends when the program comes to the limit. It stops work that keeps no account of its own.
func (m Memory) Watch(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(parent)
	go func() {
		for ctx.Err() == nil {
			if held() > m.forRuntime() && m.Room() < 0 {
				cancel(m.Err())
			}
			time.Sleep(watchPeriod)
		}
	}()
	return ctx, func() { cancel(nil) }
}

// held is the memory that the runtime has taken from the system and not given back.
func held() int64 {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64() - samples[1].Value.Uint64())
}

// ReturnMemory hands garbage back to the system after this many bytes were dropped, if that is enough to matter to a limit.
func ReturnMemory(bytes int64) {
	if bytes >= 8<<20 {
		debug.FreeOSMemory()
	}
}
