//go:build !linux

package smt

import "os/exec"

// dieWithParent does nothing here: a solver whose parent is killed ends after its query, at the end of its input.
func dieWithParent(*exec.Cmd) {}
