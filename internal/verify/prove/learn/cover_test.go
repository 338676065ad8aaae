package learn

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheFirstCoverIsTheCheapest(t *testing.T) {
	const views, limit = 9, 110
	random, solved := rand.New(rand.NewPCG(2, 2)), 0
	for range 300 {
		options := make([]option, 8)
		for k := range options {
			options[k] = option{literal(k), 20 + random.IntN(30), []uint64{random.Uint64N(1<<views) & random.Uint64N(1<<views)}}
		}
		price := func(chosen func(k int) bool) int {
			cost, excluded := 0, uint64(0)
			for k, o := range options {
				if chosen(k) {
					cost, excluded = cost+o.cost, excluded|o.excludes[0]
				}
			}
			if excluded != 1<<views-1 {
				return math.MaxInt
			}
			return cost
		}
		cheapest := math.MaxInt
		for set := range 1 << len(options) {
			cheapest = min(cheapest, price(func(k int) bool { return set>>k&1 != 0 }))
		}
		found := covers(slices.Clone(options), views, 10, limit)
		if (len(found) > 0) != (cheapest <= limit) || len(found) > 0 && found[0].cost != cheapest {
			t.Fatalf("%v gives %v, but the cheapest costs %d", options, found, cheapest)
		}
		for _, c := range found {
			if solved++; c.cost > cheapest+10 || c.cost != price(func(k int) bool { return slices.Contains(c.literals, literal(k)) }) {
				t.Fatalf("%v is no cheap cover by %v", c, options)
			}
		}
	}
	if solved < 20 {
		t.Errorf("only %d covers were found", solved)
	}
}
