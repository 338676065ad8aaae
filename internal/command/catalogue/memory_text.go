package catalogue

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"
)

// cutMark follows a verdict in a table that covers only the runs that were not cut.
const cutMark = "*"

func markIf(cut bool) string {
	if cut {
		return cutMark
	}
	return ""
}

// Short is the fences as a cell of a table: "2", "2*" or "1 (K=3)".
func (f Fences) Short() string {
	switch {
	case f.Fewest == nil:
		return string(Undecided)
	case f.BufferFilled:
		return fmt.Sprintf("%d%s (K=%d)", *f.Fewest, markIf(f.Cut), f.Buffer)
	default:
		return fmt.Sprint(*f.Fewest, markIf(f.Cut))
	}
}

// describe has a line on the set, and then one for each fence.
func (f Fences) describe(lock string) []string {
	command := fmt.Sprintf("mxgen fences %s -n %d --buffer %d: ", lock, f.N, f.Buffer)
	if f.Fewest == nil {
		return []string{fmt.Sprintf("%sundecided within the catalogue's limits, but at least %d", command, f.AtLeast)}
	}
	summary := english.Plural(*f.Fewest, "fence", "") + ", for buffers of any length"
	if f.BufferFilled {
		summary = fmt.Sprintf("%s, for K = %d only", english.Plural(*f.Fewest, "fence", ""), f.Buffer)
	}
	if f.Cut {
		summary += " (runs were cut)"
	}
	lines := []string{command + summary}
	for _, store := range f.After {
		lines = append(lines, fmt.Sprintf("  after %s (%s)", store.Source, store.place(lock)))
	}
	return lines
}

// place is the line, with its file unless that is the lock's own.
func (s Store) place(lock string) string {
	if s.File == lock+".mx" {
		return fmt.Sprint("line ", s.Line)
	}
	return fmt.Sprintf("%s:%d", s.File, s.Line)
}

// Short is the weakest registers as a cell of a table, as in "safe" or "atomic; ME safe/atomic".
func (r Registers) Short() string {
	if r.AllAtomic {
		return "(all stay atomic)"
	}
	var claims, exclusion []string
	for _, size := range r.Sizes {
		claims, exclusion = append(claims, size.Claims.short()), append(exclusion, size.Exclusion.short())
	}
	if slices.Equal(claims, exclusion) {
		return bySize(claims)
	}
	return bySize(claims) + "; ME " + bySize(exclusion)
}

func bySize(cells []string) string {
	return strings.ReplaceAll(strings.Join(slices.Compact(cells), "/"), "/"+string(Undecided), "/?")
}

func (s Survival) short() string { return s.Weakest + markIf(s.isCut()) }

func (s Survival) isCut() bool {
	return s.Weakest == "safe" && s.Safe.Cut || s.Weakest == "regular" && s.Regular.Cut
}

// describeFindings says in a few words what becomes of the lock with one kind of register.
func describeFindings(claims, exclusion Finding) string {
	failure := claims.Failure + " fails"
	if claims.Failure == ErrorInARun {
		failure = "error in a run"
	}
	switch {
	case claims.Verdict == Holds:
		return "all hold" + markIf(claims.Cut)
	case exclusion.Verdict == Holds && claims.Verdict == Undecided:
		return "exclusion holds" + markIf(exclusion.Cut) + ", the rest undecided"
	case exclusion.Verdict == Holds:
		return "exclusion holds" + markIf(exclusion.Cut) + ", " + failure
	case claims.Verdict == Undecided:
		return string(Undecided)
	case exclusion.Verdict == Undecided:
		return "exclusion undecided, " + failure
	default:
		return failure
	}
}

// describe has a line for each search, and one on the arrays that stay atomic.
func (r Registers) describe(lock Lock) (lines []string) {
	crashes := ""
	if lock.Tree.ExpectsCrashes() {
		crashes = " --crashes 0"
	}
	words := strings.NewReplacer(cutMark, " (runs were cut)")
	for _, size := range r.Sizes {
		command := fmt.Sprintf("mxgen check %s -n %d%s --registers ", lock.Name, size.N, crashes)
		lines = append(lines,
			command+"regular: "+words.Replace(describeFindings(size.Claims.Regular, size.Exclusion.Regular)),
			command+"safe: "+words.Replace(describeFindings(size.Claims.Safe, size.Exclusion.Safe)))
	}
	switch atomic := strings.Join(r.Atomic, ", "); {
	case r.AllAtomic:
		return append(lines, "only because every array that is written stays atomic: "+atomic)
	case atomic != "":
		return append(lines, "these stay atomic: "+atomic)
	default:
		return lines
	}
}
