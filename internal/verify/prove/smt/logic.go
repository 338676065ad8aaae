package smt

// The two truth values. No other literal has BoolSort, so a pointer tells them.
var (
	True  = &Term{sort: BoolSort, size: 1, value: 1, hash: 0x7e}
	False = &Term{sort: BoolSort, size: 1, hash: 0xfa}
)

// Bool is True or False.
func Bool(b bool) *Term {
	if b {
		return True
	}
	return False
}

// Not is the negation.
func Not(x *Term) *Term {
	expect(BoolSort, x)
	switch x.op {
	case OpLiteral:
		return Bool(x == False)
	case OpNot:
		return x.args[0]
	case OpLe:
		return Lt(x.args[1], x.args[0])
	case OpLt:
		return Le(x.args[1], x.args[0])
	default:
		return build(OpNot, BoolSort, x)
	}
}

// And is the conjunction, and True of no terms.
func And(terms ...*Term) *Term { return connect(OpAnd, True, terms) }

// Or is the disjunction, and False of no terms.
func Or(terms ...*Term) *Term { return connect(OpOr, False, terms) }

func connect(op Op, neutral *Term, terms []*Term) *Term {
	const searched = 16 // so far back for a repeat, which keeps a long list cheap
	expect(BoolSort, terms...)
	args := make([]*Term, 0, len(terms))
	for k, t := range terms {
		parts := terms[k : k+1]
		switch {
		case t == neutral:
			continue
		case t.op == OpLiteral:
			return t
		case t.op == op:
			parts = t.args
		}
		for _, part := range parts {
			if !holds(args[max(0, len(args)-searched):], part) {
				args = append(args, part)
			}
		}
	}
	switch len(args) {
	case 0:
		return neutral
	case 1:
		return args[0]
	default:
		return build(op, BoolSort, args...)
	}
}

// Implies is the implication.
func Implies(premise, conclusion *Term) *Term {
	expect(BoolSort, premise, conclusion)
	if premise.op == OpLiteral || conclusion.op == OpLiteral {
		return Or(Not(premise), conclusion)
	}
	return build(OpImplies, BoolSort, premise, conclusion)
}

// Ite is x if cond holds, and else y.
func Ite(cond, x, y *Term) *Term {
	expect(BoolSort, cond)
	expect(x.sort, y)
	switch {
	case cond == True || Same(x, y):
		return x
	case cond == False:
		return y
	case x == True:
		return Or(cond, y)
	case x == False:
		return And(Not(cond), y)
	case y == True:
		return Or(Not(cond), x)
	case y == False:
		return And(cond, x)
	default:
		return build(OpIte, x.sort, cond, x, y)
	}
}

// Eq is the equality of two terms of one sort.
func Eq(x, y *Term) *Term {
	expect(x.sort, y)
	if x.op == OpLiteral {
		x, y = y, x
	}
	if order, known := compare(x, y); known {
		return Bool(order == 0)
	}
	switch y {
	case True:
		return x
	case False:
		return Not(x)
	default:
		return build(OpEq, BoolSort, x, y)
	}
}

// Ne is the negation of Eq.
func Ne(x, y *Term) *Term { return Not(Eq(x, y)) }
