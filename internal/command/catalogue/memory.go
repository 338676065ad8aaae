package catalogue

import _ "embed"

// MemoryRecord is the file in which makedoc keeps a Memory for each correct lock.
const MemoryRecord = "memory.jsonl"

//go:embed memory.jsonl
var memoryRecord []byte

// These bound each search for a Memory. They count states, never time, so that every machine gives the same answer.
const (
	FenceStates    = 12_000_000
	RegisterStates = 3_000_000
)

// Memory is what the checker finds that a lock needs of its memory, with the default params.
type Memory struct {
	Recorded
	Fences    Fences    `json:"fences"`
	Registers Registers `json:"registers"`
}

// Verdict is the answer of a search.
type Verdict string

// The verdicts. An error in a run counts as Fails.
const (
	Holds     Verdict = "holds"
	Fails     Verdict = "fails"
	Undecided Verdict = "undecided"
)

// Fences is a smallest set of fences that keeps some claims under tso.
type Fences struct {
	N          int      `json:"n"`
	Properties []string `json:"properties"`
	// Fewest is nil if a limit left it undecided. No set smaller than AtLeast is then enough.
	AtLeast int     `json:"at_least,omitempty"`
	Fewest  *int    `json:"min_fences,omitempty"`
	After   []Store `json:"after,omitempty"`
	// Cut says that the set was shown to be enough only in runs that were not cut, and BufferFilled only for buffers of Buffer stores.
	Cut          bool `json:"cut"`
	Buffer       int  `json:"buffer"`
	BufferFilled bool `json:"buffer_filled"`
}

// Store is a line of a spec or of a part.
type Store struct {
	File   string `json:"file"`
	Line   int    `json:"line"`
	Source string `json:"source"`
}

// Registers is what becomes of a lock whose cells are not atomic.
type Registers struct {
	// Atomic lists the arrays that stay atomic. AllAtomic says that no other is written, so that the searches show nothing new.
	Atomic    []string `json:"atomic,omitempty"`
	AllAtomic bool     `json:"all_atomic"`
	// Properties are the claims that have a meaning with registers.
	Properties []string `json:"properties"`
	Sizes      []AtSize `json:"sizes"`
}

// AtSize has the findings at one n, for all the properties and for exclusion alone.
type AtSize struct {
	N         int      `json:"n"`
	Claims    Survival `json:"claims"`
	Exclusion Survival `json:"exclusion"`
}

// Survival has a finding for each kind of register.
type Survival struct {
	// Weakest follows from the findings: "safe", "regular", "atomic" or "undecided".
	Weakest string  `json:"weakest"`
	Regular Finding `json:"regular"`
	Safe    Finding `json:"safe"`
}

// Finding is the verdict on some properties together.
type Finding struct {
	Verdict Verdict `json:"verdict"`
	// Cut says that Holds covers only the runs that were not cut.
	Cut bool `json:"cut,omitempty"`
	// Failure is the first property that is violated, or ErrorInARun.
	Failure string `json:"failure,omitempty"`
}

// ErrorInARun is the Failure of a lock that faults, as by a bad index.
const ErrorInARun = "error"

// NewSurvival names the weakest registers that two findings allow.
func NewSurvival(regular, safe Finding) Survival {
	s := Survival{string(Undecided), regular, safe}
	switch {
	case regular.Verdict == Fails:
		s.Weakest = "atomic"
	case safe.Verdict == Holds:
		s.Weakest = "safe"
	case regular.Verdict == Holds && safe.Verdict == Fails:
		s.Weakest = "regular"
	}
	return s
}
