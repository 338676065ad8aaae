package checkreport

import (
	"github.com/mxgen/mxgen/internal/verify/check"
)

// Refutation is a failed result as an error, so that its trace can travel inside the errors of the public packages.
type Refutation struct{ Result *check.Result }

func (r *Refutation) Error() string { return Headline(*r.Result) }
