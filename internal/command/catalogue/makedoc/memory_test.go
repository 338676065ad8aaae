package main

import (
	"slices"
	"testing"

	"github.com/mxgen/mxgen/internal/command/catalogue"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/specs"
)

func TestTheRecordOfMemoryIsOfTheseSpecs(t *testing.T) {
	locks, err := catalogue.Locks()
	if err != nil {
		t.Fatal(err)
	}
	for _, lock := range locks {
		if lock.Memory == nil || lock.Memory.Recorded != memoryRecord.key(t.Context(), lock) {
			t.Errorf("%s has changed: run go generate ./internal/command/catalogue", lock.Name)
		}
	}
}

func TestADigestOfMemoryCoversParts(t *testing.T) {
	locks, err := catalogue.Find("yang_anderson")
	if err != nil {
		t.Fatal(err)
	}
	var files []string
	for _, source := range sourcesOf(locks[0].Tree) {
		files = append(files, source.Name)
	}
	if len(files) < 2 || !slices.Contains(files, "yang_anderson.mx") {
		t.Errorf("it covers only %v", files)
	}
}

func TestTheMemoryOfSmallLocksIsCurrent(t *testing.T) {
	compareRows(t, memoryRecord, "dekker", "dekker_rw", "peterson", "burns", "tas")
}

func TestTheMemoryOfMoreLocksIsCurrent(t *testing.T) {
	spectest.Slow(t)
	compareRows(t, memoryRecord, "doran_thomas", "kessels", "knuth", "ticket", "dijkstra", "eisenberg_mcguire", "bakery", "filter", "lamport_fast", "szymanski",
		"hehner_shyamasundar", "ttas", "tas_handoff", "anderson", "clh", "mcs", "hemlock", "huang", "peterson_tournament", "yang_anderson")
}

func TestTheMemoryOfEveryLockIsCurrent(t *testing.T) {
	spectest.Exhaustive(t)
	compareRows(t, memoryRecord, specs.Names()...)
}
