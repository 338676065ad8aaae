package page

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/command/diff"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/text/stamp"
)

// listing is highlighted code.
type listing struct {
	Name  string
	Lines []codeLine
	// Notes says where the lock differs from the text.
	Notes []string
}

type codeLine struct {
	// Number is 0 for a line that shows none.
	Number int
	// Change is "added", "removed" or "".
	Change string
	Spans  []span
}

func listText(name, text string, lang language) listing {
	l := listing{Name: name}
	for line := range strings.Lines(text) {
		l.Lines = append(l.Lines, codeLine{Number: len(l.Lines) + 1, Spans: lang.highlight(strings.TrimSuffix(line, "\n"))})
	}
	return l
}

// listSource lists a spec as the checker read it, so that a line has one number all over the page. It leaves out a stamp.
func listSource(name string, source *ast.Source) listing {
	l := listing{Name: name}
	lines, number := unstamped(source)
	for k, line := range lines {
		l.Lines = append(l.Lines, codeLine{Number: number + k, Spans: language(classOfMX).highlight(line)})
	}
	return l
}

// listChanges is listSource with the lines marked that are not in an earlier text, and those that it has lost put back.
func listChanges(name, earlier string, source *ast.Source) listing {
	l := listing{Name: name}
	lines, number := unstamped(source)
	for _, line := range diff.Marked(stamp.Remove(earlier), strings.Join(lines, "\n")+"\n") {
		shown := codeLine{Spans: language(classOfMX).highlight(line.Text)}
		if line.Change != diff.Kept {
			shown.Change = line.Change.String()
		}
		if line.Change != diff.Removed {
			shown.Number = number
			number++
		}
		l.Lines = append(l.Lines, shown)
	}
	return l
}

// unstamped gives the lines below the stamp, and the number of the first.
func unstamped(source *ast.Source) (lines []string, first int) {
	lines = stamp.Without(source.Lines())
	return lines, 1 + len(source.Lines()) - len(lines)
}

// setParams has a sentence on each param whose value is not the one in the text, as after -D.
func setParams(spec *ast.Spec) (sentences []string) {
	squeezed := strings.NewReplacer(" ", "").Replace
	for _, decl := range ast.DeclsOf[*ast.ConstDecl](spec) {
		if decl.Kind != ast.Param || decl.Source != spec.Source {
			continue
		}
		if set := ast.FormatDecl(decl); squeezed(set) != squeezed(checkreport.SourceText(decl.Pos)) {
			sentences = append(sentences, fmt.Sprintf("For this page, line %d is set to “%s”.", decl.Line, set))
		}
	}
	return sentences
}

// sources is the text of a lock, followed by those of some of its parts.
type sources []*ast.Source

// add gives the index of a text. A part that is used twice is read twice, and counts once.
func (s *sources) add(source *ast.Source) int {
	k := slices.IndexFunc(*s, func(known *ast.Source) bool {
		return known == source || known.Name == source.Name && slices.Equal(known.Lines(), source.Lines())
	})
	if k < 0 {
		k, *s = len(*s), append(*s, source)
	}
	return k
}

// list gives each part the name that sentences cite it by.
func (s sources) list() (listings []listing) {
	for _, source := range s {
		listings = append(listings, listSource(source.NameBeside(s[0]), source))
	}
	return listings
}

// noLine is the index of a place that is in no file.
const noLine = -1

// lineIndex counts the listed lines from 0, on from file to file.
func (s *sources) lineIndex(pos ast.Pos) int {
	if !pos.IsValid() {
		return noLine
	}
	_, first := unstamped(pos.Source)
	index, file := pos.Line-first, s.add(pos.Source)
	for _, earlier := range (*s)[:file] {
		lines, _ := unstamped(earlier)
		index += len(lines)
	}
	return index
}

// markIndents gives each indent a span of its own. A narrow pane shrinks it, to keep the code in sight.
func (l listing) markIndents() {
	for k := range l.Lines {
		spans := l.Lines[k].Spans
		code := strings.TrimLeft(spans[0].Text, " \t")
		if indent := strings.TrimSuffix(spans[0].Text, code); indent != "" {
			l.Lines[k].Spans = append([]span{{"indent", indent}, {"", code}}, spans[1:]...)
		}
	}
}
