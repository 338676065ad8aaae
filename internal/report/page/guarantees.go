package page

import (
	"fmt"

	"github.com/mxgen/mxgen/internal/command/variants"
)

// guarantees is what a variant's tab says beyond the verdicts: a proof, whether a wait can be cancelled, and the places of its fences.
type guarantees struct {
	Proved, Cancels variants.Cell
	Fenced          []fencedStore
}

// fencedStore is a store that needs a fence after it. Its Place has the numbers of the tab's listing.
type fencedStore struct{ Place, Store, Fault string }

func guaranteesOf(table *variants.Table, v *variants.Variant) guarantees {
	g := guarantees{Proved: table.ProofCell(v), Cancels: variants.CancelCell(v)}
	if v.Fences == nil {
		return g
	}
	for _, fence := range v.Fences.Fences {
		place := fmt.Sprintf("line %d", fence.Line)
		if home := v.Spec.Tree().Source; fence.Source != home {
			place += " of the part " + fence.Source.NameBeside(home)
		}
		g.Fenced = append(g.Fenced, fencedStore{place, fence.Code(), variants.Fault(&fence.Without)})
	}
	return g
}
