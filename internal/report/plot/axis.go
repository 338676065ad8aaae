package plot

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
)

const (
	// An axis is logarithmic if its greatest value is this many times its least.
	logXRatio, logYRatio = 8, 30
	maxLabels            = 10
)

// fitX labels the values that were measured, where they are few, and spaces them evenly if they grow by factors.
func fitX(axis *plot.Axis, values []float64) {
	slices.Sort(values)
	values = slices.Compact(values)
	least, middle, most := values[0], values[(len(values)-1)/2], values[len(values)-1]
	at := func(value float64) float64 { return value }
	if least > 0 && most >= logXRatio*least && len(values) > 2 && middle-least < (most-least)/3 {
		axis.Scale, at = plot.LogScale{}, math.Log
	}
	var ticks plot.ConstantTicks
	gap, last := (at(most)-at(least))/(maxLabels+2), math.Inf(-1)
	for _, value := range values {
		if at(value)-last >= gap {
			ticks, last = append(ticks, tick(value)), at(value)
		}
	}
	axis.Tick.Marker = ticks
}

// fitY starts a linear axis at zero, so that a difference looks as large as it is.
func fitY(axis *plot.Axis, values []float64) {
	least, most := slices.Min(values), slices.Max(values)
	if least > 0 && most >= logYRatio*least {
		axis.Scale, axis.Min, axis.Max = plot.LogScale{}, least/1.5, most*1.2
		axis.Tick.Marker = logTicks(axis.Min, axis.Max)
		return
	}
	axis.Min, axis.Max = min(least, 0), max(most*1.05, 0)
	if axis.Max == axis.Min {
		axis.Max = 1
	}
	axis.Tick.Marker = linearTicks(axis.Min, axis.Max)
}

// logTicks marks the powers of ten, and their doubles and fivefolds if there is room.
func logTicks(least, most float64) plot.ConstantTicks {
	factors := []float64{1}
	if 3*math.Log10(most/least) <= maxLabels {
		factors = []float64{1, 2, 5}
	}
	var ticks plot.ConstantTicks
	for power := int(math.Floor(math.Log10(least))); math.Pow10(power) <= most; power++ {
		for _, factor := range factors {
			if value := factor * math.Pow10(power); least <= value && value <= most {
				ticks = append(ticks, tick(value))
			}
		}
	}
	return ticks
}

// linearTicks marks the multiples of a round step. The library's own choice is often just three marks.
func linearTicks(least, most float64) plot.ConstantTicks {
	step := logTicks((most-least)/maxLabels*1.25, most-least)[0].Value
	var ticks plot.ConstantTicks
	for k := math.Ceil(least / step); k*step <= most; k++ {
		ticks = append(ticks, tick(k*step))
	}
	return ticks
}

func tick(value float64) plot.Tick {
	return plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'g', 6, 64)}
}
