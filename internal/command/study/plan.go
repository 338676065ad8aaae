package study

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/cost"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/verify/check"
)

var errTooManyRows = fmt.Errorf("the lists make more than %d settings", maxRows)

// plan makes a row, still without figures, for each setting.
func (r *Report) plan() error {
	s := r.study
	switch {
	case len(s.Groups) > 0 && slices.Min(s.Groups) < 1:
		return errors.New("a group must have at least 1 process")
	case len(s.CS) > 0 && slices.Min(s.CS) < 0:
		return errors.New("a critical section cannot have a negative length")
	}
	for _, subject := range s.Subjects {
		sizes, err := r.sizes(subject)
		if err != nil {
			return err
		}
		for _, n := range sizes {
			if err := r.planRows(subject, n, slices.Max(sizes)); err != nil {
				return fmt.Errorf("%s: %w", subject.Name, err)
			}
		}
	}
	switch {
	case len(r.Rows) == 0:
		return errors.New("there is nothing to run")
	case s.Waits && s.Plotted && len(r.Rows) > 1:
		return errors.New("a picture of who waits for whom shows one run: give one spec, one n and one load")
	}
	return nil
}

// planRows leaves out a load with more active processes than n, as long as the largest size has room for them.
func (r *Report) planRows(subject Subject, n, largest int) error {
	for _, config := range r.study.configs() {
		if config.N = n; n < config.Load.Active && config.Load.Active <= largest {
			continue
		}
		if err := config.Validate(); err != nil {
			return err
		}
		if r.Rows = append(r.Rows, newRow(subject, config)); len(r.Rows) > maxRows {
			return errTooManyRows
		}
	}
	return nil
}

// isDetailed reports whether the study asks for more than the plain table. It then defaults to fewer settings.
func (s *Study) isDetailed() bool {
	return s.Worst || s.HotSpots || s.Plotted || s.Base.Timing != nil || s.Base.Nodes != "" || s.isPerRun()
}

// isPerRun reports whether each row comes with a listing of its own.
func (s *Study) isPerRun() bool {
	return s.Base.ByLine || s.Waits || s.ByProcess || len(s.Groups) > 0
}

// configs lists the settings other than the subject and its size. It stops soon after maxRows.
func (s *Study) configs() []cost.Config {
	models, loads := []cost.Model{cost.DSM, cost.CC}, []cost.Load{cost.Heavy, cost.Solo}
	if s.isDetailed() {
		models, loads = models[:1], loads[:1]
	}
	configs := []cost.Config{s.Base}
	configs = cross(configs, orElse(s.Models, models), func(c *cost.Config, model cost.Model) { c.Model = model })
	configs = cross(configs, orElse(s.Loads, loads), func(c *cost.Config, load cost.Load) { c.Load = load })
	configs = cross(configs, s.CS, func(c *cost.Config, cs int64) { c.CS = cmp.Or(cs, cost.None) })
	return cross(configs, s.Bandwidths, func(c *cost.Config, bandwidth int) {
		timing := *c.Timing
		timing.Bandwidth, c.Timing = bandwidth, &timing
	})
}

// cross gives each setting with each of the values, if there are any.
func cross[Setting, Value any](settings []Setting, values []Value, set func(*Setting, Value)) []Setting {
	if len(values) == 0 {
		return settings
	}
	var crossed []Setting
	for _, setting := range settings {
		for _, value := range values {
			changed := setting
			set(&changed, value)
			if crossed = append(crossed, changed); len(crossed) > maxRows {
				return crossed
			}
		}
	}
	return crossed
}

func orElse[T any](list, standard []T) []T {
	if len(list) == 0 {
		return standard
	}
	return list
}

// sizes gives the sizes to run a subject at. One that was asked for may be left out only if the subject
// has others, and another subject takes it.
func (r *Report) sizes(subject Subject) ([]int, error) {
	s := r.study
	if len(s.Sizes) == 0 {
		return s.defaultSizes(subject)
	}
	var sizes []int
	var refusal error
	for _, n := range s.Sizes {
		err := compiles(subject, n)
		switch {
		case err == nil:
			sizes = append(sizes, n)
		case !slices.ContainsFunc(s.Subjects, func(other Subject) bool { return compiles(other, n) == nil }):
			return nil, err
		default:
			refusal = err
			r.Notes = append(r.Notes, fmt.Sprintf("%s does not run at n = %d, which is left out", subject.Name, n))
		}
	}
	if len(sizes) == 0 {
		return nil, refusal
	}
	return sizes, nil
}

func (s *Study) defaultSizes(subject Subject) ([]int, error) {
	sizes := []int{4, 16}
	switch {
	case s.Worst:
		sizes = nil
	case s.isPerRun() || s.isSwept():
		sizes = []int{16}
	case s.Plotted:
		sizes = []int{2, 4, 8, 16, 32}
	}
	for _, load := range s.Loads {
		if len(sizes) > 0 && load.Active > slices.Max(sizes) {
			sizes = []int{load.Active}
		}
	}
	if sizes = slices.DeleteFunc(sizes, func(n int) bool { return subject.Tree.Allows(n) != nil }); len(sizes) == 0 {
		var err error
		if sizes, err = check.DefaultSizes(subject.Tree); err != nil {
			return nil, err
		}
	}
	return sizes, compiles(subject, slices.Max(sizes))
}

// compiles says why a lock cannot run at size n, if it cannot.
func compiles(subject Subject, n int) error {
	_, err := machine.Compile(subject.Tree, n)
	return err
}

// isSwept reports whether some number other than n takes several values.
func (s *Study) isSwept() bool {
	byName := len(s.Loads) == 2 && slices.Contains(s.Loads, cost.Heavy) && slices.Contains(s.Loads, cost.Solo)
	sweepsParam := slices.ContainsFunc(s.Subjects, func(subject Subject) bool {
		return slices.ContainsFunc(s.Subjects, func(other Subject) bool { return other.Name == subject.Name && other.Tree != subject.Tree })
	})
	return len(s.Loads) > 1 && !byName || len(s.CS) > 1 || len(s.Bandwidths) > 1 || sweepsParam
}
