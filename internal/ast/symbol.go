package ast

// TypeKind tells the types apart.
type TypeKind uint8

// The kinds of type. Void is the type of a call that gives no value.
const (
	Void TypeKind = iota
	Bool
	Int
	Proc
	Ticket
	Enum
)

// Type is the type of a value. Types compare with ==.
type Type struct {
	Kind TypeKind
	Enum *EnumDecl // set for Kind Enum
}

// DefaultTicketBound is the ticket at which the checker and the exported models cut a run of n processes, unless told another.
func DefaultTicketBound(n int) int { return max(4, n+1) }

// IsInteger reports whether t is one of the types that mix freely.
func (t Type) IsInteger() bool { return t.Kind == Int || t.Kind == Proc || t.Kind == Ticket }

func (t Type) String() string {
	if t.Kind == Enum {
		return t.Enum.Name.Name
	}
	return [...]string{Void: "no value", Bool: "bool", Int: "int", Proc: "proc", Ticket: "ticket"}[t.Kind]
}

// SymbolKind says what a name stands for.
type SymbolKind uint8

// The kinds of symbol.
const (
	Param    SymbolKind = iota // param k = 2
	Const                      // const c = e
	EnumName                   // the State of enum State { … }
	Member                     // a member of an enum
	Shared                     // shared x …
	Private                    // private x …
	Func                       // func f(…)
	Argument                   // a parameter of a func; it may be assigned to
	Local                      // var x = e
	Counter                    // the variable of a for, forall, exists or max; it may not be assigned to
)

func (k SymbolKind) String() string {
	return [...]string{"param", "const", "enum", "enum member", "shared", "private", "func", "parameter", "var", "counter"}[k]
}

// Symbol is one declared name. Every use of the name points at the same Symbol.
type Symbol struct {
	Pos
	Name string
	Kind SymbolKind
	// Type is the type of the value, of each cell of an array, or of a func's result.
	// Only variables that are declared proc have type proc: `var j = turn` is an int.
	Type Type
	// Dims lists the indices of a shared or private array.
	Dims []*Dim
	// Value is the value of a param or const, or the initial value of a shared or private variable (nil for zero).
	Value Expr
	// Any marks a shared variable that is declared `= any`.
	Any bool
	// Ordinal is the number of an enum member, from 0.
	Ordinal int
	// Func is the declaration of a func.
	Func *FuncDecl
}

// IsHomed reports whether cell x[p]… of this shared array lies in the memory of process p, in the DSM model.
func (s *Symbol) IsHomed() bool { return s.Kind == Shared && len(s.Dims) > 0 && s.Dims[0].IsProc() }

// Property is something that a lock can claim.
type Property uint8

// The properties.
const (
	Exclusion Property = iota
	DeadlockFree
	StarvationFree
	FCFS
	Abortable
	LocalSpin
	// Invariant is claimed by declaring one.
	Invariant
)

var propertyNames = [...]string{"exclusion", "deadlock_free", "starvation_free", "fcfs", "abortable", "local_spin", "invariant"}

func (p Property) String() string { return propertyNames[p] }

// Properties lists every property.
func Properties() []Property {
	return []Property{Exclusion, DeadlockFree, StarvationFree, FCFS, Abortable, LocalSpin, Invariant}
}
