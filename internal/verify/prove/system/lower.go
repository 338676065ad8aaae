package system

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// The sizes past which Lower refuses. Work counts nodes and expressions, each time that a path passes them.
const (
	maxWork        = 1 << 20
	maxTransitions = 1 << 13
)

// lowering is a system in the making.
type lowering struct {
	*System
	graph *ir.Graph
	// given is what is known of n and i.
	given *knowledge
	// fixed has the values of the constants, and of the variables that depend on only n and i and never change.
	fixed map[*ast.Symbol]*smt.Term
	// declared has the variable of every other symbol, and cancelled says that a poll of this passage gave true.
	declared  map[*ast.Symbol]*Variable
	cancelled *Variable
	// starts lists what must hold for the process Self to reach its remainder with no fault.
	starts []*smt.Term

	located map[*ir.Node]*Location
	// cuts holds the nodes of private code at which a path stops.
	cuts ir.Set
	// ranges has the first and last values of the counters, and operands the values that must fit in 64 bits.
	ranges   map[*smt.Func][]use
	operands []use
	growths  []*growth
	work     int
}

// Lower builds the system of a checked spec. Its error is an *Unsupported.
func Lower(spec *ast.Spec) (*System, error) {
	l := newLowering(spec)
	if err := attempt(l.lower); err != nil {
		return nil, err
	}
	return l.System, nil
}

func newLowering(spec *ast.Spec) *lowering {
	return &lowering{
		System: &System{Spec: spec, variables: map[*smt.Func]*Variable{}, witnesses: map[*smt.Func]*Witness{}, sums: map[*smt.Func]*Sum{}},
		graph:  ir.Build(spec), declared: map[*ast.Symbol]*Variable{},
		located: map[*ir.Node]*Location{}, cuts: ir.Set{}, ranges: map[*smt.Func][]use{},
	}
}

// refuse ends the innermost attempt.
func refuse(pos ast.Pos, what string) { panic(&Unsupported{pos, what}) }

func attempt(work func()) (err error) {
	defer func() {
		if thrown := recover(); thrown != nil {
			refusal, ok := thrown.(*Unsupported)
			if !ok {
				panic(thrown)
			}
			err = refusal
		}
	}()
	work()
	return nil
}

func (l *lowering) spend(pos ast.Pos) {
	if l.work++; l.work > maxWork || len(l.Transitions) > maxTransitions {
		refuse(cmp.Or(pos, l.Spec.Position()), "so much code, once the funcs are inlined")
	}
}

func (l *lowering) lower() {
	if node := l.Spec.FirstAboutCrashes(); node != nil {
		refuse(node.Position(), "crashes")
	}
	l.declareSize()
	l.declareVariables()
	l.runInit()
	l.findTransitions()
	l.requireLoopsToEnd()
	l.PC.Initial = smt.Substitute(
		smt.Ite(smt.And(l.starts...), smt.Int(int64(l.Remainder.ID)), smt.Int(int64(l.Fault.ID))), []*smt.Term{Self}, indices[:1])
	l.addGoals()
	l.admitOperands()
	for _, decl := range l.Spec.Invariants() {
		l.addInvariant(decl)
	}
	l.dropDeadRegisters()
	l.shareRegisters()
	l.nameStep()
}

// declareSize reads the requires. If they leave one n, that is folded in, which makes `mod n` and `1 << n` exact.
func (l *lowering) declareSize() {
	allowed := 1
	for ; l.Spec.Allows(allowed) != nil; allowed++ {
		if allowed == machine.MaxProcesses {
			refuse(l.Spec.Position(), "a spec that allows no n")
		}
	}
	l.readRequires(smt.NewConst("n", smt.IntSort))
	if lo, hi, _ := l.given.values(difference(l.N, zero)); lo == hi {
		l.readRequires(smt.Int(int64(allowed)))
	}
	l.given = l.given.with(l.IsProc(Self))
}

func (l *lowering) readRequires(n *smt.Term) {
	l.N, l.given, l.fixed, l.starts, l.Approximations = n, nil, map[*ast.Symbol]*smt.Term{}, nil, nil
	all := []*smt.Term{smt.Ge(n, one)}
	for _, decl := range ast.DeclsOf[*ast.RequireDecl](l.Spec) {
		e := l.newEvaluator()
		all = append(all, e.value(decl.Cond), e.takeChecks(0))
	}
	l.Background = smt.And(all...)
	l.given = l.given.with(l.Background)
}

