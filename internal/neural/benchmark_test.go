package neural

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"

	"github.com/longrun/longrun/internal/simd"
)

// peak returns the best rate of a few short bursts of fused multiply-adds, per nanosecond.
func peak() (best float64) {
	for range 20 {
		began := time.Now()
		best = max(best, simd.Spin32(200_000)/float64(time.Since(began)+1))
	}
	return best
}

// rowByRow returns the best time that gonum's float64 kernels take for the products of one
// row's passes. It leaves out the activations and all else.
func rowByRow(s Shape) time.Duration {
	const repeats = 200
	var kernels gonum.Implementation
	in, first, second := s.Inputs, s.Hidden[0], s.Hidden[1]
	ones := func(n int) []float64 { return slices.Repeat([]float64{1}, n) }
	x, w1, g1, h1, d1, w2, g2, h2 := ones(in), ones(in*first), ones(in*first), ones(first), ones(first), ones(first*second), ones(first*second), ones(second)
	best := time.Hour
	for range 20 {
		began := time.Now()
		for range repeats {
			kernels.Dgemv(blas.NoTrans, first, in, 1, w1, in, x, 1, 0, h1, 1)
			kernels.Dgemv(blas.NoTrans, second, first, 1, w2, first, h1, 1, 0, h2, 1)
			kernels.Dger(second, first, 1, h2, 1, h1, 1, g2, first)
			kernels.Dgemv(blas.Trans, second, first, 1, w2, first, h2, 1, 0, d1, 1)
			kernels.Dger(first, in, 1, d1, 1, x, 1, g1, in)
		}
		best = min(best, time.Since(began)/repeats)
	}
	return best
}

// BenchmarkPass times a forward and a backward pass on one core, and counts only the
// multiplications by weights with their additions.
func BenchmarkPass(b *testing.B) {
	defer func(best simd.Level) { simd.Best = best }(simd.Best)
	for level := range simd.Best + 1 {
		for _, shape := range []Shape{{16, []int{32, 16}, 1, true}, {32, []int{64, 32}, 1, true}} {
			for _, rows := range []int{1, 8, 128} {
				b.Run(fmt.Sprintf("level=%d/%dx%dx%d/rows=%d", level, shape.Inputs, shape.Hidden[0], shape.Hidden[1], rows), func(b *testing.B) {
					simd.Best = level
					n, rng := New(shape), rand.New(rand.NewPCG(1, 2))
					weights, inputs, slopes := normals(rng, n.Size(), 0.3), normals(rng, rows*n.Inputs, 1), normals(rng, rows, 1)
					gradient := make([]float32, n.Size())
					var pass Pass
					var back Backward
					back.Use(n, weights)
					for b.Loop() {
						n.Forward(&pass, weights, inputs)
						back.Run(&pass, slopes, gradient, nil)
					}
					products := 2*n.Inputs*(n.Hidden[0]+1) + 3*(n.Hidden[0]+1)*n.Hidden[1]
					perRow := float64(b.Elapsed()) / float64(b.N) / float64(rows)
					b.ReportMetric(perRow, "ns/row")
					b.ReportMetric(float64(2*products)/perRow, "GFLOP/s")
					b.ReportMetric(float64(rowByRow(shape))/perRow, "×gonum")
					if level > simd.Plain {
						b.ReportMetric(100*float64(2*products)/perRow/peak(), "%peak")
					}
				})
			}
		}
	}
}
