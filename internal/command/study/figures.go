package study

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
)

// figure is a number that a row may have. One list of them serves the table, CSV and charts.
type figure struct {
	// key is as in JSON, header is for the table, and label is for an axis.
	key, header, label string
	// of gives NaN if the row has no such figure, and +Inf if the figure has no bound.
	of func(*Row) float64
}

// from makes a figure's function out of one that needs a part of the row.
func from[Part any, Number int | int64 | float64](part func(*Row) *Part, field func(*Part) Number) func(*Row) float64 {
	return func(r *Row) float64 {
		if p := part(r); p != nil {
			return float64(field(p))
		}
		return math.NaN()
	}
}

func means(r *Row) *Means       { return r.Means }
func handover(r *Row) *Handover { return r.Handover }
func nodes(r *Row) *Nodes       { return r.Nodes }
func worst(r *Row) *Worst       { return r.Worst }
func hotSpots(r *Row) *HotSpots { return r.HotSpots }

func valueOr(value *int64, missing float64) float64 {
	if value == nil {
		return missing
	}
	return float64(*value)
}

var unbounded = math.Inf(1)

var figures = []figure{
	{"rmr_mean", "mean", "remote references per passage", from(means, func(m *Means) float64 { return m.Mean })},
	{"rmr_acquire", "acquire", "remote references in acquire", from(means, func(m *Means) float64 { return m.Acquire })},
	{"rmr_release", "release", "remote references in release", from(means, func(m *Means) float64 { return m.Release })},
	{"rmr_p50", "p50", "median remote references", from(means, func(m *Means) int64 { return m.P50 })},
	{"rmr_p90", "p90", "remote references, 90th percentile", from(means, func(m *Means) int64 { return m.P90 })},
	{"rmr_p99", "p99", "remote references, 99th percentile", from(means, func(m *Means) int64 { return m.P99 })},
	{"rmr_max", "max", "most remote references seen", from(means, func(m *Means) int64 { return m.Max })},
	{"rmr_worst", "worst", "remote references, worst case", from(worst, func(w *Worst) float64 { return valueOr(w.Most, unbounded) })},
	{"states", "states", "states searched", from(worst, func(w *Worst) int { return w.States })},
	{"rmr_amortized", "amortized", "remote references of all, per passage", from(means, func(m *Means) float64 { return m.Amortized })},
	{"accesses", "accesses", "accesses per passage", from(means, func(m *Means) float64 { return m.Accesses })},
	{"passages", "passages", "passages measured", from(means, func(m *Means) int64 { return m.Passages })},
	{"throughput", "throughput", "passages per unit of time", from(means, func(m *Means) float64 { return m.Throughput })},
	{"wait_mean", "wait", "mean wait", from(means, func(m *Means) float64 { return m.Wait })},
	{"wait_max", "longest wait", "longest wait", from(means, func(m *Means) float64 { return m.LongestWait })},
	{"passage_time", "passage", "time of a passage", from(means, func(m *Means) float64 { return m.Duration })},
	{"handover_release", "handover: release", "remote references before the successor can go", from(handover, func(h *Handover) float64 { return h.Release })},
	{"handover_path", "path", "chain of remote references in a handover", from(handover, func(h *Handover) float64 { return h.Path })},
	{"handover_all", "all", "remote references during a handover", from(handover, func(h *Handover) float64 { return h.All })},
	{"handover_time", "time", "time of a handover", from(handover, func(h *Handover) float64 { return h.Time })},
	{"nodes", "nodes", "nodes visited", from(nodes, func(n *Nodes) float64 { return n.Visited })},
	{"nodes_estimate", "estimate", "queueing estimate", from(nodes, func(n *Nodes) float64 { return n.Estimate })},
	{"contention", "contention", "hot-spot contention", from(hotSpots, func(h *HotSpots) int { return h.Contention })},
	{"critical_path", "critical path", "critical path", from(hotSpots, func(h *HotSpots) float64 { return valueOr(h.Path, unbounded) })},
	{"product", "product", "product", from(hotSpots, func(h *HotSpots) float64 { return valueOr(h.Product, unbounded) })},
	{"cells", "cells", "shared cells", from(means, func(m *Means) int64 { return m.Cells })},
	{"bytes", "bytes", "bytes in Go", from(means, func(m *Means) float64 { return valueOr(m.Bytes, math.NaN()) })},
}

// figuresByKey finds figures, in the order of the keys.
func figuresByKey(keys ...string) ([]figure, error) {
	var found []figure
	for _, key := range keys {
		k := slices.IndexFunc(figures, func(f figure) bool { return f.key == key })
		if k < 0 {
			var all []string
			for _, f := range figures {
				all = append(all, f.key)
			}
			return nil, fmt.Errorf("there is no figure %q; the figures are %s", key, strings.Join(all, ", "))
		}
		found = append(found, figures[k])
	}
	return found, nil
}

// CheckFigures says which of the keys names no figure, if any.
func CheckFigures(keys []string) error {
	_, err := figuresByKey(keys...)
	return err
}

// Number shows a figure with as many digits as a reader can use.
func Number(value float64) string {
	switch {
	case math.IsNaN(value):
		return "-"
	case value == unbounded:
		return "unbounded"
	case value >= 1e15 || 0 < value && value < 1:
		return strconv.FormatFloat(value, 'g', 3, 64)
	case value >= 1000 || value == math.Trunc(value):
		return humanize.Comma(int64(math.Round(value)))
	default:
		return strconv.FormatFloat(value, 'f', 1, 64)
	}
}
