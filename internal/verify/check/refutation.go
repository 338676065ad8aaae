package check

// Refutation is a failed result as an error, so that its trace can travel inside the errors of the public packages.
type Refutation struct{ Result *Result }

func (r *Refutation) Error() string { return r.Result.Headline() }
