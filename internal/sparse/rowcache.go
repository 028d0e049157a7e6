package sparse

import (
	"slices"

	"github.com/longrun/longrun/internal/simd"
)

// A RowCache multiplies a few of a matrix's rows again and again, as a policy's
// evaluation does. Rows that lie far apart take four times as long to read as
// neighbours, so it keeps a copy of the row that was last asked for at each place.
type RowCache struct {
	matrix *Matrix
	held   []int32     // by place
	copies []simd.Page // with each row padded to the longest; nil if copies would not pay
}

// Copies pay if at most one row in sparseness is used, and padding adds less than
// 1/paddingShare.
const (
	sparseness   = 4
	paddingShare = 2
)

// NewRowCache returns a cache with so many places, and the part of room that it takes.
func NewRowCache(m *Matrix, places int, room int64) (c *RowCache, bytes int64) {
	c, bytes = &RowCache{matrix: m}, int64(places)*(4+12*int64(m.longest))
	padding := int64(m.longest)*int64(m.rows) - m.entries
	if m.entries <= cachedEntries || m.rows/sparseness < places || padding > m.entries/paddingShare || bytes > room {
		return c, 0
	}
	c.held, c.copies = slices.Repeat([]int32{-1}, places), make([]simd.Page, (places+PageRows-1)/PageRows)
	heads := make([]simd.Head, PageRows+1)
	for i := range heads {
		heads[i] = simd.Head{Column: uint32(i * m.longest), Value: uint32(i * m.longest)}
	}
	for k := range c.copies {
		n := min(PageRows, places-k*PageRows) * m.longest
		c.copies[k] = simd.Page{Heads: heads, Columns: make([]int32, n), Values: make([]float64, n)}
	}
	return c, bytes
}

// Gather is [Matrix.Gather] for the rows at the places from first on. Calls for
// different places may run at once.
func (c *RowCache) Gather(y, x []float64, rows []int32, first int) {
	m := c.matrix
	if c.copies == nil {
		m.Gather(y, x, rows)
		return
	}
	var places, missing [batchRows]int32
	for len(rows) > 0 {
		some, misses := rows[:min(batchRows, len(rows))], 0
		held := c.held[first:][:len(some)]
		for k, row := range some {
			if places[k] = int32(first + k); held[k] != row {
				missing[misses] = row
				misses++
			}
		}
		if misses > 0 {
			m.Gather(y, x, missing[:misses]) // only to fetch them, which it does far ahead
			for k, row := range some {
				if held[k] != row {
					c.copy(first+k, row)
				}
			}
		}
		simd.RowProducts(y, x[:m.width:len(x)], c.copies, places[:len(some)], true)
		y, rows, first = y[len(some):], rows[len(some):], first+len(some)
	}
}

func (c *RowCache) copy(place int, row int32) {
	columns, values := c.matrix.Row(int(row))
	ownColumns, ownValues := c.copies[place/PageRows].Row(place % PageRows)
	copy(ownColumns, columns)
	clear(ownValues[copy(ownValues, values):])
	c.held[place] = row
}
