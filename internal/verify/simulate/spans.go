package simulate

import (
	"context"

	"github.com/mxgen/mxgen/internal/machine"
)

// Spans gives the least and the greatest value that each array holds in random runs. A fault ends only its episode.
func Spans(ctx context.Context, prog *machine.Program, opts Options) machine.Spans {
	s, fault := New(ctx, prog, opts)
	if fault != nil {
		return nil
	}
	for s.spans = s.start.Memory.Spans(); !s.Exhausted(); {
		s.episode()
	}
	return s.spans
}
