package promela

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/mxgen/mxgen/internal/export/spell"
)

// cPrefix is put before every variable by a macro, since pan.c makes each a C name among hundreds of its own.
const cPrefix = "mx_"

// reservedWords are those of Promela, of the C preprocessor, and of the fixed parts of the model.
var reservedWords = strings.Fields(`
	active assert atomic bit bool break byte c_code c_decl c_expr c_state c_track chan D_proctype d_step do else
	empty enabled eval false fi for full get_priority goto hidden if in init inline int len local ltl mtype nempty
	never nfull notrace np_ od of pc_value pid print printf printm priority proctype provided return run scanf
	select set_priority short show skip STDIN timeout trace true typedef unless unsigned xr xs
	always eventually until weakuntil stronguntil release implies equivalent

	defined linux unix i386 mips sparc sun vax powerpc PPC vector pixel WIN32 WIN64 WINNT MIPSEL

	n i none process remainder fresh laps undecided_overflow
	ERRORS EXCLUSION DEADLOCK_FREE STARVATION_FREE FCFS LOCAL_SPIN INVARIANT DOORWAY CYCLES TICKETS LAPS WIDEST
	START ENTER LEAVE FINISH DOORWAY_BEGINS DOORWAY_ENDS PAUSE STEP STEP_UNLESS_FIRST RESUME AWAIT TICKET LAP FITS ANY
	PRODUCT_FITS SHIFT_FITS MIN MAX ABS MOD ABOVE LOG2`)

// ownName matches the names that the model makes, and those of C's own.
var ownName = regexp.MustCompile(`^(_|` + cPrefix + `|q_|accept$|(step|pause|watch|accept)_\d+$)`)

// specialLabel matches the labels that mean something to SPIN.
var specialLabel = regexp.MustCompile(`^(end|accept|progress)`)

// namer hands out names that are legal and distinct. Macros make all of them share one space.
type namer struct {
	// last is the highest suffix that has been tried for a name that is taken.
	last map[string]int
	// locals lists the names given to the locals that want one. Each routine may use them all.
	locals map[string][]string
}

func newNamer() *namer {
	names := &namer{last: map[string]int{}, locals: map[string][]string{}}
	names.reserve(reservedWords)
	return names
}

func (names *namer) reserve(words []string) {
	for _, word := range words {
		names.last[word] = 1
	}
}

// take returns wanted, or the nearest to it that can be had.
func (names *namer) take(wanted string) string {
	base := spell.Name(wanted)
	for name := base; ; name = fmt.Sprintf("%s_%d", base, names.last[base]) {
		if ownName.MatchString(name) {
			name = "the_" + name
		}
		if names.last[name] == 0 {
			names.last[name] = 1
			return name
		}
		names.last[base] = max(names.last[base], 1) + 1
	}
}

func (names *namer) label(wanted string) string {
	if specialLabel.MatchString(spell.Name(wanted)) {
		wanted = "the_" + wanted
	}
	return names.take(wanted)
}

// local names the k-th local of a routine that wants this name.
func (names *namer) local(wanted string, k int) string {
	if k == len(names.locals[wanted]) {
		names.locals[wanted] = append(names.locals[wanted], names.take(wanted))
	}
	return names.locals[wanted][k]
}

var commentBrackets = strings.NewReplacer("*/", "* /", "/*", "/ *")

// comment makes any text a comment of one line.
func comment(text string) string {
	text = strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return ' '
	}, text)
	// One pass turns "/*/" into "/ */".
	return "/* " + strings.TrimSpace(commentBrackets.Replace(commentBrackets.Replace(text))) + " */"
}
