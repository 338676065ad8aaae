// Package anonymity decides whether a spec treats all process numbers alike.
//
// It does if it only stores them, compares them for equality and indexes by them. They are then a scalarset, as in
// Ip and Dill, "Better Verification Through Symmetry": nothing can tell what they are but their identity. The language
// lets integers mix, so which variables hold process numbers is inferred, by unification.
//
// A spec that also uses neither n nor a range of processes is anonymous: it can run as a mutex, with pointers for
// process numbers. A search by symmetry needs less (symmetry.go).
package anonymity

import (
	"errors"
	"fmt"

	"github.com/mxgen/mxgen/internal/ast"
)

// ErrRefused marks each error that says why a spec cannot become a mutex.
var ErrRefused = errors.New("cannot be a mutex")

// Refuse returns such an error, for a place in the spec.
func Refuse(spec *ast.Spec, at ast.Pos, format string, args ...any) error {
	return &ast.Error{Pos: at, Err: fmt.Errorf("%s %w: %s", spec.Name(), ErrRefused, fmt.Sprintf(format, args...))}
}

// Facts is what is known of a spec whose process numbers are a scalarset.
type Facts struct {
	// holders has the variables, parameters, funcs and quantifiers whose values are process numbers.
	holders map[*ast.Symbol]bool
}

// Holds reports whether the values of a variable, or the results of a func, are process numbers.
func (f Facts) Holds(sym *ast.Symbol) bool {
	return sym != nil && (f.holders[sym] || sym.Type.Kind == ast.Proc)
}

// IsProcess reports whether the value of expr is a process number, or none.
func (f Facts) IsProcess(expr ast.Expr) bool {
	return ast.Is[*ast.Self](expr) || ast.Is[*ast.None](expr) || f.Holds(holderOf(expr))
}

// holderOf is the variable or the func that expr takes its value from unchanged, or nil.
func holderOf(expr ast.Expr) *ast.Symbol {
	switch expr := expr.(type) {
	case *ast.Ref:
		if kind := expr.Sym.Kind; kind != ast.Param && kind != ast.Const && kind != ast.Member {
			return expr.Sym
		}
	case *ast.Call:
		return expr.Sym
	case *ast.Atomic:
		if expr.Kind != ast.CAS {
			return expr.Cell.Sym
		}
	}
	return nil
}

// pair is two values that must be of one sort: both process numbers, or neither.
type pair [2]ast.Expr

// Analyse returns the facts, or the first place that is not anonymous.
func Analyse(spec *ast.Spec) (Facts, error) {
	spec = spec.WithoutInvariants()
	if first := spec.FirstAboutCrashes(); first != nil {
		return Facts{}, Refuse(spec, first.Position(), "it handles crashes here, and the goroutines of a mutex do not crash one by one")
	}
	if err := findSize(spec); err != nil {
		return Facts{}, err
	}
	f := Facts{map[*ast.Symbol]bool{}}
	return f, f.infer(spec, func(ast.Expr) bool { return false })
}

// infer adds to the holders until every pair is of one sort, or else refuses. An expression that isNobody fits either sort.
func (f Facts) infer(spec *ast.Spec, isNobody func(ast.Expr) bool) error {
	pairs := pairsIn(spec)
	for changed := true; changed; {
		changed = false
		for _, p := range pairs {
			for k, side := range p {
				if sym := holderOf(side); sym != nil && sym.Kind != ast.Counter && !f.Holds(sym) && f.IsProcess(p[1-k]) {
					f.holders[sym], changed = true, true
				}
			}
		}
	}
	return f.findNumbering(spec, pairs, isNobody)
}

