package promela

import (
	"fmt"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
)

// bufferWords are reserved only in a model that has them, as givingUpWords are.
var bufferWords = []string{"BUFFER", "SLOT", "LOAD", "STORE", "DRAINED", "FENCE", "BYPASS"}

// buffers is what a model of total store order has. Memory keeps the spec's names, and a buffer knows a cell by an address.
type buffers struct {
	// stored lists the shared variables that some statement assigns to. No other can be in a buffer.
	stored []*variable
	// first is the address of the first cell of each. They start at 1, since 0 marks a free slot.
	first             map[*variable]int64
	addresses, values interval
}

// prepareBuffers must come before any name is taken.
func (t *translator) prepareBuffers() {
	if t.opts.Buffer > 0 {
		t.names.reserve(bufferWords)
		t.buffers = &buffers{first: map[*variable]int64{}, addresses: only(0), values: only(0)}
	}
}

func (b *buffers) add(v *variable) {
	b.stored, b.first[v] = append(b.stored, v), b.addresses.hi+1
	b.addresses.hi += max(v.cells(), 1)
	b.values = b.values.join(v.holds)
}

// isBuffered reports whether an access to sym, at the place that is being translated, goes by way of a buffer.
func (t *translator) isBuffered(sym *ast.Symbol) bool {
	return t.buffers != nil && t.routine == t.process && t.buffers.first[t.variables[sym]] > 0
}

func addressMacro(v *variable) string { return "q_at_" + v.name }

func address(v *variable, indices []term) string {
	if len(indices) == 0 {
		return addressMacro(v)
	}
	return macro(addressMacro(v), naturals, indices...).text
}

// load gives the term for a read of the cell of sym that has these indices.
func (t *translator) load(sym *ast.Symbol, indices []term) term {
	cell := t.cell(sym, indices)
	if t.isBuffered(sym) {
		cell.text = fmt.Sprintf("LOAD(%s, %s)", address(t.variables[sym], indices), cell.text)
	}
	return cell
}

// awaitDrained emits one of the two macros that block until the buffer is empty.
func (t *translator) awaitDrained(name string) {
	if t.buffers != nil && t.routine == t.process {
		t.emit(&action{text: name})
	}
}

// printedBuffers is what the template needs of them.
type printedBuffers struct {
	AddressType, ValueType string
	// Addresses defines the macro of each variable, and Drains has the option that writes it.
	Addresses, Drains []string
	// Slots numbers the places in a buffer, from the oldest.
	Slots []int
	Load  string
}

func (b *buffers) print(length int) *printedBuffers {
	const aByte = 2 // spin warns of an array of bits
	p := &printedBuffers{
		AddressType: b.addresses.join(only(aByte)).storage().name, ValueType: b.values.join(only(aByte)).storage().name, Load: "(_cell)",
	}
	for slot := range length {
		p.Slots = append(p.Slots, slot)
		p.Load = fmt.Sprintf("(q_address[SLOT(%d)] == (_at) -> q_value[SLOT(%[1]d)] : \\\n    %s)", slot, p.Load)
	}
	for _, v := range b.stored {
		first := b.first[v]
		if v.dims == nil {
			p.Addresses = append(p.Addresses, fmt.Sprintf("#define %s %d", addressMacro(v), first))
			p.Drains = append(p.Drains, fmt.Sprintf("q_address[SLOT(0)] == %d -> %s = q_value[SLOT(0)]", first, v.name))
			continue
		}
		params, offset := v.offset()
		p.Addresses = append(p.Addresses, fmt.Sprintf("#define %s(%s) (%d + %s)", addressMacro(v), strings.Join(params, ", "), first, offset))
		p.Drains = append(p.Drains, fmt.Sprintf("q_address[SLOT(0)] >= %d && q_address[SLOT(0)] < %d -> %s[q_address[SLOT(0)] - %[1]d] = q_value[SLOT(0)]",
			first, first+v.cells(), v.storedName()))
	}
	return p
}
