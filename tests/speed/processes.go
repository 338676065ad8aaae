package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"

	"github.com/mxgen/mxgen/generated"
)

// childVariable makes this program one process of a race. It holds the name of the lock.
const childVariable = "MXGEN_SPEED_CHILD"

// fileLock is a lock between processes.
type fileLock interface {
	Lock() error
	Unlock() error
	Close() error
}

type robustLock struct{ *generated.RobustFile }

func (l robustLock) Lock() error   { _, err := l.RobustFile.Lock(context.Background()); return err }
func (l robustLock) Unlock() error { l.RobustFile.Unlock(); return nil }

func openFileLock(name, path string) (fileLock, error) {
	if name == "flock" {
		return flock.New(path), nil
	}
	file, err := generated.OpenRobustFile(path, 16, 0)
	return robustLock{file}, err
}

// runChild reads the time at which to stop, and prints its passages and the processor time that they took.
// If that time is 0, it takes the lock and keeps it.
func runChild(name, path string) error {
	l, err := openFileLock(name, path)
	if err != nil {
		return err
	}
	fmt.Println("ready")
	var end int64
	if _, err := fmt.Scan(&end); err != nil {
		return err
	}
	if end == 0 {
		err = l.Lock()
		fmt.Println("holding")
		_, _ = io.Copy(io.Discard, os.Stdin) // until it is killed
		return errors.Join(err, l.Close())
	}
	var over atomic.Bool
	time.AfterFunc(time.Until(time.Unix(0, end)), func() { over.Store(true) })
	passages, before := 0, processorTime()
	// This loop is spelled out for the same reason as those of the goroutines.
	for robust, ok := l.(robustLock); ok && err == nil && !over.Load(); passages++ {
		if _, err = robust.RobustFile.Lock(context.Background()); err == nil {
			robust.RobustFile.Unlock()
		}
	}
	for ; err == nil && !over.Load(); passages++ {
		if err = l.Lock(); err == nil {
			err = l.Unlock()
		}
	}
	fmt.Println(passages, int64(processorTime()-before))
	return err
}

type child struct {
	*exec.Cmd
	in  io.Writer
	out *bufio.Reader
}

// processRace is a file lock that this process has open, and some children that have too.
type processRace struct {
	own      fileLock
	children []child
}

func (r *processRace) start(name, path string, processes int) (err error) {
	if r.own, err = openFileLock(name, path); err != nil {
		return err
	}
	for range processes {
		c := child{Cmd: exec.Command(os.Args[0], path)}
		c.Env, c.Stderr = append(os.Environ(), childVariable+"="+name), os.Stderr
		in, errIn := c.StdinPipe()
		out, errOut := c.StdoutPipe()
		if err := errors.Join(errIn, errOut, c.Start()); err != nil {
			return err
		}
		c.in, c.out = in, bufio.NewReader(out)
		r.children = append(r.children, c)
		if _, err := c.out.ReadString('\n'); err != nil {
			return err
		}
	}
	return nil
}

// run has the children queue behind this process for a time, and then race for another.
func (r *processRace) run(held, length time.Duration) (passages []float64, used time.Duration, err error) {
	err = r.own.Lock()
	begin := time.Now().Add(held)
	for _, c := range r.children {
		fmt.Fprintln(c.in, begin.Add(length).UnixNano())
	}
	time.Sleep(time.Until(begin))
	err = errors.Join(err, r.own.Unlock())
	for _, c := range r.children {
		var count float64
		var spent time.Duration
		_, scanErr := fmt.Fscanln(c.out, &count, &spent)
		passages, used, err = append(passages, count), used+spent, errors.Join(err, scanErr)
	}
	return passages, used, err
}

// timeAfterDeath kills a holder once another child has waited for a time, and returns how soon that one gets in.
// This process cannot be the waiter, since the signal for a child's death would end its sleep.
func (r *processRace) timeAfterDeath(waited time.Duration) (time.Duration, error) {
	holder, waiter := r.children[0], r.children[1]
	fmt.Fprintln(holder.in, 0)
	if _, err := holder.out.ReadString('\n'); err != nil {
		return 0, err
	}
	fmt.Fprintln(waiter.in, 0)
	time.Sleep(waited)
	killed := time.Now()
	if err := holder.Process.Kill(); err != nil {
		return 0, err
	}
	_, err := waiter.out.ReadString('\n')
	return time.Since(killed), err
}

// measureProcesses gives one figure for a lock between processes.
func measureProcesses(t target, name string, length time.Duration) (float64, error) {
	dir, err := os.MkdirTemp("", "speed")
	if err != nil {
		return 0, err
	}
	var r processRace
	defer func() { // none of this bears on the figure
		for _, c := range r.children {
			_, _ = c.Process.Kill(), c.Wait()
		}
		_ = os.RemoveAll(dir)
	}()
	if err := r.start(name, filepath.Join(dir, "lock"), t.goroutines); err != nil {
		return 0, err
	}
	defer func() { _ = r.own.Close() }()
	switch t.measure {
	case afterDeath:
		// The moment of the death must not keep step with the waiter's sleeps.
		took, err := r.timeAfterDeath(length + time.Duration(time.Now().UnixNano())%length)
		return float64(took) / float64(time.Millisecond), err
	case coresWaiting:
		_, used, err := r.run(10*length, 0)
		return float64(used) / float64(10*length), err
	}
	if t.measure == unevenness {
		length *= 5
	}
	passages, _, err := r.run(5*time.Millisecond, length)
	var total float64
	for _, count := range passages {
		total += count
	}
	if t.measure == unevenness {
		return total / float64(len(passages)) / slices.Min(passages), err
	}
	return float64(length) / total, err
}
