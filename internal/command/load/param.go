package load

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
)

// ParseParam reads `name=value`, where the value is a whole number, true or false.
func ParseParam(text string) (Param, error) {
	name, value, _ := strings.Cut(text, "=")
	name, value = strings.TrimSpace(name), strings.TrimSpace(value)
	number, err := strconv.ParseInt(value, baseOf(value), 64)
	if value == "true" || value == "false" {
		number, err = ast.Truth(value == "true"), nil
	}
	if name == "" || err != nil {
		return Param{}, fmt.Errorf("-D %s: want a name and a whole number, as in -D k=3", text)
	}
	return Param{name, number}, nil
}

// baseOf lets a value be written as 0b101 or 0x1f, without making 010 octal.
func baseOf(value string) int {
	if strings.HasPrefix(value, "0b") || strings.HasPrefix(value, "0x") {
		return 0
	}
	return 10
}
