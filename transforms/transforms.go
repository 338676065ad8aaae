// Package transforms derives variants of a lock: it takes a spec and gives a spec.
//
// The passes follow Cheng-Ming Chien, "Adding local spin to mutual exclusion algorithms: principles and experience" (2009).
// The thesis changes each lock by hand. The passes work from the structure of the code alone:
//
//   - localspin finds each wait, which is a cycle of control flow that only another process can end. It makes the waiter
//     sleep on a bit in its own memory, and follows each write that may end the wait with a loop that sets the bits.
//   - permitted2d does the same with one bit for each pair of a waiter and the process that blocks it.
//   - focused replaces the loop in release with a wake of one successor. It tries each successor that the
//     code suggests, and keeps the first with which the lock passes [Gate].
//   - fasttrack hands the lock to that successor, who then skips the rest of acquire.
//
// Three more go beyond the thesis:
//
//   - directed is localspin for queue locks: a waiter signs beside what it awaits, and a write wakes only the signer.
//   - strict makes a retry sleep too, if its lap puts every cell back.
//   - abortable puts a poll on each loser path and retry, and after it the part of release that undoes what the waiter has done.
//
// A pass collects its changes in an edit, and never alters the tree that it was given. The edited copy is printed and
// parsed again, so every result is a spec that a file could hold. See docs/reference/passes.md for examples.
//
// # Sleeps and wakes
//
// Package internal/analysis/waits plans them for localspin, permitted2d, directed and strict, and says why no wake-up is lost.
// Under permitted2d, a wait that reads no process's cell gets a plain bit.
//
// # Successors
//
// focused takes its candidates from these patterns, and leaves out one that is provably the holder, nobody or an idle process:
//
//   - Release writes a cell that only its owner waits on: that owner (tas_handoff, elevator).
//   - Release stores or looks at a process, or a wait reads one: that process, if it competes (knuth, filter).
//   - A wait scans the ring from a process in a cell: the next round the ring that competes.
//   - A wait compares keys, perhaps within a colour: the first in that order (bakery, aravind_lru).
//   - A batch goes in by number: the next of the batch (szymanski).
//   - A wait on one cell ends for everyone at once: any waiter, with a new cell that shows who competes (tas, lamport_fast).
//
// The search runs before the holder withdraws if it can, since only then can fasttrack follow. A scan of keys then wakes
// everyone if it meets a process that is still drawing one, so release never waits. Otherwise the search runs afterwards,
// when no process can still fall asleep on the holder. It always does if waiters can give up, and one that gives up wakes
// everyone. A wake that comes before the search stays as it is.
//
// Under fasttrack, a lock that sleeps inside its scan, as the bakery does, looks for the grant after each sleep. So does
// one whose successor no cell names, since a latecomer may get ahead of it. A lock that already hands over stays as it is.
//
// # Withdrawals
//
// abortable never polls where a process comes on a free lock. It tries these withdrawals in order:
//
//  1. The waiter runs the part of release that undoes its writes, and a private array says which nodes of a tree it has.
//     This serves most locks.
//  2. It also passes on what release does (yang_anderson).
//  3. It does so after its resets, and release is changed to that order too (dekker, doran_thomas).
//  4. It resets the nodes that it has in the order of their numbers, in a tree whose release follows a path that is
//     recorded too late.
//  5. It leaves a cell that several have signed to the winner, and goes on until there is one (lamport_fast, triangle).
//     A free lock then takes four more accesses.
//  6. It withdraws only while a holder is inside, whose release waits for it (tas_handoff).
//
// # Fences
//
// A pass serves a spec with fences as it serves the same spec without. A fence stays straight after the statement that it
// followed, and goes with it into a withdrawal. Where a pass puts a test around a store, the fence follows the whole test.
package transforms

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/analysis/waits"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/text/nearest"
)

// Pass describes one pass.
type Pass struct {
	Name    string
	Summary string
	// Needs names the pass whose result this one takes, or is "".
	Needs string
}

type pass struct {
	Pass
	// suffix is added to the name of the lock.
	suffix string
	run    func(*job) (*Result, error)
}

func table() []pass {
	return []pass{
		{Pass{"permitted2d", "sleep on a bit of the process that blocks you; not sound for every lock", ""}, "Permitted2D", permitted2D},
		{Pass{"localspin", "sleep on a bit in your own memory, which any write that may end the wait sets", ""}, "LocalSpin", localSpin},
		{Pass{"focused", "wake one successor on release, and everyone only if there is none", "localspin"}, "Focused", focused},
		{Pass{"fasttrack", "hand the lock to the successor, who skips the safety scan", "focused"}, "FastTrack", fastTrack},
		{Pass{"directed", "as localspin, but wake only the waiter that has signed for a cell or a value", ""}, "Directed", directed},
		{Pass{"strict", "make each retry sleep too, so that no remote loop is left", "localspin"}, "Strict", strict},
		{Pass{"abortable", "let a waiter give up and withdraw, which gives the Go TryLock and LockContext", ""}, "Abortable", abortable},
	}
}

