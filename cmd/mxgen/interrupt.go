package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/mxgen/mxgen/internal/command/outfile"
	"github.com/mxgen/mxgen/internal/limit"
)

// How long a command has after Ctrl-C. Most have nothing to say, and may be in an analysis or a read that cannot be stopped.
const (
	briefGrace = 100 * time.Millisecond
	// windUpGrace is a last resort: a search takes a small part of it.
	windUpGrace = 3 * time.Second
)

// windsUp asks for time after a Ctrl-C that comes before end is called.
// It is for work that watches its context, and then reports or cleans up.
func (a *app) windsUp() (end func()) {
	a.wantsGrace.Store(true)
	return func() { a.wantsGrace.Store(false) }
}

// run runs the command until it ends or is interrupted. A second Ctrl-C cuts its grace short.
func (a *app) run() error {
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	a.stdout.onFailure = cancel
	done := make(chan error, 1)
	go func() { done <- a.rootCommand().ExecuteContext(ctx) }()
	select {
	case err := <-done:
		return err
	case <-signals:
	}
	grace := briefGrace
	if a.wantsGrace.Load() {
		grace = windUpGrace
	}
	cancel()
	select {
	case err := <-done:
		return err
	case <-signals:
	case <-time.After(grace):
	}
	outfile.Stop()
	return context.Canceled
}

// isInterrupted tells Ctrl-C, after which there is no time to draw, from the end of ctx at a limit.
func isInterrupted(ctx context.Context) bool {
	return ctx.Err() != nil && !limit.Reached(context.Cause(ctx))
}
