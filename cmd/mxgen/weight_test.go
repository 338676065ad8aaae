package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// Every user of `go tool mxgen` compiles all of these packages first.
func TestTheCommandStaysLight(t *testing.T) {
	const limit = 320
	output, err := exec.Command("go", "list", "-deps", ".").Output()
	if err != nil {
		t.Fatal(err)
	}
	packages := strings.Fields(string(output))
	if len(packages) >= limit {
		t.Errorf("the command compiles %d packages, and should stay under %d", len(packages), limit)
	}
	if slices.Contains(packages, "net/http") {
		t.Error("the command imports net/http; `go mod why net/http` says through what")
	}
}
