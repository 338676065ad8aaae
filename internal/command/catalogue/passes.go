package catalogue

import (
	_ "embed"

	"github.com/mxgen/mxgen/internal/command/variants"
)

// PassesRecord is the file in which makedoc keeps a Passes for each correct lock.
const PassesRecord = "passes.jsonl"

//go:embed passes.jsonl
var passesRecord []byte

// Passes is what `mxgen variants` finds for one lock.
type Passes struct {
	Recorded
	N    int    `json:"n"`
	Pick string `json:"pick"`
	// Variants starts with the source, and has one for each pass.
	Variants []Variant `json:"cells"`
}

// Variant is what one pass makes of a lock.
type Variant struct {
	Spec   string          `json:"spec"`
	Status variants.Status `json:"status"`
	// Cost is the mean remote references of a passage under dsm and heavy load, as `mxgen variants` prints it.
	Cost   string `json:"cost,omitempty"`
	Reason string `json:"reason,omitempty"`
}
