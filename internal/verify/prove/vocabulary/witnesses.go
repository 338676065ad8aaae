package vocabulary

import (
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// maxWitnesses bounds the witnesses, each of which is compared with every process number in a view.
const maxWitnesses = 6

// Witnesses adds to the system, for each array of flags that processes raise for themselves and each value, the highest
// process whose flag has at least that value. With these a lemma can say that someone stands in the way of a scan.
func Witnesses(sys *system.System) (witnesses []*system.Witness, err error) {
	for _, v := range sys.Variables {
		if !isOwnFlag(sys, v) {
			continue
		}
		flag := v.Of(system.Candidate)
		conditions := []*smt.Term{flag}
		if v.Type.Kind == ast.Enum {
			conditions = nil
			for member := range len(v.Type.Enum.Members) - 1 {
				conditions = append(conditions, smt.Ge(flag, smt.Int(int64(member+1))))
			}
		}
		for _, condition := range conditions[:min(len(conditions), maxWitnesses-len(witnesses))] {
			w, err := sys.Highest("highest", 0, v.Dims[0].Lo, v.Dims[0].Hi, condition)
			if err != nil {
				return nil, err
			}
			witnesses = append(witnesses, w)
		}
	}
	return witnesses, nil
}

func isOwnFlag(sys *system.System, v *system.Variable) bool {
	if v.Kind != system.Shared || len(v.Dims) != 1 || !v.Dims[0].IsProc || v.Type.Kind != ast.Bool && v.Type.Kind != ast.Enum {
		return false
	}
	for _, t := range sys.Transitions {
		for _, update := range t.Updates {
			if update.Variable == v && !smt.Same(update.Args[0], system.Self) {
				return false
			}
		}
	}
	return true
}
