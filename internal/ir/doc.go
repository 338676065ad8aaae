// Package ir is the one control-flow graph of a spec, for any n. Whatever reasons about control flow reads it:
// the machine runs it, the emitter paces its loops, and the passes find their waits in it.
//
// [Build] lowers the tree and loses nothing. Funcs are inlined, and conditions are split at every short circuit, so
// a wait looks the same whether it was written with await, while, repeat or goto. Each shared access is a node
// of its own, and the expressions that remain in nodes read only private variables. A node also keeps the statement
// and the call that it came from.
//
// A node evaluates its operands from left to right, and faults if an index is out of range or arithmetic fails. Where
// the language has that happen before some earlier access, an Assign to a temporary or a CheckIndex stands there.
//
// [Graph.Simplify] derives from it the graph of one passage without faults, on which the wait analysis works.
//
// Liveness is the backward data-flow analysis of Kildall, "A unified approach to global program optimization".
// Loops are nested strongly connected components, as in Steensgaard, "Sequentializing program dependence graphs
// for irreducible programs", so a loop that gotos enter at two points is a loop too.
package ir
