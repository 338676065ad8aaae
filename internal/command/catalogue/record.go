package catalogue

import (
	"bytes"
	"encoding/json"
	"fmt"
)

// Recorded says what a row of a record is about. A record keeps facts that makedoc has worked out, and that tests repeat.
type Recorded struct {
	Lock string `json:"lock"`
	// Digest changes when the row has to be worked out again.
	Digest string `json:"digest"`
}

// Row is a struct that embeds Recorded.
type Row interface{ Key() Recorded }

// Key gives the Recorded of a Row.
func (r Recorded) Key() Recorded { return r }

// ReadRecord reads a row from each line of a file's text.
func ReadRecord[R Row](path string, text []byte) ([]R, error) {
	var rows []R
	for line := range bytes.Lines(text) {
		var row R
		if err := json.Unmarshal(line, &row); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, len(rows)+1, err)
		}
		rows = append(rows, row)
	}
	return rows, nil
}
