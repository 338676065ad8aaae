package catalogue

import (
	"fmt"
	"slices"
	"strings"
)

// cutMark follows a verdict in a table that covers only the runs that were not cut.
const cutMark = "*"

func markIf(cut bool) string {
	if cut {
		return cutMark
	}
	return ""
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

// Regular says in a few words what becomes of the lock with regular registers.
func (a AtSize) Regular() string { return describeFindings(a.Claims.Regular, a.Exclusion.Regular) }

// Safe is the same for safe registers.
func (a AtSize) Safe() string { return describeFindings(a.Claims.Safe, a.Exclusion.Safe) }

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
		lines = append(lines, command+"regular: "+words.Replace(size.Regular()), command+"safe: "+words.Replace(size.Safe()))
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
