//go:build linux && !386 && !arm

package crash

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/mxgen/mxgen/generated"
)

const (
	// roleVariable makes the test binary a child.
	roleVariable = "MXGEN_CRASH_ROLE"
	// patience is how long a test waits for what must happen, and aWhile for what must not.
	patience, aWhile = 30 * time.Second, 150 * time.Millisecond
	slots, size      = 20, 256
)

// roles gives what a child does with its arguments. Files add to it.
var roles = map[string]func(args []string) error{"obey": obey, "idle": idle}

func idle([]string) error {
	time.Sleep(patience)
	return errors.New("nobody has killed this child")
}

func TestMain(m *testing.M) {
	if role := os.Getenv(roleVariable); role != "" {
		log.SetFlags(0)
		if err := roles[role](os.Args[1:]); err != nil {
			log.Fatal(err)
		}
		return
	}
	m.Run()
}

func command(role string, args ...string) *exec.Cmd {
	cmd := exec.Command(os.Args[0], args...)
	cmd.Env = append(os.Environ(), roleVariable+"="+role, "GORACE=atexit_sleep_ms=0")
	return cmd
}

// obey opens the file, and answers each line of its input.
func obey(args []string) error {
	f, err := generated.OpenRobustFile(args[0], slots, size)
	if err != nil {
		return err
	}
	for lines := bufio.NewScanner(os.Stdin); err == nil && lines.Scan(); {
		switch lines.Text() {
		case "lock":
			_, err = f.Lock(context.Background())
		case "unlock":
			f.Unlock()
		case "spawn":
			grandchild := command("idle")
			if err = grandchild.Start(); err == nil {
				fmt.Print(grandchild.Process.Pid)
			}
		}
		fmt.Println()
	}
	return err
}

type child struct {
	*exec.Cmd
	t      *testing.T
	in     io.WriteCloser
	out    *bufio.Reader
	errors bytes.Buffer
}

func start(t *testing.T, cmd *exec.Cmd) *child {
	t.Helper()
	c := &child{Cmd: cmd, t: t}
	c.in, c.out, c.Stderr = must(cmd.StdinPipe())(t), bufio.NewReader(must(cmd.StdoutPipe())(t)), &c.errors
	check(t, cmd.Start())
	watchdog := time.AfterFunc(2*patience, func() { _ = cmd.Process.Kill() })
	t.Cleanup(func() {
		watchdog.Stop()
		_ = c.kill() // a test that cares has asked already
	})
	return c
}

func (c *child) tell(order string) { fmt.Fprintln(c.in, order) }

func (c *child) answer() string {
	c.t.Helper()
	line, err := c.out.ReadString('\n')
	if err != nil {
		c.t.Fatal("the child gave no answer:", c.kill())
	}
	return strings.TrimSpace(line)
}

func (c *child) ask(order string) string {
	c.t.Helper()
	c.tell(order)
	return c.answer()
}

// kill returns an error if the child had failed by itself.
func (c *child) kill() error {
	_, _ = c.Process.Kill(), c.Wait()
	if c.errors.Len() > 0 || c.ProcessState.Sys().(syscall.WaitStatus).Signal() != syscall.SIGKILL {
		return fmt.Errorf("%v: %s", c.ProcessState, &c.errors)
	}
	return nil
}

// startHolder returns a child that holds the lock.
func startHolder(t *testing.T, path string) *child {
	t.Helper()
	c := start(t, command("obey", path))
	c.ask("lock")
	return c
}

// startWaiter returns a child that sleeps in Lock.
func startWaiter(t *testing.T, path string) *child {
	t.Helper()
	c := start(t, command("obey", path))
	c.ask("")
	c.tell("lock")
	time.Sleep(aWhile / 3)
	return c
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		check(t, err)
		return value
	}
}

func newPath(t *testing.T) string { return filepath.Join(t.TempDir(), "lock") }

func open(t *testing.T, path string) *generated.RobustFile {
	t.Helper()
	f := must(generated.OpenRobustFile(path, slots, size))(t)
	t.Cleanup(func() { _ = f.Close() }) // it may be closed already
	return f
}

func within(t *testing.T, limit time.Duration) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), limit)
	t.Cleanup(cancel)
	return ctx
}

func lock(t *testing.T, f *generated.RobustFile, wantAbandoned bool) {
	t.Helper()
	if abandoned := must(f.Lock(within(t, patience)))(t); abandoned != wantAbandoned {
		t.Fatalf("abandoned is %t", abandoned)
	}
}
