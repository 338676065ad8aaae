package ast

import "slices"

// Invariants lists the invariants in source order, with those of the parts.
func (s *Spec) Invariants() []*InvariantDecl { return DeclsOf[*InvariantDecl](s) }

// AsBlock is the invariant as code that asserts it, at its own place.
func (d *InvariantDecl) AsBlock() *Block {
	at := Builder(d.Pos)
	return at.Block(&Assert{StmtBase: at.StmtBase(), Cond: d.Cond})
}

// AsProgram is a spec whose acquire asserts the invariant. It uses the variables of lock, and declares none.
func (d *InvariantDecl) AsProgram(lock *Spec) *Spec {
	program := &Spec{Source: lock.Source, Decls: []Decl{
		lock.Decls[0], &SectionDecl{Kind: Acquire, Body: d.AsBlock()}, &SectionDecl{Kind: Release, Body: &Block{}},
	}}
	for _, fn := range Callees(d) {
		program.Decls = append(program.Decls, fn)
	}
	return program
}

// WithoutInvariants is the spec as it runs: it lacks the invariants, and the funcs that only they call. It shares its nodes with s.
func (s *Spec) WithoutInvariants() *Spec {
	if len(s.Invariants()) == 0 {
		return s
	}
	dropped := map[Decl]bool{}
	for _, invariant := range s.Invariants() {
		dropped[invariant] = true
		for _, fn := range Callees(invariant) {
			dropped[fn] = true
		}
	}
	running := *s
	isDropped := func(decl Decl) bool { return dropped[decl] }
	running.Decls = slices.DeleteFunc(slices.Clone(s.Decls), isDropped)
	for _, fn := range Callees(&running) {
		dropped[fn] = false
	}
	running.Decls = slices.DeleteFunc(slices.Clone(s.Decls), isDropped)
	return &running
}

// Callees lists the funcs that root calls, at any depth, each once.
func Callees(root Node) (funcs []*FuncDecl) {
	seen := map[*Symbol]bool{}
	Runs(root, func(node Node) bool {
		if call, ok := node.(*Call); ok && !seen[call.Sym] {
			seen[call.Sym], funcs = true, append(funcs, call.Sym.Func)
		}
		return false
	})
	return funcs
}
