// Package agree shows that generated Go makes the same accesses as the machine.
//
// It generates many locks, swaps what they synchronise with for package shim, builds
// them into one program, and has package lockstep run each beside the machine.
package agree

import (
	"bytes"
	"encoding/json"
	"fmt"
	goast "go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/tools/go/ast/astutil"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/gen"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/tests/agree/lockstep"
)

const here = "github.com/mxgen/mxgen/tests/agree"

// program is the files of a main package that runs its subjects.
type program struct {
	files    map[string][]byte
	subjects []string
	// specs gives the text for each subject, by name.
	specs map[string]string
}

func newProgram() *program { return &program{files: map[string][]byte{}, specs: map[string]string{}} }

func parse(t *testing.T, text string) *dsl.Spec {
	t.Helper()
	spec, err := dsl.Parse("spec.mx", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

// generate adds a file, and returns the name of its type.
func (p *program) generate(t *testing.T, spec *dsl.Spec, opts gen.Options) string {
	t.Helper()
	opts.Type = fmt.Sprintf("Lock%dOf", len(p.files))
	code, err := gen.Generate(spec, opts)
	if err != nil {
		t.Fatalf("%v\n%s", err, spec)
	}
	p.files[opts.Type] = code
	return opts.Type
}

// add generates a lock, and compares each of its types with the spec.
func (p *program) add(t *testing.T, name string, spec *dsl.Spec, opts gen.Options) {
	t.Helper()
	typeName := p.generate(t, spec, opts)
	p.compare(name, typeName, spec, opts)
	if opts.Count {
		p.compare(name+"/counted", typeName+"Counted", spec, opts)
	}
}

// compare has the program run a type beside a spec.
func (p *program) compare(name, typeName string, spec *dsl.Spec, opts gen.Options) {
	sizes, size := allowedSizes(spec), "n"
	if opts.N != 0 {
		sizes, size = []int{opts.N}, ""
	}
	construct := fmt.Sprintf("New%s(%s)", typeName, size)
	if opts.SharedMemory {
		construct = fmt.Sprintf("lockstep.InRegion(%sSize(%s), func(mem []byte) (*%[1]s, error) { return Init%[1]s(mem, %s) })", typeName, size)
	}
	p.specs[name] = spec.String()
	p.subjects = append(p.subjects, fmt.Sprintf(
		"lockstep.Subject{Name: %q, Spec: %q, Sizes: %#v, IsShared: %t, New: func(n int) lockstep.Lock { return %s }},\n",
		name, p.specs[name], sizes, opts.SharedMemory, construct))
}

func allowedSizes(spec *dsl.Spec) (sizes []int) {
	for _, n := range []int{1, 2, 3, 5} {
		if ast.Unseal((*ast.Sealed)(spec)).Allows(n) == nil {
			sizes = append(sizes, n)
		}
	}
	return sizes
}

// run builds the program and runs it. An overlay puts it inside this module, where it may import the machine.
func (p *program) run(t *testing.T, schedules int) []lockstep.Outcome {
	t.Helper()
	dir := t.TempDir()
	virtual, err := filepath.Abs("program")
	if err != nil {
		t.Fatal(err)
	}
	overlay := map[string]string{}
	add := func(name string, code []byte) {
		overlay[filepath.Join(virtual, name+".go")] = write(t, dir, name+".go", code)
	}
	for name, code := range p.files {
		add(name, shimmed(t, code))
	}
	add("main", fmt.Appendf(nil, "package main\nimport %q\nfunc main() { lockstep.Main(%d,\n%s) }\n", here+"/lockstep", schedules, strings.Join(p.subjects, "")))
	config, _ := json.Marshal(map[string]map[string]string{"Replace": overlay}) // maps of strings always marshal
	binary := filepath.Join(dir, "program.exe")
	command(t, "", "go", "build", "-buildvcs=false", "-gcflags=-N -l -dwarf=false", "-ldflags=-s -w", "-overlay", write(t, dir, "overlay.json", config), "-o", binary, virtual)
	var outcomes []lockstep.Outcome
	if err := json.Unmarshal(command(t, "", binary), &outcomes); err != nil {
		t.Fatal(err)
	}
	return outcomes
}

func write(t *testing.T, dir, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, data, 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func command(t *testing.T, dir, name string, args ...string) []byte {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", name, err, output, &stderr)
	}
	return output
}

const shimName = "agreeshim"

var replaced = map[string]bool{
	"atomic.Bool": true, "atomic.Int32": true, "atomic.Int64": true, "atomic.Uint32": true, "atomic.Uint64": true,
	"sync.Mutex": true, "sync.Cond": true, "time.Sleep": true, "runtime.Gosched": true, "syscall.Syscall6": true,
}

var (
	lapsBeforeParking = regexp.MustCompile(`((?:Crowded|Brief|Long)Laps += ).*`)
	testOfTheBuild    = regexp.MustCompile(`return runtime.GOARCH == "amd64".*`)
)

// shimmed changes nothing in a generated file but what it synchronises with, and how soon a waiter parks.
func shimmed(t *testing.T, code []byte) []byte {
	t.Helper()
	files := token.NewFileSet()
	code = lapsBeforeParking.ReplaceAll(code, []byte("${1}8"))
	code = bytes.ReplaceAll(code, []byte("return c.isCancelled\n"), []byte("return "+shimName+".Polled(c.isCancelled)\n"))
	code = bytes.Replace(code, []byte("Procyield(times uint32)"), []byte("Procyield(uint32) {}"), 1)
	code = testOfTheBuild.ReplaceAll(code, []byte("return "+shimName+".SkipsFences()"))
	file, err := parser.ParseFile(files, "lock.go", code, 0)
	if err != nil {
		t.Fatalf("%v\n%s", err, code)
	}
	astutil.Apply(file, substituteSelect, substitute)
	for _, path := range []string{"sync/atomic", "sync", "time", "runtime", "syscall"} {
		if !astutil.UsesImport(file, path) {
			astutil.DeleteImport(files, file, path)
		}
	}
	astutil.AddNamedImport(files, file, shimName, here+"/shim")
	var out bytes.Buffer
	if err := format.Node(&out, files, file); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func call(name string, args ...goast.Expr) goast.Expr {
	return &goast.CallExpr{Fun: &goast.SelectorExpr{X: goast.NewIdent(shimName), Sel: goast.NewIdent(name)}, Args: args}
}

// substituteSelect turns a select into a switch, whose cases hold nothing else to replace.
func substituteSelect(c *astutil.Cursor) bool {
	node, ok := c.Node().(*goast.SelectStmt)
	if !ok {
		return true
	}
	args, cases := []goast.Expr{goast.NewIdent("false")}, &goast.BlockStmt{}
	for k, stmt := range node.Body.List {
		switch clause := stmt.(*goast.CommClause); comm := clause.Comm.(type) {
		case *goast.SendStmt:
			c.Replace(&goast.ExprStmt{X: call("TrySend", comm.Chan)})
			return false
		case *goast.ExprStmt:
			args = append(args, comm.X.(*goast.UnaryExpr).X)
			cases.List = append(cases.List, &goast.CaseClause{List: []goast.Expr{goast.NewIdent(fmt.Sprint(k))}, Body: clause.Body})
		default:
			args[0] = goast.NewIdent("true")
		}
	}
	c.Replace(&goast.SwitchStmt{Tag: call("Select", args...), Body: cases})
	return false
}

func substitute(c *astutil.Cursor) bool {
	switch node := c.Node().(type) {
	case *goast.SelectorExpr:
		if pkg, ok := node.X.(*goast.Ident); ok && replaced[pkg.Name+"."+node.Sel.Name] {
			pkg.Name = shimName
		}
	case *goast.UnaryExpr:
		if node.Op == token.ARROW {
			c.Replace(call("Receive", node.X))
		}
	case *goast.SendStmt:
		c.Replace(&goast.ExprStmt{X: call("Send", node.Chan, node.Value)})
	}
	return true
}
