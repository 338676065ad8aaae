// Package proved is the record of the catalogue's locks and variants whose exclusion is proved for every n.
//
// Its tests repeat each proof, so the commands can cite one without a solver. A row goes with the code of a spec and not
// with its name, so no changed file and no other param inherits it. `go run ./internal/command/proved/update` writes the record.
package proved

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/mxgen/mxgen/internal/ast"
)

// Path is that of the record, from the root of the module.
const Path = "internal/command/proved/proved.jsonl"

//go:embed proved.jsonl
var record []byte

// Row is one proof.
type Row struct {
	// Spec is the argument for `mxgen prove`.
	Spec   string `json:"spec"`
	Digest string `json:"digest"`
	// Long marks a proof that takes too long for CI to repeat.
	Long bool `json:"long,omitempty"`
}

// Rows lists the proofs. The caller must not change them.
var Rows = sync.OnceValue(func() (rows []Row) {
	for line := range bytes.Lines(record) {
		var row Row
		if err := json.Unmarshal(line, &row); err != nil {
			panic(fmt.Errorf("%s:%d: %w", Path, len(rows)+1, err))
		}
		rows = append(rows, row)
	}
	return rows
})

// Find gives the proof of a spec with just this code, or nil.
func Find(spec *ast.Spec) *Row {
	digest := Digest(spec)
	if k := slices.IndexFunc(Rows(), func(row Row) bool { return row.Digest == digest }); k >= 0 {
		return &Rows()[k]
	}
	return nil
}

// Command repeats the proof.
func (r *Row) Command() string { return "mxgen prove " + r.Spec }

// Digest covers a spec with its parts expanded and its params set, but not its name or its comments.
func Digest(spec *ast.Spec) string {
	nameless := *spec
	nameless.Decls = append([]ast.Decl{&ast.LockDecl{}}, spec.Decls[1:]...)
	text, _ := ast.Print(&nameless)
	sum := sha256.New()
	for line := range strings.Lines(text) {
		if code, _, _ := strings.Cut(line, "//"); strings.TrimSpace(code) != "" {
			fmt.Fprintln(sum, strings.Fields(code))
		}
	}
	return fmt.Sprintf("%.16x", sum.Sum(nil))
}
