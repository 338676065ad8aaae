// Package check decides whether a lock has a property, and explains a failure with a trace.
//
// Each property is one definition in the table in property.go. Check decides them all on one state graph, which it
// analyses as it grows: exclusion by reachability, liveness by a search for a fair lasso, and bypass by a longest
// path. Random gives their monitors to random runs. Either way a finding is only a run that is thought to fail.
// It counts once it has been replayed on the model, and its steps alone show the failure.
//
// Where that graph is too large, exclusion gets a search of its own, by partial order (safety.go).
// A weak model first gets its domains from runs under sequential consistency (weak.go).
//
// Gate is the fixed mixture of the two that a lock must pass before it is written.
package check

import (
	"context"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

// Options bounds a check. The zero value gives the defaults.
type Options = explore.Options

// Check searches every schedule, and gives a result for each property in order. One graph serves them
// all. If ctx ends, what is still open is Undecided.
func Check(ctx context.Context, prog *machine.Program, properties []Property, opts Options) []Result {
	return newChecker(prog, properties, opts).search(ctx)
}

// UntilFailure is Check that ends at the first failure, and leaves the other properties Undecided.
func UntilFailure(ctx context.Context, prog *machine.Program, properties []Property, opts Options) []Result {
	c := newChecker(prog, properties, opts)
	c.failFast = true
	return c.search(ctx)
}

func (c *checker) search(ctx context.Context) []Result {
	if weak, ok := c.opts.Model.(model.Weak); ok && !c.settled() {
		c.searchWeak(ctx, weak)
	} else {
		c.searchWithSafety(ctx)
	}
	return c.results
}

// searchOnce takes the open properties as far as one search can, with the options as they are.
func (c *checker) searchOnce(ctx context.Context) {
	c.searchInvariantsApart(ctx)
	client := explore.Client{NeedsEdges: c.needsEdges}
	var safety []Property
	for _, property := range Properties() {
		if forbidden := definitions[property].forbids; forbidden != nil && (c.isOpen(property) || !forbidden.Observes) {
			safety, client.Targets = append(safety, property), append(client.Targets, forbidden.Target)
		}
	}
	client.Symmetry = c.symmetry(c.isOpen(Invariant))
	client.Visit = func(s *explore.Search, pause explore.Pause) bool {
		switch pause {
		case explore.Interim:
			c.observe(s, safety)
			c.trySafety(ctx, s)
		case explore.Grown:
			c.analyse(ctx, s)
		case explore.Ended:
			c.conclude(ctx, s, safety)
		default:
			panic(ast.Unknown(pause))
		}
		return c.settled()
	}
	if !c.settled() {
		c.stopAt(explore.Run(ctx, c.prog, c.opts, client))
	}
}

func (c *checker) needsEdges() bool {
	return slices.ContainsFunc(Properties(), func(p Property) bool { return c.isOpen(p) && definitions[p].decide != nil })
}

// observe brings the open results up to date with the size of a search, and with the forbidden states that it has reached.
func (c *checker) observe(s *explore.Search, safety []Property) {
	for result := range c.open(Properties()...) {
		result.States, result.Cut, result.CutByTickets = s.Len(), s.Cut(), s.CutByTickets()
		result.Symmetric = s.IsSymmetric()
		result.observeMemory(s, c.opts.Model)
		result.observeTickets(s)
	}
	for k, property := range safety {
		if state, ok := s.Reached(k); ok {
			c.fail(&finding{definitions[property].forbids.shows, model.Nobody, s.RunTo(state)}, property)
		}
	}
}

// analyse looks in the graph so far for failures of the open properties.
// If it finds none in a complete graph, and ctx has not ended, they hold.
func (c *checker) analyse(ctx context.Context, s *explore.Search) {
	decided := map[Property]bool{}
	decide := func(property Property) *finding {
		decided[property] = true
		found, bound := definitions[property].decide(ctx, s)
		for result := range c.open(property) {
			if found == nil && s.Complete() {
				result.Bound = bound
			}
		}
		return found
	}
	for _, property := range Properties() {
		def := &definitions[property]
		if def.decide == nil || decided[property] || !c.isOpen(property) || ctx.Err() != nil || c.settled() {
			continue
		}
		if k := slices.IndexFunc(def.impliedBy, c.isOpen); k < 0 {
			c.fail(decide(property), property)
		} else if found := decide(def.impliedBy[k]); found != nil {
			c.fail(decide(property), property)
			c.fail(found, def.impliedBy[k])
		}
	}
}

// conclude settles everything from a search that has ended.
func (c *checker) conclude(ctx context.Context, s *explore.Search, safety []Property) {
	if stop := s.Incomplete(ctx); stop != nil && stop.Fault != nil {
		if c.opts.ModelOrDefault().Memory().HasRegisters() {
			c.analyse(ctx, s) // the search has gone past the fault
		}
		c.stopAt(stop)
		return
	}
	whole := s.Complete() && !s.CutBeforeAnyEntry()
	if whole {
		c.pass(safety)
	}
	c.analyse(ctx, s)
	if whole && s.CutByTickets() && !c.settled() {
		c.doubtCutSearch(ctx, s)
	}
	if c.stopAt(s.Incomplete(ctx)); !c.settled() {
		c.pass(Properties())
	}
}

// stopAt closes every open property with a fault or a limit, if there is one.
func (c *checker) stopAt(stop *explore.Incomplete) {
	switch {
	case stop == nil:
	case stop.Fault != nil:
		c.fail(&finding{runFault, model.Nobody, *stop.Fault}, Properties()...)
	default:
		c.giveUp(stop.Limit, stop.Reason, Properties()...)
	}
}
