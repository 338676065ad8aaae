package smt

import (
	"bufio"
	"errors"
	"strconv"
	"strings"
)

// expression is an S-expression that a solver has printed: an atom, or else a list.
type expression struct {
	atom string
	list []expression
}

var errClosing = errors.New("a closing parenthesis")

// read takes one expression, and does not wait for anything after a list.
func read(from *bufio.Reader) (expression, error) {
	c, err := from.ReadByte()
	for err == nil && c <= ' ' {
		c, err = from.ReadByte()
	}
	switch {
	case err != nil:
		return expression{}, err
	case c == ')':
		return expression{}, errClosing
	case c == '(':
		var e expression
		for {
			item, err := read(from)
			if errors.Is(err, errClosing) {
				return e, nil
			} else if err != nil {
				return e, err
			}
			e.list = append(e.list, item)
		}
	case c == '"':
		text, err := from.ReadString('"')
		return expression{atom: `"` + text}, err
	}
	var atom []byte
	for ; c > ' ' && c != '(' && c != ')'; c, err = from.ReadByte() {
		atom = append(atom, c)
	}
	if err != nil {
		return expression{}, err
	}
	return expression{atom: string(atom)}, from.UnreadByte()
}

func (e expression) String() string {
	if e.atom != "" {
		return e.atom
	}
	items := make([]string, len(e.list))
	for k, item := range e.list {
		items[k] = item.String()
	}
	return "(" + strings.Join(items, " ") + ")"
}

// value reads a literal.
func (e expression) value() (int64, error) {
	switch {
	case e.atom == "true" || e.atom == "false":
		return Bool(e.atom == "true").value, nil
	case len(e.list) == 2 && e.list[0].atom == "-":
		return strconv.ParseInt("-"+e.list[1].atom, 10, 64)
	default:
		return strconv.ParseInt(e.atom, 10, 64)
	}
}
