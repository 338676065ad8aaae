// Package smt builds quantifier-free terms over integers and uninterpreted functions, prints them as SMT-LIB, and
// talks to z3 or cvc5 over a pipe.
//
// Integers are mathematical. The constructors fold constants and drop what is plainly needless, and never change
// a term's meaning. A term of the wrong sort is a fault of the caller, and panics.
package smt

import (
	"hash/fnv"
	"slices"
)

// Sort is the type of a term.
type Sort uint8

// The sorts. Where a value is an int64, false is 0 and true is 1.
const (
	IntSort Sort = iota
	BoolSort
)

func (s Sort) String() string { return [...]string{"Int", "Bool"}[s] }

// Op is the operator at the root of a term.
type Op uint8

// The operators. The first argument of OpScale and the second of OpDiv and OpMod are literals.
const (
	OpLiteral Op = iota
	OpApply
	OpNot
	OpAnd
	OpOr
	OpImplies
	OpIte
	OpEq
	OpLe
	OpLt
	OpAdd
	OpSub
	OpScale
	OpDiv
	OpMod
)

// Func is a function from integers. Two are the same only if they are the same pointer, whatever their names.
type Func struct {
	name   string
	result Sort
	arity  int
	hash   uint64
	// params and body are set by Define.
	params []*Term
	body   *Term
}

// NewFunc returns a new uninterpreted function. The name may be any text.
func NewFunc(name string, result Sort, arity int) *Func {
	hash := fnv.New64a()
	hash.Write([]byte(name))
	return &Func{name: name, result: result, arity: arity, hash: hash.Sum64()}
}

// NewConst returns a new uninterpreted constant.
func NewConst(name string, sort Sort) *Term { return NewFunc(name, sort, 0).Of() }

// Define returns a function that abbreviates body in printed text. The params are integer constants.
// Walk, Rewrite and Eval do not look inside it.
func Define(name string, params []*Term, body *Term) *Func {
	for _, param := range params {
		if param.op != OpApply || param.fn.arity != 0 || param.fn.body != nil || param.sort != IntSort {
			panic("smt: a parameter must be an integer constant")
		}
	}
	f := NewFunc(name, body.sort, len(params))
	f.params, f.body = slices.Clone(params), body
	return f
}

// Name is the name that the function was given.
func (f *Func) Name() string { return f.name }

// Arity counts the arguments.
func (f *Func) Arity() int { return f.arity }

// Result is the sort of the values.
func (f *Func) Result() Sort { return f.result }

// Of applies the function.
func (f *Func) Of(args ...*Term) *Term {
	if len(args) != f.arity {
		panic("smt: wrong number of arguments for " + f.name)
	}
	expect(IntSort, args...)
	t := build(OpApply, f.result, slices.Clone(args)...)
	t.fn, t.hash = f, mix(t.hash, f.hash)
	return t
}

// Term is an expression. It never changes, so goroutines may share it.
type Term struct {
	op    Op
	sort  Sort
	size  int32
	value int64
	hash  uint64
	fn    *Func
	args  []*Term
}

const maxSize = 1 << 29

func build(op Op, sort Sort, args ...*Term) *Term {
	t := &Term{op: op, sort: sort, size: 1, hash: uint64(op), args: args}
	for _, arg := range args {
		t.size, t.hash = min(t.size+arg.size, maxSize), mix(t.hash, arg.hash)
	}
	return t
}

func mix(hash, more uint64) uint64 {
	hash = (hash*31 + more + 1) * 0x9e3779b97f4a7c15
	return hash ^ hash>>29
}

func expect(sort Sort, terms ...*Term) {
	for _, t := range terms {
		if t.sort != sort {
			panic("smt: " + t.String() + " is not of sort " + sort.String())
		}
	}
}

// Op is the operator at the root.
func (t *Term) Op() Op { return t.op }

// Sort is the type.
func (t *Term) Sort() Sort { return t.sort }

// Args lists the operands. The caller must not change them.
func (t *Term) Args() []*Term { return t.args }

// Func is the function that the term applies, or nil.
func (t *Term) Func() *Func { return t.fn }

// Constant gives the value of a literal.
func (t *Term) Constant() (value int64, ok bool) { return t.value, t.op == OpLiteral }

// Size counts the operators and leaves as they are printed.
func (t *Term) Size() int { return int(t.size) }

// Hash is equal for terms that are the Same, in every run.
func (t *Term) Hash() uint64 { return t.hash }

// Same reports whether two terms are written alike.
func Same(a, b *Term) bool {
	return a == b || a.hash == b.hash && a.op == b.op && a.sort == b.sort && a.value == b.value && a.fn == b.fn &&
		slices.EqualFunc(a.args, b.args, Same)
}

// Set holds terms, of which no two are the Same. The zero Set is empty.
type Set struct{ byHash map[uint64][]*Term }

// Has reports whether the set holds t.
func (s *Set) Has(t *Term) bool { return holds(s.byHash[t.hash], t) }

// Add puts t in the set, and reports whether it is new.
func (s *Set) Add(t *Term) bool {
	if s.Has(t) {
		return false
	}
	if s.byHash == nil {
		s.byHash = map[uint64][]*Term{}
	}
	s.byHash[t.hash] = append(s.byHash[t.hash], t)
	return true
}

func holds(terms []*Term, t *Term) bool {
	return slices.ContainsFunc(terms, func(other *Term) bool { return Same(other, t) })
}
