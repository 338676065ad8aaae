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

// Page is the catalogue as a page of the manual. It takes the table of the passes as Markdown, and a fresh record of memory.
func Page(passes string, memory []Memory) ([]byte, error) {
	locks, err := All()
	if err != nil {
		return nil, err
	}
	SetMemory(locks, memory)
	var byFamily [][]Lock
	for k, lock := range locks {
		if k == 0 || lock.Family.Title != locks[k-1].Family.Title {
			byFamily = append(byFamily, nil)
		}
		byFamily[len(byFamily)-1] = append(byFamily[len(byFamily)-1], lock)
	}
	layout, err := template.New("page").Funcs(template.FuncMap{
		"join": strings.Join, "passes": func() string { return passes },
		"fenceStates":    func() string { return humanize.Comma(FenceStates) },
		"registerStates": func() string { return humanize.Comma(RegisterStates) },
		"cell":           strings.NewReplacer("*", `\*`, "|", `\|`).Replace,
		"code":           func(text string) string { return "`" + strings.ReplaceAll(text, "|", `\|`) + "`" },
	}).Parse(pageTemplate)
	if err != nil {
		return nil, err
	}
	var page bytes.Buffer
	err = layout.Execute(&page, byFamily)
	return page.Bytes(), err
}
