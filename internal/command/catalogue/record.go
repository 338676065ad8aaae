package catalogue

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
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

// Records has the rows of both records.
type Records struct {
	Memory []Memory
	Passes []Passes
}

func builtInRecords() (Records, error) {
	memory, memoryErr := ReadRecord[Memory](MemoryRecord, memoryRecord)
	passes, passesErr := ReadRecord[Passes](PassesRecord, passesRecord)
	if err := errors.Join(memoryErr, passesErr); err != nil {
		return Records{}, fmt.Errorf("the catalogue is damaged: %w", err)
	}
	return Records{memory, passes}, nil
}

// attach gives each lock its rows, where it has any.
func (r Records) attach(locks []Lock) {
	for k, lock := range locks {
		locks[k].Memory, locks[k].Passes = rowOf(r.Memory, lock.Name), rowOf(r.Passes, lock.Name)
	}
}

func rowOf[R Row](rows []R, lock string) *R {
	if at := slices.IndexFunc(rows, func(row R) bool { return row.Key().Lock == lock }); at >= 0 {
		return &rows[at]
	}
	return nil
}
