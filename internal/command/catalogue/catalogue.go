// Package catalogue describes the locks in package specs: where each comes from, what it needs and claims,
// how far it was checked, and how it differs from its paper.
//
// The entries are in entries_*.go, and the tests repeat their searches. The fences, the registers and the results of the
// passes take minutes to work out, so makedoc keeps them in memory.jsonl and passes.jsonl. go generate works a lock out
// again when its text changes, or when its line is deleted from one of those files.
package catalogue

//go:generate go run ./makedoc ../../../docs/reference/catalogue.md

import (
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/text/nearest"
	"github.com/mxgen/mxgen/specs"
)

// Entry is what has to be said of a lock because its spec cannot say it.
type Entry struct {
	Name    string
	Summary string
	Paper   Paper
	// Differs lists the departures from the paper, and Notes anything else that a user should know.
	Differs, Notes []string
	// Checked lists the searches that found no fault. The tests repeat them.
	Checked []Search
	// Faults lists the claims that fail. A lock that has any is broken.
	Faults []Fault
}

// Lock is an entry with the facts that come from its spec.
type Lock struct {
	Entry
	Family Family
	Tree   *ast.Spec
	// Memory and Passes are nil for a broken lock.
	Memory *Memory
	Passes *Passes
}

// Family is a heading of the catalogue.
type Family struct {
	Title, Intro string
	entries      []Entry
}

// Locks lists the correct locks, family by family. One that has no entry comes last, with only its spec's facts.
func Locks() ([]Lock, error) {
	names := specs.Names()
	rest := Family{Title: "Other locks"}
	for _, name := range names {
		if !slices.ContainsFunc(families, func(f Family) bool { return f.has(name) }) {
			rest.entries = append(rest.entries, Entry{Name: name})
		}
	}
	return load(append(slices.Clone(families), rest)...)
}

// Broken lists the locks that are kept for their faults.
func Broken() ([]Lock, error) { return load(broken) }

// All lists the correct locks, then the broken ones.
func All() ([]Lock, error) {
	correct, err := Locks()
	if err != nil {
		return nil, err
	}
	faulty, err := Broken()
	return append(correct, faulty...), err
}

// Find returns the named locks, correct or broken.
func Find(names ...string) ([]Lock, error) {
	all, err := All()
	if err != nil {
		return nil, err
	}
	found := make([]Lock, len(names))
	for k, name := range names {
		at := slices.IndexFunc(all, func(lock Lock) bool { return lock.Name == name })
		if at < 0 {
			return nil, unknown(name, all)
		}
		found[k] = all[at]
	}
	return found, nil
}

func unknown(name string, all []Lock) error {
	names := make([]string, len(all))
	for k, lock := range all {
		names[k] = lock.Name
	}
	if near := nearest.Name(name, names); near != "" {
		return fmt.Errorf("%s: no such lock in the catalogue; did you mean %s?", name, near)
	}
	return fmt.Errorf("%s: no such lock in the catalogue; `mxgen list` shows them all", name)
}

func (f Family) has(name string) bool {
	return slices.ContainsFunc(f.entries, func(entry Entry) bool { return entry.Name == name })
}

func load(families ...Family) ([]Lock, error) {
	var locks []Lock
	for _, family := range families {
		for _, entry := range family.entries {
			tree, err := parse(entry.Name)
			if err != nil {
				return nil, err
			}
			locks = append(locks, Lock{Entry: entry, Family: family, Tree: tree})
		}
	}
	records, err := builtInRecords()
	records.attach(locks)
	return locks, err
}

func parse(name string, options ...dsl.Option) (*ast.Spec, error) {
	text, ok := specs.Source(name)
	if !ok {
		return nil, fmt.Errorf("the catalogue describes %s but has no spec of it", name)
	}
	spec, err := dsl.Parse(name+".mx", text, options...)
	if err != nil {
		return nil, err
	}
	return ast.Unseal((*ast.Sealed)(spec)), nil
}
