package explore

import "unsafe"

const (
	chunkBits = 13
	chunkRows = 1 << chunkBits
	slabBytes = 8 << 20
)

// column holds a row of fixed width for each state. It grows by chunks, so that growth copies nothing.
type column[T any] struct {
	chunks [][]T
	width  int
	// slab is what the next chunks are cut from.
	slab []T
}

func (c *column[T]) row(s State) []T {
	at := int(s%chunkRows) * c.width
	return c.chunks[s/chunkRows][at : at+c.width]
}

// first is row(s)[0], for a column of width 1.
func (c *column[T]) first(s State) *T { return &c.chunks[s/chunkRows][s%chunkRows] }

// reserve makes room for this many rows. A large column takes its chunks from slabs, which can have huge pages.
func (c *column[T]) reserve(rows int) {
	for size := chunkRows * c.width; len(c.chunks)*chunkRows < rows; c.slab = c.slab[size:] {
		if len(c.slab) == 0 {
			chunks := 1
			if chunkBytes := size * int(unsafe.Sizeof(*new(T))); len(c.chunks)*chunkBytes >= slabBytes {
				chunks = max(1, slabBytes/chunkBytes)
			}
			c.slab = make([]T, chunks*size)
			preferHugePages(c.slab)
		}
		c.chunks = append(c.chunks, c.slab[:size:size])
	}
}
