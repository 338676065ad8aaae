package racer

import (
	"math"
	"math/bits"
	"time"
)

// Each doubling of a wait has 2^fineBits buckets, so a quantile is right to about 3%.
const (
	fineBits  = 4
	doublings = 40
)

// histogram counts waits without allocating.
type histogram struct {
	counts  [doublings << fineBits]int64
	total   int64
	longest time.Duration
}

func (h *histogram) add(wait time.Duration) {
	shift := max(bits.Len64(uint64(wait))-fineBits-1, 0)
	h.counts[min(shift<<fineBits+int(wait>>shift), len(h.counts)-1)]++
	h.total++
	h.longest = max(h.longest, wait)
}

func (h *histogram) merge(other *histogram) {
	for bucket, count := range other.counts {
		h.counts[bucket] += count
	}
	h.total += other.total
	h.longest = max(h.longest, other.longest)
}

// quantile gives the middle of the bucket that holds the wait which that share of all do not exceed.
func (h *histogram) quantile(share float64) time.Duration {
	rank := int64(math.Ceil(share * float64(h.total)))
	for bucket, count := range h.counts {
		if rank -= count; rank <= 0 {
			shift := max(bucket>>fineBits-1, 0)
			return min(time.Duration(bucket-shift<<fineBits)<<shift+1<<shift/2, h.longest)
		}
	}
	return h.longest
}
