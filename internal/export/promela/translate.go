package promela

import (
	"fmt"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
)

// translator turns a tree into statements. It inlines every call.
type translator struct {
	spec      *ast.Spec
	opts      Options
	constants *ast.Constants
	ranges    *ranges
	names     *namer
	assigned  map[*ast.Symbol]bool

	constantNames map[*ast.Symbol]string
	variables     map[*ast.Symbol]*variable
	// aliases holds the arguments that stand in for their parameters.
	aliases  map[*ast.Symbol]term
	doorways map[*ast.Doorway]bool
	// remarked holds the comments that have been copied, so that a func's appear at its first call only.
	remarked map[*string]bool
	// macros holds the optional macros that the model uses.
	macros map[string]bool

	// observer asserts the invariants. It is nil if there are none.
	process, init, observer *routine
	// givingUp is nil unless the spec polls, aborts or claims abortable.
	givingUp *givingUp
	// buffers is nil under sequential consistency.
	buffers *buffers

	// The place that is being translated.
	routine   *routine
	out       *[]statement
	body      *body
	inDoorway bool
}

// routine is a Promela process.
type routine struct {
	*frame
	code []statement
	// laps counts the loop iterations since the last step, so that a loop with no shared access is caught if it never ends.
	laps *variable
	// crash is where a crash leads from every step. It is nil if there are none.
	crash *label
}

func newRoutine(names *namer) *routine {
	return &routine{frame: newFrame(names), laps: &variable{name: "laps", holds: naturals, isNumber: true}}
}

// body is a section or an inlined func.
type body struct {
	fn     *ast.Symbol // nil in a section
	result *variable
	// last is the statement after which no jump to end is needed.
	last          ast.Stmt
	end           *label
	labels        map[*ast.Label]*label
	breaks, again *label
}

func newTranslator(spec *ast.Spec, opts Options) *translator {
	names := newNamer()
	return &translator{
		spec: spec, opts: opts, constants: ast.ConstantsAt(opts.N), names: names, assigned: spec.Assigned(),
		constantNames: map[*ast.Symbol]string{},
		variables:     map[*ast.Symbol]*variable{},
		aliases:       map[*ast.Symbol]term{},
		doorways:      map[*ast.Doorway]bool{},
		remarked:      map[*string]bool{},
		macros:        map[string]bool{},
		process:       newRoutine(names),
		init:          newRoutine(names),
	}
}

// declare names what the spec declares, and finds the ranges of its variables.
func (t *translator) declare() error {
	for _, decl := range t.spec.Decls {
		switch decl := decl.(type) {
		case *ast.ConstDecl:
			if _, err := t.constants.Eval(decl.Value); err != nil {
				return err
			}
			t.constantNames[decl.Name.Sym] = t.names.take(decl.Name.Name)
		case *ast.EnumDecl:
			for _, member := range decl.Members {
				t.constantNames[member.Sym] = t.names.take(member.Name)
			}
		}
	}
	t.ranges = findRanges(t.spec, t.constants, t.opts.Tickets)
	cells := int64(0)
	for _, sym := range t.state() {
		v, err := t.declareState(sym)
		if err != nil {
			return err
		}
		if cells += v.cells(); cells > maxCells {
			return &ast.Error{Pos: sym.Pos, Err: fmt.Errorf("%s is %w: a model may have %d cells in all", sym.Name, ErrTooLarge, maxCells)}
		}
		if t.buffers != nil && sym.Kind == ast.Shared && t.assigned[sym] {
			t.buffers.add(v)
		}
	}
	return nil
}

// state lists the shared variables and then the private ones.
func (t *translator) state() []*ast.Symbol {
	return append(t.spec.Variables(ast.Shared), t.spec.Variables(ast.Private)...)
}

func (t *translator) declareState(sym *ast.Symbol) (*variable, error) {
	v := &variable{name: t.names.take(sym.Name), holds: t.ranges.of(sym), isNumber: sym.Type.Kind != ast.Bool, sym: sym}
	for _, dim := range sym.Dims {
		lo, hi, err := t.constants.Bounds(dim)
		if err != nil {
			return nil, err
		}
		if !anything.has(lo) || !anything.has(hi) {
			return nil, &ast.Error{Pos: dim.Pos, Err: fmt.Errorf("a bound of %s is %w, whose integers have 32 bits", sym.Name, ErrTooLarge)}
		}
		v.dims = append(v.dims, interval{lo, hi})
	}
	if sym.Kind == ast.Private {
		t.process.add(v)
	} else if sym.Value != nil {
		if _, err := t.constants.Eval(sym.Value); err != nil {
			return nil, err
		}
	}
	t.variables[sym] = v
	return v, nil
}

