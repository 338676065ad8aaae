// Package page shows a lock, its variants and its counterexamples as one self-contained HTML file.
//
// Whatever comes from a spec reaches the page as a plain string, which html/template escapes. The script
// reads only the page's own elements, and a content security policy lets no other script run and nothing load.
package page

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"
)

var (
	//go:embed assets/*.html
	templates embed.FS
	//go:embed assets/page.css
	pageStyle string
	//go:embed assets/trace.css
	traceStyle string
	//go:embed assets/page.js
	script string
)

// render parses the templates when they are needed, which spares every other command the time.
func render[View any](name string, view View) ([]byte, error) {
	parsed, err := template.New(name).Funcs(template.FuncMap{
		"style":  func() template.CSS { return template.CSS(pageStyle + traceStyle) },
		"script": func() template.JS { return template.JS(script) },
		"policy": policy,
	}).ParseFS(templates, "assets/*.html")
	if err != nil {
		return nil, err
	}
	var html bytes.Buffer
	err = parsed.Execute(&html, view)
	return html.Bytes(), err
}

func policy() string {
	hash := sha256.Sum256([]byte(script))
	return "default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; style-src 'unsafe-inline'; " +
		"script-src 'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'"
}
