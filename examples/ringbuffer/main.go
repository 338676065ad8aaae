// Ringbuffer has three processes append lines to a ring buffer in a file. One is killed halfway through a line,
// and the next holder of the lock repairs the buffer.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"time"
	"unsafe"

	"github.com/mxgen/mxgen/generated"
)

// ring is the data in the file. A line is whole once written has moved past it.
type ring struct {
	written uint64
	lines   [8]line
}

type line struct {
	length uint8
	text   [31]byte
}

// journal is one process's handle on the ring.
type journal struct {
	*generated.RobustFile
	*ring
}

func openJournal(path string) (journal, error) {
	const processes = 4
	f, err := generated.OpenRobustFile(path, processes, int(unsafe.Sizeof(ring{})))
	if err != nil {
		return journal{}, err
	}
	return journal{f, (*ring)(unsafe.Pointer(&f.Data()[0]))}, nil
}

func (r *ring) at(k uint64) *line { return &r.lines[k%uint64(len(r.lines))] }

// lock repairs the ring if a holder has died: the oldest line may have been partly overwritten.
func (j journal) lock(ctx context.Context) error {
	abandoned, err := j.Lock(ctx)
	if abandoned {
		*j.at(j.written) = line{}
		fmt.Println("a holder died: dropped its half-written line")
	}
	return err
}

// append calls midway when it has written half of the text.
func (j journal) append(ctx context.Context, text string, midway func()) error {
	if err := j.lock(ctx); err != nil {
		return err
	}
	defer j.Unlock()
	next := j.at(j.written)
	half := copy(next.text[:], text[:len(text)/2])
	midway()
	next.length = uint8(half + copy(next.text[half:], text[len(text)/2:]))
	j.written++
	return nil
}

func (j journal) print(ctx context.Context) error {
	if err := j.lock(ctx); err != nil {
		return err
	}
	defer j.Unlock()
	for k := j.written - min(j.written, uint64(len(j.lines))); k < j.written; k++ {
		if l := j.at(k); l.length > 0 {
			fmt.Printf("%s\n", l.text[:l.length])
		}
	}
	return nil
}

const victim = "carol"

// write is a child process. The victim stalls in its second line, and tells its parent so.
func write(ctx context.Context, path, name string) error {
	j, err := openJournal(path)
	if err != nil {
		return err
	}
	for k := 1; k <= 3 && err == nil; k++ {
		err = j.append(ctx, fmt.Sprintf("line %d from %s", k, name), func() {
			if name == victim && k == 2 {
				fmt.Println()
				<-ctx.Done()
			}
		})
	}
	return errors.Join(err, j.Close())
}

func run(ctx context.Context) error {
	dir, err := os.MkdirTemp("", "ringbuffer")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	path := filepath.Join(dir, "journal")
	writer := func(name string) *exec.Cmd {
		cmd := exec.CommandContext(ctx, os.Args[0], path, name)
		if cmd.Stderr = os.Stderr; name != victim {
			cmd.Stdout = os.Stdout
		}
		return cmd
	}
	alice, bob, carol := writer("alice"), writer("bob"), writer(victim)
	stalled, err := carol.StdoutPipe()
	if err = errors.Join(err, carol.Start()); err != nil {
		return err
	}
	_, err = io.ReadFull(stalled, make([]byte, 1))
	if err = errors.Join(err, alice.Start(), bob.Start(), carol.Process.Kill()); err != nil {
		return err
	}
	_ = carol.Wait() // it reports the kill
	if err := errors.Join(alice.Wait(), bob.Wait()); err != nil {
		return err
	}
	j, err := openJournal(path)
	if err != nil {
		return err
	}
	return errors.Join(j.print(ctx), j.Close())
}

func main() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	var err error
	if len(os.Args) == 3 {
		err = write(ctx, os.Args[1], os.Args[2])
	} else {
		err = run(ctx)
	}
	if cancel(); err != nil {
		log.Fatal(err)
	}
}
