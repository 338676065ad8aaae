package tla

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/export/spell"
)

// keywords are those of TLA+ and of TLC's configurations.
var keywords = strings.Fields(`
	ACTION ASSUME ASSUMPTION AXIOM BOOLEAN BY CASE CHOOSE CONSTANT CONSTANTS COROLLARY DEF DEFINE DEFS DOMAIN ELSE ENABLED EXCEPT
	EXTENDS FALSE HAVE HIDE IF IN INSTANCE LAMBDA LEMMA LET LOCAL MODULE NEW OBVIOUS OMITTED ONLY OTHER PICK PROOF PROPOSITION PROVE
	QED RECURSIVE STATE STRING SUBSET SUFFICES TAKE TEMPORAL THEN THEOREM TRUE UNCHANGED UNION USE VARIABLE VARIABLES WITH WITNESS`)

// ownNames are those of the modules that ours extends, and of module.tmpl. The helpers of arithmetic add theirs.
var ownNames = strings.Fields(`
	Nat Int Print PrintT Assert JavaTime TLCGet TLCSet Permutations SortSeq RandomElement Any ToString TLCEval
	Seq Len Append Head Tail SubSeq SelectSeq IsFiniteSet Cardinality

	N TicketBound MaxCrashes Procs self pc vars Goto Inside Resting Trying Queued Polling Record
	Init Start Leave Cancel Crash Restart Step Next Spec Fair FairOutside Progress Tickets WithinBound
	Exclusion DeadlockFree StarvationFree FCFS DoorwayEnds Abortable LivenessNeedsOneMachine`)

// standardModules are those that TLC brings, as text or as Java classes.
var standardModules = strings.Fields(`
	AnySet Bags BuiltInModuleHelper FiniteSets Integers Json Naturals Randomization Reals RealTime Sequences Strings
	TLAPS TLARegistry TLC TLCExt Toolbox TransitiveClosure`)

var (
	// misread matches what TLA+ does not take for a name, although it has only letters, digits and underscores.
	misread    = regexp.MustCompile(`^([WS]F_|[_0-9]*$)`)
	notInNames = regexp.MustCompile(`\W+`)
)

// identifier is the nearest to name that has the form of a TLA+ identifier.
func identifier(name string) string {
	if name = notInNames.ReplaceAllString(spell.Name(name), "_"); misread.MatchString(name) {
		return "the_" + name
	}
	return name
}

// isStandard ignores case, as some file systems do.
func isStandard(module string) bool {
	return slices.ContainsFunc(standardModules, func(standard string) bool { return strings.EqualFold(standard, module) })
}

func nearestModuleName(name string) string {
	if name = identifier(name); isStandard(name) || slices.Contains(keywords, name) {
		return name + "_lock"
	}
	return name
}

// ModuleName gives the name that a module must have to be saved at path.
func ModuleName(path string) (string, error) {
	folder, file := filepath.Split(path)
	name := strings.TrimSuffix(file, filepath.Ext(file))
	var cause string
	switch {
	case filepath.Ext(file) != ".tla":
		cause = "TLC reads only files that end in .tla"
	case notInNames.MatchString(name) || misread.MatchString(name) || slices.Contains(keywords, name):
		cause = fmt.Sprintf("a module is named as its file, and %q is not a TLA+ identifier", name)
	case isStandard(name):
		cause = fmt.Sprintf("a module is named as its file, and %s would hide a standard module", name)
	default:
		return name, nil
	}
	return "", fmt.Errorf("cannot write %s: %s; try %s%s.tla", path, cause, folder, nearestModuleName(name))
}

// namer hands out names that are legal and distinct. TLA+ lets no name hide another.
type namer struct {
	taken map[string]bool
	// suffixes has the last that was tried for a name that is taken.
	suffixes map[string]int
	// outer has the names of the module, if these are the names within one definition.
	outer *namer
	// within has the names that some definition has taken, which the module can then no longer have.
	within map[string]bool
	// of has the names of what the spec declares at its top level. They are given first, so they change least.
	of map[*ast.Symbol]string
	// indices has those for bound variables, by their depth.
	indices []string
}

