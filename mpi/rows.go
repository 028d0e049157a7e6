package mpi

import (
	"slices"

	"github.com/longrun/longrun/internal/index"
	"github.com/longrun/longrun/internal/sparse"
)

// rows holds rows of a matrix whose columns are yet to be numbered.
type rows[S comparable] struct {
	keys   []S
	values []float64
	ends   []int // of the finished rows
	begin  int   // of the next

	columns []int32
	unknown []index.Miss // the entries whose keys had no number
}

func (r *rows[S]) reset() {
	*r = rows[S]{keys: r.keys[:0], values: r.values[:0], ends: r.ends[:0], columns: r.columns[:0], unknown: r.unknown[:0]}
}

// reserve makes room for a full chunk at once. Growing to it would leave five times as much garbage.
func (r *rows[S]) reserve() {
	const n = chunkEntries + chunkEntries/4
	r.keys, r.values, r.columns, r.unknown = slices.Grow(r.keys[:0], n), slices.Grow(r.values[:0], n), slices.Grow(r.columns[:0], n), slices.Grow(r.unknown[:0], n)
}

// open returns the values of the unfinished row.
func (r *rows[S]) open() []float64 { return r.values[r.begin:] }

func (r *rows[S]) end() {
	r.begin = len(r.values)
	r.ends = append(r.ends, r.begin)
}

// find looks the keys up. It only reads the index.
func (r *rows[S]) find(x *index.Index[S]) {
	r.columns = slices.Grow(r.columns, len(r.keys))[:len(r.keys)]
	r.unknown = x.FindAll(r.keys, r.columns, r.unknown)
}

// add numbers the keys that find did not know, and returns the entries at which
// a new one first occurs.
func (r *rows[S]) add(x *index.Index[S]) []index.Miss { return x.AddAll(r.keys, r.columns, r.unknown) }

// store appends the rows to m, with the given values.
func (r *rows[S]) store(m *sparse.Matrix, values []float64) {
	begin := 0
	for _, end := range r.ends {
		m.Append(r.columns[begin:end], values[begin:end])
		begin = end
	}
}
