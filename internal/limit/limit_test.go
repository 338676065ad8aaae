package limit

import (
	"context"
	"errors"
	"runtime"
	"testing"
)

func TestAwaitLeavesWorkThatNeverEnds(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, err := Await(ctx, func() (int, error) {
		cancel()
		<-t.Context().Done()
		return 1, nil
	})
	if !errors.Is(err, context.Canceled) || Reached(err) {
		t.Errorf("got %v, want an interrupt", err)
	}
}

func TestWatchEndsTheContextAtTheLimit(t *testing.T) {
	ctx, stop := Memory(64 << 20).Watch(t.Context())
	defer stop()
	ballast := make([]byte, 64<<20)
	<-ctx.Done()
	runtime.KeepAlive(ballast)
	if cause := context.Cause(ctx); !Reached(cause) || Reason(cause) != "stopped at the memory limit of 64 MiB" {
		t.Errorf("the cause is %v", cause)
	}
}