func newNamer(spec *ast.Spec) *namer {
	names := &namer{taken: map[string]bool{}, suffixes: map[string]int{}, within: map[string]bool{}, of: map[*ast.Symbol]string{}}
	for _, word := range slices.Concat(keywords, ownNames) {
		names.taken[word] = true
	}
	for _, h := range helpers {
		names.taken[h.name] = true
	}
	var declared []*ast.Symbol
	for _, decl := range ast.DeclsOf[*ast.ConstDecl](spec) {
		declared = append(declared, decl.Name.Sym)
	}
	for _, decl := range ast.DeclsOf[*ast.EnumDecl](spec) {
		declared = append(declared, decl.Name.Sym)
		for _, member := range decl.Members {
			declared = append(declared, member.Sym)
		}
	}
	for _, sym := range slices.Concat(spec.Variables(ast.Shared), spec.Variables(ast.Private), declared) {
		names.of[sym] = names.take(sym.Name)
	}
	return names
}

func (names *namer) has(name string) bool {
	return names != nil && (names.taken[name] || names.outer.has(name))
}

// take returns wanted, or the nearest to it that can be had.
func (names *namer) take(wanted string) string {
	base := identifier(wanted)
	name := base
	for names.has(name) || names.within[name] {
		names.suffixes[base] = max(names.suffixes[base], 1) + 1
		name = identifier(fmt.Sprintf("%.30s_%d", strings.TrimSuffix(base, "_"), names.suffixes[base]))
	}
	if names.taken[name] = true; names.outer != nil {
		names.outer.within[name] = true
	}
	return name
}

// inner returns a namer for the parameters and the LETs of one definition.
func (names *namer) inner() *namer {
	return &namer{taken: map[string]bool{}, suffixes: map[string]int{}, outer: names}
}

// index names a bound variable that lies within depth others.
func (names *namer) index(depth int) string {
	for len(names.indices) <= depth {
		names.indices = append(names.indices, names.take(string("pqr"[len(names.indices)%3])))
	}
	return names.indices[depth]
}

var (
	// The tools of TLA+ look for these even in a comment.
	commentMarks = strings.NewReplacer("(*", "( *", "*)", "* )", "`", "'", `\u`, `\ u`)
	rules        = regexp.MustCompile(`--+|===+`)
)

// plain makes any text fit for a comment of one line.
func plain(text string) string {
	var ascii strings.Builder
	for _, r := range text {
		switch {
		case unicode.IsSpace(r) || unicode.IsControl(r):
			ascii.WriteByte(' ')
		case r > unicode.MaxASCII:
			fmt.Fprintf(&ascii, "<%U>", r)
		default:
			ascii.WriteRune(r)
		}
	}
	// One pass turns "(*)" into "( *)".
	text = commentMarks.Replace(commentMarks.Replace(strings.TrimSpace(ascii.String())))
	return rules.ReplaceAllStringFunc(text, func(rule string) string { return strings.Join(strings.Split(rule, ""), " ") })
}

var stringMarks = strings.NewReplacer(`"`, `'`, `\`, `/`)

// quote makes any text a string.
func quote(text string) string { return `"` + stringMarks.Replace(plain(text)) + `"` }

// place names the line that the author wrote, and its file if that is a part's.
func (e *exporter) place(pos ast.Pos) string {
	pos = pos.Origin()
	if home := e.spec.Decls[0].Position().Origin(); pos.IsValid() && pos.Source != home.Source {
		return fmt.Sprintf("line %d of %s", pos.Line, filepath.Base(pos.Source.Name))
	}
	return fmt.Sprint("line ", pos.Line)
}

// cite is a comment that shows a line of the spec.
func (e *exporter) cite(pos ast.Pos) string {
	const longest = 200 // since every step of a line repeats it
	text := []rune(strings.TrimSpace(pos.Text()))
	if len(text) > longest {
		text = append(text[:longest], []rune(" ...")...)
	}
	return plain(e.place(pos) + ": " + string(text))
}

var (
	word    = regexp.MustCompile(`\w+`)
	nonCode = regexp.MustCompile(`"[^"]*"|\\\*.*`)
)

// mentioned is the set of names in some TLA+.
func mentioned(text string) map[string]bool {
	names := map[string]bool{}
	for _, name := range word.FindAllString(nonCode.ReplaceAllString(text, " "), -1) {
		names[name] = true
	}
	return names
}
