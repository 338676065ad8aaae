//go:build linux && !386 && !arm

package crash

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/mxgen/mxgen/generated"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/tests/crash/fixtures"
)

func init() {
	roles["create"], roles["read only"], roles["full disk"], roles["size limit"] = create, openReadOnly, fillDisk, limitSize
}

// create waits for the end of its input, so that all start together.
func create(args []string) error {
	fmt.Println("ready")
	_, _ = io.Copy(io.Discard, os.Stdin)
	f, err := generated.OpenRobustFile(args[0], slots, largeSize)
	for k := 0; k < 100 && err == nil; k++ {
		if _, err = f.Lock(context.Background()); err == nil {
			binary.NativeEndian.PutUint64(f.Data(), binary.NativeEndian.Uint64(f.Data())+1)
			f.Unlock()
		}
	}
	return err
}

func TestSixteenProcessesRaceToCreate(t *testing.T) {
	for range 4 {
		path := newPath(t)
		var children []*child
		for range 16 {
			children = append(children, start(t, command("create", path)))
		}
		for _, c := range children {
			c.answer()
		}
		for _, c := range children {
			check(t, c.in.Close())
		}
		for _, c := range children {
			if err := c.Wait(); err != nil {
				t.Fatal(err, &c.errors)
			}
		}
		f := must(generated.OpenRobustFile(path, slots, largeSize))(t)
		if total := binary.NativeEndian.Uint64(f.Data()); total != 1600 {
			t.Errorf("the total is %d", total)
		}
		check(t, f.Close())
	}
}

// The places of some fields in a file.
const versionAt, readyAt, preambleEnd = 8, 12, 64

func wholeFile(t *testing.T) []byte {
	path := newPath(t)
	check(t, open(t, path).Close())
	return must(os.ReadFile(path))(t)
}

func withWord(file []byte, at int, word uint32) []byte {
	file = slices.Clone(file)
	binary.NativeEndian.PutUint32(file[at:], word)
	return file
}

func TestWhatADeadCreatorLeftIsMadeAgain(t *testing.T) {
	whole := wholeFile(t)
	unready := withWord(whole, readyAt, 0)[:preambleEnd:preambleEnd]
	for _, left := range [][]byte{{}, unready, append(unready, bytes.Repeat([]byte{7}, 2*len(whole))...)} {
		path := newPath(t)
		check(t, os.WriteFile(path, left, 0o600))
		check(t, open(t, path).Close())
		if !bytes.Equal(must(os.ReadFile(path))(t), whole) {
			t.Errorf("from %d bytes, the file is not as new", len(left))
		}
	}
}

func TestAFileThatDoesNotFitIsLeftUntouched(t *testing.T) {
	whole, other := wholeFile(t), newPath(t)
	check(t, must(fixtures.OpenForgetful(other, slots, size))(t).Close())
	for _, test := range []struct {
		file    []byte
		n, size int
		want    string
	}{
		{[]byte("12345\n"), slots, size, "it is not a lock file"},
		{make([]byte, len(whole)), slots, size, "it is not a lock file"},
		{whole[:3], slots, size, "it is truncated: it has only 3 bytes"},
		{whole[:preambleEnd], slots, size, "it is truncated: it has 64 bytes"},
		{whole[:len(whole)-1], slots, size, "it is truncated"},
		{append(slices.Clone(whole), 0), slots, size, "it has grown"},
		{withWord(whole, versionAt, 2), slots, size, "it has format version 2, and this code reads version 1"},
		{must(os.ReadFile(other))(t), slots, size, "it holds a different lock"},
		{whole, 3, size, "it was made with n = 20, not 3"},
		{whole, slots, 8, "it was made with size 256, not 8"},
		{whole, 0, size, "n = 0 is not allowed"},
		{whole, slots, -1, "the data cannot have -1 bytes"},
		{[]byte{}, slots, 1 << 62, "cannot create it"},
	} {
		path := newPath(t)
		check(t, os.WriteFile(path, test.file, 0o600))
		if f, err := generated.OpenRobustFile(path, test.n, test.size); f != nil || err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want %q", err, test.want)
		}
		if !bytes.Equal(must(os.ReadFile(path))(t), test.file) {
			t.Errorf("%q: the file has changed", test.want)
		}
	}
}

