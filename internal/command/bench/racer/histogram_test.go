package racer

import (
	"math"
	"testing"
	"time"
)

func TestQuantileIsClose(t *testing.T) {
	for _, unit := range []time.Duration{time.Nanosecond, 7 * time.Microsecond, time.Second} {
		var odd, all histogram
		for k := range time.Duration(500) {
			odd.add((2*k + 1) * unit)
			all.add((2*k + 2) * unit)
		}
		all.merge(&odd)
		for _, share := range []float64{0.01, 0.5, 0.99} {
			want := share * 1000 * float64(unit)
			if got := all.quantile(share); math.Abs(float64(got)-want) > want/30 {
				t.Errorf("the %v quantile of 1 to 1000 times %v is %v", share, unit, got)
			}
		}
		if all.longest != 1000*unit {
			t.Errorf("the longest of 1 to 1000 times %v is %v", unit, all.longest)
		}
	}
}
