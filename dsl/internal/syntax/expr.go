package syntax

import (
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/mxgen/mxgen/internal/ast"
)

func (p *parser) exprs(parsed []*expression) []ast.Expr {
	var list []ast.Expr
	for _, one := range parsed {
		list = append(list, p.expr(one))
	}
	return list
}

// primary lowers an operand that has no prefix.
func (p *parser) primary(parsed *operand) ast.Expr {
	switch {
	case parsed.Reference != nil:
		return p.reference(parsed.Reference)
	case parsed.Literal != nil:
		return p.literal(*parsed.Literal)
	}
	open := p.place(parsed.Group.Open)
	elements := p.exprs(parsed.Group.Elements)
	if len(elements) > 1 {
		return &tuple{ast.ExprBase{Pos: open}, elements}
	}
	elements[0].Base().Parens = true
	return elements[0]
}

func (p *parser) literal(t lexer.Token) ast.Expr {
	base, text := ast.ExprBase{Pos: p.place(t)}, p.text(t)
	switch text {
	case "true", "false":
		return &ast.BoolLit{ExprBase: base, Value: text == "true"}
	case "i":
		return &ast.Self{ExprBase: base}
	case "n":
		return &ast.Size{ExprBase: base}
	case "none":
		return &ast.None{ExprBase: base}
	}
	value, err := strconv.ParseInt(text, 10, 64)
	if errors.Is(err, strconv.ErrRange) {
		p.log.Errorf(base, "this number does not fit in 64 bits").Suggest("the largest is %d", int64(math.MaxInt64))
	} else if err != nil {
		p.log.Errorf(base, "`%s` is not a number", text).Suggest("write numbers in decimal, and a product with `*`")
	}
	return &ast.IntLit{ExprBase: base, Value: value}
}

// isLeastInt reports whether parsed is the one number that fits in 64 bits only with its sign.
func (p *parser) isLeastInt(parsed *operand) bool {
	digits := parsed.Operand.Literal
	return parsed.Prefix.Value == "-" && digits != nil && p.text(*digits) == "9223372036854775808"
}

// reference lowers a name with what follows it. Builtins stay calls until the resolver knows what hides them.
func (p *parser) reference(parsed *reference) ast.Expr {
	base, name := ast.ExprBase{Pos: p.place(parsed.Name)}, p.text(parsed.Name)
	switch {
	case parsed.Member != nil:
		return p.partCall(base, parsed)
	case parsed.Call == nil:
		return &ast.Ref{ExprBase: base, Name: name, Indices: p.exprs(parsed.Indices)}
	case parsed.Indices != nil:
		p.log.Errorf(base, "a cell cannot be called").Suggest("write each index in square brackets")
		return &ast.Bad{ExprBase: base}
	case parsed.Call.Scan != nil:
		return p.scan(base, name, parsed.Call)
	}
	return &ast.Call{ExprBase: base, Name: name, Args: p.exprs(parsed.Call.List)}
}

func (p *parser) partCall(base ast.ExprBase, parsed *reference) ast.Expr {
	member := p.ident(*parsed.Member)
	if parsed.Call == nil || parsed.Call.Scan != nil {
		p.log.Errorf(member, "`.%s` is not a call of a part", member.Name).Suggest(
			"there are no fields: use an array for each, and reach a part's cells through its funcs")
		return &ast.Bad{ExprBase: base}
	}
	p.hasParts = true
	return &ast.PartCall{ExprBase: base, Part: p.text(parsed.Name), Indices: p.exprs(parsed.Indices), Func: member, Args: p.exprs(parsed.Call.List)}
}

func (p *parser) scan(base ast.ExprBase, name string, parsed *arguments) ast.Expr {
	names := []string{ast.Forall: "forall", ast.Exists: "exists", ast.Greatest: "max"}
	kind := slices.Index(names, name)
	if kind < 0 {
		fault := p.log.Errorf(base, "`%s` cannot run over a range", name)
		fault.Suggest("only forall, exists and max can")
		p.suggestWord(fault, name, names)
		return &ast.Bad{ExprBase: base}
	}
	return &ast.Scan{
		ExprBase: base, Kind: ast.ScanKind(kind),
		Counter: p.ident(parsed.Scan.Counter), Range: p.counterRange(parsed.Scan), Body: p.expr(parsed.Body),
	}
}
