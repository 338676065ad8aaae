package study

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/jedib0t/go-pretty/v6/list"

	"github.com/mxgen/mxgen/internal/cost"
	"github.com/mxgen/mxgen/internal/report/plot"
)

func (w Waiter) is(activity cost.Activity) bool { return w.Activity == activity.String() }

// roots lists the holder, and then the others that are in a passage and under nobody.
func (r *Row) roots() []Waiter {
	var roots []Waiter
	for _, w := range r.Waits {
		if w.is(cost.Holding) {
			roots = slices.Insert(roots, 0, w)
		} else if w.Releaser == nil && (!w.is(cost.Idle) || len(r.under(w)) > 0) {
			roots = append(roots, w)
		}
	}
	return roots
}

// under lists the processes that wait for parent.
func (r *Row) under(parent Waiter) []Waiter {
	var children []Waiter
	for _, w := range r.Waits {
		if w.Releaser != nil && *w.Releaser == parent.Process {
			children = append(children, w)
		}
	}
	return children
}

func (w Waiter) sentence() string {
	switch {
	case w.is(cost.Holding):
		return fmt.Sprintf("%d is in the critical section", w.Process)
	case w.Releaser != nil:
		return fmt.Sprintf("%d waits on %s", w.Process, w.Cell)
	case w.is(cost.Waiting):
		return fmt.Sprintf("%d waits, and nobody released it in this run", w.Process)
	default:
		return fmt.Sprintf("%d is %s", w.Process, w.Activity)
	}
}

func (r *Report) writeWaits(w io.Writer, row *Row) {
	if len(row.Waits) == 0 {
		return
	}
	fmt.Fprintf(w, "\n%s: who waits for whom (levels: %d)\n", r.heading(row), row.Levels)
	for _, root := range row.roots() {
		fmt.Fprintln(w, root.sentence())
		tree := list.NewWriter()
		style := list.StyleConnectedLight
		style.CharItemSingle, style.CharItemTop = style.CharItemBottom, style.CharItemMiddle
		tree.SetStyle(style)
		if row.listUnder(tree, root); tree.Length() > 0 {
			fmt.Fprintln(w, tree.Render())
		}
	}
}

func (r *Row) listUnder(tree list.Writer, parent Waiter) {
	for _, child := range r.under(parent) {
		tree.AppendItem(child.sentence())
		if len(r.under(child)) > 0 {
			tree.Indent()
			r.listUnder(tree, child)
			tree.UnIndent()
		}
	}
}

// DOT gives who waits for whom in Graphviz's language, a graph for each row, with an edge from each waiter to its releaser.
func (r *Report) DOT() []byte {
	quote := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", " ").Replace
	var dot bytes.Buffer
	for _, row := range r.Rows {
		fmt.Fprintf(&dot, "digraph waits {\n\tlabel=\"%s\"\n\trankdir=BT\n\tnode [shape=circle]\n", quote(r.heading(row)))
		for _, w := range row.Waits {
			switch {
			case w.is(cost.Holding):
				fmt.Fprintf(&dot, "\t%d [shape=doublecircle]\n", w.Process)
			case w.Releaser != nil:
				fmt.Fprintf(&dot, "\t%d -> %d [label=\"%s\"]\n", w.Process, *w.Releaser, quote(w.Cell))
			case !w.is(cost.Idle):
				fmt.Fprintf(&dot, "\t%d\n", w.Process)
			}
		}
		dot.WriteString("}\n")
	}
	return dot.Bytes()
}

// forest gives who waits for whom as a picture, with the holder marked.
func (r *Row) forest() plot.Forest {
	return plot.Forest{Title: fmt.Sprintf("%s, n = %d", r.name(), r.N), Roots: r.drawn(r.roots())}
}

func (r *Row) drawn(waiters []Waiter) []*plot.Node {
	var nodes []*plot.Node
	for _, w := range waiters {
		nodes = append(nodes, &plot.Node{Label: strconv.Itoa(w.Process), Marked: w.is(cost.Holding), Children: r.drawn(r.under(w))})
	}
	return nodes
}
