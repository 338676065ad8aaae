package main

import (
	"testing"

	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/specs"
)

// A digest does not cover the passes that search, so their figures are compared here.
func TestSomeRowsAreCurrent(t *testing.T) {
	spectest.Slow(t)
	compareRows(t, passesRecord, "dekker", "tas_handoff", "hemlock")
}

func TestEveryRowIsCurrent(t *testing.T) {
	spectest.Exhaustive(t)
	compareRows(t, passesRecord, specs.Names()...)
}
