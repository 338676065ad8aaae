package catalogue

import (
	"bytes"
	_ "embed"
	"strings"
	"text/template"

	"github.com/dustin/go-humanize"
)

//go:embed page.md.tmpl
var pageTemplate string

// Page is the catalogue as a page of the manual. It takes fresh records, since those that are built in may be stale.
func Page(records Records) ([]byte, error) {
	correct, err := Locks()
	if err != nil {
		return nil, err
	}
	records.attach(correct)
	faulty, err := Broken()
	if err != nil {
		return nil, err
	}
	layout, err := template.New("page").Funcs(template.FuncMap{
		"number":        humanize.Comma,
		"cell":          strings.NewReplacer("*", `\*`, "|", `\|`).Replace,
		"firstSentence": firstSentence,
	}).Parse(pageTemplate)
	if err != nil {
		return nil, err
	}
	var page bytes.Buffer
	err = layout.Execute(&page, struct {
		Families                    [][]Lock
		Correct, Broken             []Lock
		Passes                      string
		UsualSize                   int
		FenceStates, RegisterStates int64
	}{byFamily(correct), correct, faulty, passesTable(records.Passes), usualSize, FenceStates, RegisterStates})
	return page.Bytes(), err
}

func byFamily(locks []Lock) (families [][]Lock) {
	for k, lock := range locks {
		if k == 0 || lock.Family.Title != locks[k-1].Family.Title {
			families = append(families, nil)
		}
		families[len(families)-1] = append(families[len(families)-1], lock)
	}
	return families
}

func firstSentence(text string) string {
	first, _, _ := strings.Cut(text, ". ")
	return strings.TrimSuffix(first, ".")
}