func (l *lowering) declareVariables() {
	l.PC = l.add(&Variable{Name: "pc", Kind: Control, Type: ast.Type{Kind: ast.Int}})
	e, assigned := l.newEvaluator(), l.Spec.Assigned()
	for _, decl := range ast.DeclsOf[*ast.ConstDecl](l.Spec) {
		e.reference(&ast.Ref{Sym: decl.Name.Sym})
	}
	for _, sym := range l.Spec.Variables(ast.Shared) {
		e.declare(sym, Shared)
	}
	for _, sym := range l.Spec.Variables(ast.Private) {
		if first := e.declare(sym, Register); !assigned[sym] && len(sym.Dims) == 0 {
			l.fixed[sym] = first
		}
	}
	l.starts = append(l.starts, e.takeChecks(0))
	l.cancelled = l.add(&Variable{Name: "cancelled()", Kind: Register, Type: ast.Type{Kind: ast.Bool}})
	for _, node := range l.graph.Nodes[l.graph.Start.ID:l.graph.Init.ID] {
		if local, ok := l.graph.Locals[node.Var]; ok {
			l.declareLocal(node, local)
		}
	}
}

func (l *lowering) add(v *Variable) *Variable {
	arity := len(v.Dims)
	if v.Kind != Shared {
		arity++
	}
	if arity > MaxBound {
		refuse(v.Pos, fmt.Sprintf("an array with %d indices", len(v.Dims)))
	}
	v.ID, v.Func = len(l.Variables), smt.NewFunc(v.Name, sortOf(v.Type), arity)
	v.Initial = v.Literal(0)
	l.Variables, l.variables[v.Func] = append(l.Variables, v), v
	return v
}

// declare adds a shared or a private variable, and gives its declared value.
func (e *evaluator) declare(sym *ast.Symbol, kind VariableKind) *smt.Term {
	v := &Variable{Name: sym.Name, Pos: sym.Pos, Kind: kind, Type: sym.Type, Symbol: sym}
	for _, dim := range sym.Dims {
		if dim.IsProc() {
			v.Dims = append(v.Dims, e.processes())
		} else {
			v.Dims = append(v.Dims, Dim{Lo: e.value(dim.Lo), Hi: e.value(dim.Hi)})
		}
	}
	e.declared[sym] = e.add(v)
	first := v.Initial
	switch {
	case sym.Any:
		v.chosen = smt.NewFunc(v.Name+".any", v.Func.Result(), len(v.Dims))
		first = v.chosen.Of(indices[:len(v.Dims)]...)
	case sym.Value != nil:
		if first = e.value(sym.Value); sym.Type.Kind == ast.Proc {
			e.requireProc(first, sym.Pos, sym.Name)
		}
	}
	v.Initial = smt.Substitute(first, []*smt.Term{Self}, indices[:1])
	return first
}

func (s *System) processes() Dim { return Dim{zero, smt.Sub(s.N, one), true} }

// declareLocal gives a register to the variable that a node assigns, unless it is fixed.
func (l *lowering) declareLocal(node *ir.Node, local ir.Local) {
	varies := func(sym *ast.Symbol) bool { return l.fixed[sym] == nil }
	switch sym := node.Var; {
	case l.declared[sym] != nil:
	case node.Kind == ir.Assign && node.Role != ir.Store && !local.Varies && !slices.ContainsFunc(ir.Variables(node.Value), varies):
		l.fixed[sym] = l.newEvaluator().value(node.Value) // a path through the node makes the checks
	case local.Source != nil:
		l.declared[sym] = l.add(&Variable{Name: sym.Name, Pos: sym.Pos, Kind: Register, Type: sym.Type, Symbol: local.Source, node: node.ID})
	default:
		v := &Variable{Name: describe(node), Pos: node.Stmt.Position(), Kind: Register, Type: sym.Type, node: node.ID}
		if v.Type.Kind == ast.Void {
			v.Type.Kind = ast.Int
		}
		l.declared[sym] = l.add(v)
	}
}

// describe names the temporary to which a node is the first to assign.
func describe(node *ir.Node) string {
	switch {
	case node.IsAccess():
		return ast.FormatExpr(node.Ref) + " as read"
	case node.Kind == ir.Assign && node.Role == ir.Limit:
		return "end of the range"
	case node.Kind == ir.Assign && node.Role == ir.Store && ast.Is[*ast.Return](node.Stmt) && node.Frame.Expr != nil:
		return "result of " + node.Frame.Expr.Name
	case node.Kind == ir.Assign && node.Role == ir.Store && ast.Is[*ast.IntLit](node.Value):
		return "max so far"
	default:
		return "intermediate result"
	}
}
