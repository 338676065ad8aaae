package ast

// Stmt is a statement.
type Stmt interface {
	Node
	Comments() *Notes
	base() *StmtBase
}

// StmtBase is what all statements have.
type StmtBase struct {
	Pos
	Notes
}

func (s *StmtBase) base() *StmtBase { return s }

// Block is statements between braces.
type Block struct {
	Pos
	Stmts []Stmt
	// End is the place of the closing brace.
	End Pos
	// Opening is the comment after the opening brace, and Closing the comment lines above the closing one.
	Opening string
	Closing []string
}

// Assign is `Target := Value`. The target's indices are read before the value.
type Assign struct {
	StmtBase
	Target *Ref
	Value  Expr
}

// Var is `var Name = Value`.
type Var struct {
	StmtBase
	Name  *Ident
	Value Expr
}

// If is `if Cond Then else Else`.
type If struct {
	StmtBase
	Cond Expr
	Then *Block
	Else *Block // nil without an else
	// Chained says that Else is one If, written `else if`.
	Chained bool
}

// While is `while Cond Body`.
type While struct {
	StmtBase
	Cond Expr
	Body *Block
}

// Repeat is `repeat Body until Cond`. Cond sees the variables of Body.
type Repeat struct {
	StmtBase
	Body *Block
	Cond Expr
}

// For is `for Counter in Range Body`.
type For struct {
	StmtBase
	Counter *Ident
	Range   *Range
	Body    *Block
}

// Label is `Name:`. It is a statement of its own, and may end a block.
type Label struct {
	StmtBase
	Name string
}

// Goto is `goto Label`.
type Goto struct {
	StmtBase
	Label  string
	Target *Label
	// LabelPos is where the name stands.
	LabelPos Pos
}

// Break is `break`.
type Break struct{ StmtBase }

// Continue is `continue`. In a repeat it goes to the until.
type Continue struct{ StmtBase }

// Await is `await Cond`.
type Await struct {
	StmtBase
	Cond Expr
}

// Assert is `assert Cond`.
type Assert struct {
	StmtBase
	Cond Expr
}

// Return is `return Value`; Value may be nil.
type Return struct {
	StmtBase
	Value Expr
}

// Abort is `abort()`: it leaves acquire, from a func too, for the remainder.
type Abort struct{ StmtBase }

// Fence is `fence()`: the process waits until its store buffer is empty. Under sequential consistency it does nothing.
type Fence struct{ StmtBase }

// Do is a call whose result, if any, is dropped. Call is a *Call or an *Atomic.
type Do struct {
	StmtBase
	Call Expr
}

// Doorway is `doorway Body`. It opens no scope.
type Doorway struct {
	StmtBase
	Body *Block
}

// RangeKind tells the forms of a range apart.
type RangeKind uint8

// The forms of a range. Procs and Others count upward.
const (
	Procs  RangeKind = iota // procs
	Others                  // others
	Up                      // From..To
	Down                    // From downto To
)

// Range is what a counter runs over. From is evaluated first, then To, each once.
type Range struct {
	Pos
	Kind     RangeKind
	From, To Expr // nil for Procs and Others
}
