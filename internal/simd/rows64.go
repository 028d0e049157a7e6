package simd

import "math"

// PageRows is the number of rows in every [Page] of a matrix but the last.
const (
	PageRows = 1 << PageBits
	PageBits = 8
)

// A Page holds compressed sparse rows. The vector kernels do not check its columns:
// the caller must know that each is an index of the vector that it is given.
type Page struct {
	Heads   []Head // one more than there are rows
	Columns []int32
	Values  []float64
}

// A Head says where a row begins. Rows may share their values.
type Head struct{ Column, Value uint32 }

// Row returns the entries of the page's row i.
func (p *Page) Row(i int) ([]int32, []float64) {
	h, end := p.Heads[i], p.Heads[i+1].Column
	return p.Columns[h.Column:end], p.Values[h.Value:][:end-h.Column]
}

// RowProducts sets y[k] to the product of x and row rows[k] of the pages, which
// must have that row. A product's order of summation depends on the level alone.
// Prefetching pays for rows that are not in the processor's caches.
func RowProducts(y, x []float64, pages []Page, rows []int32, prefetch bool) {
	y = y[:len(rows)]
	if len(rows) == 0 || rowProductsVector(y, x, pages, rows, prefetch) {
		return
	}
	for k, i := range rows {
		columns, values := pages[i>>PageBits].Row(int(i & (PageRows - 1)))
		var sum float64
		for e, j := range columns {
			sum += values[e] * x[j]
		}
		y[k] = sum
	}
}

// RowMinima sets y[k] to the least value + x[column] in row from + k of the page, and
// at[k] to the first entry that has it. An empty row gives +Inf and 0. With a NaN,
// at[k] is still an entry, but y[k] depends on the level.
func RowMinima(y []float64, at []int32, x []float64, p *Page, from int) {
	at = at[:len(y)]
	if len(y) == 0 || rowMinimaVector(y, at, x, p, p.Heads[from:from+len(y)+1]) {
		return
	}
	for k := range y {
		columns, values := p.Row(from + k)
		least, best := math.Inf(1), 0
		for e, j := range columns {
			sum := values[e] + x[j]
			if sum < least {
				best = e
			}
			least = min(least, sum) // written apart, neither needs a branch
		}
		y[k], at[k] = least, int32(best)
	}
}
