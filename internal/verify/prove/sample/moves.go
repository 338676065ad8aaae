package sample

import (
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// private is a state of one process, with the value of each of the system's variables for it.
type private struct {
	process *machine.Process
	values  []int32
	// moves remembers the last few steps from here. Each depends on nothing but its kind and what it finds.
	moves []move
}

const maxMoves = 16

type move struct {
	found int64
	// private is the number of the state after the step, and left what the step leaves in its cell.
	private, left int64
	flags         step
	faults        bool
}

// take changes the state in row by an action. It gives the cell that was accessed.
func (s *search) take(taken step) (cell *int64, next move) {
	cell, p := &s.nowhere, taken%maxN
	if access := s.privates[s.row[p]].process.Pending(); access.Op.IsAccess() {
		cell = &s.row[s.layout.prog.N+int(access.Cell)]
	}
	next = s.follow(s.row[p], taken&cancels, *cell)
	s.row[p], *cell = next.private, next.left
	return cell, next
}

func (s *search) follow(from int64, flags step, found int64) move {
	moves := s.privates[from].moves
	for _, m := range moves {
		if m.found == found && m.flags&cancels == flags {
			return m
		}
	}
	next, process := move{found: found, flags: flags}, s.privates[from].process.Clone()
	if flags == cancels {
		process.Cancel()
	}
	var fault *machine.Fault
	if op := process.Pending().Op; op.IsAccess() || op.IsQuestion() {
		next.left, fault = process.Perform(found)
	} else {
		var goesOn bool
		if goesOn, fault = model.Approach(process); goesOn {
			next.flags |= merged
		}
	}
	if next.faults = fault != nil; !next.faults {
		next.private = s.number(process)
	}
	moves = append(moves[:len(moves)%maxMoves], next)
	s.privates[from].moves = moves
	return next
}

// number gives the number of a private state. It keeps the process if that is new.
func (s *search) number(process *machine.Process) int64 {
	key := process.AppendState([]byte{byte(process.ID())})
	number, ok := s.numbers[string(key)]
	if !ok {
		number = int64(len(s.privates))
		s.numbers[string(key)] = number
		s.privates = append(s.privates, private{process: process, values: s.layout.privateValues(process)})
	}
	return number
}
