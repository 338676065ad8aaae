package gofile

import (
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// Header is the lines that follow the marker: the source, what the gate said, and the command that makes the file.
func Header(source string, command, checked []string, wasChecked bool) []string {
	words := make([]string, len(command))
	for k, word := range command {
		words[k] = quote(word)
	}
	lines := append([]string{"Source: " + source}, checked...)
	if wasChecked {
		lines = append(lines, "The check was of the spec, not of this Go code.")
	}
	return append(lines, "Command, in this folder: "+strings.Join(words, " "))
}

var (
	plainWord   = regexp.MustCompile(`^[\pL\pN_./+=-]+$`)
	unprintable = regexp.MustCompile(`[^\pL\pM\pN\pP\pS ]|\x{FFFD}`)
	// Empty quotes split what the emitter would otherwise alter, lest a Go tool take it for a directive.
	inQuotes = strings.NewReplacer("'", `'\''`, ":", "'':", "+build", "+''build")
)

// quote writes a word so that a shell reads it back unchanged, on one line.
func quote(word string) string {
	if plainWord.MatchString(word) && !strings.Contains(word, "+build") {
		return word
	}
	return "'" + unprintable.ReplaceAllStringFunc(inQuotes.Replace(word), func(char string) string {
		return "'$'" + strings.Trim(strconv.Quote(char), `"`) + "''"
	}) + "'"
}

// PathTo names a file as seen from the target's folder. For one outside both that folder and its module it gives
// just the name, since the way there would differ from one machine to the next.
func (t *Target) PathTo(file string) string {
	dir, _ := filepath.Abs(physical(filepath.Dir(file))) // on failure Rel fails too
	from, to := physical(filepath.Dir(t.path)), physical(dir)
	relative, err := filepath.Rel(from, to)
	if root := moduleRoot(from); err != nil || !filepath.IsLocal(relative) && (root == "" || root != moduleRoot(to)) {
		relative = "."
	}
	path := filepath.ToSlash(filepath.Join(relative, filepath.Base(file)))
	if strings.HasPrefix(path, "-") || !strings.ContainsAny(path, "./") {
		return "./" + path // or it could be taken for a flag, or a lock of the catalogue
	}
	return path
}

// physical resolves the symbolic links in a path, if it exists.
func physical(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	return path
}
