package promela

import (
	"fmt"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
)

// variable is a variable of the model. Locals of one name that are never in scope together share one.
type variable struct {
	name  string
	holds interval
	// isNumber is false while only bools have been stored.
	isNumber bool
	// sym is set for a shared or private variable, and dims for an array.
	sym  *ast.Symbol
	dims []interval
	// initial is the text of the initial value, or empty for zero.
	initial string
	// id numbers the variables of a process.
	id    int
	inUse bool
}

func (v *variable) cells() int64 {
	cells := int64(1)
	for _, dim := range v.dims {
		cells = min(cells*dim.size(), maxCells+1)
	}
	return cells
}

func (v *variable) typeName() string {
	if !v.isNumber {
		return "bool"
	}
	return v.holds.storage().name
}

// needsAccessor reports whether a macro must map the spec's indices to Promela's one, which starts at 0.
func (v *variable) needsAccessor() bool {
	return len(v.dims) > 1 || len(v.dims) == 1 && v.dims[0].lo != 0
}

// accessor is the macro that gives the variable its name.
func (v *variable) accessor() string {
	if !v.needsAccessor() {
		return fmt.Sprintf("#define %s %s%[1]s", v.name, cPrefix)
	}
	params, offset := v.offset()
	return fmt.Sprintf("#define %s(%s) %s%[1]s[%[4]s]", v.name, strings.Join(params, ", "), cPrefix, offset)
}

// offset gives the place of a cell in its array, as the body of a macro with a parameter for each index.
func (v *variable) offset() (params []string, offset string) {
	for k, dim := range v.dims {
		params = append(params, fmt.Sprintf("_%d", k+1))
		index := "(" + params[k] + ")"
		if dim.lo != 0 {
			index = fmt.Sprintf("(%s - %s)", index, number(dim.lo).at(atom))
		}
		if k > 0 {
			index = fmt.Sprintf("%s * %d + %s", offset, dim.size(), index)
			if k < len(v.dims)-1 {
				index = "(" + index + ")"
			}
		}
		offset = index
	}
	return params, offset
}

// storedName is the name of the variable itself, which for an array has one index that starts at 0.
func (v *variable) storedName() string {
	if v.needsAccessor() {
		return cPrefix + v.name
	}
	return v.name
}

func (v *variable) declaration() string {
	text := v.typeName() + " " + v.storedName()
	if v.dims != nil {
		text += fmt.Sprintf("[%d]", max(v.cells(), 1))
	}
	if v.initial != "" {
		text += " = " + v.initial
	}
	return text + ";"
}

// cell is the term for v, or for one of its cells.
func (v *variable) cell(values interval, indices ...term) term {
	text := v.name
	if v.needsAccessor() {
		texts := make([]string, len(indices))
		for k, index := range indices {
			texts[k] = index.text
		}
		text += "(" + strings.Join(texts, ", ") + ")"
	} else if len(indices) > 0 {
		text += "[" + indices[0].text + "]"
	}
	result := compose(text, atom, values, indices...)
	result.weight += len(v.name)
	if v.sym != nil && v.sym.Kind == ast.Shared {
		result.readsShared = true
	} else {
		result.reads = append(result.reads, v)
	}
	return result
}

// frame is the variables of one Promela process.
type frame struct {
	names     *namer
	variables []*variable
	byName    map[string][]*variable
	held      []*variable
}

func newFrame(names *namer) *frame { return &frame{names: names, byName: map[string][]*variable{}} }

func (f *frame) add(v *variable) {
	v.id = len(f.variables)
	f.variables = append(f.variables, v)
}

// take gives a variable that is not in use, and makes it able to hold values.
func (f *frame) take(wanted string, values interval, isNumber bool) *variable {
	v := f.unused(wanted)
	v.inUse, v.holds, v.isNumber = true, v.holds.join(values), v.isNumber || isNumber
	f.held = append(f.held, v)
	return v
}

func (f *frame) unused(wanted string) *variable {
	for _, v := range f.byName[wanted] {
		if !v.inUse {
			return v
		}
	}
	v := &variable{name: f.names.local(wanted, len(f.byName[wanted])), holds: only(0)}
	f.add(v)
	f.byName[wanted] = append(f.byName[wanted], v)
	return v
}

// scope returns a func that gives back every variable that is taken from now on.
func (f *frame) scope() (release func()) {
	before := len(f.held)
	return func() {
		for _, v := range f.held[before:] {
			v.inUse = false
		}
		f.held = f.held[:before]
	}
}
