package simd

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// eachLevel64 runs a test at every level that the processor has.
func eachLevel64(t *testing.T, test func(t *testing.T, rng *rand.Rand)) {
	defer func(best Level) { Best = best }(Best)
	for level := range Best + 1 {
		Best = level
		t.Run(fmt.Sprint("level ", level), func(t *testing.T) { test(t, rand.New(rand.NewPCG(6, 4))) })
	}
}

// small64 draws small whole numbers, whose sums are exact in any order.
func small64(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = float64(rng.IntN(19) - 9)
	}
	return x
}

// randomPage draws rows of 0 to longest entries, which is at most 40.
func randomPage(rng *rand.Rand, width, longest int) Page {
	p := Page{Values: small64(rng, 100)}
	for range PageRows {
		p.Heads = append(p.Heads, Head{uint32(len(p.Columns)), rng.Uint32N(60)})
		for range rng.IntN(longest + 1) {
			p.Columns = append(p.Columns, rng.Int32N(int32(width)))
		}
	}
	p.Heads = append(p.Heads, Head{Column: uint32(len(p.Columns))})
	return p
}

func TestRowProducts(t *testing.T) {
	eachLevel64(t, func(t *testing.T, rng *rand.Rand) {
		x, pages := small64(rng, 50), []Page{randomPage(rng, 50, 40), randomPage(rng, 50, 40), randomPage(rng, 50, 4)}
		for n := range 60 {
			rows, y := make([]int32, n), make([]float64, n+1)
			for k := range rows {
				rows[k] = rng.Int32N(3 * PageRows)
			}
			RowProducts(y, x, pages, rows, n%2 == 0)
			want := make([]float64, n+1)
			for k, row := range rows {
				columns, values := pages[row/PageRows].Row(int(row % PageRows))
				for e, j := range columns {
					want[k] += values[e] * x[j]
				}
			}
			if !slices.Equal(y, want) {
				t.Fatalf("got %v, want %v", y, want)
			}
		}
	})
}

func TestRowMinima(t *testing.T) {
	testRowMinima(t, 6)
	testRowMinima(t, 40)
}

func testRowMinima(t *testing.T, longest int) {
	eachLevel64(t, func(t *testing.T, rng *rand.Rand) {
		x, p := small64(rng, 30), randomPage(rng, 30, longest)
		x[0] = math.Inf(1)
		y, at := make([]float64, PageRows-3), make([]int32, PageRows-3)
		RowMinima(y, at, x, &p, 3)
		for k := range y {
			columns, values := p.Row(k + 3)
			sums := []float64{math.Inf(1)}
			for e, j := range columns {
				sums = append(sums, values[e]+x[j])
			}
			if best := floats.MinIdx(sums); y[k] != sums[best] || int(at[k]) != max(best-1, 0) {
				t.Fatalf("got %v at %d among %v", y[k], at[k], sums[1:])
			}
		}
	})
}

func TestAddProduct64(t *testing.T) {
	eachLevel64(t, func(t *testing.T, rng *rand.Rand) {
		const side = 40
		for range 200 {
			m, k, n := 1+rng.IntN(11), 1+rng.IntN(side-2), 1+rng.IntN(side-2)
			a, b, c := small64(rng, side*side), small64(rng, side*side), small64(rng, side*side)
			part := func(x []float64, rows, columns int) *mat.Dense {
				return mat.NewDense(side, side, x).Slice(1, 1+rows, 2, 2+columns).(*mat.Dense)
			}
			var product mat.Dense
			product.Mul(part(a, m, k), part(b, k, n))
			want := slices.Clone(c)
			sum := part(want, m, n)
			sum.Add(sum, &product)
			AddProduct64(Block64{c, side}.From(1, 2), Block64{a, side}.From(1, 2), Block64{b, side}.From(1, 2), m, k, n)
			if !slices.Equal(c, want) {
				t.Fatalf("%d × %d × %d is wrong", m, k, n)
			}
		}
	})
}
