// Package outfile writes the files that commands are asked for: whole or not at all, and never over somebody's work.
package outfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
)

// Write replaces the file at path, or the one that it links to, and keeps its mode. A file that already holds data is
// left alone, so that builds see no change. A device, a pipe or an open descriptor such as /dev/stdout is added to.
func Write(path string, data []byte) error {
	d, err := resolve(path)
	switch {
	case err != nil:
	case d.isStream():
		err = d.add(data)
	case !d.holds(data):
		err = d.replace(data)
	}
	return cannotWrite(path, err)
}

// cannotWrite names the path that the user gave, and not a temporary file.
func cannotWrite(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write %s: %w", path, cmp.Or(errors.Unwrap(err), err))
}

func (d *destination) holds(data []byte) bool {
	if d.info == nil || d.info.Size() != int64(len(data)) {
		return false
	}
	old, err := os.ReadFile(d.path())
	return err == nil && bytes.Equal(old, data)
}

func (d *destination) add(data []byte) error {
	file, err := d.open()
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return cmp.Or(err, file.Close())
}

func (d *destination) open() (*os.File, error) {
	if d.descriptor != noDescriptor {
		return duplicate(d.descriptor)
	}
	return os.OpenFile(d.path(), os.O_WRONLY|os.O_APPEND, 0)
}

func (d *destination) replace(data []byte) error {
	mode := fs.FileMode(0o666) // less the umask
	if d.info != nil {
		mode = d.info.Mode().Perm()
	}
	return d.withTemporary(mode, func(file *os.File) error {
		_, err := file.Write(data)
		if err == nil && d.info != nil {
			err = file.Chmod(d.info.Mode())
		}
		if err := cmp.Or(err, file.Sync(), file.Close()); err != nil {
			return err
		}
		return os.Rename(file.Name(), d.path())
	})
}

// busy is held for as long as a temporary file exists.
var busy sync.Mutex

// withTemporary lends out a new file beside the destination, and removes it unless use has renamed it.
func (d *destination) withTemporary(mode fs.FileMode, use func(*os.File) error) error {
	busy.Lock()
	defer busy.Unlock()
	name := filepath.Join(filepath.Dir(d.path()), fmt.Sprintf(".mxgen-%016x", rand.Uint64()))
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	defer func() { _, _ = file.Close(), os.Remove(name) }() // both fail after a rename, which is success
	return use(file)
}

// Stop waits for the file that is being replaced, and blocks all later ones.
// A program calls it before it exits in the middle of its work, so that no temporary file is left.
func Stop() { busy.Lock() }
