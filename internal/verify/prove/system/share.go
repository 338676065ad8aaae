package system

import (
	"cmp"
	"slices"

	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// shareRegisters gives one register to the copies of a local that inlining has made, so that one lemma can speak of all.
//
// Copies share only if no location has two of them live. A transition reads only what is live before it, and updates only
// what is live after it. A copy that is live after it and not updated was live before, and no other can then be updated.
// So at each location the register has the value of the copy that is live there.
func (l *lowering) shareRegisters() {
	shared := map[*Variable]*Variable{}
	for k, v := range l.Variables {
		clashes := map[*Variable]bool{}
		for _, at := range l.Locations {
			if slices.Contains(at.Live, v) {
				for _, other := range at.Live {
					clashes[shared[other]] = true
				}
			}
		}
		first := slices.IndexFunc(l.Variables[:k], func(other *Variable) bool {
			return shared[other] == other && v.isCopyOf(other) && !clashes[other]
		})
		if shared[v] = v; first >= 0 {
			shared[v] = l.Variables[first]
		}
	}
	for _, at := range l.Locations {
		at.locals = map[*Variable]int{}
		for k, v := range at.Live {
			at.Live[k], at.locals[shared[v]] = shared[v], v.node
		}
		slices.SortFunc(at.Live, func(a, b *Variable) int { return cmp.Compare(a.ID, b.ID) })
		at.Index = l.renameAll(at.Index, shared)
	}
	for _, t := range l.Transitions {
		t.Guard, t.Updates = l.rename(t.Guard, shared), slices.Clone(t.Updates)
		for k, u := range t.Updates {
			t.Updates[k] = Update{shared[u.Variable], l.renameAll(u.Args, shared), l.rename(u.Value, shared)}
		}
	}
	l.keepVariables(func(v *Variable) bool { return shared[v] == v })
}

// isCopyOf reports whether two variables are the same local in two calls, or like temporaries of one statement.
func (v *Variable) isCopyOf(other *Variable) bool {
	return v.node != 0 && other.node != 0 && v.Name == other.Name && v.Pos == other.Pos && v.Symbol == other.Symbol && v.Type == other.Type
}

func (l *lowering) rename(t *smt.Term, to map[*Variable]*Variable) *smt.Term {
	return smt.Rewrite(t, func(f *smt.Func, args []*smt.Term) *smt.Term {
		if v := l.variables[f]; to[v] != v {
			return to[v].Of(args...)
		}
		return nil
	})
}

func (l *lowering) renameAll(terms []*smt.Term, to map[*Variable]*Variable) (renamed []*smt.Term) {
	for _, t := range terms {
		renamed = append(renamed, l.rename(t, to))
	}
	return renamed
}
