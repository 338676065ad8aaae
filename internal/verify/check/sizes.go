package check

import (
	"fmt"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
)

// maxUsefulSize is the largest n at which runs of a usual length finish enough passages to be of use.
const maxUsefulSize = 1 << 12

// Sizes lists up to count of the smallest n, from this one up to 4,096, that a spec allows.
func Sizes(spec *ast.Spec, from, count int) []int {
	return sizesWithin(spec, from, maxUsefulSize, count)
}

func sizesWithin(spec *ast.Spec, from, to, count int) []int {
	var sizes []int
	for n := from; n <= to && len(sizes) < count; n++ {
		if spec.Allows(n) == nil {
			sizes = append(sizes, n)
		}
	}
	return sizes
}

// DefaultSizes gives 2 and 3, as far as the spec allows them, or else the smallest size that it does allow.
func DefaultSizes(spec *ast.Spec) ([]int, error) {
	for _, try := range []struct{ from, to, count int }{{2, 3, 2}, {4, maxUsefulSize, 1}, {1, 1, 1}, {maxUsefulSize, machine.MaxProcesses, 1}} {
		if sizes := sizesWithin(spec, try.from, try.to, try.count); len(sizes) > 0 {
			return sizes, nil
		}
	}
	return nil, fmt.Errorf("found no n to check: %w", spec.Allows(2))
}
