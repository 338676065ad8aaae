package study

import (
	"maps"
	"math"
	"slices"
	"strconv"
)

// dimension is a number in the setting of a row, which a study may sweep.
type dimension struct {
	key, label string
	// of gives NaN where the dimension does not apply.
	of   func(*Row) float64
	kind dimensionKind
}

type dimensionKind uint8

const (
	size dimensionKind = iota
	param
	active
	rate
	criticalSection
	bandwidth
)

// isLoad reports whether the name of a load shows the dimension.
func (k dimensionKind) isLoad() bool { return k == active || k == rate }

// positive treats 0, which stands for "no limit", as not applying.
func positive(value float64) float64 {
	if value == 0 {
		return math.NaN()
	}
	return value
}

// dimensions lists n, the params that were given, and the rest.
func (r *Report) dimensions() []dimension {
	list := []dimension{{"n", "processes (n)", func(r *Row) float64 { return float64(r.N) }, size}}
	params := map[string]int64{}
	for _, row := range r.Rows {
		maps.Copy(params, row.Params)
	}
	for _, name := range slices.Sorted(maps.Keys(params)) {
		list = append(list, dimension{key: name, label: "param " + name, kind: param, of: func(r *Row) float64 {
			if value, given := r.Params[name]; given {
				return float64(value)
			}
			return math.NaN()
		}})
	}
	return append(list,
		dimension{"active", "active processes", func(r *Row) float64 { return float64(r.Active) }, active},
		dimension{"rate", "rate at which an idle process asks", func(r *Row) float64 { return positive(r.Rate) }, rate},
		dimension{"cs", "length of the critical section", func(r *Row) float64 { return float64(r.CS) }, criticalSection},
		dimension{"bandwidth", "bandwidth: remote accesses at once", func(r *Row) float64 { return positive(float64(r.Bandwidth)) }, bandwidth})
}

// text shows the value in a row, or gives "" where there is none.
func (d dimension) text(row *Row) string { return plain(d.of(row)) }

// asked is like text, but gives "" for a value that the user did not set.
func (d dimension) asked(row *Row) string {
	if d.kind == active && row.config.Load.Active == 0 || d.kind == criticalSection && row.config.CS == 0 {
		return ""
	}
	return d.text(row)
}

// equation shows a value that the user set, as in "n = 4".
func (d dimension) equation(row *Row) string {
	if value := d.asked(row); value != "" {
		return d.key + " = " + value
	}
	return ""
}

// plain shows a number in full, for programs to read.
func plain(value float64) string {
	switch {
	case math.IsNaN(value):
		return ""
	case value == unbounded:
		return "unbounded"
	case value == math.Trunc(value):
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// variety counts the different texts that the rows give.
func (r *Report) variety(text func(*Row) string) int {
	seen := map[string]bool{}
	for _, row := range r.Rows {
		seen[text(row)] = true
	}
	return len(seen)
}