// translate fills in the routines.
func (t *translator) translate() {
	t.routine, t.out = t.init, &t.init.code
	for _, sym := range t.state() {
		t.initialise(t.variables[sym])
	}
	if section := t.spec.Section(ast.Init); section != nil {
		t.section(section)
	}
	for _, v := range t.init.variables {
		t.set(v, number(0))
	}
	t.analyse(t.init)
	t.translateInvariants()

	t.routine, t.out = t.process, &t.process.code
	t.emit(t.open("START"))
	if t.givingUp != nil {
		t.set(t.givingUp.cancelled, boolean(false))
	}
	t.section(t.spec.Section(ast.Acquire))
	t.emit(remark(""), &action{text: "ENTER"}, &step{kind: inCriticalSection}, t.leaveCritical())
	t.section(t.spec.Section(ast.Release))
	t.endPassage()
	t.analyse(t.process)
}

// endPassage joins the end of release with the way out for an abort, and with the end of recover.
func (t *translator) endPassage() {
	t.emit(remark(""))
	finish := t.newLabel("finish")
	if t.givingUp != nil && t.givingUp.exit.name != "" {
		t.jump(finish, false)
		t.emit(t.givingUp.exit, &action{text: "ABORT"})
	}
	if t.process.crash != nil {
		t.jump(finish, false)
		t.crashAndRecover()
	}
	t.emit(finish, &action{text: "FINISH"}, &step{kind: inRemainder})
}

func (t *translator) section(section *ast.SectionDecl) {
	t.emit(remark(""), remark(section.Kind.String()))
	t.notes(&section.Notes)
	t.inline(&body{}, section.Kind.String(), section.Body)
}

// initialise gives v its initial value in its declaration, so that a process has no step to take before its remainder.
func (t *translator) initialise(v *variable) {
	switch sym := v.sym; {
	case sym.Any:
		t.chooseAny(v, nil)
	case sym.Value != nil:
		values, ok := t.initialValues(v)
		if !ok {
			return
		}
		var written term
		release := t.routine.scope()
		if code := t.capture(func() { written = t.value(sym.Value) }); len(code) > 0 {
			written = chooseByProcess(values)
		}
		release()
		v.initial = written.text
	}
}

// initialValues gives the initial value of v for each process, or makes init fail.
func (t *translator) initialValues(v *variable) (values []int64, ok bool) {
	for self := range t.opts.N {
		value, err := t.constants.EvalFor(self, v.sym.Value)
		isChecked := v.cells() > 0 || v.sym.Kind == ast.Private
		switch {
		case err != nil || v.sym.Type.Kind == ast.Proc && isChecked && t.ranges.admitted(v.sym, only(value)).isEmpty():
			t.emit(remark("the initial value of " + v.sym.Name + " is an error"))
			t.assert(boolean(false))
			return nil, false
		case !anything.has(value):
			t.overflow()
			return nil, false
		}
		values = append(values, value)
	}
	return values, true
}

func chooseByProcess(values []int64) term {
	last := len(values) - 1
	result := number(values[last])
	for self := last - 1; self >= 0; self-- {
		if values[self] != values[last] {
			result.text = fmt.Sprintf("(i == %d -> %d : %s)", self, values[self], result.text)
		}
	}
	return result
}

// chooseAny lets each cell of v that starts with indices take any value.
func (t *translator) chooseAny(v *variable, indices []term) {
	switch {
	case v.cells() == 0:
	case len(indices) == len(v.dims):
		t.macros["ANY"] = true
		t.emit(&action{text: fmt.Sprintf("ANY(%s, %d)", v.cell(nothing, indices...).text, t.ranges.initial(v.sym).hi)})
	default:
		dim := v.dims[len(indices)]
		for index := dim.lo; index <= dim.hi; index++ {
			t.chooseAny(v, append(indices, number(index)))
		}
	}
}

func (t *translator) emit(statements ...statement) { *t.out = append(*t.out, statements...) }

// capture returns what translate emits.
func (t *translator) capture(translate func()) []statement {
	outer := t.out
	var captured []statement
	t.out = &captured
	translate()
	t.out = outer
	return captured
}

func (t *translator) notes(notes *ast.Notes) {
	t.remarks(notes.Above)
	t.remark(&notes.Side)
}

func (t *translator) remarks(lines []string) {
	for k := range lines {
		t.remark(&lines[k])
	}
}

func (t *translator) remark(line *string) {
	if text := commentText(*line); text != "" && !t.remarked[line] {
		t.remarked[line] = true
		t.emit(remark(text))
	}
}

func commentText(line string) string { return strings.TrimSpace(strings.TrimPrefix(line, "//")) }

// vectorBytes is enough for a state of the model, with its monitors and padding.
func (t *translator) vectorBytes() int64 {
	const slack = 32
	size := func(v *variable) int64 { return max(v.cells(), 1)*v.holds.storage().bytes + 3 }
	var once, each int64
	for _, sym := range t.spec.Variables(ast.Shared) {
		once += size(t.variables[sym])
	}
	for _, v := range t.singleVariables() {
		once += size(v)
	}
	for _, v := range t.process.variables {
		each += size(v)
	}
	if t.buffers != nil {
		const slotBytes = 8
		each += int64(t.opts.Buffer)*slotBytes + slack
	}
	return once + 4*slack + int64(t.opts.N)*(each+slack)
}
