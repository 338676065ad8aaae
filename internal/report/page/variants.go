package page

import (
	"fmt"
	"strings"

	"github.com/mxgen/mxgen/gen"
	"github.com/mxgen/mxgen/internal/command/variants"
)

type variantsView struct {
	Lock, Spec, Claims string
	Advice             variants.Advice
	Columns            []column
	Sections           []section
	Footnotes          []string
	Figures            figures
	Exhibits           exhibits
}

// column is one variant: its heading in the table, and its tab.
type column struct {
	*variants.Variant
	ID      string
	Picked  bool
	Outcome cell
	guarantees
	// Code is nil if the pass made nothing. Go is nil then too, and for a lock that has a fault.
	Code, Go *listing
	// NoGo says why the emitter refuses the lock, if it does.
	NoGo string
}

type section struct {
	Heading string
	Rows    []row
}

type row struct {
	Subject string
	// Repeats says that the row above has the same subject.
	Repeats bool
	N       string
	Cells   []cell
}

// Variants gives the page for a lock and its variants.
func Variants(table *variants.Table) ([]byte, error) {
	table = tableInOwnLines(table)
	source, grid := table.Source(), table.Grid()
	view := variantsView{
		Lock: source.Spec.Result.Name(), Spec: source.Name, Claims: table.Claims(),
		Advice: table.Advice, Footnotes: grid.Footnotes, Exhibits: exhibitsOf(table),
	}
	for k, v := range table.Variants {
		c := column{Variant: v, ID: fmt.Sprintf("code-%d", k), Picked: v == table.Advice.Pick, Outcome: view.Exhibits.link(grid.Outcomes[k])}
		c.guarantees = guaranteesOf(table, v)
		c.list()
		view.Columns = append(view.Columns, c)
	}
	for _, s := range grid.Sections {
		view.Sections = append(view.Sections, section{s.Heading, view.Exhibits.linkRows(s.Rows)})
	}
	var err error
	if view.Figures, err = figuresOf(table); err != nil {
		return nil, err
	}
	return render("variants.html", view, "player.js", "variants.js", "figures.js", "copy.js", "terms.js", "tips.js")
}

// exhibitsOf starts with the faults that refuse a lock, and opens the first exhibit.
func exhibitsOf(table *variants.Table) exhibits {
	var all exhibits
	for _, v := range table.Variants {
		if v.Failure != nil {
			all.addFailure(v.Label+": ", v.Failure)
		}
	}
	for _, v := range table.Variants {
		for k := range v.Results {
			if v.Results[k].Failed() {
				all.addFailure(v.Label+": ", &v.Results[k])
			}
		}
	}
	for _, v := range table.Variants {
		for _, worst := range v.Worst {
			if worst.Unbounded {
				all.add(fmt.Sprintf("%s: unbounded cost at n = %d", v.Label, worst.N), worst.Sentence(), worst.Trace)
				break // one such loop makes the point
			}
		}
	}
	if len(all) > 0 {
		all[0].Open = true
	}
	return all
}

func (e exhibits) linkRows(rows []variants.Row) []row {
	linked := make([]row, len(rows))
	for k, r := range rows {
		if linked[k] = (row{Subject: r.Subject, N: r.Size()}); r.Subject == "" {
			linked[k].Subject, linked[k].Repeats = linked[k-1].Subject, true
		}
		for _, c := range r.Cells {
			linked[k].Cells = append(linked[k].Cells, e.link(c))
		}
	}
	return linked
}

func (c *column) list() {
	if c.Spec == nil {
		return
	}
	code := listSource(c.Name, c.Spec.Tree().Source)
	code.Notes = setParams(c.Spec.Tree())
	if c.Parent != nil {
		code = listChanges(c.Name, c.Parent.Spec.Result.String(), c.Spec.Tree().Source)
	}
	if c.Code = &code; c.Status != variants.Passed {
		return
	}
	text, err := gen.Generate(c.Spec.Result, gen.Options{})
	if err != nil {
		c.NoGo = err.Error()
		return
	}
	generated := listText("the Go of "+c.Name, string(text), classOfGo)
	c.Go = &generated
}

// Extent says how far the gate checked the variant.
func (c column) Extent() string { return strings.Join(c.Checked, "\n") }
