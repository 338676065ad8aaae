// Package downstream does what a new user would: clones this repository and uses it from another module.
package downstream

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/gotooltest"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

func TestDownstream(t *testing.T) {
	spectest.Slow(t)
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("git is not installed")
	}
	if _, err := exec.LookPath("staticcheck"); err != nil {
		t.Run("staticcheck", func(t *testing.T) { t.Skip("staticcheck is not installed, so it does not look at the generated files") })
	}
	modules, proxy := goEnv(t, "GOMODCACHE"), goEnv(t, "GOPROXY")
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = t.TempDir()
	}
	params := testscript.Params{
		Dir:                 "testdata",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("HOME", env.WorkDir)
			// With an empty cache, staticcheck spends most of its time on the standard library.
			env.Setenv("STATICCHECK_CACHE", filepath.Join(cache, "staticcheck"))
			env.Setenv("GOMODCACHE", modules)
			env.Setenv("GOPROXY", proxy)
			env.Setenv("GOSUMDB", "off")
			// Any request for this module goes to git, which may fetch only local files.
			env.Setenv("GONOPROXY", "github.com/mxgen")
			env.Setenv("GIT_ALLOW_PROTOCOL", "file")
			return copySource(filepath.Join("..", ".."), filepath.Join(env.WorkDir, "origin"))
		},
	}
	if err := gotooltest.Setup(&params); err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, params)
}

func goEnv(t *testing.T, name string) string {
	t.Helper()
	value, err := exec.Command("go", "env", name).Output()
	if err != nil {
		t.Fatal(err)
	}
	return strings.TrimSpace(string(value))
}

// copySource copies the tree as it is now, so that the test sees what has not been committed.
func copySource(from, to string) error {
	source := os.DirFS(from)
	return fs.WalkDir(source, ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && entry.Name() == ".git":
			return fs.SkipDir
		case entry.IsDir():
			return os.Mkdir(filepath.Join(to, path), 0o755)
		case !entry.Type().IsRegular() || entry.Name() == ".git":
			return nil
		}
		data, err := fs.ReadFile(source, path)
		if err != nil {
			return err
		}
		return os.WriteFile(filepath.Join(to, path), data, 0o644)
	})
}
