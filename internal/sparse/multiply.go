package sparse

import "github.com/longrun/longrun/internal/simd"

// cachedEntries is about how many entries a core's own caches hold.
const cachedEntries = 1 << 17

// Rows of up to shortRow entries take less time to multiply than to prefetch.
const shortRow = 6

// batchRows is how many rows one call of a kernel takes. It prefetches within a
// batch, so a batch is many times the distance by which it looks ahead.
const batchRows = 512

// Gather sets y[k] to the product of row rows[k] and x.
func (m *Matrix) Gather(y, x []float64, rows []int32) {
	for _, i := range rows {
		if uint(i) >= uint(m.rows) {
			panic("sparse: no such row")
		}
	}
	simd.RowProducts(y, x[:m.width:len(x)], m.pages, rows, m.entries > cachedEntries && m.entries > shortRow*int64(m.rows))
}

// Multiply sets y[i] to the product of row i and x, for i in [from, to).
func (m *Matrix) Multiply(y, x []float64, from, to int) {
	var rows [batchRows]int32
	for ; from < to; from += batchRows {
		some := rows[:min(batchRows, to-from)]
		for k := range some {
			some[k] = int32(from + k)
		}
		m.Gather(y[from:], x, some)
	}
}

// MultiplySome is like Multiply for a list of rows.
func (m *Matrix) MultiplySome(y, x []float64, rows []int32) {
	var products [batchRows]float64
	for len(rows) > 0 {
		some := rows[:min(batchRows, len(rows))]
		m.Gather(products[:], x, some)
		for k, i := range some {
			y[i] = products[k]
		}
		rows = rows[len(some):]
	}
}

// Minimise sets y[i] to the least value + x[column] in row i, and at[i] to the first
// entry that has it, for i in [from, to).
func (m *Matrix) Minimise(y []float64, at []int32, x []float64, from, to int) {
	for from < to {
		end := min(to, (from/PageRows+1)*PageRows)
		simd.RowMinima(y[from:end], at[from:end], x[:m.width:len(x)], &m.pages[from/PageRows], from%PageRows)
		from = end
	}
}

// Step replaces each of rows by the column of its chosen entry, and adds that entry's
// value to its sum. Each short loop reads one place for a row, so that many waits for
// memory overlap.
func (m *Matrix) Step(rows []int32, sums []float64, choices []int32) {
	var heads [batchRows]simd.Head
	for len(rows) > 0 {
		some := rows[:min(batchRows, len(rows))]
		for k, i := range some {
			head, c := m.pages[i>>simd.PageBits].Heads[i&(PageRows-1)], uint32(choices[i])
			heads[k] = simd.Head{Column: head.Column + c, Value: head.Value + c}
		}
		for k, i := range some {
			p := &m.pages[i>>simd.PageBits]
			some[k], sums[k] = p.Columns[heads[k].Column], sums[k]+p.Values[heads[k].Value]
		}
		rows, sums = rows[len(some):], sums[len(some):]
	}
}
