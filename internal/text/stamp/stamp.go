// Package stamp marks a saved variant with how far it was checked, and knows the files that mxgen wrote by their marks.
package stamp

import (
	"slices"
	"strings"
)

const prefix = "// mxgen: "

// Add puts the lines above the text of a spec, in place of any earlier stamp.
func Add(text string, lines []string) string {
	var stamped strings.Builder
	for _, line := range lines {
		stamped.WriteString(prefix + line + "\n")
	}
	return stamped.String() + "\n" + Remove(text)
}

// Remove takes the stamp off the text of a spec.
func Remove(text string) string { return strings.Join(Without(strings.Split(text, "\n")), "\n") }

// Without drops the stamp from the first lines of a spec.
func Without(lines []string) []string {
	first := slices.IndexFunc(lines, func(line string) bool { return line != "" && !strings.HasPrefix(line, prefix) })
	if first < 0 {
		return nil
	}
	return lines[first:]
}
