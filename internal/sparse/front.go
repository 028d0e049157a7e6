package sparse

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/longrun/longrun/internal/simd"
)

// A front is a dense matrix in which some states are eliminated. Its rows are
// the pivots and then the rest; its columns are the same and then the discount.
// States have their numbers in the order of elimination.
type front struct {
	first, pivots int
	rest          []int32 // increasing
	children      []int32
	entries       []entry
	inParent      []int32 // the column there of each of the rest, and of the discount

	// The matrix is kept in three blocks. Upper has the pivots' rows, with the
	// multipliers below the diagonal and the pivots' inverses on it. Lower has the
	// rest's multipliers. The Schur complement, which is the chain among the rest,
	// is kept only until the parent has taken it.
	upper, lower simd.Block64
	schur        *[]float64

	x []float64 // the front's part of a solution
}

// An entry says where in a front one of the chain's rates goes.
type entry struct {
	rate        int32
	row, column uint16
}

func (f *front) size() int { return f.pivots + len(f.rest) }

// work returns the number of multiplications that eliminating f takes.
func (f *front) work() float64 {
	all, rest := float64(f.size()), float64(len(f.rest))
	return (all*all*all - rest*rest*rest) / 3
}

// row returns the columns of the pivots and the other columns in row i.
func (f *front) row(i int) (left, right []float64) {
	others := len(f.rest) + 1
	if i < f.pivots {
		row := f.upper.Row(i, f.pivots+others)
		return row[:f.pivots], row[f.pivots:]
	}
	return f.lower.Row(i-f.pivots, f.pivots), (*f.schur)[(i-f.pivots)*others:][:others]
}

const (
	// panelWidth pivots are eliminated together: the columns of a vector kernel's tile.
	panelWidth = 16

	// blockWork is about the multiplications that one core takes at a time, which is
	// a millisecond's worth.
	blockWork = 1 << 24
)

// eliminate factorises the assembled front by Crout's method, a panel at a time.
// All its terms are positive.
func (f *front) eliminate(ctx context.Context) error {
	u, l, width, rest := f.upper, f.lower, f.size()+1, len(f.rest)
	for p := 0; p < f.pivots; p += panelWidth {
		n := min(panelWidth, f.pivots-p)
		simd.AddProduct64(u.From(p, p), u.From(p, 0), u.From(0, p), n, p, width-p)
		eliminatePanel(u.From(p, p), n, width-p)
		var inverse [panelWidth * panelWidth]float64
		invertPanel(inverse[:], u.From(p, p), n)
		f.findMultipliers(u.From(p+n, 0), f.pivots-p-n, p, n, inverse[:])
		f.findMultipliers(l, rest, p, n, inverse[:])
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	schur := simd.Block64{Data: *f.schur, Stride: rest + 1}
	return Blocks(ctx, rest, max(panelWidth, blockWork/(f.pivots*(rest+1))), func(_, from, to int) {
		simd.AddProduct64(schur.From(from, 0), l.From(from, 0), u.From(0, f.pivots), to-from, f.pivots, rest+1)
	})
}

// eliminatePanel eliminates n pivots from each other's rows.
func eliminatePanel(a simd.Block64, n, width int) {
	for i := range n {
		row := a.Row(i, width)
		for k := range i {
			if row[k] != 0 {
				above := a.Row(k, n)
				row[k] *= above[k]
				addScaled(row[k+1:n], row[k], above[k+1:])
			}
		}
		simd.AddProduct64(a.From(i, n), a.From(i, 0), a.From(0, n), 1, i, width-n)
		row[i] = 1 / floats.Sum(row[i+1:])
	}
}

// invertPanel fills in the matrix that turns a row's rates into n eliminated pivots
// into its multipliers.
func invertPanel(inverse []float64, a simd.Block64, n int) {
	for i := range n {
		row := inverse[i*panelWidth:][:n]
		row[i] = 1
		for k := i; k < n; k++ {
			if row[k] != 0 {
				pivot := a.Row(k, n)
				row[k] *= pivot[k]
				addScaled(row[k+1:], row[k], pivot[k+1:])
			}
		}
	}
}

// findMultipliers finds those of some rows for the n pivots from number p on.
func (f *front) findMultipliers(rows simd.Block64, count, p, n int, inverse []float64) {
	simd.AddProduct64(rows.From(0, p), rows, f.upper.From(0, p), count, p, n)
	var space [panelWidth * panelWidth]float64
	rates := simd.Block64{Data: space[:], Stride: panelWidth}
	for i := 0; i < count; i += panelWidth {
		some, m := rows.From(i, p), min(panelWidth, count-i)
		for k := range m {
			copy(rates.Row(k, n), some.Row(k, n))
			clear(some.Row(k, n))
		}
		simd.AddProduct64(some, rates, simd.Block64{Data: inverse, Stride: panelWidth}, m, n, n)
	}
}

// addScaled adds m times the beginning of x to y.
func addScaled(y []float64, m float64, x []float64) {
	x = x[:len(y)]
	for j := range y {
		y[j] += m * x[j]
	}
}

// forward and backward substitute in the front's part of (σI − Q)x = b.
func (f *front) forward() {
	x := f.x
	for i := range f.pivots {
		x[i] += floats.Dot(x[:i], f.upper.Row(i, i))
	}
	for i := range f.rest {
		x[f.pivots+i] += floats.Dot(x[:f.pivots], f.lower.Row(i, f.pivots))
	}
}

func (f *front) backward() {
	x := f.x
	for i := f.pivots - 1; i >= 0; i-- {
		row := f.upper.Row(i, len(x))
		x[i] = (x[i] + floats.Dot(x[i+1:], row[i+1:])) * row[i]
	}
}

// forwardTransposed and backwardTransposed do the same for x(σI − Q) = b.
func (f *front) forwardTransposed() {
	x := f.x
	for i := range f.pivots {
		row := f.upper.Row(i, len(x))
		x[i] *= row[i]
		floats.AddScaled(x[i+1:], x[i], row[i+1:])
	}
}

func (f *front) backwardTransposed() {
	x := f.x
	for i := range f.rest {
		floats.AddScaled(x[:f.pivots], x[f.pivots+i], f.lower.Row(i, f.pivots))
	}
	for i := f.pivots - 1; i >= 0; i-- {
		floats.AddScaled(x[:i], x[i], f.upper.Row(i, i))
	}
}
