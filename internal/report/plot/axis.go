package plot

import (
	"math"
	"slices"
	"strconv"
)

const (
	// An axis is logarithmic if its greatest value is this many times its least.
	logXRatio, logYRatio = 8, 30
	maxLabels            = 10
	// xInset is the share of the width that stays free at each end, for markers that stand side by side.
	xInset = 0.07
)

// Axis is one side of a Layout.
type Axis struct {
	// Label says so if the axis is logarithmic.
	Label string
	Ticks []Tick

	isLog bool
	// from and to are the scaled values at its ends.
	from, to float64
}

// Tick is a line of the grid, at a share of the axis. A minor one has no label.
type Tick struct {
	At    float64
	Label string
}

func newAxis(label string, isLog bool, least, most, inset float64) Axis {
	a := Axis{Label: printable(label), isLog: isLog}
	if isLog && label == "" {
		a.Label = "log scale"
	} else if isLog {
		a.Label += ", log scale"
	}
	a.from, a.to = a.scaled(least), a.scaled(most)
	room := (a.to - a.from) * inset / (1 - 2*inset)
	a.from, a.to = a.from-room, a.to+room
	return a
}

func (a Axis) scaled(value float64) float64 {
	if a.isLog {
		return math.Log(value)
	}
	return value
}

// share gives the place of a value, from 0 to 1.
func (a Axis) share(value float64) float64 {
	if a.from == a.to {
		return 0.5
	}
	return (a.scaled(value) - a.from) / (a.to - a.from)
}

func (a *Axis) mark(values ...float64) {
	for _, value := range values {
		a.Ticks = append(a.Ticks, Tick{a.share(value), number(value)})
	}
}

// fitX labels the values that were measured, where they are few, and spaces them evenly if they grow by factors.
func fitX(label string, values []float64) Axis {
	values = slices.Compact(slices.Sorted(slices.Values(values)))
	least, middle, most := values[0], values[(len(values)-1)/2], values[len(values)-1]
	isLog := least > 0 && most >= logXRatio*least && len(values) > 2 && middle-least < (most-least)/3
	a := newAxis(label, isLog, least, most, xInset)
	for _, value := range values {
		if len(a.Ticks) == 0 || a.share(value)-a.Ticks[len(a.Ticks)-1].At >= (1-2*xInset)/(maxLabels+2) {
			a.mark(value)
		}
	}
	return a
}

// fitY starts a linear axis at zero, so that a difference looks as large as it is.
func fitY(label string, values []float64) Axis {
	least, most := slices.Min(values), slices.Max(values)
	if least > 0 && most >= logYRatio*least {
		return logY(label, least/1.5, most*1.3)
	}
	if least, most = min(least, 0), max(most*1.08, 0); least == most {
		most = 1
	}
	a := newAxis(label, false, least, most, 0)
	step := multiples((most-least)/maxLabels*1.25, most-least, 1, 2, 5)[0]
	for k := math.Ceil(least / step); k*step <= most; k++ {
		a.mark(k * step)
	}
	return a
}

// logY labels the powers of ten, and their doubles and fivefolds if there is room. The uneven grid shows the scale at a glance.
func logY(label string, least, most float64) Axis {
	a := newAxis(label, true, least, most, 0)
	labelled, minor := []float64{1, 2, 5}, []float64{3, 4, 6, 7, 8, 9}
	if 3*math.Log10(most/least) > maxLabels {
		labelled, minor = []float64{1}, []float64{2, 5}
	}
	a.mark(multiples(least, most, labelled...)...)
	for _, value := range multiples(least, most, minor...) {
		a.Ticks = append(a.Ticks, Tick{At: a.share(value)})
	}
	return a
}

// multiples lists the values in a range that are one of the factors times a power of ten.
func multiples(least, most float64, factors ...float64) (values []float64) {
	for power := int(math.Floor(math.Log10(least))); math.Pow10(power) <= most; power++ {
		for _, factor := range factors {
			if value := factor * math.Pow10(power); least <= value && value <= most {
				values = append(values, value)
			}
		}
	}
	return values
}

func number(value float64) string { return strconv.FormatFloat(value, 'g', 6, 64) }
