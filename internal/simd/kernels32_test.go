package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// atEachLevel32 returns what f gives at each level that this processor has.
func atEachLevel32(f func() []float32) (results [][]float32) {
	defer func(best Level) { Best = best }(Best)
	for level := range Best + 1 {
		Best = level
		results = append(results, f())
	}
	return results
}

func normals32(rng *rand.Rand, n int) []float32 {
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(2 * rng.NormFloat64())
	}
	return x
}

// check32 runs a kernel on a copy of before, and compares element i with want(i). The
// elements from n on must stay, and the levels from agree on must give the same bits.
func check32(t *testing.T, name string, before []float32, n int, agree Level, kernel func([]float32), want func(i int) float64) {
	t.Helper()
	results := atEachLevel32(func() []float32 {
		c := slices.Clone(before)
		kernel(c)
		return c
	})
	for level, got := range results {
		for i := range n {
			if w := want(i); !(math.Abs(float64(got[i])-w) <= 1e-4+1e-6*math.Abs(w)) {
				t.Fatalf("%s at level %d: element %d of %d is %v, want %v", name, level, i, n, got[i], w)
			}
		}
		if !slices.Equal(got[n:], before[n:]) {
			t.Fatalf("%s at level %d wrote beyond its %d elements", name, level, n)
		}
		if Level(level) > agree && !slices.Equal(got, results[agree]) {
			t.Fatalf("%s differs between levels %d and %d", name, agree, level)
		}
	}
}

func TestProducts32(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		m, k, n := rng.IntN(24), rng.IntN(20), rng.IntN(70)
		a, b, bias, c := normals32(rng, m*k), normals32(rng, k*n), normals32(rng, n), normals32(rng, m*n+n+40)
		sum := func(first float32, count int, term func(l int) (float32, float32)) float64 {
			total := float64(first)
			for l := range count {
				x, y := term(l)
				total += float64(x) * float64(y)
			}
			return total
		}
		product := func(first float32, i int) float64 {
			return sum(first, k, func(l int) (float32, float32) { return a[i/n*k+l], b[l*n+i%n] })
		}
		check32(t, "Affine32", c, m*n, AVX2, func(c []float32) { Affine32(c, bias, a, b, m, k, n) }, func(i int) float64 { return product(bias[i%n], i) })
		check32(t, "AddProduct32", c, m*n, AVX2, func(c []float32) { AddProduct32(c, a, b, m, k, n) }, func(i int) float64 { return product(c[i], i) })
		check32(t, "AddTransposedProduct32", c, m*n, AVX2, func(c []float32) { AddTransposedProduct32(c, a, b, m, k, n) }, func(i int) float64 {
			return sum(c[i], k, func(l int) (float32, float32) { return a[l*m+i/n], b[l*n+i%n] })
		})
		check32(t, "AddRows32", c, n, AVX2, func(c []float32) { AddRows32(c, b, k, n) }, func(i int) float64 {
			return sum(c[i], k, func(l int) (float32, float32) { return 1, b[l*n+i] })
		})
		check32(t, "AddDots32", c, 2*k, AVX2, func(c []float32) { AddDots32(c, 2, b, bias, k, n) }, func(i int) float64 {
			return sum(c[i], n*(1-i%2), func(l int) (float32, float32) { return b[i/2*n+l], bias[l] })
		})
	}
}

func TestElements32(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for n := range 70 {
		x, y := normals32(rng, n), normals32(rng, n+20)
		check32(t, "Rectify32", y, n, Plain, func(y []float32) { Rectify32(y, x) }, func(i int) float64 {
			if z := float64(x[i]); z < 2 {
				return max(z, 0) * z / 4
			}
			return float64(x[i]) - 1
		})
		check32(t, "ScaleBySlope32", y, n, Plain, func(y []float32) { ScaleBySlope32(y, x) }, func(i int) float64 { return float64(y[i] * min(max(x[i]/2, 0), 1)) })
		check32(t, "Combine32", y, n, Plain, func(y []float32) { Combine32(y, 0.3, x, -2) }, func(i int) float64 { return 0.3*float64(y[i]) - 2*float64(x[i]) })

		var wide, centre, scale []float64
		for i := range x {
			wide, centre, scale = append(wide, 1e9+float64(x[i])), append(centre, 1e9), append(scale, float64(i))
		}
		check32(t, "Standardise32", y, n, Plain, func(y []float32) { Standardise32(y, wide, centre, scale) }, func(i int) float64 { return float64(x[i]) * float64(i) })

		check32(t, "Distances", y, 2, AVX2, func(y []float32) {
			squares, most := Distances(wide, centre, scale, centre, scale)
			y[0], y[1] = float32(squares), float32(most)
		}, func(which int) float64 {
			var want [2]float64
			for i, v := range x {
				want = [2]float64{want[0] + float64(i)*float64(v)*float64(v), max(want[1], float64(i)*math.Abs(float64(v)))}
			}
			return want[which]
		})

		check32(t, "Adam32", y, n, Plain, func(y []float32) {
			mean, square := slices.Repeat([]float32{1}, n), slices.Repeat([]float32{2}, n)
			for range 2 {
				Adam32(y, mean, square, x, &AdamRates32{0.9, 0.1, 0.01, 0.8, 0.2, 0.02, 0.5})
			}
		}, func(i int) float64 {
			w, g, mean, square := float64(y[i]), float64(x[i]), 1.0, 2.0
			for range 2 {
				mean, square = 0.9*mean+0.1*g+0.01, 0.8*square+0.2*g*g+0.02
				w -= 0.5 * mean / math.Sqrt(square)
			}
			return w
		})
	}
}