func TestPathsThatNameNoFile(t *testing.T) {
	dir := t.TempDir()
	pipe := filepath.Join(dir, "pipe")
	check(t, syscall.Mkfifo(pipe, 0o600))
	for path, want := range map[string]string{
		dir: "cannot open it for writing: is a directory", pipe: "it is not a regular file",
		filepath.Join(dir, "no", "lock"): "cannot open it for writing: no such file or directory",
	} {
		if _, err := generated.OpenRobustFile(path, slots, size); err == nil || err.Error() != "RobustFile: "+path+": "+want {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Making it again would give a second lock beside the one that is held.
func TestAFileEmptiedInUseIsNotMadeAgain(t *testing.T) {
	path := newPath(t)
	startHolder(t, path)
	check(t, os.Truncate(path, 0))
	if _, err := generated.OpenRobustFile(path, slots, size); err == nil || !strings.Contains(err.Error(), "processes still have it open") {
		t.Errorf("got %v", err)
	}
}

// refused expects an error that wraps want, and no change to the working folder.
func refused(size int, want error) error {
	before, errBefore := os.ReadFile("lock")
	if _, err := generated.OpenRobustFile("lock", slots, size); !errors.Is(err, want) {
		return fmt.Errorf("got %w, want %w", err, want)
	}
	if after, err := os.ReadFile("lock"); !bytes.Equal(before, after) || (err == nil) != (errBefore == nil) {
		return errors.New("the file has changed")
	}
	return nil
}

func openReadOnly([]string) error {
	const nobody = 65534
	if os.Getuid() == 0 {
		if err := syscall.Setuid(nobody); err != nil {
			return err
		}
	}
	return refused(size, fs.ErrPermission)
}

func limitSize([]string) error {
	if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: largeSize / 2, Max: largeSize / 2}); err != nil {
		return err
	}
	return refused(largeSize, syscall.EFBIG)
}

const cannotMount = "cannot mount"

// fillDisk runs in a mount namespace of its own.
func fillDisk(args []string) error {
	if err := syscall.Mount("tmpfs", args[0], "tmpfs", 0, "size=64k"); err != nil {
		return fmt.Errorf(cannotMount+": %w", err)
	}
	return errors.Join(os.Chdir(args[0]), refused(largeSize, syscall.ENOSPC))
}

func TestAReadOnlyFile(t *testing.T) {
	cmd := command("read only")
	cmd.Dir = t.TempDir()
	check(t, errors.Join(os.Chmod(cmd.Dir, 0o755), os.WriteFile(filepath.Join(cmd.Dir, "lock"), wholeFile(t), 0o444)))
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, output)
	}
}

func TestALimitOnTheSizeOfFiles(t *testing.T) {
	cmd := command("size limit")
	cmd.Dir = t.TempDir()
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, output)
	}
}

func TestAFullDisk(t *testing.T) {
	cmd := command("full disk", t.TempDir())
	cmd.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNS,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
	}
	switch output, err := cmd.CombinedOutput(); {
	case cmd.Process == nil || bytes.Contains(output, []byte(cannotMount)):
		t.Skipf("this machine allows no small disk in a namespace: %v %s", err, output)
	case err != nil:
		t.Errorf("%v: %s", err, output)
	}
}

// The sample has three slots. The second has been used twice, and died holding the lock.
// It must open in every later release, and while the format's version is 1, new files must be the same.
func TestTheStoredSample(t *testing.T) {
	if runtime.GOARCH == "ppc64" {
		t.Skip("the sample is little-endian")
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // a file says how long to spin
	const text = "half written"
	sample, path := must(os.ReadFile("testdata/robust_v1.lock"))(t), newPath(t)
	openSample := func() *generated.RobustFile { return must(generated.OpenRobustFile(path, 3, len(text)))(t) }
	first := openSample()
	check(t, openSample().Close())
	holder := openSample()
	lock(t, holder, false)
	copy(holder.Data(), text)
	check(t, errors.Join(holder.Close(), first.Close()))
	if !bytes.Equal(must(os.ReadFile(path))(t), sample) {
		t.Error("a new file differs from the sample")
	}

	check(t, os.WriteFile(path, sample, 0o600))
	f := openSample()
	if lock(t, f, true); string(f.Data()) != text {
		t.Errorf("the data is %q", f.Data())
	}
	check(t, f.Close())
}

func TestASystemWithoutSupport(t *testing.T) {
	if spectest.Slow(t); runtime.GOARCH != "amd64" {
		t.Skip("only amd64 also runs programs for 386")
	}
	cmd := exec.Command("go", "run", "./testdata/unsupported", newPath(t))
	cmd.Env = append(os.Environ(), "GOARCH=386")
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, output)
	}
}
