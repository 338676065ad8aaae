package promela

import (
	"fmt"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
)

// Check is one question that SPIN can answer. Its value is the macro that selects it.
type Check string

// The checks. Each of them also finds what Errors finds.
const (
	// Errors looks for a failed assert, a bad index, a division by zero, a proc out of range, an endless private loop
	// and a needless abort.
	Errors         Check = "ERRORS"
	Exclusion      Check = "EXCLUSION"
	DeadlockFree   Check = "DEADLOCK_FREE"
	StarvationFree Check = "STARVATION_FREE"
	FCFS           Check = "FCFS"
	Abortable      Check = "ABORTABLE"
	Invariant      Check = "INVARIANT"
	// Doorway is the premise of FCFS: every passage ends its doorway once, in a bounded number of its own steps.
	Doorway Check = "DOORWAY"
)

// The names that appear in a failed assertion of the model's own, by which a reader of pan's report tells them apart.
const (
	ExclusionWitness = "q_inside"
	FCFSWitness      = "q_overtaken"
	DoorwayWitness   = "q_early"
	InvariantWitness = "q_invariant_false"
	OverflowWitness  = "undecided_overflow"
)

// maxFCFSProcesses is the number of bits in a Promela int, less the sign.
const maxFCFSProcesses = 31

// CheckOf is the check that decides a property.
func CheckOf(property ast.Property) Check { return Check(strings.ToUpper(property.String())) }

func (t *translator) checks() []Check {
	checks := []Check{Errors, Exclusion, DeadlockFree, StarvationFree}
	if len(t.doorways) == 1 && t.opts.N <= maxFCFSProcesses && t.buffers == nil {
		checks = append(checks, FCFS, Doorway)
	}
	if t.givingUp != nil {
		checks = append(checks, Abortable)
	}
	if t.observer != nil {
		checks = append(checks, Invariant)
	}
	return checks
}

// Commands are the three programs, with their arguments, that decide a check.
type Commands struct{ Spin, Compile, Pan []string }

func (c Commands) String() string {
	return strings.Join(c.Spin, " ") + " && " + strings.Join(c.Compile, " ") + " && " + strings.Join(c.Pan, " ")
}

// Commands gives the commands for a check, to be run in the model's folder.
func (m *Model) Commands(check Check) Commands {
	// Every step is global, so partial-order reduction would cost time and save nothing.
	compile := []string{"gcc", "-O2", "-w", "-DNOREDUCE"}
	// With -b, a search that the depth limit ends cannot pass for a proof.
	pan := []string{"./pan", "-b", "-n", "-m10000000"}
	switch check {
	case DeadlockFree, StarvationFree, Abortable:
		pan = append(pan, "-a", "-f")
		if counters := (m.processes+2)/4 + 2; m.processes > 3 {
			compile = append(compile, fmt.Sprintf("-DNFAIR=%d", counters))
		}
	case Doorway:
		pan = append(pan, "-a")
	default:
		compile = append(compile, "-DSAFETY")
	}
	const defaultVectorBytes = 1024
	if m.vectorBytes >= defaultVectorBytes {
		compile = append(compile, fmt.Sprintf("-DVECTORSZ=%d", m.vectorBytes))
	}
	spin := []string{"spin", "-D" + string(check)}
	if m.hasLongRun {
		spin = append(spin, "-o3") // it then merges none
	}
	return Commands{
		Spin:    append(spin, "-a", m.File),
		Compile: append(compile, "-o", "pan", "pan.c"),
		Pan:     pan,
	}
}
