package emit

import (
	"github.com/dave/jennifer/jen"

	"github.com/mxgen/mxgen/internal/analysis/pacing"
	"github.com/mxgen/mxgen/internal/ast"
)

// pacer is the code that paces one back edge.
//
// A process must park only straight after it has announced, and then read again, every cell that its wait depends on.
// Park announces at the end of one lap and says so in the count of laps that it returns; given that count, it sleeps.
// So a count that Park returned must reach nothing but the same back edge, at the end of the very next lap. A loop
// keeps it in its for statement, and a goto hands it to its label, which takes it only once. Package pacing makes
// sure that the lap between reads only the announced arrays, and announces nothing else.
type pacer struct {
	pacing.Loop
	// scanner is set if the pace needs one.
	scanner jen.Code
	// lapStart saves the loop-carried variables at the start of each lap. At its end, still is true if none has changed.
	lapStart []jen.Code
	still    value
}

func (p *pacer) countsLaps() bool { return p.Pace == pacing.BackOff || p.Pace.Parks() }

// newPacer declares what the pacer needs, other than a count of laps. Go would copy a scanner on every lap if a for statement declared it.
func (f *function) newPacer(loop pacing.Loop) *pacer {
	p := &pacer{Loop: loop, still: literal(1, boolType)}
	if loop.Pace == pacing.Free || loop.Pace == pacing.BackOff || loop.Pace == pacing.Park {
		return p
	}
	p.scanner = jen.Id(f.tempName("scan"))
	names, values := []jen.Code{p.scanner}, []jen.Code{f.lib.call(f.backoff(), "Backoff.Scan", f.size().code)}
	if loop.Pace == pacing.ParkIfStill {
		for k, sym := range p.Carried {
			now := f.read(&ast.Ref{Sym: sym})
			was := operand(jen.Id(f.tempName("last"+upperCamel(sym.Name))), sym.Type)
			names, values = append(names, was.code), append(values, f.zeroOf(sym))
			p.lapStart = append(p.lapStart, jen.Add(was.code).Op("=").Add(now.code))
			if same := infix(now, ast.Eq, was); k == 0 {
				p.still = same
			} else {
				p.still = infix(p.still, ast.And, same)
			}
		}
	}
	f.declareForPacer(jen.List(names...).Op(":=").List(values...))
	return p
}

// declareForPacer emits a declaration here, or at the top of the block if a goto may jump over this point.
func (f *function) declareForPacer(declaration jen.Code) {
	if f.block.isSkipped() {
		f.block.hoisted = append(f.block.hoisted, declaration)
	} else {
		f.emit(declaration)
	}
}

// lapEnd closes a lap that did not leave the loop, and is nil if there is nothing to do.
// A pacer that counts laps reads the count from laps, and stores the new one in next.
func (f *function) lapEnd(p *pacer, laps, next jen.Code) jen.Code {
	parker := func() *jen.Statement { return f.me().Dot("parker") }
	plain := func() jen.Code { return jen.Op("&").Add(f.me(), f.plainParker()) }
	count := func(call jen.Code) jen.Code { return jen.Add(next).Op("=").Add(call) }
	switch {
	case p.Pace == pacing.Free:
		return nil
	case p.Pace == pacing.BackOff && f.isTuned():
		return count(f.lib.call(f.backoff(), "Backoff.Linger", laps))
	case p.Pace == pacing.BackOff:
		return count(f.lib.call(f.backoff(), "Backoff.Pause", laps))
	case p.Pace == pacing.Park && p.Polls && f.canGiveUp:
		return count(f.lib.call(parker(), "Waiter.ParkOrCancel", laps, f.wakeBits(p.On...), jen.Id("c")))
	case p.Pace == pacing.ParkIfStill && p.Polls && f.canGiveUp:
		return count(f.lib.call(p.scanner, "Scanner.StepOrParkOrCancel", jen.Op("&").Add(parker()), laps, f.wakeBits(p.On...), p.still.code, jen.Id("c")))
	case p.Pace == pacing.Park:
		return count(f.lib.call(parker(), "Parker.Park", laps, f.wakeBits(p.On...)))
	case p.Pace == pacing.ParkIfStill:
		return count(f.lib.call(p.scanner, "Scanner.StepOrPark", plain(), laps, f.wakeBits(p.On...), p.still.code))
	case p.Pace == pacing.Retry && f.plan.Uses(pacing.Park, pacing.ParkIfStill):
		return f.lib.call(p.scanner, "Scanner.Retry", plain())
	case p.Pace == pacing.Retry || p.Pace == pacing.Scan:
		return f.lib.call(p.scanner, "Scanner.Step")
	default:
		panic(ast.Unknown(p.Pace))
	}
}

func (l *lock) backoff() jen.Code {
	if l.mutex != nil {
		return l.lib.id("CommonBackoff")
	}
	return jen.Id("l").Dot("backoff")
}

// parkerType is the type in package support of the field on which a process sleeps.
func (l *lock) parkerType() string {
	if l.isAbortable {
		return "Waiter"
	}
	return "Parker"
}

// plainParker selects the Parker in that field.
func (l *lock) plainParker() jen.Code {
	if l.isAbortable {
		return jen.Dot("parker").Dot(l.lib.use("Parker"))
	}
	return jen.Dot("parker")
}
