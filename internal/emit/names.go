package emit

import (
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// ownNames are the imports, variables, fields and methods that the emitter adds. No name from a spec may take one.
var ownNames = []string{
	"_", "init", "main",
	"atomic", "bits", "errors", "fmt", "math", "runtime", "slices", "sync", "syscall", "time", "unsafe",
	"l", "m", "i", "n", "me", "procs", "slot", "mem", "rest", "header", "err",
	"inUse", "parker", "tally", "backoff", "pool", "configure", "footprint", "allocate", "initialise", "runInit",
	"claim", "vacate", "checkMade", "mod", "log2", "proc",
}

func isReserved(name string) bool {
	return token.IsKeyword(name) || types.Universe.Lookup(name) != nil || slices.Contains(ownNames, name)
}

// scope hands out names, none of which hides another.
type scope struct {
	outer *scope
	taken map[string]bool
	// suffixes holds the last number tried for each name.
	suffixes map[string]int
}

func newScope(outer *scope) *scope {
	return &scope{outer: outer, taken: map[string]bool{}, suffixes: map[string]int{}}
}

func (s *scope) sees(name string) bool {
	for ; s != nil; s = s.outer {
		if s.taken[name] {
			return true
		}
	}
	return isReserved(name)
}

// take returns want, with a number after it if it is not free.
func (s *scope) take(want string) string {
	name := want
	for s.sees(name) {
		s.suffixes[want] = max(s.suffixes[want], 1) + 1
		name = want + strconv.Itoa(s.suffixes[want])
	}
	s.taken[name] = true
	return name
}

// upperCamel turns want_in into WantIn, and drops the characters that Go does not allow in a name.
func upperCamel(name string) string {
	var camel strings.Builder
	for word := range strings.SplitSeq(name, "_") {
		camel.WriteString(capitalise(strings.Map(func(r rune) rune {
			if unicode.IsLetter(r) || unicode.IsDigit(r) {
				return r
			}
			return -1
		}, word)))
	}
	return camel.String()
}

func capitalise(word string) string {
	if first, size := utf8.DecodeRuneInString(word); size > 0 {
		return string(unicode.ToUpper(first)) + word[size:]
	}
	return word
}

// lowerCamel turns want_in into wantIn and MCSLock into mcsLock. The result is a name that Go does not export.
func lowerCamel(name string) string {
	letters := []rune(upperCamel(name))
	for k := 0; k < len(letters) && unicode.IsUpper(letters[k]); k++ {
		if k > 0 && k+1 < len(letters) && unicode.IsLower(letters[k+1]) {
			break
		}
		letters[k] = unicode.ToLower(letters[k])
	}
	if len(letters) == 0 || unicode.IsDigit(letters[0]) || unicode.IsUpper(letters[0]) {
		return "x" + string(letters)
	}
	return string(letters)
}

// typeName is the Go type for `lock name`.
func typeName(name string) string {
	if token.IsIdentifier(name) && token.IsExported(name) {
		return name
	}
	camel := upperCamel(name)
	if !token.IsExported(camel) {
		return "Lock" + camel
	}
	return camel
}

// funcName puts a verb before the name of a type: NewBakery for Bakery, and newBakery for bakery.
func funcName(verb, typ string) string {
	if !token.IsExported(typ) {
		verb = strings.ToLower(verb)
	}
	return verb + capitalise(typ)
}
