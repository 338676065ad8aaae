package variants

import (
	"context"
	"fmt"
	"strconv"

	"github.com/dustin/go-humanize/english"

	"github.com/mxgen/mxgen/internal/limit"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/fences"
)

// fenceStates bounds the check of each set of fences, which keeps them a small share of the time.
const fenceStates = 150_000

// Fences is what is known of the fewest fences that keep a lock's claims under tso, at one n.
type Fences struct {
	*fences.Result
	N int
	// Kept are the claims that have a meaning under tso.
	Kept []check.Property
	// Command makes the search without the table's budget.
	Command string
}

// findFences comes last, so that a limit which ends it leaves the pick standing.
func (b *builder) findFences(ctx context.Context) error {
	for _, v := range b.table.Variants {
		if v.Status != Passed || !v.isLock() {
			continue
		}
		kept := check.Supported(check.Claimed(v.Spec.Claims()), model.TSOMemory)
		if len(kept) == 0 {
			continue
		}
		tree, n := v.Spec.Tree(), b.searched[0]
		prog, err := machine.Compile(tree, n)
		if err != nil {
			return err
		}
		b.report(v, "fencing")
		opts := fences.Options{Crashes: check.DefaultCrashes(tree), Search: b.searchOptions(v, fenceStates)}
		result, err := fences.NewFinder(tree, kept, opts).Find(ctx, prog)
		if err != nil {
			return err
		}
		v.Fences = &Fences{result, n, kept, b.table.commands.fences(v, n)}
	}
	if cause := context.Cause(ctx); !limit.Reached(cause) {
		return cause
	}
	return nil
}

// Sentence gives the count, and all that limits it.
func (f *Fences) Sentence() string {
	if f.Outcome != fences.Found {
		least := ""
		if f.AtLeast > 0 {
			least = fmt.Sprintf(" It needs at least %d.", f.AtLeast)
		}
		return fmt.Sprintf("At n = %d no set of fences was shown to be enough under tso: %s.%s", f.N, f.Reason(), least)
	}
	count, fewest := english.Plural(len(f.Fences), "fence", ""), ", and no fewer will do"
	if len(f.Fences) == 0 {
		count, fewest = "no fence", ""
	}
	sentence := fmt.Sprintf("To keep %s under tso at n = %d, it needs %s added%s. A larger n may need more.",
		english.WordSeries(check.Names(f.Kept), "and"), f.N, count, fewest)
	if first := f.Checks[0]; first.CrashesMatter {
		sentence += " That is for runs " + checkreport.WithCrashes(first.Crashes) + "."
	}
	if f.BufferFilled() {
		sentence += fmt.Sprintf(" A buffer filled, so that is for buffers of K = %d stores only.", model.DefaultBuffer)
	}
	if f.Cut() {
		sentence += " Some runs were cut, so that is for the others only."
	}
	return sentence
}

func fencesCell(v *Variant, n int) Cell {
	f := v.Fences
	switch {
	case f == nil || f.N != n:
		return Cell{}
	case f.Outcome != fences.Found:
		return undecidedCell(f.Sentence())
	}
	cell := Cell{Text: strconv.Itoa(len(f.Fences)), Tone: Plain, Detail: f.Sentence()}
	if f.BufferFilled() {
		cell.Text, cell.Tone = fmt.Sprintf("%s (K = %d)", cell.Text, model.DefaultBuffer), Unsure
		cell.footnote = fmt.Sprintf("(K = %d): a store buffer filled, so the fences are shown to be enough for buffers of that length only.", model.DefaultBuffer)
	}
	return cell.cutIf(f.Cut())
}
