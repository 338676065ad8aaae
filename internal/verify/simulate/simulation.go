// Package simulate runs a model under seeded random schedules, for sizes that no search can finish.
//
// A run is a series of episodes, each from an initial state. A scheduler picks the actions of an episode, and
// monitors watch its events. Then the fairness classes take turns, until all are done or the state repeats, which
// is found as in Brent, "An Improved Monte Carlo Factorization Algorithm". A repeat closes a fair lasso, so a
// failure of liveness that a monitor reports is real. A failing run is shrunk by leaving out ever smaller parts
// of it, after Zeller and Hildebrandt, "Simplifying and Isolating Failure-Inducing Input".
package simulate

import (
	"context"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// maxEpisodeSteps bounds the schedule that one episode records.
const maxEpisodeSteps = 1 << 20

// States is how many copies of the state random runs hold, with those of a replay.
const States = 3 + model.ReplayStates

// Options sets up a simulation.
type Options struct {
	Model model.Model
	Seed  uint64
	// Steps bounds the steps in all. The starts of episodes and long private loops count against it too.
	Steps int64
	// Size is the footprint of the initial state, and MaxBytes what all the copies may grow to.
	Size     model.Footprint
	MaxBytes int64
}

// simulation takes the actions of an episode, and shows the monitors what they cause.
type simulation struct {
	ctx      context.Context
	prog     *machine.Program
	monitors []*Monitor
	History
	// start is the state with no choice made, and snapshot an earlier one of this episode.
	start, snapshot *model.State
	// oneAction says that each process has just the action Proceed, so that the model need not be asked.
	oneAction bool
	mayCrash  bool
	actions   []model.Action

	run model.Run
	// effect is that of the last action, and changes counts the actions that changed a cell, what a load of it may find, or the answer of dead().
	effect  model.Effect
	changes uint64
	// filled says that a store has found its buffer full.
	filled bool
	// spans is nil unless the runs are for Spans.
	spans machine.Spans

	// work is the steps taken, and an allowance for copying and for private loops.
	steps, passages, work, budget int64
	// The limits are looked at when work reaches nextPoll. That is sooner for a large state, since a step may compare all of it.
	nextPoll, pollEvery int64
	// maxCellBytes is what one copy of the shared cells may grow to, and full says that it has.
	maxCellBytes int64
	full         bool
}

// New prepares random runs. The initial state may fault.
func New(ctx context.Context, prog *machine.Program, opts Options) (*Scheduler, *machine.Fault) {
	start, fault := model.NewState(opts.Model, prog, nil)
	if fault != nil {
		return nil, fault
	}
	return newScheduler(simulation{
		ctx: ctx, prog: prog, start: start, snapshot: start.Clone(), mayCrash: opts.Model.CrashLimit() > 0,
		oneAction: opts.Model.Reductions().Allow(model.Tabulation) && !prog.Polls && opts.Model.CrashLimit() == 0,
		History:   History{State: start.Clone(), Observer: prog.NewObserver(), StartedAt: make([]int, prog.N), QueuedAt: make([]int, prog.N)},
		budget:    opts.Steps, pollEvery: min(1<<14, 1<<30/opts.Size.Times(1)), maxCellBytes: opts.MaxBytes/States - opts.Size.Private,
	}, opts.Seed), nil
}

// Effort counts the steps and the passages so far.
func (s *simulation) Effort() (steps, passages int64) { return s.steps, s.passages }

// BufferFilled reports whether a store has found its buffer full.
func (s *simulation) BufferFilled() bool { return s.filled }

// OutOfMemory reports whether the runs ended because the cells outgrew MaxBytes.
func (s *simulation) OutOfMemory() bool { return s.full }

// Exhausted reports whether the budget is spent, memory is full or the context has ended.
func (s *simulation) Exhausted() bool {
	if s.work >= s.nextPoll {
		s.nextPoll = s.work + s.pollEvery
		s.withinLimits(s.State.Memory.Bytes())
	}
	return s.work >= s.budget
}

// over reports whether the episode must stop.
func (s *simulation) over() bool { return len(s.run.Stem) >= maxEpisodeSteps || s.Exhausted() }

func (s *simulation) chargeCopy() {
	s.work += int64(1 + s.prog.N/2 + (s.prog.PrivateWords()+s.State.Memory.Words())/32)
}

// rewind begins an episode.
func (s *simulation) rewind(c model.Choice) *Failure {
	s.State.CopyFrom(s.start)
	s.chargeCopy()
	s.run = model.Run{Choice: c, Stem: s.run.Stem[:0]}
	s.Inside, s.LatestToEnter = 0, 0
	clear(s.QueuedAt)
	if len(c) > 0 {
		s.work += int64(len(c) / 4)
		var fault *machine.Fault
		if s.State.Memory, fault = c.Memory(s.prog, s.withinLimits); fault != nil {
			return s.failure(nil, model.Nobody)
		}
		if s.budget == 0 {
			return nil // init was left unfinished
		}
	}
	return s.showState()
}

// showState calls the monitors that look at the whole state.
func (s *simulation) showState() *Failure {
	if !s.prog.HasInvariants() {
		return nil
	}
	for _, monitor := range s.monitors {
		fails := monitor.AtState != nil && monitor.AtState(&s.History)
		if s.work, s.Observer.Work = s.work+s.Observer.Work/model.LapsInAStep, 0; fails {
			return s.failure(monitor, model.Nobody)
		}
	}
	return nil
}

// withinLimits ends the runs if the cells have outgrown memory or the context has ended.
func (s *simulation) withinLimits(cellBytes int64) bool {
	if s.full = s.full || cellBytes > s.maxCellBytes; s.full || s.ctx.Err() != nil {
		s.budget = 0
	}
	return s.budget > 0
}

func (s *simulation) failure(monitor *Monitor, victim int) *Failure {
	return &Failure{monitor, victim, model.Run{Choice: s.run.Choice, Stem: slices.Clone(s.run.Stem)}}
}

// enabled lists the actions of process p. The next call overwrites the list.
func (s *simulation) enabled(p int) []model.Action {
	s.actions = s.State.Actions(s.actions[:0], p)
	return s.actions
}

func (s *simulation) inPassage(p int) bool { return s.State.Processes[p].Phase().InPassage() }

// isBusy reports whether fairness demands more of process p.
func (s *simulation) isBusy(p int) bool {
	return s.inPassage(p) || !s.oneAction && slices.ContainsFunc(s.enabled(p), model.Action.IsFair)
}

// take carries out an enabled action.
func (s *simulation) take(a model.Action) *Failure {
	s.run.Stem = append(s.run.Stem, a)
	effect := &s.effect
	fault := s.State.Take(a, effect)
	changesCell := effect.Access.Op.MayWrite() && effect.After() != effect.Found
	if changesCell {
		s.changes++
		if s.spans != nil {
			s.spans.Note(effect.Access.Site.Var, effect.After())
		}
	}
	if effect.Route == model.Begun || effect.Route == model.Ended {
		s.changes++
	}
	s.steps++
	s.filled = s.filled || effect.Wait == model.ForRoom
	s.work += int64(1 + effect.Work)
	switch {
	case fault != nil:
		return s.failure(nil, int(a.Process))
	case effect.From != effect.To:
		if found := s.noteChange(int(a.Process), effect.Events); found != nil {
			return found
		}
		return s.showState()
	case changesCell:
		return s.showState()
	default:
		return nil
	}
}

func (s *simulation) noteChange(p int, events model.Events) *Failure {
	if events.Has(model.Death | model.Revival) {
		s.changes++
	}
	if events.Has(model.Start | model.Revival) {
		s.StartedAt[p] = len(s.run.Stem)
	}
	if events.Has(model.Doorway) {
		s.QueuedAt[p] = len(s.run.Stem)
	}
	if events.Has(model.Enter) {
		s.LatestToEnter = max(s.LatestToEnter, s.StartedAt[p])
		s.Inside++
	}
	if s.effect.From.Phase == machine.Critical {
		s.Inside--
	}
	if events.Has(model.Done) {
		s.passages++
	}
	for _, monitor := range s.monitors {
		if monitor.AtChange != nil {
			if victim, fails := monitor.AtChange(&s.History, p, events); fails {
				return s.failure(monitor, victim)
			}
		}
	}
	if events.Has(model.Enter | model.Done | model.Death) {
		s.QueuedAt[p] = 0
	}
	return nil
}
