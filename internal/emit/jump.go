package emit

import (
	"github.com/dave/jennifer/jen"

	"github.com/mxgen/mxgen/internal/analysis/pacing"
	"github.com/mxgen/mxgen/internal/ast"
)

// jumpTarget is a Go label.
type jumpTarget struct {
	name string
	// home is the Go block that will hold the label. It is nil once the label is placed.
	home  *block
	gotos []*ast.Goto
	// lapEnds holds what each backward jump does before it goes.
	lapEnds map[*ast.Goto]jen.Code
}

// findJumps names the labels that a goto can reach.
func (f *function) findJumps(body *ast.Block) {
	ast.Inspect(body, func(node ast.Node) bool {
		if jump, ok := node.(*ast.Goto); ok && f.plan.Reaches(jump) {
			if f.jumps[jump.Target] == nil {
				f.jumps[jump.Target] = &jumpTarget{name: f.labels.take(lowerCamel(jump.Label))}
			}
			f.jumps[jump.Target].gotos = append(f.jumps[jump.Target].gotos, jump)
		}
		return true
	})
}

// claimLabels notes that the labels among stmts will be in the current Go block.
func (f *function) claimLabels(stmts []ast.Stmt) {
	for _, stmt := range stmts {
		switch stmt := stmt.(type) {
		case *ast.Label:
			if target := f.jumps[stmt]; target != nil {
				target.home = f.block
			}
		case *ast.Doorway:
			f.claimLabels(stmt.Body.Stmts)
		}
	}
}

// goTo emits a jump. From here to a label that is still to come, the label's block may declare nothing.
func (f *function) goTo(target *jumpTarget) {
	if target.home != nil {
		target.home.pending[target] = true
	}
	f.emit(jen.Goto().Id(target.name))
}

func (f *function) placeLabel(target *jumpTarget) {
	delete(f.block.pending, target)
	target.home = nil
	f.emit(jen.Id(target.name).Op(":"))
}

// label emits a label, and around it what paces the jumps back to it.
func (f *function) label(stmt *ast.Label) {
	target := f.jumps[stmt]
	if target == nil {
		return
	}
	target.lapEnds = map[*ast.Goto]jen.Code{}
	// Jumps that never park share a pacer, so that a waiter which alternates between them still backs off.
	shared := map[pacing.Pace]jen.Code{}
	var lapStart []jen.Code
	for _, jump := range target.gotos {
		loop := f.plan.Loop(jump)
		if shared[loop.Pace] == nil || loop.Pace.Parks() {
			start, end := f.paceJump(loop)
			lapStart, shared[loop.Pace] = append(lapStart, start...), end
		}
		target.lapEnds[jump] = shared[loop.Pace]
	}
	f.placeLabel(target)
	f.emit(lapStart...)
}

// paceJump declares a pacer for a goto, and returns what follows the label and what precedes the jump.
func (f *function) paceJump(loop pacing.Loop) (lapStart []jen.Code, lapEnd jen.Code) {
	p := f.newPacer(loop)
	if !p.countsLaps() {
		return p.lapStart, f.lapEnd(p, nil, nil)
	}
	laps := jen.Id(f.tempName("laps"))
	if !p.Pace.Parks() {
		f.declareForPacer(jen.Add(laps).Op(":=").Lit(0))
		return p.lapStart, f.lapEnd(p, laps, laps)
	}
	// The code after the label resets next, so the count is 0 unless control came by this very jump.
	next := jen.Id(f.tempName("nextLaps"))
	f.declareForPacer(jen.Var().List(laps, next).Int())
	take := jen.List(laps, next).Op("=").List(next, jen.Lit(0))
	return append(p.lapStart, take), f.lapEnd(p, laps, next)
}

func (f *function) jump(stmt *ast.Goto) {
	target := f.jumps[stmt.Target]
	if lapEnd := target.lapEnds[stmt]; lapEnd != nil {
		f.emit(lapEnd)
	}
	f.goTo(target)
}
