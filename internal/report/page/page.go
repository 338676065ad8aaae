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
	"fmt"
	"html/template"
)

var (
	//go:embed assets/*.html assets/*.js
	assets embed.FS
	//go:embed assets/page.css
	pageStyle string
	//go:embed assets/trace.css
	traceStyle string
)

// render parses the templates when they are needed, which spares every other command the time.
func render[View any](name string, view View, scripts ...string) ([]byte, error) {
	script, err := joinScripts(scripts)
	if err != nil {
		return nil, err
	}
	parsed, err := template.New(name).Funcs(template.FuncMap{
		"style":  func() template.CSS { return template.CSS(pageStyle + traceStyle) },
		"script": func() template.JS { return template.JS(script) },
		"policy": func() string { return policy(script) },
	}).ParseFS(assets, "assets/*.html")
	if err != nil {
		return nil, err
	}
	var html bytes.Buffer
	err = parsed.Execute(&html, view)
	return html.Bytes(), err
}

// joinScripts gives page.js, and then each named script in a scope of its own.
func joinScripts(names []string) (string, error) {
	script, err := assets.ReadFile("assets/page.js")
	if err != nil {
		return "", err
	}
	for _, name := range names {
		text, err := assets.ReadFile("assets/" + name)
		if err != nil {
			return "", err
		}
		script = fmt.Appendf(script, "\n{\n%s}\n", text)
	}
	return string(script), nil
}

func policy(script string) string {
	hash := sha256.Sum256([]byte(script))
	return "default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; style-src 'unsafe-inline'; " +
		"script-src 'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'"
}
