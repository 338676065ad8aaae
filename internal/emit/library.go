package emit

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/dave/jennifer/jen"
)

// These start the name of a declaration that replaces another in a lock for shared memory, and in one for a file.
const (
	sharedStandIn = "Shared"
	inFileStandIn = "InFile"
)

// bundlePrefix starts the names in a support file that many locks share.
const bundlePrefix = "mx"

// perLock lists the names that stay in each lock's file even then, since their messages name the lock.
var perLock = []string{"LockName", "ProcCheck"}

// library copies into one file the parts of package support that it uses.
type library struct {
	// goNames gives the name in the file for each top-level name, and chosen the declaration that is to have it.
	goNames, chosen map[string]string
	used            map[supportName]bool
	// bundle is the library of the package's support file, or nil if this file stands alone.
	bundle *library
}

// newLibrary takes the last of standIns that has a declaration for a name.
func newLibrary(names *scope, prefix string, standIns []string, bundle *library) *library {
	lib := &library{map[string]string{}, map[string]string{}, map[supportName]bool{}, bundle}
	all := []string{"LineSize", "LockName"}
	for _, d := range supportDecls() {
		for _, name := range d.declares {
			if name.method == "" {
				all = append(all, name.top)
			}
		}
	}
	for _, name := range all {
		plain := strings.TrimPrefix(strings.TrimPrefix(name, sharedStandIn), inFileStandIn)
		switch {
		case lib.goNames[plain] != "":
		case lib.leavesToBundle(plain):
			lib.goNames[plain] = names.take(bundle.goNames[plain])
		default:
			lib.goNames[plain] = names.take(prefix + plain)
		}
		lib.goNames[name], lib.chosen[name] = lib.goNames[plain], name
		for _, standIn := range standIns {
			if slices.Contains(all, standIn+name) {
				lib.chosen[name] = standIn + name
			}
		}
	}
	return lib
}

func (lib *library) leavesToBundle(name string) bool {
	return lib.bundle != nil && !slices.Contains(perLock, name)
}

// id mentions a top-level name.
func (lib *library) id(name string) *jen.Statement { return jen.Id(lib.use(name)) }

// use returns the file's name for a top-level name, whose declaration it will now include.
func (lib *library) use(name string) string {
	if lib.chosen[name] == "" {
		panic("emit: package support does not declare " + strconv.Quote(name))
	}
	lib.mark(supportName{top: name})
	return lib.goNames[name]
}

// call calls a method of package support, which is named as in "Parker.Wake".
func (lib *library) call(receiver jen.Code, method string, args ...jen.Code) *jen.Statement {
	typ, name, _ := strings.Cut(method, ".")
	lib.mark(supportName{typ, name})
	return jen.Add(receiver).Dot(name).Call(args...)
}

// mark includes the declaration of a name, if package support has one, and all that it needs in turn.
func (lib *library) mark(name supportName) {
	switch name.top = lib.chosen[name.top]; {
	case name.top == "" || lib.used[name]:
		return
	case lib.leavesToBundle(name.top):
		lib.bundle.mark(name)
		return
	}
	lib.used[name] = true
	lib.mark(supportName{name.top, "Lock"})
	lib.mark(supportName{name.top, "Unlock"})
	for _, d := range supportDecls() {
		if slices.Contains(d.declares, name) {
			for _, used := range d.uses {
				lib.mark(used)
			}
		}
	}
}

// declarations returns all that has been marked, in the order of the source.
func (lib *library) declarations() []jen.Code {
	var codes []jen.Code
	for _, d := range supportDecls() {
		if slices.ContainsFunc(d.declares, func(name supportName) bool { return lib.used[name] }) {
			codes = append(codes, lib.copyOf(d))
		}
	}
	return codes
}

func (lib *library) lineSizeDef(bytes int) jen.Code {
	return jen.Id(lib.goNames["LineSize"]).Op("=").Lit(bytes).Comment("cells are padded to this many bytes")
}

var capitalisedWord = regexp.MustCompile(`\b[A-Z]\w+`)

func (lib *library) copyOf(d *supportDecl) jen.Code {
	code := jen.Null()
	for _, p := range d.pieces {
		if p.path != "" {
			code.Qual(p.path, p.text)
			continue
		}
		code.Op(capitalisedWord.ReplaceAllStringFunc(p.text, func(word string) string {
			if renamed := lib.goNames[word]; renamed != "" {
				return renamed
			}
			return word
		}))
	}
	return code
}
