package emit

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/support"
)

// lentBytes is the size of the flag that a region's slot pool has for each slot.
const lentBytes = 4

// hasRegionHeader reports whether a header and a pool of slots go with the cells. A file has a header of its own, and no pool.
func (l *lock) hasRegionHeader() bool { return l.inRegion && !l.opts.File }

// overhead is what a lock for n processes takes beyond its layout.
func (l *lock) overhead(n int64) int64 {
	if !l.hasRegionHeader() {
		return 0
	}
	return 2*l.layout.Line + support.Footprint(l.layout.Line, lentBytes, n)
}

var toEndOfLine = regexp.MustCompile(`//.*`)

// hash identifies what the bytes of a region mean: the spec, without its comments and spacing, and the padding.
func (l *lock) hash() string {
	text, _ := ast.Print(l.spec)
	words := strings.Fields(toEndOfLine.ReplaceAllString(text, ""))
	sum := sha256.Sum256(fmt.Appendln(nil, words, l.layout.Line))
	return fmt.Sprintf("0x%x", sum[:8])
}

// regionConstructors declares the Size, Init and Open functions of a lock in shared memory.
func (l *lock) regionConstructors() []jen.Code {
	hash := l.names.take(l.prefix + "Hash")
	size, initialise, open := l.name+"Size", funcName("Init", l.name), funcName("Open", l.name)
	mem, results := jen.Id("mem").Index().Byte(), jen.Params(jen.Op("*").Id(l.name), jen.Error())
	sizeBody := append(l.configuring(jen.Int64().Call(jen.Id("n")), panicWithError()), jen.Return(jen.Int().Call(callOwn("footprint"))))
	return []jen.Code{
		documented(jen.Const().Id(hash).Op("=").Op(l.hash()), commentf("%s tells this lock's regions from those of any other.", hash)),
		documented(jen.Func().Id(size).Params(l.nParam()).Int().Block(sizeBody...),
			commentf("%s returns the bytes that the lock needs. It panics if the number of slots is not allowed.", size)),
		documented(jen.Func().Id(initialise).Params(mem, l.nParam()).Add(results).Block(l.initBody(hash)...),
			commentf("%s sets up an unlocked lock at the start of mem, such as a mapped file, over whatever was there.", initialise),
			commentf("Call it once, while no process uses the region; the others call %s.", open)),
		documented(jen.Func().Id(open).Params(mem).Add(results).Block(l.openBody(hash)...),
			commentf("%s returns the lock that %s set up in mem, in this process or another.", open, initialise),
			comment("The slots are common to all processes. The region must stay mapped until every call on the lock has"),
			comment("returned: Unlock still uses it after the next holder has entered.")),
	}
}

func callOwn(method string, args ...jen.Code) jen.Code { return jen.Id("l").Dot(method).Call(args...) }

func returnError() jen.Code { return jen.Return(jen.Nil(), jen.Err()) }

func (l *lock) findHeader(size jen.Code) []jen.Code {
	return []jen.Code{
		jen.List(jen.Id("header"), jen.Err()).Op(":=").Add(l.lib.id("HeaderOf")).Call(jen.Id("mem"), size),
		jen.If(jen.Err().Op("!=").Nil()).Block(returnError()),
	}
}

func (l *lock) afterHeader(end jen.Code) jen.Code {
	return jen.Id("mem").Index(l.lib.id("LineSize"), end)
}

func (l *lock) initBody(hash string) []jen.Code {
	n := jen.Int64().Call(jen.Id("n"))
	if l.fixedN != "" {
		n = jen.Id(l.fixedN)
	}
	return append(append(l.configuring(n, returnError()), l.findHeader(callOwn("footprint"))...),
		jen.Id("header").Dot("magic").Dot("Store").Call(jen.Lit(0)),
		jen.Clear(l.afterHeader(callOwn("footprint"))),
		callOwn("allocate", l.afterHeader(jen.Empty())),
		callOwn("initialise"),
		l.lib.call(jen.Id("header"), "RegionHeader.Publish", n, jen.Id(hash)),
		jen.Return(jen.Id("l"), jen.Nil()),
	)
}

func (l *lock) openBody(hash string) []jen.Code {
	n := jen.Id("header").Dot("n")
	body := append(l.findHeader(l.lib.id("LineSize")), ifError(l.lib.call(jen.Id("header"), "RegionHeader.Verify", jen.Id(hash)), returnError()))
	if l.fixedN != "" {
		mismatch := jen.Qual("fmt", "Errorf").Call(l.message("the region has %d slots, and this code is for %d"), n, jen.Id(l.fixedN))
		body = append(body, jen.If(jen.Add(n).Op("!=").Id(l.fixedN)).Block(jen.Return(jen.Nil(), mismatch)))
	}
	return append(append(body, l.configuring(n, returnError())...),
		jen.If(jen.List(jen.Id("_"), jen.Err()).Op(":=").Add(l.lib.id("HeaderOf")).Call(jen.Id("mem"), callOwn("footprint")), jen.Err().Op("!=").Nil()).
			Block(returnError()),
		callOwn("allocate", l.afterHeader(jen.Empty())),
		jen.Return(jen.Id("l"), jen.Nil()),
	)
}