// Passes lists the passes, each after the one that it needs.
func Passes() []Pass {
	var passes []Pass
	for _, p := range table() {
		passes = append(passes, p.Pass)
	}
	return passes
}

func find(name string) (pass, error) {
	var names []string
	for _, p := range table() {
		if p.Name == name {
			return p, nil
		}
		names = append(names, p.Name)
	}
	if near := nearest.Name(name, names); near != "" {
		return pass{}, fmt.Errorf("there is no pass %q; did you mean %s?", name, near)
	}
	return pass{}, fmt.Errorf("there is no pass %q; the passes are %s", name, strings.Join(names, ", "))
}

// Result is what a pass made.
type Result struct {
	// Spec is the variant. If the pass found nothing to do, it is the very spec that was given.
	Spec *dsl.Spec
	// Notes has remarks for the user, a line each.
	Notes []string
}

// Option changes how Apply works.
type Option func(*job)

// WithNext gives the focused pass its successor, as an expression that release can evaluate before it withdraws.
func WithNext(expr string) Option { return func(j *job) { j.next = expr } }

// WithFailingCandidate is for studying a refusal. A pass that tries candidates against [Gate], and finds that none
// passes, then gives the first of them, and says in a note how it fails.
func WithFailingCandidate() Option { return func(j *job) { j.keepsFailing = true } }

// Apply runs the named pass. Its result is a well-formed spec, but not every pass is sound for every lock,
// so give it to [Gate] before you rely on it. A pass that cannot serve the lock returns a [*Refusal],
// and one that needs another to run first an [*OrderError].
func Apply(ctx context.Context, spec *dsl.Spec, name string, opts ...Option) (*Result, error) {
	p, err := find(name)
	if err != nil {
		return nil, err
	}
	if treeOf(spec) == nil {
		return nil, ast.ErrNoSpec
	}
	j := &job{ctx: ctx, pass: p, spec: spec}
	for _, opt := range opts {
		opt(j)
	}
	if first := treeOf(spec).FirstAboutCrashes(); first != nil && name != "abortable" { // which adds no sleep
		at := first.Position()
		return nil, j.refuse(fmt.Sprintf("it handles crashes (%s:%d), and a crash would leave sleepers that nobody wakes", at.Source.Name, at.Line))
	}
	if err := j.analyse(spec); err != nil {
		return nil, err
	}
	result, err := p.run(j)
	if overBudget := j.Graph.Err(); overBudget != nil {
		return nil, overBudget
	}
	return result, err
}

// job is one run of one pass.
type job struct {
	ctx  context.Context
	pass pass
	spec *dsl.Spec
	*waits.Analysis
	next         string
	keepsFailing bool
}

// analyse gives the job the analysis of its spec, or of what it has made of that so far.
func (j *job) analyse(spec *dsl.Spec) error {
	if j.Analysis != nil && j.Graph.Err() != nil {
		return j.Graph.Err()
	}
	analysis, err := waits.Analyze(treeOf(spec))
	if err == nil {
		j.Analysis = analysis
	}
	return cmp.Or(err, j.ctx.Err())
}

func treeOf(spec *dsl.Spec) *ast.Spec { return ast.Unseal((*ast.Sealed)(spec)) }

func (j *job) unchanged(why string, notes ...string) *Result {
	return &Result{Spec: j.spec, Notes: append([]string{fmt.Sprintf("%s %s, so %s leaves it as it is", j.spec.Name(), why, j.pass.Name)}, notes...)}
}

func (j *job) refuse(reason string) error {
	return &Refusal{Pass: j.pass.Name, Lock: j.spec.Name(), Reason: reason}
}

// missing is the error for a lock that lacks the work of every pass from the named one up to this one.
func (j *job) missing(first string) error {
	var chain []string
	for p := j.pass; p.Name != first; chain = append(chain, p.Name) {
		p, _ = find(p.Needs) // the table names only its own passes
	}
	slices.Reverse(chain)
	return &OrderError{Pass: j.pass.Name, Lock: j.spec.Name(), Missing: chain}
}

// finish prints the edited spec and reads it back, which validates it and makes it the same as one from a file.
func (j *job) finish(e *edit) (*dsl.Spec, error) {
	source := treeOf(j.spec).Source
	text, origins := ast.Print(e.apply(j.spec.Name() + j.pass.suffix))
	derived, err := dsl.Parse(strings.TrimSuffix(source.Name, ".mx")+"+"+j.pass.Name, []byte(text))
	if err != nil {
		return nil, fmt.Errorf("the result of %s is not a valid spec:\n%w", j.pass.Name, err)
	}
	treeOf(derived).Source.Origins = origins
	return derived, nil
}

// continueWith makes the edited spec the one that the job works on, under the same name.
func (j *job) continueWith(e *edit) error {
	sameName := *j
	sameName.pass.suffix = ""
	edited, err := sameName.finish(e)
	if err == nil {
		treeOf(edited).Source.Name, j.spec = e.spec.Source.Name, edited
		err = j.analyse(edited)
	}
	return err
}
