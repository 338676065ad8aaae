package promela

import "slices"

// statement is a piece of a process's body: *action, *step, *choice, *label, *jump or remark.
type statement interface{ isStatement() }

// actionKind marks the actions that the flow analysis has a use for.
type actionKind uint8

const (
	plain actionKind = iota
	// check is an assertion.
	check
	// lap counts a lap of a loop. It is dropped if every lap takes a step.
	lap
	// opening leaves the remainder or the critical section. The next access is part of the same step.
	opening
	// doorwayEnd keeps the next access from joining the opening, since others can tell the two apart.
	doorwayEnd
)

// action is a Promela statement with no control flow of its own.
type action struct {
	text   string
	kind   actionKind
	reads  []*variable
	writes *variable

	isDropped bool
	// setsFresh and clearsFresh keep the flag that STEP_UNLESS_FIRST reads.
	setsFresh, clearsFresh bool
}

// stepKind says where a process is when the others may move.
type stepKind uint8

const (
	beforeAccess stepKind = iota
	// beforeAwait is a step that may block.
	beforeAwait
	inCriticalSection
	inRemainder
	// whileDead lies between a crash and its restart.
	whileDead
)

// arrival says whether a process that comes to a point has made an access since its last opening.
type arrival uint8

const (
	first arrival = 1 << iota
	later
	either = first | later
)

// step is a place at which other processes may move.
type step struct {
	kind stepKind

	arrival     arrival
	clearsFresh bool
	// resets lists the variables that are dead here and may not be zero.
	resets []*variable
}

// pauses reports whether the process ever gives way here. The first access of a section joins its opening.
func (s *step) pauses() bool { return s.kind >= inCriticalSection || s.arrival != first }

func (s *step) isSometimesFirst() bool { return s.kind < inCriticalSection && s.arrival == either }

// mayRest reports whether a state is ever stored with the process here.
func (s *step) mayRest() bool { return s.pauses() || s.kind == beforeAwait }

// choice is `if … fi`, or `do … od` if it has an exit.
type choice struct {
	arms []arm
	exit *label
	note string
}

// arm is an option of a choice. One without a guard is the only one.
type arm struct {
	guard term
	body  []statement
}

var otherwise = word("else", truths)

type label struct {
	// wanted is the name to go by if any goto leads here.
	wanted, name string
	inDoorway    bool
}

type jump struct {
	to      *label
	isBreak bool
}

// remark is a comment, or a blank line if it is empty.
type remark string

func (*action) isStatement() {}
func (*step) isStatement()   {}
func (*choice) isStatement() {}
func (*label) isStatement()  {}
func (*jump) isStatement()   {}
func (remark) isStatement()  {}

// hasLongRun reports whether code may have a row of assignments that comes near spin's limit of 256.
func hasLongRun(code []statement) bool {
	const limit = 80 // a jump can join one row to another
	run := 0
	for _, s := range code {
		switch s := s.(type) {
		case *action:
			run++
		case *step:
			if run += len(s.resets); run <= limit && s.pauses() {
				run = 0
			}
		case *choice:
			if slices.ContainsFunc(s.arms, func(a arm) bool { return hasLongRun(a.body) }) {
				return true
			}
			run = 0
		}
		if run > limit {
			return true
		}
	}
	return false
}
