package catalogue

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
)

// Method is how a search covered the schedules.
type Method string

// The methods. Only Exhaustive shows that a property holds, and only at its sizes.
const (
	Exhaustive Method = "exhaustive"
	Random     Method = "random"
)

// Setting gives a param a value.
type Setting struct {
	Name  string `json:"name"`
	Value int64  `json:"value"`
}

// Search is one run of the checker, for each n in From..To.
type Search struct {
	Method   Method
	From, To int
	// Only lists the properties, if they are not all the claims.
	Only     []ast.Property
	Settings []Setting
	// Crashes is the most that a run has.
	Crashes int
	// Ideal names a part that an ideal lock stood in for.
	Ideal string
	// Steps is the length of a random search at each size, if it is not the checker's default.
	Steps int64
	// Memory is the limit in GiB that the search needs, if the checker's default is too little.
	Memory int
	// Long marks a search that takes too long for CI to repeat.
	Long bool
}

// mostMemory is the limit in GiB that the largest searches need.
const mostMemory = 10

func allStates(from, to int) Search { return Search{Method: Exhaustive, From: from, To: to} }
func random(from, to int) Search    { return Search{Method: Random, From: from, To: to, Long: true} }

func (s Search) with(param string, value int64) Search {
	s.Settings = append(slices.Clone(s.Settings), Setting{param, value})
	return s
}

func (s Search) only(properties ...ast.Property) Search { s.Only = properties; return s }

func (s Search) crashes(most int) Search  { s.Crashes = most; return s }
func (s Search) idealAux() Search         { s.Ideal = "aux"; return s }
func (s Search) steps(count int64) Search { s.Steps = count; return s }
func (s Search) large() Search            { s.Memory, s.Long = mostMemory, true; return s }
func (s Search) long() Search             { s.Long = true; return s }

// Fault is a claim that fails, and a search that shows it.
type Fault struct {
	Property ast.Property
	N        int
	// Method is Exhaustive or Random.
	Method Method
	Why    string
}

// Command repeats the search on a lock.
func (s Search) Command(lock Lock) string {
	var sizes []string
	for n := s.From; n <= s.To; n++ {
		sizes = append(sizes, fmt.Sprint(n))
	}
	command := fmt.Sprintf("mxgen check %s -n %s", lock.Name, strings.Join(sizes, ","))
	if s.Only != nil {
		command += " --props " + strings.Join(texts(s.Only), ",")
	}
	for _, setting := range s.Settings {
		command += fmt.Sprintf(" -D %s=%d", setting.Name, setting.Value)
	}
	if s.Crashes > 0 || lock.Tree.ExpectsCrashes() {
		command += fmt.Sprint(" --crashes ", s.Crashes)
	}
	if s.Ideal != "" {
		command += " --ideal " + s.Ideal
	}
	if s.Method == Random {
		command += " --random"
	}
	if s.Steps > 0 {
		command += fmt.Sprint(" --steps ", s.Steps)
	}
	if s.Memory > 0 {
		command += fmt.Sprintf(" --max-memory %dGiB", s.Memory)
	}
	return command
}

// Outcome says what the search showed, and no more.
func (s Search) Outcome() string {
	switch {
	case s.Method == Exhaustive && s.Only != nil && s.Ideal == "":
		return strings.Join(texts(s.Only), ", ") + " holds in every state"
	case s.Method == Random:
		return "no fault found in random schedules"
	case s.Ideal != "":
		return "holds in every state, given an ideal " + s.Ideal
	default:
		return "holds in every state"
	}
}

// Search is the search that shows the fault.
func (f Fault) Search() Search {
	return Search{Method: f.Method, From: f.N, To: f.N, Only: []ast.Property{f.Property}}
}

// SearchedTo is the largest n at which every state was searched for all the claims.
func (e Entry) SearchedTo() int { return e.largest(Exhaustive) }

// Reach says in a few words how far the claims were checked, or which of them fail.
func (e Entry) Reach() string {
	var phrases []string
	for _, fault := range e.Faults {
		phrases = append(phrases, fmt.Sprintf("%s fails at n = %d", fault.Property, fault.N))
	}
	switch whole := e.SearchedTo(); {
	case phrases != nil:
		return strings.Join(phrases, "; ")
	case whole > 1:
		return fmt.Sprint("n = ", whole)
	case e.largest(Random) > 1:
		return "random"
	default:
		return "not checked"
	}
}

// largest is the greatest n of a search for all the claims of the lock as it is, with its default params and its own parts.
func (e Entry) largest(method Method) int {
	n := 0
	for _, search := range e.Checked {
		if search.Method == method && search.Ideal == "" && search.Settings == nil && search.Only == nil {
			n = max(n, search.To)
		}
	}
	return n
}
