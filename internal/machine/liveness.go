package machine

import (
	"github.com/mxgen/mxgen/internal/bitset"
	"github.com/mxgen/mxgen/internal/ir"
)

// findLiveVariables records at each site what a process may read before it writes it. Nothing else is part of its state.
// It works on the code, in which the branches that n decides are gone. That is a loop, so this covers the remainder too.
func (prog *Program) findLiveVariables() {
	liveAt := prog.liveRegisters()
	for _, site := range prog.Sites {
		for k := range liveAt(int(site.pc)).All() {
			if v := prog.privateIn(register(k)); v != nil && len(v.dims) > 0 {
				site.liveArrays = append(site.liveArrays, v)
			} else if register(k) >= firstVariable {
				site.live = append(site.live, register(k))
			}
		}
	}
}

// liveRegisters gives those that are live before each instruction of a process.
func (prog *Program) liveRegisters() func(pc int) bitset.Set {
	var next []int
	return ir.Code{
		Points: int(prog.initStart), Variables: prog.registers,
		Successors: func(pc int) []int { next = prog.successors(next[:0], pc); return next },
		StepBack:   func(pc int, live bitset.Set) { prog.code[pc].stepBack(live) },
	}.Live()
}

// stepBack turns what is live after the instruction into what is live before it.
func (in *instruction) stepBack(live bitset.Set) {
	live.Remove(int(in.dst))
	live.Add(int(in.x.reg))
	live.Add(int(in.y.reg))
	live.Add(int(in.z.reg))
	if in.op == opLoad {
		live.Add(int(in.array.reg))
	}
}

// privateIn gives the private variable that owns a register, or nil.
func (prog *Program) privateIn(reg register) *Variable {
	if k := int(reg - firstVariable); 0 <= k && k < len(prog.privates) {
		return prog.privates[k]
	}
	return nil
}
