package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/mxgen/mxgen/internal/command/catalogue"
	"github.com/mxgen/mxgen/internal/command/outfile"
)

// record is a file with a row for each lock, a line each, since working them all out takes minutes.
// A row is worked out again when its digest changes, or its line is deleted.
type record[Row catalogue.Row] struct {
	// path is from the catalogue's folder.
	path    string
	digest  func(context.Context, catalogue.Lock) string
	workOut func(context.Context, catalogue.Lock, catalogue.Recorded) (Row, error)
}

func (r record[Row]) key(ctx context.Context, lock catalogue.Lock) catalogue.Recorded {
	return catalogue.Recorded{Lock: lock.Name, Digest: r.digest(ctx, lock)}
}

// update gives a row for each lock. It works out those that the record lacks, and brings the record up to date.
func (r record[Row]) update(ctx context.Context, locks []catalogue.Lock) ([]Row, error) {
	recorded, err := r.read()
	if err != nil {
		return nil, err
	}
	rows := make([]Row, len(locks))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for k, lock := range locks {
		group.Go(func() (err error) {
			key := r.key(ctx, lock)
			if at := slices.IndexFunc(recorded, func(row Row) bool { return row.Key() == key }); at >= 0 {
				rows[k] = recorded[at]
			} else if rows[k], err = r.workOut(ctx, lock, key); err != nil {
				return fmt.Errorf("%s: %w", lock.Name, err)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	var text bytes.Buffer
	for _, row := range rows {
		if err := json.NewEncoder(&text).Encode(row); err != nil {
			return nil, err
		}
	}
	return rows, outfile.Write(r.path, text.Bytes())
}

func (r record[Row]) read() ([]Row, error) {
	text, err := os.ReadFile(r.path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	return catalogue.ReadRecord[Row](r.path, text)
}
