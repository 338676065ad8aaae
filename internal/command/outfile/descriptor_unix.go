//go:build unix

package outfile

import (
	"os"

	"golang.org/x/sys/unix"
)

// duplicate shares the offset of a descriptor that the program inherited, which opening its path again would not.
func duplicate(descriptor int) (*os.File, error) {
	// One that closes on exec was not inherited: it belongs to Go's runtime.
	if flags, err := unix.FcntlInt(uintptr(descriptor), unix.F_GETFD, 0); err != nil || flags&unix.FD_CLOEXEC != 0 {
		return nil, errNotOpen
	}
	copied, err := unix.Dup(descriptor)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(copied), "descriptor"), nil
}
