package fences

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/verify/check"
	infer "github.com/mxgen/mxgen/internal/verify/fences"
)

const fenceName = "fence"

// Fenced is the spec with its fence() calls.
type Fenced struct {
	Text string
	// Note says why Text is not the author's own with lines added, or is empty.
	Note string
	// Checks has the verdicts on Text, read back, at each size.
	Checks [][]check.Result
}

// Rewrite adds a set that was found to the spec, reads that back as the file at path, and checks it under tso.
// The path is empty if the text is for no file.
func (j *Job) Rewrite(ctx context.Context, found Answer, path string) (*Fenced, error) {
	tree, sites := j.spec.Tree(), found.Sites()
	path = cmp.Or(path, tree.Source.Name)
	printed := printWithFences(tree, sites, nil)
	fenced := &Fenced{Text: insertFences(tree.Source, sites)}
	readBack, err := parse(path, fenced.Text)
	if err != nil || printWithFences(readBack, nil, nil) != printed {
		fenced.Text, fenced.Note = printed, j.whyPrinted(sites)
		readBack, err = parse(path, printed)
	}
	if err != nil || len(ast.All[*ast.Fence](readBack)) != len(j.given())+len(storesOf(sites)) {
		return nil, j.whyUnreadable(err)
	}
	for _, n := range found.Sizes {
		results, err := j.check(ctx, readBack, n, j.opts.Search)
		if err != nil {
			return nil, err
		}
		if k := slices.IndexFunc(results, func(r check.Result) bool { return r.Failed() }); k >= 0 {
			return nil, fmt.Errorf("internal error: with its fence() calls the spec fails at n = %d (%s); please report it", n, results[k].Reason)
		}
		fenced.Checks = append(fenced.Checks, results)
	}
	return fenced, nil
}

func (j *Job) whyPrinted(sites []*infer.Site) string {
	tree := j.spec.Tree()
	switch k := slices.IndexFunc(sites, func(site *infer.Site) bool { return site.Source != tree.Source }); {
	case k >= 0:
		return fmt.Sprintf("the part %s needs a fence, so the spec is written with its parts expanded", j.placeOf(sites[k]).part)
	case len(tree.Parts) > 0:
		return "the spec is written as it was checked: in the standard layout, with its parts expanded and any -D values as defaults"
	default:
		return "the spec is written as it was checked: in the standard layout, with any -D values as defaults"
	}
}

func (j *Job) whyUnreadable(err error) error {
	for _, node := range ast.All[ast.Node](j.spec.Tree()) {
		for _, name := range ast.Declared(node) {
			if name.Name == fenceName {
				return fmt.Errorf("%s: this `fence` hides the statement fence(), so nothing is written; give it another name", name.Origin())
			}
		}
	}
	return errors.Join(errors.New("the spec cannot be read back with its fence() calls, so nothing is written"), err)
}

func parse(path, text string) (*ast.Spec, error) {
	spec, err := dsl.Parse(path, []byte(text))
	return ast.Unseal((*ast.Sealed)(spec)), err
}

func storesOf(sites []*infer.Site) (stores []*ast.Assign) {
	for _, site := range sites {
		stores = append(stores, site.Stores...)
	}
	return stores
}

// printWithFences prints the tree with a fence after each store of the sites, and without the dropped one, which may be nil.
func printWithFences(tree *ast.Spec, sites []*infer.Site, dropped *ast.Fence) string {
	stores := storesOf(sites)
	text, _ := ast.Print(ast.MapStmts(tree, func(original, copied ast.Stmt) []ast.Stmt {
		switch store, isAssign := original.(*ast.Assign); {
		case isAssign && slices.Contains(stores, store):
			return []ast.Stmt{copied, &ast.Fence{}}
		case original == ast.Stmt(dropped):
			return nil
		default:
			return []ast.Stmt{copied}
		}
	}))
	return text
}

// insertFences adds fence() to the author's text: on a line of its own where the store ends its line, and else after a semicolon.
// It only guesses where a store ends, and leaves out those of parts, so the caller must compare the result with the tree.
func insertFences(source *ast.Source, sites []*infer.Site) string {
	lines := slices.Clone(source.Lines())
	for _, store := range slices.Backward(storesOf(sites)) {
		last := slices.MaxFunc(ast.All[ast.Node](store), func(a, b ast.Node) int {
			return cmp.Or(a.Position().Line-b.Position().Line, a.Position().Col-b.Position().Col)
		}).Position()
		if last.Source != source || store.Source != source {
			continue
		}
		line := []rune(lines[last.Line-1])
		at := min(max(last.Col-1, 0), len(line))
		head, tail := string(line[:at]), string(line[at:])
		code, _, _ := strings.Cut(tail, "//")
		if end := strings.IndexAny(code, ";}"); end >= 0 && strings.Trim(code[end:], "; \t") != "" {
			end = len(strings.TrimRight(code[:end], " \t"))
			lines[last.Line-1] = head + tail[:end] + "; fence()" + tail[end:]
		} else {
			lines = slices.Insert(lines, last.Line, indentTo(store.Pos)+"fence()")
		}
	}
	return strings.Join(lines, "\n") + "\n"
}

func indentTo(pos ast.Pos) string {
	line := pos.WholeLine()
	return line[:len(line)-len(strings.TrimLeft(line, " \t"))]
}
