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
	unknown []int32  // the entries whose keys had no number
	hashes  []uint64 // of those keys
}

// prefetched is how many keys wait for memory together.
const prefetched = 256

func (r *rows[S]) reset() {
	*r = rows[S]{keys: r.keys[:0], values: r.values[:0], ends: r.ends[:0], hashes: r.hashes, columns: r.columns[:0], unknown: r.unknown[:0]}
}

// open returns the values of the unfinished row.
func (r *rows[S]) open() []float64 { return r.values[r.begin:] }

func (r *rows[S]) end() {
	r.begin = len(r.values)
	r.ends = append(r.ends, r.begin)
}

// find looks the keys up. It only reads the index.
func (r *rows[S]) find(x *index.Index[S]) {
	n := len(r.keys)
	r.hashes, r.columns = slices.Grow(r.hashes[:0], n)[:n], slices.Grow(r.columns, n)[:n]
	for i, key := range r.keys {
		r.hashes[i] = x.Hash(key)
	}
	for i, key := range r.keys {
		if i%prefetched == 0 {
			x.Prefetch(r.hashes[i:min(i+prefetched, n)])
		}
		if r.columns[i] = x.FindHashed(key, r.hashes[i]); r.columns[i] < 0 {
			r.hashes[len(r.unknown)] = r.hashes[i]
			r.unknown = append(r.unknown, int32(i))
		}
	}
}

// add numbers the keys that find did not know, and returns the entries at which
// a new one first occurs.
func (r *rows[S]) add(x *index.Index[S]) []int32 {
	firsts := r.unknown[:0]
	for k, i := range r.unknown {
		if k%prefetched == 0 {
			x.Prefetch(r.hashes[k:min(k+prefetched, len(r.unknown))])
		}
		var added bool
		if r.columns[i], added = x.AddHashed(r.keys[i], r.hashes[k]); added {
			firsts = append(firsts, i)
		}
	}
	return firsts
}

// store appends the rows to m, with the given values.
func (r *rows[S]) store(m *sparse.Matrix, values []float64) {
	begin := 0
	for _, end := range r.ends {
		m.Append(r.columns[begin:end], values[begin:end])
		begin = end
	}
}
