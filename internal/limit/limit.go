// Package limit ends work at a limit of time or memory, or at an interrupt. All three end a context.
package limit

import (
	"context"
	"errors"
)

// Reached reports whether an error, or the cause of a context's end, is a limit of time or memory.
func Reached(err error) bool {
	var memory memoryError
	return errors.Is(err, context.DeadlineExceeded) || errors.As(err, &memory)
}

// Reason says in a few words what ended the work, given such an error or cause.
func Reason(err error) string {
	var memory memoryError
	switch {
	case errors.As(err, &memory):
		return memory.Error()
	case errors.Is(err, context.DeadlineExceeded):
		return "ran out of time"
	default:
		return "interrupted"
	}
}

// Await runs work that does not watch ctx, and returns the cause as soon as ctx ends.
// The work then goes on unseen, so it must change nothing that the caller can reach.
func Await[T any](ctx context.Context, work func() (T, error)) (T, error) {
	type outcome struct {
		value T
		err   error
	}
	var o outcome
	if ctx.Err() == nil {
		done := make(chan outcome, 1)
		go func() {
			value, err := work()
			done <- outcome{value, err}
		}()
		select {
		case o = <-done:
		case <-ctx.Done():
		}
	}
	// Work that ctx cut short may have failed for that reason alone.
	if ctx.Err() != nil {
		o = outcome{err: context.Cause(ctx)}
	}
	return o.value, o.err
}
