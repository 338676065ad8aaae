package smt

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strconv"
	"strings"
)

// ErrTooLarge says that a model has a value that does not fit in an int64. The solver can still be used.
var ErrTooLarge = errors.New("the solver's model has a number beyond 64 bits")

// Solver is a running solver, for one goroutine. Commands wait in a buffer until one needs an answer.
// After any answer that is not a plain one, `unknown` included, every call gives that error.
type Solver struct {
	name   string
	ctx    context.Context
	kill   context.CancelFunc
	cmd    *exec.Cmd
	input  io.Writer
	output *bufio.Reader
	script *Script
	// assumed has the assumptions of the last Check.
	assumed []*Term
	err     error
}

// Start runs the solver until Close is called or ctx ends.
func (p Program) Start(ctx context.Context) (*Solver, error) {
	running, kill := context.WithCancel(ctx)
	s := &Solver{name: p.Name, ctx: ctx, kill: kill, cmd: p.command(running), script: newScript()}
	if err := s.connect(running); err != nil {
		kill()
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		return nil, fmt.Errorf("cannot start %s: %w", p.Name, err)
	}
	s.script.command("(set-option :produce-models true)\n(set-option :produce-unsat-assumptions true)")
	if p.Name == "cvc5" {
		s.script.command("(set-option :simplification none)") // or else its cores are so loose that a search takes five times as long
	}
	s.script.text = append(s.script.text, NewScript().text...)
	return s, nil
}

func (s *Solver) connect(running context.Context) (err error) {
	if s.input, err = s.cmd.StdinPipe(); err != nil {
		return err
	}
	output, err := s.cmd.StdoutPipe()
	if err != nil {
		return err
	}
	s.cmd.Stderr, s.output = s.cmd.Stdout, bufio.NewReader(output)
	context.AfterFunc(running, func() { _ = output.Close() }) // a wrapper's child may keep the other end open
	return s.cmd.Start()
}

// Close ends the solver, and waits until it is gone.
func (s *Solver) Close() {
	s.kill()
	_ = s.cmd.Wait() // it was killed
}

// Assert adds assertions.
func (s *Solver) Assert(terms ...*Term) { s.script.Assert(terms...) }

// Push opens a scope of assertions.
func (s *Solver) Push() { s.script.Push() }

// Pop drops the assertions since the last Push.
func (s *Solver) Pop() { s.script.Pop() }

// Check reports whether the assertions and the assumptions, which are Bool constants or their negations, can all hold.
func (s *Solver) Check(assumptions ...*Term) (sat bool, err error) {
	expect(BoolSort, assumptions...)
	if s.assumed = append(s.assumed[:0], assumptions...); len(assumptions) == 0 {
		s.script.CheckSat()
	} else {
		s.script.list("(check-sat-assuming (", assumptions, "))")
	}
	reply, err := s.ask()
	if err != nil {
		return false, err
	}
	if reply.atom != "sat" && reply.atom != "unsat" {
		return false, s.reject(reply)
	}
	return reply.atom == "sat", nil
}

// Values gives the values of terms in the model of a Check that has just said true.
// Each function in them must have been in some assertion or assumption, since a declaration ends the model.
func (s *Solver) Values(terms ...*Term) ([]int64, error) {
	if len(terms) == 0 {
		return nil, s.err
	}
	s.script.list("(get-value (", terms, "))")
	reply, err := s.ask()
	if err != nil {
		return nil, err
	}
	if len(reply.list) != len(terms) {
		return nil, s.reject(reply)
	}
	values := make([]int64, len(terms))
	for k, pair := range reply.list {
		if len(pair.list) != 2 {
			return nil, s.reject(reply)
		}
		if values[k], err = pair.list[1].value(); errors.Is(err, strconv.ErrRange) {
			return nil, ErrTooLarge
		} else if err != nil {
			return nil, s.reject(pair)
		}
	}
	return values, nil
}

// Declare declares functions ahead of a Check, so that Values can ask about those that no assertion has.
func (s *Solver) Declare(terms ...*Term) {
	for _, t := range terms {
		s.script.declareAll(t)
	}
}

// Core gives assumptions that are enough to make false the Check that has just said so, in their order there.
func (s *Solver) Core() ([]*Term, error) {
	if len(s.assumed) == 0 {
		return nil, s.err
	}
	s.script.command("(get-unsat-assumptions)")
	reply, err := s.ask()
	if err != nil {
		return nil, err
	}
	named := map[string]bool{}
	for _, literal := range reply.list {
		named[literal.String()] = true
	}
	var core []*Term
	for _, assumption := range s.assumed {
		s.script.term(assumption)
		if named[string(s.script.text)] {
			delete(named, string(s.script.text))
			core = append(core, assumption)
		}
		s.script.text = s.script.text[:0]
	}
	if len(named) > 0 || reply.atom != "" {
		return nil, s.reject(reply)
	}
	return core, nil
}

// ask sends the buffer, and reads one answer.
func (s *Solver) ask() (expression, error) {
	const fitsInPipe = 4096
	text := s.script.text
	if s.script.text = text[:0]; s.err != nil {
		return expression{}, s.err
	}
	// A failed write shows as a failed read. A long one must not wait for a solver that waits to print errors.
	written := make(chan struct{})
	write := func() {
		_, _ = s.input.Write(text)
		close(written)
	}
	if len(text) <= fitsInPipe {
		write()
	} else {
		go write()
	}
	reply, err := read(s.output)
	switch {
	case s.ctx.Err() != nil:
		s.fail(context.Cause(s.ctx))
	case err != nil:
		s.fail(fmt.Errorf("%s ended without an answer", s.name))
	case len(reply.list) > 0 && reply.list[0].atom == "error", reply.atom != "" && !strings.HasSuffix(reply.atom, "sat"):
		_ = s.reject(reply) // it is in s.err
	default:
		<-written
	}
	return reply, s.err
}

func (s *Solver) reject(reply expression) error {
	s.fail(fmt.Errorf("%s answered %s", s.name, excerpt(reply.String())))
	return s.err
}

func (s *Solver) fail(err error) {
	s.err = err
	s.script.text = nil // a write may still be reading it
	s.kill()
}
