//go:build !unix

package outfile

import "os"

// duplicate has nothing to do where no path names a descriptor.
func duplicate(int) (*os.File, error) { return nil, errNotOpen }
