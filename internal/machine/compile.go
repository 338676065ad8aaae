package machine

import (
	"cmp"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// compiler turns the nodes of a graph into code for one n, in their order.
type compiler struct {
	prog      *Program
	graph     *ir.Graph
	constants *ast.Constants
	variables map[*ast.Symbol]*Variable
	// aliases holds the variables that need no register of their own, because they are another name for an operand.
	aliases map[*ast.Symbol]operand
	// The graph's slots take the registers from firstSlot up to firstScratch. Those above hold values
	// within one node, and scratch is the lowest of them that is free.
	firstSlot, firstScratch, scratch register
	scope                            *binding

	// Until all the code is there, the target of a jump is the ID of a node, and starts says where the code of each begins.
	starts []int32
	// isHead marks the nodes that a loop goes back to.
	isHead []bool
	// node is being compiled, and following is the next that has any code.
	node, following *ir.Node
}

// binding says which variable a register holds.
type binding struct {
	reg   register
	sym   *ast.Symbol
	outer *binding
}

// below drops the bindings from reg up. A list runs from the highest register down.
func (b *binding) below(reg register) *binding {
	for b != nil && b.reg >= reg {
		b = b.outer
	}
	return b
}

func (b *binding) without(reg register) *binding {
	if b == nil || b.reg <= reg {
		return b.below(reg)
	}
	return &binding{b.reg, b.sym, b.outer.without(reg)}
}

func newCompiler(prog *Program) *compiler {
	graph := ir.Build(prog.Spec)
	return &compiler{
		prog: prog, graph: graph, constants: ast.ConstantsAt(prog.N),
		variables: map[*ast.Symbol]*Variable{}, aliases: map[*ast.Symbol]operand{},
		starts: make([]int32, len(graph.Nodes)), isHead: make([]bool, len(graph.Nodes)),
	}
}

// declare lays out the shared and private variables.
func (c *compiler) declare() error {
	for _, sym := range c.prog.Spec.Variables(ast.Shared) {
		if err := c.declareShared(sym); err != nil {
			return err
		}
	}
	c.firstSlot = firstVariable
	for _, sym := range c.prog.Spec.Variables(ast.Private) {
		v, err := layOut(sym, c.constants)
		if err != nil {
			return err
		}
		v.reg, c.scope = c.firstSlot, &binding{c.firstSlot, sym, c.scope}
		c.variables[sym], c.prog.privates = v, append(c.prog.privates, v)
		c.firstSlot++
	}
	c.firstScratch = c.firstSlot + register(c.graph.Slots)
	c.prog.registers = int(c.firstScratch)
	for _, decl := range ast.DeclsOf[*ast.ConstDecl](c.prog.Spec) {
		if _, err := c.constants.Eval(&ast.Ref{Sym: decl.Name.Sym}); err != nil {
			return err
		}
	}
	return nil
}

func (c *compiler) declareShared(sym *ast.Symbol) error {
	v, err := layOut(sym, c.constants)
	if err != nil {
		return err
	}
	if sym.Value != nil {
		if v.Initial, err = c.constants.Eval(sym.Value); err != nil {
			return err
		}
	}
	v.Base = Cell(c.prog.Cells)
	if c.prog.Cells += v.Len; c.prog.Cells > maxCells {
		return tooManyCells(sym)
	}
	c.variables[sym] = v
	c.prog.Shared = append(c.prog.Shared, v)
	return nil
}

// program emits the life of a process, which is one endless loop, then recover, which leads into it, and then init.
func (c *compiler) program() {
	for _, node := range c.graph.Nodes {
		if node.Kind == ir.Latch || node.Kind == ir.Step {
			c.isHead[node.Next[0].ID] = true
		}
	}
	c.isHead[0], c.isHead[c.graph.Init.ID] = true, true
	nodes := slices.DeleteFunc(slices.Clone(c.graph.Nodes), func(node *ir.Node) bool { return node.Kind == ir.Latch || c.passesOn(node) })
	for k, node := range nodes {
		c.node, c.following, c.scratch = node, nodes[min(k+1, len(nodes)-1)], c.firstScratch
		c.starts[node.ID] = int32(len(c.prog.code))
		c.compile(node)
	}
	c.prog.initStart = c.starts[c.graph.Init.ID]
	for pc := range c.prog.code {
		if in := &c.prog.code[pc]; in.isJump() {
			in.target = c.starts[in.target]
		}
	}
}

// passesOn reports whether a node does nothing, so that a jump to it can go straight to its successor.
func (c *compiler) passesOn(node *ir.Node) bool {
	return !c.isHead[node.ID] && (node.Kind == ir.Mark || node.Kind == ir.Place || node.Kind == ir.Call)
}

func (c *compiler) compile(node *ir.Node) {
	switch node.Kind {
	case ir.Mark, ir.Place:
	case ir.Assign:
		c.assign(node)
	case ir.Read, ir.Write, ir.Update:
		if c.access(node); len(node.Next) == 2 {
			c.branch(operand{reg: c.register(node.Var)}, ast.Ne, constant(0), node.Next)
			return
		}
	case ir.Branch:
		c.test(node.Value, node.Next)
		return
	case ir.Count:
		if node.Range.MayBeEmpty {
			c.test(node.Range.Within(), node.Next)
			return
		}
	case ir.Step:
		counter, last, stride := c.register(node.Var), c.value(node.Range.Last), node.Range.Stride
		c.move(counter, operand{counter, stride})
		// Both sides wrap alike, so a range may end at the largest integer.
		c.branch(operand{reg: counter}, ast.Ne, operand{last.reg, last.add + stride}, node.Next)
		return
	case ir.CheckIndex:
		c.index(node.Ref, node.Dim, constant(0), c.value(node.Value))
	case ir.CheckProc:
		c.checkProc(node)
	case ir.Poll:
		c.prog.Polls = true
		c.rest(&Site{Pos: node.Pos, Op: Poll, Phase: Acquire}, instruction{dst: c.define(node.Var, ir.Store), x: constant(int64(NoCell))})
	case ir.Probe:
		c.probe(node)
	case ir.Abort:
		c.emit(instruction{op: opAbort, detail: &detail{pos: node.Stmt.Position()}})
	case ir.Fence:
		c.jump(instruction{op: opFence}, node.Next[0])
		c.rest(&Site{Pos: node.Stmt.Position(), Op: Fence, Phase: phases[node.Frame.Section]}, instruction{dst: discard, x: constant(int64(NoCell))})
	case ir.Fail:
		c.emit(instruction{op: opFail, detail: &detail{pos: node.Stmt.Position()}})
		return
	case ir.EnterDoorway:
		if doorway, ok := node.Stmt.(*ast.Doorway); ok && !slices.Contains(c.prog.Doorways, doorway) {
			c.prog.Doorways = append(c.prog.Doorways, doorway)
		}
		c.emit(instruction{op: opEnterDoorway})
	case ir.EndDoorway:
		c.emit(instruction{op: opEndDoorway})
	case ir.Remainder:
		c.rest(&Site{Pos: node.Pos, Op: Start, Phase: Remainder}, instruction{dst: discard, x: constant(int64(NoCell))})
	case ir.Critical:
		c.rest(&Site{Pos: node.Pos, Op: Leave, Phase: Critical}, instruction{dst: discard, x: constant(int64(NoCell))})
	case ir.Crashed:
		c.prog.crashed = &Site{Pos: cmp.Or(node.Pos, c.graph.Start.Pos), Op: Restart, Phase: Crashed}
		c.rest(c.prog.crashed, instruction{dst: discard, x: constant(int64(NoCell))})
	case ir.Halt:
		c.emit(instruction{op: opHalt})
		return
	default:
		panic(ast.Unknown(node.Kind))
	}
	c.goTo(node.Next[0])
}

func (c *compiler) emit(in instruction) { c.prog.code = append(c.prog.code, in) }

// register is that of a scalar variable of the graph.
func (c *compiler) register(variable *ast.Symbol) register {
	if variable.Kind == ast.Private {
		return c.variables[variable].reg
	}
	return c.firstSlot + register(c.graph.Locals[variable].Slot)
}

// define is register, for a variable that is being given a value. What had its slot before is out of scope.
func (c *compiler) define(variable *ast.Symbol, role ir.Role) register {
	reg, source := c.register(variable), c.graph.Locals[variable].Source
	switch {
	case role == ir.Declare:
		c.scope = &binding{reg, source, c.scope.below(reg)}
	case source == nil && variable.Kind != ast.Private:
		c.scope = c.scope.without(reg)
	}
	return reg
}

func (c *compiler) assign(node *ir.Node) {
	array := c.variables[node.Var]
	switch {
	case len(node.Index) > 0:
		offset := c.offset(node.Ref, node.Index)
		c.emit(instruction{op: opStore, x: offset, y: c.value(node.Value), detail: &detail{array: array}})
	case len(node.Var.Dims) > 0:
		c.emit(instruction{op: opFill, y: c.value(node.Value), detail: &detail{array: array}})
	default:
		if value := c.value(node.Value); c.canAlias(node, value) {
			c.aliases[node.Var] = value
		} else {
			c.move(c.define(node.Var, node.Role), value)
		}
	}
}

// canAlias reports whether value will stay as it is for as long as the variable that assign gives it to.
func (c *compiler) canAlias(assign *ir.Node, value operand) bool {
	switch {
	case assign.Role == ir.Store || c.graph.Locals[assign.Var].Varies || value.reg >= c.firstScratch:
		return false
	case value.isFixed() || assign.Role == ir.Early:
		return true
	default:
		// A func can assign a private, but none of its caller's other variables.
		return (assign.Role == ir.Operand || assign.Var.Kind == ast.Argument) && value.reg >= c.firstSlot
	}
}

// move has the instruction that has just computed value put it in dst, if there is one.
func (c *compiler) move(dst register, value operand) {
	if value.reg >= c.firstScratch && value.add == 0 {
		c.prog.code[len(c.prog.code)-1].dst = dst
	} else if value != (operand{reg: dst}) {
		c.emit(instruction{op: opMove, dst: dst, x: value})
	}
}

var phases = map[ast.SectionKind]Phase{ast.Acquire: Acquire, ast.Release: Release, ast.Recover: Recover}

var atomicOps = map[ast.AtomicKind]Op{
	ast.Swap: Swap, ast.CAS: CAS, ast.CmpXchg: CmpXchg, ast.FetchAdd: FetchAdd, ast.FetchOr: FetchOr, ast.FetchAnd: FetchAnd,
}

func (c *compiler) access(node *ir.Node) {
	site := &Site{Pos: node.Ref.Pos, Op: Read, Phase: phases[node.Frame.Section], Var: c.variables[node.Cell()]}
	in := instruction{dst: discard, x: c.offset(node.Ref, node.Index)}
	in.x.add += int64(site.Var.Base)
	if node.Expected != nil {
		in.z = c.value(node.Expected)
	}
	if node.Value != nil {
		site.Op, in.y = Write, c.value(node.Value)
	}
	if node.Kind == ir.Update {
		if site.Op = atomicOps[node.Atomic.Kind]; !site.Op.IsRMW() {
			panic(ast.Unknown(node.Atomic.Kind))
		}
	}
	if node.Var != nil {
		in.dst = c.define(node.Var, ir.Store)
	}
	if v := site.Var; site.Op.MayWrite() && node.ID < c.graph.Init.ID {
		v.Stored, v.Updated = v.Stored || site.Op == Write, v.Updated || site.Op.IsRMW()
	}
	c.rest(site, in)
}

// probe checks the process that dead() or inside() asks about as if it were an index.
func (c *compiler) probe(node *ir.Node) {
	name, asks := "dead()", Crashed
	if node.Inside {
		name, asks = "inside()", Critical
	}
	process, n := c.value(node.Value), int64(c.prog.N)
	if processes := (dimension{0, n - 1, n}); !c.isWithin(process, processes) {
		array := &Variable{Sym: &ast.Symbol{Name: name}}
		process = c.compute(instruction{op: opIndex, y: process, detail: &detail{pos: node.Pos, array: array, dim: processes}})
	}
	c.prog.Probes = true
	site := &Site{Pos: node.Pos, Op: Probe, Phase: phases[node.Frame.Section], asks: asks}
	c.rest(site, instruction{dst: c.define(node.Var, ir.Store), x: constant(int64(NoCell)), y: process})
}

func (c *compiler) rest(site *Site, in instruction) {
	site.Index, site.pc, site.Stmt, site.scope = len(c.prog.Sites), int32(len(c.prog.code)), c.node.Stmt, c.scope
	if site.Node = c.node.ID; site.Node < c.graph.Init.ID {
		c.prog.Sites = append(c.prog.Sites, site)
	}
	in.op, in.site = opRest, site
	c.emit(in)
}

func (c *compiler) checkProc(node *ir.Node) {
	value, holder := c.value(node.Value), node.Holder.Name
	if value == (operand{reg: self}) || value.isConstant() && c.prog.isProc(value.add) {
		return
	}
	if node.Holder.Kind == ast.Func {
		holder = "the result of " + holder
	}
	c.emit(instruction{op: opCheckProc, x: value, detail: &detail{pos: node.Pos, holder: holder}})
}
