//go:build linux && !386 && !arm

package main

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestMain(m *testing.M) {
	if os.Getenv("RINGBUFFER_MAIN") != "" {
		main()
		return
	}
	m.Run()
}

func TestTheSurvivorsRepairTheRing(t *testing.T) {
	cmd := exec.Command(os.Args[0])
	cmd.Env = append(os.Environ(), "RINGBUFFER_MAIN=1")
	output, err := cmd.CombinedOutput()
	want := []string{
		"a holder died: dropped its half-written line",
		"line 1 from alice", "line 1 from bob", "line 1 from carol", "line 2 from alice", "line 2 from bob", "line 3 from alice", "line 3 from bob",
	}
	if got := slices.Sorted(slices.Values(strings.Split(strings.TrimSpace(string(output)), "\n"))); err != nil || !slices.Equal(got, want) {
		t.Errorf("%v:\n%s", err, output)
	}
}
