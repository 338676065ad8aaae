package explore

const (
	chunkBits = 13
	chunkRows = 1 << chunkBits
)

// column holds a row of fixed width for each state. It grows by chunks, so that growth copies nothing.
type column[T any] struct {
	chunks [][]T
	width  int
}

func (c *column[T]) row(s State) []T {
	at := int(s%chunkRows) * c.width
	return c.chunks[s/chunkRows][at : at+c.width]
}

// first is row(s)[0], for a column of width 1.
func (c *column[T]) first(s State) *T { return &c.chunks[s/chunkRows][s%chunkRows] }

// reserve makes room for this many rows.
func (c *column[T]) reserve(rows int) {
	for len(c.chunks)*chunkRows < rows {
		c.chunks = append(c.chunks, make([]T, chunkRows*c.width))
	}
}
