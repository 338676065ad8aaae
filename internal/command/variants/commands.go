package variants

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/command/study"
)

// commands writes command lines that a user can paste. They repeat the flags that shaped the lock.
type commands struct{ flags []string }

func newCommands(loader *load.Loader) commands {
	var c commands
	for _, param := range loader.Params {
		c.flags = append(c.flags, "-D", fmt.Sprintf("%s=%d", param.Name, param.Value))
	}
	if loader.Next != "" {
		c.flags = append(c.flags, "--next", loader.Next)
	}
	return c
}

// trace shows the failure of a variant. One that random runs found is shown by the same runs, which are the gate's.
func (c commands) trace(v *Variant) string {
	n := strconv.Itoa(v.Failure.N)
	switch {
	case v.Failure.Random == nil:
		return c.line([]string{"check"}, v.Name, "-n", n)
	case v.Parent == nil:
		return c.line([]string{"check"}, v.Name, "-n", n, "--random", "--seed", strconv.FormatUint(v.Failure.Random.Seed, 10))
	default:
		return c.apply(v)
	}
}

func (c commands) apply(v *Variant) string {
	return c.line([]string{"apply", v.Pass.Name}, v.Parent.Name)
}

func (c commands) cost(v *Variant, row *study.Row) string {
	return c.line([]string{"cost"}, v.Name, "-n", strconv.Itoa(row.N), "--model", row.Model, "--load", row.Load)
}

func (c commands) fences(v *Variant, n int) string {
	return c.line([]string{"fences"}, v.Name, "-n", strconv.Itoa(n))
}

func (c commands) prove(v *Variant) string { return c.line([]string{"prove"}, v.Name) }

func (c commands) gen(v *Variant) string { return c.line([]string{"gen"}, v.Name, "-o", "lock.go") }

func (c commands) line(command []string, spec string, flags ...string) string {
	words := slices.Concat(command, []string{spec}, flags, c.flags)
	if spec != "-" && strings.HasPrefix(spec, "-") {
		// Standard input with passes would be taken for a flag.
		words = slices.Concat(command, flags, c.flags, []string{"--", spec})
	}
	for k, word := range words {
		if !plainWord.MatchString(word) {
			words[k] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return "mxgen " + strings.Join(words, " ")
}

// plainWord matches what a shell takes as it stands.
var plainWord = regexp.MustCompile(`^[\pL\pN_+=,./:@-]+$`)
