package tests

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// A console block holds commands after "$ ", each followed by its output. A line of "..." stands for any lines,
// and " ..." for the rest of a line. A comment above a block can say that it is a file, or a change to one.
var (
	fencedBlock = regexp.MustCompile("(?s)(?:<!-- ([^\n]*) -->\n)?```(\\w+)\n(.*?)```")
	number      = regexp.MustCompile(`\d+`)
)

func TestTheManualsCommands(t *testing.T) {
	path := "PATH=" + buildCommand(t) + string(os.PathListSeparator) + os.Getenv("PATH")
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("the manual's commands need a POSIX shell")
	}
	for _, page := range pages(t) {
		t.Run(strings.TrimPrefix(filepath.ToSlash(page), "../"), func(t *testing.T) {
			if filepath.Base(filepath.Dir(page)) != "reference" {
				spectest.Slow(t) // the other pages build programs and derive variants
			}
			t.Parallel()
			r := reader{t, "..", append(os.Environ(), path)}
			text := r.read(page)
			// A page that has its reader save files starts in an empty folder, and any other in the checkout.
			if strings.Contains(text, "<!-- file: ") {
				r.dir = t.TempDir()
			}
			for _, block := range fencedBlock.FindAllStringSubmatch(text, -1) {
				r.follow(block[1], block[2], block[3])
			}
		})
	}
}

func pages(t *testing.T) []string {
	t.Helper()
	found := []string{filepath.Join("..", "README.md")}
	err := filepath.WalkDir(filepath.Join("..", "docs"), func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == ".md" {
			found = append(found, path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// reader does what a page says.
type reader struct {
	*testing.T
	dir string
	env []string
}

func (r reader) read(path string) string {
	text, err := os.ReadFile(path)
	if err != nil {
		r.Fatal(err)
	}
	return string(text)
}

func (r reader) write(name, text string) {
	if err := os.WriteFile(filepath.Join(r.dir, name), []byte(text), 0o644); err != nil {
		r.Fatal(err)
	}
}

func (r reader) follow(comment, language, text string) {
	if name, ok := strings.CutPrefix(comment, "file: "); ok {
		r.write(name, text)
	}
	if name, ok := strings.CutPrefix(comment, "replace in: "); ok {
		before := regexp.MustCompile(`(?m)^\+.*\n|^[- ]`).ReplaceAllString(text, "")
		after := regexp.MustCompile(`(?m)^-.*\n|^[+ ]`).ReplaceAllString(text, "")
		r.write(name, strings.Replace(r.read(filepath.Join(r.dir, name)), before, after, 1))
	}
	if language != "console" {
		return
	}
	for _, exchange := range strings.Split("\n"+text, "\n$ ")[1:] {
		command, shown, _ := strings.Cut(strings.TrimSuffix(exchange, "\n")+"\n", "\n")
		if _, err := smt.Find(""); err != nil && strings.HasPrefix(command, "mxgen prove ") {
			r.Logf("skipped %s: %v", command, err)
			continue
		}
		r.run(command, shown, comment == "the figures vary")
	}
}

func (r reader) run(command, shown string, figuresVary bool) {
	cmd := exec.Command("sh", "-c", command)
	cmd.Dir, cmd.Env = r.dir, r.env
	output, err := cmd.CombinedOutput()
	// The manual shows refusals and differences too.
	var exit *exec.ExitError
	if errors.As(err, &exit) && exit.ExitCode() == 1 && strings.HasPrefix(command, "mxgen ") {
		err = nil
	}
	pattern := regexp.QuoteMeta(shown)
	pattern = regexp.MustCompile(`(?m)^\\\.\\\.\\\.\n`).ReplaceAllLiteralString(pattern, `(?:.*\n)*`)
	pattern = strings.ReplaceAll(pattern, ` \.\.\.`+"\n", `.*\n`)
	if figuresVary {
		pattern = number.ReplaceAllLiteralString(pattern, `\d+`)
	}
	if err != nil || !regexp.MustCompile(`\A`+pattern+`\z`).Match(output) {
		r.Fatalf("$ %s\nerror: %v\nprinted:\n%s\nthe manual shows:\n%s", command, err, output, shown)
	}
}

func TestTheManualsLinks(t *testing.T) {
	r := reader{T: t}
	linked := map[string]bool{filepath.Join("..", "README.md"): true}
	for _, page := range pages(t) {
		prose := regexp.MustCompile("`[^`\n]*`").ReplaceAllString(fencedBlock.ReplaceAllString(r.read(page), ""), "")
		for _, link := range regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`).FindAllStringSubmatch(prose, -1) {
			target := page
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
				linked[target] = true
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if link[2] != "" && !hasHeading(r.read(target), link[2]) {
				t.Errorf("%s: %s has no heading for #%s", page, target, link[2])
			}
		}
	}
	for _, page := range pages(t) {
		if !linked[page] {
			t.Errorf("no page links to %s", page)
		}
	}
}

func hasHeading(page, anchor string) bool {
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)$`).FindAllStringSubmatch(page, -1) {
		plain := regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(heading[1]), "")
		if strings.ReplaceAll(plain, " ", "-") == anchor {
			return true
		}
	}
	return false
}
