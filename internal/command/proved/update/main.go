// Command update brings the record of proofs up to date. Run it from the root of the module.
//
// It tries the SPECs that it is given, or else every lock of the catalogue and every variant on record. A row whose
// code has not changed is kept without a try, unless -again is given.
package main

import (
	"bytes"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"maps"
	"slices"
	"time"

	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/command/outfile"
	"github.com/mxgen/mxgen/internal/command/proved"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/prove"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/specs"
)

// A proof is long if its search takes more queries than this, or its certificate more bytes.
const longQueries, longBytes = 750, 60_000

var (
	again   = flag.Bool("again", false, "try the specs that are on record too")
	timeout = flag.Duration("timeout", 30*time.Second, "the time for each proof")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	if err := update(flag.Args()); err != nil {
		log.Fatal("update: ", err)
	}
}

func update(names []string) error {
	solver, err := smt.Find("")
	if err != nil {
		return err
	}
	rows := map[string]proved.Row{}
	for _, row := range proved.Rows() {
		rows[row.Spec] = row
	}
	if len(names) == 0 {
		names = slices.Compact(slices.Sorted(slices.Values(slices.AppendSeq(specs.Names(), maps.Keys(rows)))))
	}
	for _, name := range names {
		row, err := try(solver, name, rows[name])
		if rows[name] = row; err != nil {
			log.Printf("%s: %v", name, err)
			delete(rows, name)
		}
		if err := write(rows); err != nil {
			return err
		}
	}
	return nil
}

// try gives the row of a spec, or says why it has none.
func try(solver smt.Program, name string, old proved.Row) (proved.Row, error) {
	loader := load.Loader{Note: func(string) {}}
	loaded, err := loader.Load(context.Background(), name)
	if err != nil {
		return old, err
	}
	spec := loaded[0].Tree()
	if old.Digest == proved.Digest(spec) && !*again {
		return old, nil
	}
	ctx, stop := context.WithTimeout(context.Background(), *timeout)
	defer stop()
	started := time.Now()
	report, err := prove.Prove(ctx, spec, prove.Options{Solver: solver, Blind: true})
	if err != nil {
		return old, err
	}
	exclusion := report.Results[0]
	if exclusion.Verdict != check.Holds {
		return old, fmt.Errorf("%s: %s", exclusion.Verdict, exclusion.Reason)
	}
	size := len(report.Proof.Certificate)
	log.Printf("%s: proved in %.1f s, with %d queries and %d bytes", name, time.Since(started).Seconds(), exclusion.Queries, size)
	return proved.Row{Spec: name, Digest: proved.Digest(spec), Long: exclusion.Queries > longQueries || size > longBytes}, nil
}

func write(rows map[string]proved.Row) error {
	var text bytes.Buffer
	for _, name := range slices.Sorted(maps.Keys(rows)) {
		if err := json.NewEncoder(&text).Encode(rows[name]); err != nil {
			return err
		}
	}
	return outfile.Write(proved.Path, text.Bytes())
}
