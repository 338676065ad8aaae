package transforms_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

func TestRestructuringChangesNoVerdictOrCost(t *testing.T) {
	for k, row := range thesisTable {
		t.Run(row.source+"+"+row.passes, func(t *testing.T) {
			if row.source != "burns" && (row.source != "knuth" || row.passes == focusedChain) { // the rest have every pass, and both kinds of refusal
				spectest.Slow(t)
			}
			if row.source == "bakery" && strings.Contains(row.passes, "focused") {
				spectest.Exhaustive(t) // its gate is slow
			}
			t.Parallel()
			source := load(t, row.source)
			original, _ := derive(source, row.passes)
			for seed := range spectest.ByLevel[uint64](1, 1, 40) {
				disguised := parse(t, disguise(tree(source), rand.New(rand.NewPCG(seed, uint64(k)))))
				derived, refusal := refusalOf(t, disguised, row.passes)
				if !strings.HasPrefix(refusal, row.refusal) || (refusal == "") != (row.refusal == "") {
					t.Fatalf("seed %d: refusal = %q, want %q\n%s", seed, refusal, row.refusal, disguised)
				}
				if refusal != "" {
					continue
				}
				if got, want := meanCost(t, derived, 5), meanCost(t, original, 5); math.Abs(got-want) > 0.02*want {
					t.Fatalf("seed %d: %.1f remote references, want %.1f\n%s", seed, got, want, derived)
				}
			}
		})
	}
}

// disguiser prints a spec with other names and other forms of statement, and the same accesses in the same order.
type disguiser struct {
	*rand.Rand
	names       map[*ast.Symbol]string
	enumsAsInts bool
	funcs       []string
	serial      int
}

func disguise(spec *ast.Spec, random *rand.Rand) string {
	d := &disguiser{Rand: random, names: map[*ast.Symbol]string{}, enumsAsInts: random.IntN(2) == 0}
	lines := []string{"lock Disguised"}
	for _, decl := range spec.Decls {
		switch decl := decl.(type) {
		case *ast.ClaimDecl:
			lines = append(lines, ast.FormatDecl(decl))
		case *ast.EnumDecl:
			if !d.enumsAsInts {
				lines = append(lines, ast.FormatDecl(decl))
			}
		case *ast.StateDecl:
			variable := decl.Variables[0]
			rest := strings.TrimPrefix(ast.FormatDecl(decl), "shared "+variable.Name)
			if d.enumsAsInts && variable.Sym.Type.Kind == ast.Enum {
				rest = strings.Replace(rest, decl.Type.Name, "int", 1)
			}
			lines = append(lines, "shared "+d.name(variable.Sym)+rest)
		case *ast.SectionDecl:
			lines = append(lines, decl.Kind.String()+" {\n"+d.block(decl.Body)+"}")
		}
	}
	return strings.Join(append(lines, d.funcs...), "\n")
}

func (d *disguiser) fresh() string {
	d.serial++
	// Among them are the names that the passes would like for themselves.
	if wished := []string{"permitted", "k", "next", "granted", "p", "passing", "blocker"}; d.serial <= len(wished) {
		return wished[d.serial-1]
	}
	return fmt.Sprintf("x%d", d.serial)
}

func (d *disguiser) name(symbol *ast.Symbol) string {
	if d.names[symbol] == "" {
		d.names[symbol] = d.fresh()
	}
	return d.names[symbol]
}

func (d *disguiser) expr(root ast.Expr) string {
	return ast.FormatExpr(d.rename(root))
}

func (d *disguiser) rename(root ast.Expr) ast.Expr {
	return ast.MapExpr(root, func(expr ast.Expr) ast.Expr {
		switch expr := expr.(type) {
		case *ast.Ref:
			if expr.Sym.Kind == ast.Member && d.enumsAsInts {
				return &ast.IntLit{Value: int64(expr.Sym.Ordinal)}
			}
			if expr.Sym.Kind != ast.Member {
				renamed := &ast.Ref{Name: d.name(expr.Sym)}
				for _, index := range expr.Indices {
					renamed.Indices = append(renamed.Indices, d.rename(index))
				}
				return renamed
			}
		case *ast.Scan:
			return &ast.Scan{Kind: expr.Kind, Counter: &ast.Ident{Name: d.name(expr.Counter.Sym)}, Range: expr.Range, Body: d.rename(expr.Body)}
		}
		return nil
	})
}

// cond prints a condition as it is, with a double negation, or as a call.
func (d *disguiser) cond(cond ast.Expr) string {
	switch d.IntN(5) {
	case 0:
		return fmt.Sprintf("not (not (%s))", d.expr(cond))
	case 1:
		return d.extract(cond, " bool", "return "+d.expr(cond)+"\n")
	case 2:
		return d.extract(cond, " bool", "if "+d.expr(cond)+" {\nreturn true\n}\nreturn false\n")
	}
	return d.expr(cond)
}

// extract makes a func of the text of node, and returns the call. Outer variables become its parameters.
func (d *disguiser) extract(node ast.Node, result, body string) string {
	var args, params []string
	outer, _ := freeVariables(node)
	for _, variable := range outer {
		args, params = append(args, d.name(variable)), append(params, d.name(variable)+" "+variable.Type.String())
	}
	name := d.fresh()
	d.funcs = append(d.funcs, fmt.Sprintf("func %s(%s)%s {\n%s}", name, strings.Join(params, ", "), result, body))
	return fmt.Sprintf("%s(%s)", name, strings.Join(args, ", "))
}

