package vocabulary

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// Tallies guesses, for each shared variable to which processes add an amount that they later take back, that each cell is its
// first value plus what they have there now. No view can say that. The sums are added to the system.
func Tallies(sys *system.System) (guesses []system.Formula) {
	for _, v := range sys.Variables {
		weight := stake(sys, v)
		if weight == nil {
			continue
		}
		sum, err := sys.Sum(v.Name, len(v.Dims), smt.Substitute(weight, []*smt.Term{system.Self}, []*smt.Term{system.Candidate}))
		if err != nil {
			continue // the amount or the index is not the process's own
		}
		guess := system.Formula{Indices: len(v.Dims)}
		guess.Body = smt.Eq(v.Of(guess.Bound()...), smt.Add(v.Initial, sum.Of(guess.Bound()...)))
		if sys.Validate(guess) == nil {
			guesses = append(guesses, guess)
		}
	}
	return guesses
}

// stake is what the process system.Self has added to the cell of v at system.Index(0) and so on, and not taken back.
// It is nil unless every store to v adds an amount or takes it back.
func stake(sys *system.System, v *system.Variable) *smt.Term {
	amounts := map[*system.Transition]int64{}
	var deposits []*system.Transition
	for _, t := range sys.Transitions {
		if u := updateOf(t, v); u != nil {
			if v.Kind != system.Shared || u.Value.Op() != smt.OpAdd || !smt.Same(u.Value.Args()[0], v.Of(u.Args...)) {
				return nil
			}
			// Any two values will tell an amount from its opposite.
			amounts[t] = smt.Eval(u.Value.Args()[1], func(f *smt.Func, _ []int64) int64 { return 5 + 90*ast.Truth(f == sys.N.Func()) })
			if amounts[t] > 0 {
				deposits = append(deposits, t)
			}
		}
	}
	var total *smt.Term
	for k, t := range deposits {
		if slices.ContainsFunc(deposits[:k], func(other *system.Transition) bool { return other.From == t.From }) {
			continue
		}
		if !slices.ContainsFunc(sys.Transitions, func(other *system.Transition) bool { return amounts[other] == -amounts[t] }) {
			return nil
		}
		u := updateOf(t, v)
		held := holding(sys, t, func(other *system.Transition) bool { return amounts[other] < 0 })
		for dim, index := range u.Args {
			held = smt.And(held, smt.Eq(index, system.Index(dim)))
		}
		if total == nil {
			total = smt.Int(0)
		}
		total = smt.Ite(held, u.Value.Args()[1], total)
	}
	return total
}

// holding says that system.Self is between a deposit and a withdrawal. If the deposit sets a private flag, that must be set too.
func holding(sys *system.System, deposit *system.Transition, withdraws func(*system.Transition) bool) *smt.Term {
	flag := smt.True
	for _, u := range deposit.Updates {
		if u.Variable.Kind == system.Register && u.Value == smt.True {
			flag = u.Variable.Of(u.Args...)
		}
	}
	var between []*system.Location
	for _, t := range deposit.From.Out {
		if t.To != sys.Fault && !slices.Contains(between, t.To) {
			between = append(between, t.To)
		}
	}
	for k := 0; k < len(between); k++ {
		for _, t := range between[k].Out {
			unflagged := flag != smt.True && smt.Rewrite(t.Guard, func(f *smt.Func, _ []*smt.Term) *smt.Term {
				if f == flag.Func() {
					return smt.True
				}
				return nil
			}) == smt.False
			if !withdraws(t) && !unflagged && t.To != sys.Fault && !slices.Contains(between, t.To) {
				between = append(between, t.To)
			}
		}
	}
	// Where the flag is dead, the place alone tells.
	var cases []*smt.Term
	for _, at := range between {
		if slices.Contains(at.Live, sys.VariableOf(flag.Func())) {
			cases = append(cases, smt.And(sys.At(system.Self, at), flag))
		} else {
			cases = append(cases, sys.At(system.Self, at))
		}
	}
	return smt.Or(cases...)
}

func updateOf(t *system.Transition, v *system.Variable) *system.Update {
	if k := slices.IndexFunc(t.Updates, func(u system.Update) bool { return u.Variable == v }); k >= 0 {
		return &t.Updates[k]
	}
	return nil
}
