package promela

import (
	_ "embed"
	"fmt"
	"slices"
	"strings"
	"text/template"

	"github.com/mxgen/mxgen/internal/ast"
)

//go:embed model.tmpl
var modelText string

var modelTemplate = template.Must(template.New("model").Parse(modelText))

// page is what the template needs.
type page struct {
	*Model
	Options                     Options
	Title                       []string
	Uses                        map[string]bool
	HasDoorway, ClaimsLocalSpin bool
	Mask                        string
	Widest                      int64
	Processes                   []int
	Accessors                   []string
	Declarations                []string
	Process                     printedRoutine
	Buffers                     *printedBuffers
	Observer                    *printedRoutine
	Init                        printedRoutine
}

type printedRoutine struct {
	Variables, Lines []string
	// Steps lists the numbers of the steps at which it pauses, a row for each line.
	Steps [][]int
}

func (t *translator) print(model *Model) string {
	p := page{
		Model: model, Options: t.opts, Uses: t.macros, Widest: widest,
		Title:           comments(ast.DeclsOf[*ast.LockDecl](t.spec)[0].Above),
		HasDoorway:      slices.Contains(model.Checks, FCFS),
		ClaimsLocalSpin: t.spec.HasClaim(ast.LocalSpin),
		Mask:            interval{0, 1<<min(t.opts.N, maxFCFSProcesses) - 1}.join(only(2)).storage().name,
		Accessors:       t.accessors(),
		Declarations:    t.declarations(),
		Process:         printRoutine(t.process),
		Init:            printRoutine(t.init),
	}
	if t.buffers != nil {
		p.Buffers = t.buffers.print(t.opts.Buffer)
	}
	if t.observer != nil {
		observer := printRoutine(t.observer)
		p.Observer = &observer
	}
	p.Title = append([]string{comment(fmt.Sprintf("%s for n = %d, written by mxgen export promela.", t.spec.Name(), t.opts.N))}, p.Title...)
	for self := range t.opts.N {
		p.Processes = append(p.Processes, self)
	}
	var text strings.Builder
	if err := modelTemplate.Execute(&text, p); err != nil {
		panic(err) // the template is fixed, and a Builder does not fail
	}
	return text.String()
}

func comments(lines []string) []string {
	var printed []string
	for _, line := range lines {
		if text := commentText(line); text != "" {
			printed = append(printed, comment(text))
		}
	}
	return printed
}

func (t *translator) accessors() []string {
	var lines []string
	for _, sym := range t.spec.Variables(ast.Shared) {
		lines = append(lines, t.variables[sym].accessor())
	}
	named := map[string]bool{}
	for _, v := range slices.Concat(t.process.variables, t.singleVariables()) {
		if !named[v.name] {
			named[v.name] = true
			lines = append(lines, v.accessor())
		}
	}
	return lines
}

// declarations prints the constants, and then the shared variables, whose initial values may use them.
func (t *translator) declarations() []string {
	var constants, variables []string
	for _, decl := range t.spec.Decls {
		switch decl := decl.(type) {
		case *ast.ConstDecl:
			value, _ := t.constants.Eval(decl.Value)
			line := fmt.Sprintf("#define %s %s", t.constantNames[decl.Name.Sym], number(value).at(atom))
			if written := ast.FormatExpr(decl.Value); written != number(value).text {
				line += " " + comment(written)
			}
			constants = append(constants, annotate(&decl.Notes, line)...)
		case *ast.EnumDecl:
			lines := []string{comment("enum " + decl.Name.Name)}
			for _, member := range decl.Members {
				lines = append(lines, fmt.Sprintf("#define %s %d", t.constantNames[member.Sym], member.Sym.Ordinal))
			}
			constants = append(constants, annotate(&decl.Notes, lines...)...)
		case *ast.StateDecl:
			if decl.Kind == ast.Shared {
				var lines []string
				for _, variable := range decl.Variables {
					lines = append(lines, t.variables[variable.Sym].declaration())
				}
				variables = append(variables, annotate(&decl.Notes, lines...)...)
			}
		}
	}
	return append(constants, variables...)
}

// annotate puts a declaration's comments around its lines.
func annotate(notes *ast.Notes, lines ...string) []string {
	for _, side := range comments([]string{notes.Side}) {
		lines[0] += " " + side
	}
	return append(comments(notes.Above), lines...)
}