// freeVariables lists the locals from outside node that it uses, and reports whether it could stand in a func.
func freeVariables(node ast.Node) (outer []*ast.Symbol, movable bool) {
	inner := map[*ast.Symbol]bool{}
	movable = !ast.Is[*ast.Var](node)
	for _, node := range ast.All[ast.Node](node) {
		for _, name := range ast.Declared(node) {
			inner[name.Sym] = true
		}
		switch node := node.(type) {
		case *ast.Goto, *ast.Label, *ast.Doorway:
			movable = false
		case *ast.Assign:
			movable = movable && (node.Target.IsShared() || inner[node.Target.Sym])
		case *ast.Ref:
			if local := node.Sym.Kind == ast.Local || node.Sym.Kind == ast.Counter; local && !inner[node.Sym] && !slices.Contains(outer, node.Sym) {
				outer = append(outer, node.Sym)
			}
		}
	}
	return outer, movable
}

func (d *disguiser) block(block *ast.Block) string {
	var text strings.Builder
	for _, stmt := range block.Stmts {
		printed := d.stmt(stmt) + "\n"
		if _, movable := freeVariables(stmt); movable && d.IntN(5) == 0 {
			printed = d.extract(stmt, "", printed) + "\n"
		}
		text.WriteString(printed)
	}
	return text.String()
}

func (d *disguiser) stmt(stmt ast.Stmt) string {
	switch stmt := stmt.(type) {
	case *ast.Assign:
		target := d.expr(stmt.Target)
		if d.expr(stmt.Value) == "("+target+" + 1) mod n" && d.IntN(2) == 0 {
			return fmt.Sprintf("%[1]s := %[1]s + 1\nif %[1]s == n {\n%[1]s := 0\n}", target)
		}
		return target + " := " + d.expr(stmt.Value)
	case *ast.Var:
		return "var " + d.name(stmt.Name.Sym) + " = " + d.expr(stmt.Value)
	case *ast.If:
		cond, then, otherwise := d.cond(stmt.Cond), d.block(stmt.Then), ""
		if stmt.Else != nil {
			otherwise = d.block(stmt.Else)
		}
		if d.IntN(3) == 0 {
			return fmt.Sprintf("if not (%s) {\n%s} else {\n%s}", cond, otherwise, then)
		}
		return strings.TrimSuffix(fmt.Sprintf("if %s {\n%s} else {\n%s}", cond, then, otherwise), " else {\n}")
	case *ast.Await:
		if cond := d.cond(stmt.Cond); d.IntN(4) > 0 {
			return d.while("not ("+cond+")", "")
		}
		return "await " + d.cond(stmt.Cond)
	case *ast.While:
		return d.while(d.cond(stmt.Cond), d.block(stmt.Body))
	case *ast.Repeat:
		return d.repeat(d.block(stmt.Body), d.cond(stmt.Cond))
	case *ast.For:
		return d.count(stmt)
	case *ast.Doorway:
		return "doorway {\n" + d.block(stmt.Body) + "}"
	case *ast.Label, *ast.Goto:
		return ast.FormatStmt(stmt)
	}
	panic(ast.Unknown(stmt))
}

func (d *disguiser) while(cond, body string) string {
	switch d.IntN(4) {
	case 0:
		return fmt.Sprintf("%s:\nif %s {\n%sgoto %[1]s\n}", d.fresh(), cond, body)
	case 1:
		return fmt.Sprintf("while true {\nif not (%s) {\nbreak\n}\n%s}", cond, body)
	}
	return fmt.Sprintf("while %s {\n%s}", cond, body)
}

func (d *disguiser) repeat(body, cond string) string {
	switch d.IntN(4) {
	case 0:
		return fmt.Sprintf("%s:\n%sif not (%s) {\ngoto %[1]s\n}", d.fresh(), body, cond)
	case 1:
		return fmt.Sprintf("while true {\n%sif %s {\nbreak\n}\n}", body, cond)
	case 2:
		return fmt.Sprintf("var %s = false\nrepeat {\n%s%[1]s := %[3]s\n} until %[1]s", d.fresh(), body, cond)
	}
	return fmt.Sprintf("repeat {\n%s} until %s", body, cond)
}

func (d *disguiser) count(loop *ast.For) string {
	counter, body := d.name(loop.Counter.Sym), d.block(loop.Body)
	from, to := "0", "n - 1"
	if loop.Range.Kind == ast.Up {
		from, to = d.expr(loop.Range.From), d.expr(loop.Range.To)
	}
	if loop.Range.Kind == ast.Others {
		if d.IntN(2) == 0 {
			return fmt.Sprintf("for %s in others {\n%s}", counter, body)
		}
		body = fmt.Sprintf("if %s != i {\n%s}\n", counter, body)
	}
	if d.IntN(2) == 0 {
		return fmt.Sprintf("for %s in %s..%s {\n%s}", counter, from, to, body)
	}
	return fmt.Sprintf("var %s = %s\n", counter, from) + d.while(counter+" <= "+to, fmt.Sprintf("%s%s := %[2]s + 1\n", body, counter))
}
