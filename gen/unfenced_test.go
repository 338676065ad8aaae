package gen_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/gen"
)

// tempting has plain stores that a compiler could drop or merge: each is overwritten, and a and b lie side by side.
const tempting = `lock Tempting
shared a[proc], b[proc] int
shared turn int
acquire {
    a[i] := 7001
    a[i] := 7002
    b[i] := 7003
    fetch_add(turn, 1)
}
release {
    a[i] := 7004
    b[i] := 7005
}
`

// user has Lock and Unlock inlined around critical sections whose accesses could be dropped, or left until later.
const user = `package locks

type data struct {
	_    [8000]byte
	x, y int64
}

func Use(l *Tempting, d *data) int64 {
	l.Lock(0)
	seen := d.x
	d.y = 7101
	l.Unlock(0)
	l.Lock(0)
	d.y = 7102
	l.Unlock(0)
	return seen
}
`

var landmarks = regexp.MustCompile(`MOVQ\t(\$7\d{3}), \d*\(|(XADD)|MOVQ\t(8000)\(|(CALL)\t\S*(?:Lock|Unlock|Unfenced|Inlined|func)`)

// accessesOfUse lists, in the order of the machine code, the whole-word plain stores, the fetch_adds, the load of x, and any call of the lock.
func accessesOfUse(t *testing.T, lock string) (accesses []string) {
	t.Helper()
	p := &program{dir: t.TempDir()}
	p.write(t, "go.mod", "module locks\n\ngo 1.22\n")
	p.write(t, "lock.go", lock)
	p.write(t, "use.go", user)
	_, code, _ := strings.Cut(p.run(t, []string{"GOARCH=amd64"}, "go", "build", "-gcflags=-S", "."), "locks.Use STEXT")
	code, _, _ = strings.Cut(code, " STEXT")
	for _, match := range landmarks.FindAllStringSubmatch(code, -1) {
		accesses = append(accesses, strings.Join(match[1:], ""))
	}
	return accesses
}

func TestTheCompilerKeepsEveryPlainStoreInItsPlace(t *testing.T) {
	want := strings.Fields("$7001 $7002 $7003 XADD 8000 $7101 $7004 $7005  $7001 $7002 $7003 XADD $7102 $7004 $7005")
	lock := generate(t, parse(t, tempting), gen.Options{Package: "locks", TSO: true})
	if got := accessesOfUse(t, lock); !slices.Equal(got, want) {
		t.Errorf("the machine code has\n%v, want\n%v", got, want)
	}
	unguarded := regexp.MustCompile(`atomic.LoadUint32\(.*\) != 0`).ReplaceAllString(lock, "true")
	if got := accessesOfUse(t, unguarded); len(got) >= len(want) {
		t.Errorf("without the atomic load the compiler should drop a store, but the machine code has %v", got)
	}
}
