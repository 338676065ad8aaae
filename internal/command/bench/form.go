package bench

import (
	"context"
	"errors"
	"fmt"

	"github.com/mxgen/mxgen/gen"
	"github.com/mxgen/mxgen/internal/analysis/anonymity"
	"github.com/mxgen/mxgen/internal/ast"
)

// Form is the kind of Go that a subject races as. A peer has none.
type Form string

// The forms: what gen writes without --mutex, and with it.
const (
	Slots    Form = "slots"
	Slotless Form = "slotless"
)

// lock is a subject as Go.
type lock struct {
	Subject
	form Form
	code []byte
	// isRefused says that it has slots only because it cannot do without.
	isRefused bool
}

func typeName(subject int) string { return fmt.Sprintf("Subject%dLock", subject) }

// generateAll returns as soon as ctx ends, although the search behind a mutex cannot be stopped.
func generateAll(ctx context.Context, subjects []Subject, config Config) ([]lock, error) {
	locks := make([]lock, len(subjects))
	for k, subject := range subjects {
		locks[k].Subject = subject
		done := make(chan error, 1)
		go func() { done <- locks[k].generate(typeName(k), config) }()
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case err := <-done:
			if err != nil {
				return nil, fmt.Errorf("%s: %w", subject.Name, err)
			}
		}
	}
	return locks, nil
}

func (l *lock) generate(name string, config Config) (err error) {
	// Other anonymous specs, such as mcs, keep their slots, so that their figures mean what they always have.
	if config.Slots == 0 && !config.Borrow && l.tree().HasClaim(ast.Abortable) {
		l.form = Slotless
		l.code, err = gen.Generate(l.Spec, gen.Options{Type: name, Mutex: true, TSO: config.TSO})
		if l.isRefused = errors.Is(err, anonymity.ErrRefused); !l.isRefused {
			return err
		}
	}
	l.form = Slots
	l.code, err = gen.Generate(l.Spec, gen.Options{Type: name, TSO: config.TSO})
	return err
}
