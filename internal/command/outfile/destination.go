package outfile

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
)

const (
	maxLinks     = 255
	noDescriptor = -1
)

// descriptorPath matches the name of an open descriptor, once the links among its folders are followed.
var descriptorPath = regexp.MustCompile(`^/(?:dev|proc/(\d+)(?:/task/\d+)?)/fd/(\d+)$`)

// destination is where a path leads.
type destination struct {
	// names has the path, and then the target of each link.
	names []string
	// info is nil if there is no file yet.
	info fs.FileInfo
	// isOpen says that the path names a descriptor of some process, and descriptor is its number if that is this one.
	isOpen     bool
	descriptor int
}

// resolve follows links one at a time. filepath.EvalSymlinks would fail at a dangling one, and would go
// through /dev/stdout to the file that the shell has opened.
func resolve(path string) (*destination, error) {
	d := &destination{descriptor: noDescriptor}
	for range maxLinks {
		given, name := filepath.Split(path)
		folder, err := filepath.EvalSymlinks(cmp.Or(given, "."))
		if errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("there is no folder %s", filepath.Clean(given))
		} else if err != nil {
			return nil, err
		}
		d.names = append(d.names, filepath.Join(folder, name))
		target, err := os.Readlink(d.path())
		if d.findDescriptor(); d.isOpen || err != nil {
			return d, d.stat()
		}
		if path = target; !filepath.IsAbs(target) {
			path = folder + string(filepath.Separator) + target // Join would cancel a ".." against a link
		}
	}
	return nil, errors.New("its links form a loop")
}

func (d *destination) findDescriptor() {
	absolute, _ := filepath.Abs(d.path()) // with no working folder, nothing matches
	match := descriptorPath.FindStringSubmatch(absolute)
	if d.isOpen = match != nil; !d.isOpen {
		return
	}
	self, _ := os.Readlink("/proc/self") // "" where there is no /proc
	if number, err := strconv.Atoi(match[2]); err == nil && (match[1] == "" || match[1] == self) {
		d.descriptor = number
	}
}

func (d *destination) stat() error {
	info, err := os.Stat(d.path())
	switch {
	case errors.Is(err, fs.ErrNotExist) && d.isOpen:
		return errNotOpen
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case info.IsDir():
		return errors.New("it is a directory")
	}
	d.info = info
	return nil
}

var errNotOpen = errors.New("that descriptor is not open")

func (d *destination) path() string { return d.names[len(d.names)-1] }

func (d *destination) isStream() bool {
	return d.isOpen || d.info != nil && !d.info.Mode().IsRegular()
}

// IsStream reports whether path leads to a device, a pipe or an open descriptor, and so to no file in a folder.
func IsStream(path string) bool {
	d, err := resolve(path)
	return err == nil && d.isStream()
}
