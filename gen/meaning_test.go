package gen_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/gen"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

const (
	slots    = 3
	passages = 2
)

// driver runs slot 0 of each lock alone, and prints how it went.
const driver = `package main

import "fmt"

type lock interface{ Lock(int); Unlock(int) }

func must[L any](l L, err error) L {
	if err != nil {
		panic(err)
	}
	return l
}

func try(name string, l lock) {
	defer func() {
		if recover() != nil {
			fmt.Println(name, "fails")
		}
	}()
	for range %d {
		l.Lock(0)
		l.Unlock(0)
	}
	if c, ok := l.(interface{ Counts(int) struct{ Passages, Reads, Writes, RMWs, RemoteDSM, RemoteCC uint64 } }); ok {
		fmt.Println(name, "runs", c.Counts(0).Reads, c.Counts(0).Writes, c.Counts(0).RMWs)
		return
	}
	fmt.Println(name, "runs")
}

func main() {
%s}
`

// program is a module that holds the specs in testdata, generated in every way.
type program struct {
	dir string
	// want is what the driver prints if each lock does as the machine does.
	calls, want strings.Builder
}

func newProgram(t *testing.T) *program {
	t.Helper()
	p := &program{dir: t.TempDir()}
	paths, err := filepath.Glob("testdata/*/*.mx")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no specs: %v", err)
	}
	for k, path := range paths {
		src, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		spec := parse(t, string(src))
		verdict, counts := onMachine(t, spec)
		if isSound := filepath.Base(filepath.Dir(path)) == "sound"; isSound != (verdict == "runs") {
			t.Fatalf("on the machine, %s %s %s", path, verdict, counts)
		}
		if verdict != "runs" {
			counts = ""
		}
		name := fmt.Sprintf("%s%d", strings.ToUpper(filepath.Base(path)[:3]), k)
		p.add(t, spec, gen.Options{Type: name, Count: true}, verdict, "New%s(%d)", name, slots)
		p.expect(name+"Counted", verdict+counts, fmt.Sprintf("New%sCounted(%d)", name, slots))
		p.add(t, spec, gen.Options{Type: "fixed" + name, N: slots, Pad: 32, TSO: k%2 == 0}, verdict, "newFixed%s()", name)
		if verdict == "runs" {
			p.add(t, spec, gen.Options{Type: "Shm" + name, SharedMemory: true, TSO: k%2 == 1}, verdict,
				"must(InitShm%[1]s(make([]byte, Shm%[1]sSize(%[2]d)), %[2]d))", name, slots)
		}
	}
	p.write(t, "go.mod", "module locks\n\ngo 1.22\n")
	p.write(t, "main.go", fmt.Sprintf(driver, passages, p.calls.String()))
	return p
}

func (p *program) add(t *testing.T, spec *dsl.Spec, opts gen.Options, outcome, constructor string, args ...any) {
	t.Helper()
	p.write(t, opts.Type+".go", generate(t, spec, opts))
	p.expect(opts.Type, outcome, fmt.Sprintf(constructor, args...))
}

func (p *program) expect(name, outcome, constructor string) {
	fmt.Fprintf(&p.calls, "\ttry(%q, %s)\n", name, constructor)
	fmt.Fprintln(&p.want, name, outcome)
}

func (p *program) write(t *testing.T, name, text string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(p.dir, name), []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

func (p *program) run(t *testing.T, env []string, name string, args ...string) string {
	t.Helper()
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Env = p.dir, append(os.Environ(), env...)
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, output)
	}
	return string(output)
}

func (p *program) checkOutput(t *testing.T, env ...string) {
	t.Helper()
	if got := p.run(t, env, "go", "run", "."); got != p.want.String() {
		t.Errorf("the locks say:\n%s\nthe machine says:\n%s", got, &p.want)
	}
}

// onMachine runs process 0 alone, and says whether it runs or fails, and then its counts or its fault.
func onMachine(t *testing.T, spec *dsl.Spec) (verdict, detail string) {
	t.Helper()
	prog, err := machine.Compile(ast.Unseal((*ast.Sealed)(spec)), slots)
	if err != nil {
		t.Fatal(err)
	}
	memory, fault := prog.NewMemory()
	if fault != nil {
		t.Fatal(fault)
	}
	ops := map[machine.Op]int{}
	rmws := 0
	p, fault := prog.NewProcess(0)
	for fault == nil {
		op := p.Pending().Op
		if ops[op]++; ops[machine.Start] > passages {
			return "runs", fmt.Sprintf(" %d %d %d", ops[machine.Read], ops[machine.Write], rmws)
		}
		if op.IsRMW() {
			rmws++
		}
		_, fault = memory.Step(p)
	}
	return "fails", fault.Error()
}

func TestAwkwardSpecsMeanTheSameInGoAndPassVet(t *testing.T) {
	p := newProgram(t)
	p.run(t, nil, "go", "vet", ".")
	p.checkOutput(t)
}

func TestAwkwardSpecsPassStaticcheck(t *testing.T) {
	spectest.Slow(t)
	if _, err := exec.LookPath("staticcheck"); err != nil {
		t.Skip("staticcheck is not installed")
	}
	newProgram(t).run(t, nil, "staticcheck", ".")
}

func TestAwkwardSpecsMeanTheSameIn32Bits(t *testing.T) {
	spectest.Slow(t)
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("this machine may not run 386 code")
	}
	newProgram(t).checkOutput(t, "GOARCH=386")
}

func TestAwkwardSpecsBuildForOtherMachines(t *testing.T) {
	spectest.Slow(t)
	newProgram(t).run(t, []string{"GOOS=windows", "GOARCH=arm64"}, "go", "build", "-o", os.DevNull, ".")
}

func TestAwkwardSpecsBuildEverywhere(t *testing.T) {
	spectest.Exhaustive(t)
	p := newProgram(t)
	for _, platform := range []string{"darwin/arm64", "freebsd/arm", "linux/mips", "js/wasm", "wasip1/wasm", "plan9/amd64", "solaris/amd64", "aix/ppc64"} {
		goos, goarch, _ := strings.Cut(platform, "/")
		p.run(t, []string{"GOOS=" + goos, "GOARCH=" + goarch}, "go", "build", "-o", os.DevNull, ".")
	}
}
