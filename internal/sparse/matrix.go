// Package sparse is the linear algebra of large Markov chains: a matrix that
// grows by rows, strongly connected components, and direct and iterative solvers.
package sparse

import (
	"math"
	"slices"
	"unsafe"

	"github.com/longrun/longrun/internal/simd"
)

const (
	// PageRows is the number of rows that a matrix stores together.
	PageRows = simd.PageRows

	// MaxRow is the greatest number of entries in a row.
	MaxRow = 1 << 23
)

// A Matrix holds compressed sparse rows, in which a column may repeat. It is
// kept in pages, so that growing it never copies more than one, and rows of a
// page that have the same values share them. The zero value has no rows.
type Matrix struct {
	pages   []simd.Page
	rows    int
	entries int64
	bytes   int64 // of the full pages
	longest int
	largest float64
	width   uint32 // more than any column

	// recent says where the last page has the values with a given hash.
	recent [128]uint32
}

func pageBytes(p *simd.Page) int64 {
	return int64(unsafe.Sizeof(*p)) + 8*int64(cap(p.Heads)) + 4*int64(cap(p.Columns)) + 8*int64(cap(p.Values))
}

// Rows returns the number of rows.
func (m *Matrix) Rows() int { return m.rows }

// Entries returns the number of entries.
func (m *Matrix) Entries() int64 { return m.entries }

// Longest returns the number of entries in the longest row.
func (m *Matrix) Longest() int { return m.longest }

// Largest returns the greatest size of a value.
func (m *Matrix) Largest() float64 { return m.largest }

// Bytes returns the memory held.
func (m *Matrix) Bytes() int64 {
	if m.rows == 0 {
		return 0
	}
	return m.bytes + pageBytes(&m.pages[len(m.pages)-1])
}

// Row returns the entries of row i, which the caller must not change.
func (m *Matrix) Row(i int) (columns []int32, values []float64) {
	return m.pages[i>>simd.PageBits].Row(i & (PageRows - 1))
}

// Columns returns the columns of row i, which the caller must not change.
func (m *Matrix) Columns(i int) []int32 {
	columns, _ := m.Row(i)
	return columns
}

// Append adds a copy of a row with at most [MaxRow] entries.
func (m *Matrix) Append(columns []int32, values []float64) {
	if m.rows%PageRows == 0 {
		m.turnPage()
	}
	p := &m.pages[len(m.pages)-1]
	at := &m.recent[sample(values)%uint64(len(m.recent))]
	if held := p.Values[min(int(*at), len(p.Values)):]; len(held) < len(values) || !slices.Equal(held[:len(values)], values) {
		*at = uint32(len(p.Values))
		p.Values = append(p.Values, values...)
		for _, x := range values {
			if x = math.Abs(x); x > m.largest {
				m.largest = x
			}
		}
	}
	p.Heads[len(p.Heads)-1].Value = min(*at, uint32(len(p.Values)))
	p.Columns = append(p.Columns, columns...)
	p.Heads = append(p.Heads, simd.Head{Column: uint32(len(p.Columns))})
	for _, j := range columns {
		m.width = max(m.width, uint32(j)+1)
	}
	m.rows++
	m.entries += int64(len(columns))
	m.longest = max(m.longest, len(columns))
}

// turnPage trims the last page and hands its buffers on to a new one.
func (m *Matrix) turnPage() {
	var next simd.Page
	if m.rows > 0 {
		last := &m.pages[len(m.pages)-1]
		next = simd.Page{Heads: last.Heads[:0], Columns: last.Columns[:0], Values: last.Values[:0]}
		*last = simd.Page{Heads: slices.Clone(last.Heads), Columns: slices.Clone(last.Columns), Values: slices.Clone(last.Values)}
		m.bytes += pageBytes(last)
	}
	next.Heads = append(next.Heads, simd.Head{})
	m.pages = append(m.pages, next)
}

// sample hashes a few of the values.
func sample(values []float64) uint64 {
	h := uint64(len(values))
	if n := len(values); n > 0 {
		for _, x := range [...]float64{values[0], values[n/2], values[n-1]} {
			h = (h ^ math.Float64bits(x)) * 0x9e3779b97f4a7c15
			h ^= h >> 32
		}
	}
	return h
}
