package emit

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mxgen/mxgen/internal/analysis/fencing"
	"github.com/mxgen/mxgen/internal/analysis/pacing"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/text/stamp"
)

// debugAlias names runtime/debug, since many a package has a debug of its own.
const debugAlias = "runtimedebug"

// file is what the plain and the counted lock have in common.
type file struct {
	spec  *ast.Spec
	opts  Options
	plan  *pacing.Plan
	lib   *library
	locks []*lock
	// looksFirst holds the stores that are skipped if they would change nothing, and unfenced those that are plain on x86-64.
	looksFirst, unfenced fencing.Stores
	// mutex is set if the file holds a mutex, and no lock with slots.
	mutex       *Mutex
	isAbortable bool

	// names holds the package's names, each of which starts with prefix unless it is part of the API.
	names  *scope
	prefix string
	// goNames gives the name of each constant, field and method that comes from the spec.
	goNames map[*ast.Symbol]string
	// givingUpNames names the second form of each func that polls or aborts.
	givingUpNames map[*ast.Symbol]string
	// bitNames names the bit that stands for each array on which a process may park.
	bitNames map[*ast.Symbol]string
	// notes holds the comments of each declaration of variables, under the first of them.
	notes map[*ast.Symbol]*ast.Notes
	// fixedN names the constant for n, if n is fixed.
	fixedN string
	// constants holds the params and consts whose values are known at compile time. The others are fields.
	constants map[*ast.Symbol]int64
	// magnitudes caches magnitude for params, consts and counters.
	magnitudes map[*ast.Symbol]int
}

func newFile(spec *ast.Spec, opts Options, bundle *library) (*file, error) {
	f := &file{
		spec:          spec,
		opts:          opts,
		mutex:         opts.Mutex,
		isAbortable:   spec.HasClaim(ast.Abortable),
		givingUpNames: map[*ast.Symbol]string{},
		names:         newScope(nil),
		prefix:        lowerCamel(opts.Type),
		goNames:       map[*ast.Symbol]string{},
		bitNames:      map[*ast.Symbol]string{},
		notes:         map[*ast.Symbol]*ast.Notes{},
		constants:     map[*ast.Symbol]int64{},
		magnitudes:    map[*ast.Symbol]int{},
	}
	var standIns []string
	analyse := pacing.Analyse
	switch {
	case opts.File:
		standIns, analyse = []string{sharedStandIn, inFileStandIn}, pacing.AnalyseWithCrashes
	case opts.SharedMemory:
		standIns = []string{sharedStandIn}
	}
	f.plan = analyse(spec)
	if err := f.evaluateConstants(); err != nil {
		return nil, err
	}
	for _, name := range slices.Concat(givingUpOwnNames, mutexOwnNames) {
		f.names.taken[name] = f.isAbortable || f.mutex != nil
	}
	f.names.taken[debugAlias] = opts.TSO
	for _, name := range handleOwnNames {
		f.names.taken[name] = opts.File
	}
	if f.names.taken[opts.Type] {
		return nil, errNameIsNeeded(opts.Type)
	}
	f.locks = []*lock{newLock(f, opts.Type, false)}
	if opts.Count {
		f.locks = append(f.locks, newLock(f, opts.Type+"Counted", true))
	}
	f.lib = newLibrary(f.names, f.prefix, standIns, bundle)
	if opts.N != 0 {
		f.fixedN = f.names.take(f.prefix + "N")
	}
	f.nameSymbols()
	f.planStores()
	return f, nil
}

// nameSymbols names the constants first, so that no field or method can share a name with one.
func (f *file) nameSymbols() {
	var members []*ast.Symbol
	global := func(sym *ast.Symbol) { f.goNames[sym] = f.names.take(f.prefix + upperCamel(sym.Name)) }
	for _, decl := range f.spec.Decls {
		switch decl := decl.(type) {
		case *ast.EnumDecl:
			global(decl.Name.Sym)
			for _, member := range decl.Members {
				global(member.Sym)
			}
		case *ast.ConstDecl:
			if _, known := f.constants[decl.Name.Sym]; known {
				global(decl.Name.Sym)
			} else {
				members = append(members, decl.Name.Sym)
			}
		case *ast.StateDecl:
			f.notes[decl.Variables[0].Sym] = decl.Comments()
		case *ast.FuncDecl:
			members = append(members, decl.Name.Sym)
		case *ast.LockDecl, *ast.RequireDecl, *ast.ClaimDecl, *ast.SectionDecl, *ast.UseDecl:
		default:
			panic(ast.Unknown(decl))
		}
	}
	for _, sym := range f.spec.Variables(ast.Shared) {
		if f.plan.IsWatched(sym) {
			f.bitNames[sym] = f.names.take(f.prefix + "On" + upperCamel(sym.Name))
		}
	}
	fields := newScope(f.names)
	for _, sym := range slices.Concat(f.spec.Variables(ast.Shared), f.spec.Variables(ast.Private), members) {
		f.goNames[sym] = fields.take(lowerCamel(sym.Name))
		if sym.Kind == ast.Func && f.isAbortable && ast.Runs(sym.Func.Body, isGivingUp) {
			f.givingUpNames[sym] = fields.take(lowerCamel(sym.Name) + "OrGiveUp")
		}
	}
}

func (f *file) render() ([]byte, error) {
	checks := "SA4*,SA9003"
	if f.isAbortable || f.mutex != nil {
		checks += ",S1008,S1023"
	}
	decls := []jen.Code{jen.Comment("//lint:file-ignore " + checks + " The code follows its spec step by step, even where a step is idle.")}
	decls = append(decls, f.constantDecls()...)
	for _, l := range f.locks {
		decls = append(decls, l.declarations()...)
	}
	decls = append(decls, docComments(f.spec.Closing...)...)
	if copied := f.lib.declarations(); copied != nil {
		decls = append(append(decls, comment("What follows does not depend on the spec.")), copied...)
	}
	return render(f.opts.Package, f.opts.Header, decls, f.lib)
}

func render(pkg string, header []string, decls []jen.Code, lib *library) ([]byte, error) {
	out := jen.NewFile(pkg)
	out.ImportAlias("runtime/debug", debugAlias)
	if lib.used[supportName{top: "Procyield"}] {
		out.Anon("unsafe") // its linkname needs that
	}
	out.HeaderComment(stamp.GoMarker)
	for _, line := range header {
		out.HeaderComment(commentText(line))
	}
	for _, decl := range decls {
		out.Add(decl).Line()
	}
	var src bytes.Buffer
	if err := out.Render(&src); err != nil {
		return nil, fmt.Errorf("the generated Go is malformed, which is a fault in mxgen: %w", err)
	}
	return src.Bytes(), nil
}

// typeOf is the type of a variable that is not shared, or of the result of a func.
func (l *lock) typeOf(sym *ast.Symbol) *jen.Statement {
	if l.holdsNodes(sym) {
		return l.nodePointer()
	}
	return l.goType(sym.Type)
}

// zeroOf is the zero value of that type.
func (l *lock) zeroOf(sym *ast.Symbol) jen.Code {
	if l.holdsNodes(sym) {
		return l.nodeAt(value{isNil: true})
	}
	return literal(0, sym.Type).typed().code
}

// goType is the type of a value that is not shared.
func (f *file) goType(t ast.Type) *jen.Statement {
	switch t.Kind {
	case ast.Bool:
		return jen.Bool()
	case ast.Enum:
		return jen.Id(f.goNames[t.Enum.Name.Sym])
	case ast.Int, ast.Proc, ast.Ticket:
		return jen.Int64()
	default:
		panic(ast.Unknown(t.Kind))
	}
}
