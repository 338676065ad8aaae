package smt

import (
	"os/exec"
	"syscall"
)

// dieWithParent has the kernel end the solver if this process is killed in the middle of a long query.
func dieWithParent(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