// findSize refuses whatever depends on how many processes there are.
func findSize(spec *ast.Spec) error {
	for _, node := range ast.All[ast.Node](spec) {
		switch node := node.(type) {
		case *ast.Size:
			return Refuse(spec, node.Pos, "it uses n here, and a mutex serves any number of goroutines")
		case *ast.StateDecl:
			for _, variable := range node.Variables {
				for k, dim := range variable.Dims {
					if dim.IsProc() && (k > 0 || node.Kind == ast.Private) {
						return Refuse(spec, dim.Pos, "each row of %s has a cell for every process; only the first index of a shared array may be proc", variable.Name)
					}
				}
			}
		}
		if over := rangeOf(node); over != nil && over.From == nil {
			return Refuse(spec, over.Pos, "it goes through `%s` here, and a mutex has no list of its goroutines", ast.FormatRange(over))
		}
	}
	return nil
}

// rangeOf gives the range of a loop or a scan, and nil for any other node.
func rangeOf(node ast.Node) *ast.Range {
	switch node := node.(type) {
	case *ast.For:
		return node.Range
	case *ast.Scan:
		return node.Range
	}
	return nil
}

func pairsIn(spec *ast.Spec) (pairs []pair) {
	give := func(sym *ast.Symbol, value ast.Expr) {
		if value != nil {
			pairs = append(pairs, pair{&ast.Ref{Sym: sym}, value})
		}
	}
	for _, decl := range spec.Decls {
		for _, node := range ast.All[ast.Node](decl) {
			switch node := node.(type) {
			case *ast.StateDecl:
				for _, variable := range node.Variables {
					give(variable.Sym, node.Init)
				}
			case *ast.Var:
				give(node.Name.Sym, node.Value)
			case *ast.Assign:
				pairs = append(pairs, pair{node.Target, node.Value})
			case *ast.Return:
				if fn, ok := decl.(*ast.FuncDecl); ok {
					give(fn.Name.Sym, node.Value)
				}
			case *ast.Call:
				for k, param := range node.Sym.Func.Params {
					give(param.Sym, node.Args[k])
				}
			case *ast.Atomic:
				for _, arg := range node.Args {
					if !node.Kind.Combines() {
						pairs = append(pairs, pair{node.Cell, arg})
					}
				}
			case *ast.Binary:
				if node.Op == ast.Eq || node.Op == ast.Ne {
					pairs = append(pairs, pair{node.X, node.Y})
				}
			}
			for _, process := range processesNamedBy(node) {
				pairs = append(pairs, pair{&ast.Self{}, process})
			}
		}
	}
	return pairs
}

// processesNamedBy lists the operands of a node that must be processes.
func processesNamedBy(node ast.Node) (operands []ast.Expr) {
	switch node := node.(type) {
	case *ast.Ref:
		for k, index := range node.Indices {
			if node.IsShared() && node.Sym.Dims[k].IsProc() {
				operands = append(operands, index)
			}
		}
	case *ast.Dead:
		operands = append(operands, node.Process)
	case *ast.Inside:
		operands = append(operands, node.Process)
	}
	return operands
}

// findNumbering refuses a number that stands for a process, and a process number that is used in no pair.
func (f Facts) findNumbering(spec *ast.Spec, pairs []pair, isNobody func(ast.Expr) bool) error {
	allowed, partner := map[ast.Expr]bool{}, map[ast.Expr]ast.Expr{}
	for _, p := range pairs {
		allowed[p[0]], allowed[p[1]], partner[p[0]], partner[p[1]] = true, true, p[1], p[0]
	}
	for _, do := range ast.All[*ast.Do](spec) {
		allowed[do.Call] = true
	}
	for _, expr := range ast.All[ast.Expr](spec) {
		switch isProcess := f.IsProcess(expr); {
		case isProcess && !allowed[expr]:
			return Refuse(spec, expr.Position(), "it computes with the process number `%s`, which it may only store, compare for equality or index by", ast.FormatExpr(expr))
		case !isProcess && partner[expr] != nil && f.IsProcess(partner[expr]) && !isNobody(expr):
			return Refuse(spec, expr.Position(), "it takes the number `%s` for a process, and a mutex does not number its goroutines", ast.FormatExpr(expr))
		}
	}
	return nil
}
