package neural

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/longrun/longrun/internal/simd"
)

var shapes = []Shape{{3, []int{16}, 1, false}, {7, []int{32, 16}, 1, true}, {19, []int{16, 21, 16}, 3, true}}

func normals(rng *rand.Rand, n int, deviation float64) []float32 {
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(deviation * rng.NormFloat64())
	}
	return x
}

func eachCase(t *testing.T, f func(n *Network, weights []float32, rng *rand.Rand)) {
	t.Helper()
	defer func(best simd.Level) { simd.Best = best }(simd.Best)
	for level := range simd.Best + 1 {
		simd.Best = level
		for _, shape := range shapes {
			n, rng := New(shape), rand.New(rand.NewPCG(1, 2))
			f(n, normals(rng, n.Size(), 0.4), rng)
		}
	}
}

// literal returns the outputs for one row by the definition, in float64.
func literal(n *Network, weights, inputs []float32) (outputs []float64) {
	var x []float64
	for _, v := range inputs {
		x = append(x, float64(v))
	}
	for k, units := range n.Hidden {
		matrix, bias := n.Layer(weights, k)
		h := make([]float64, units)
		for j := range h {
			z := float64(bias[j])
			for i := range x {
				z += x[i] * float64(matrix[i*units+j])
			}
			if h[j] = max(z, 0) * z / 4; z > 2 {
				h[j] = z - 1
			}
		}
		x = h
	}
	matrix, shortcut, bias := n.Output(weights)
	for o := range bias {
		y := float64(bias[o])
		for i := range x {
			y += x[i] * float64(matrix[o*len(x)+i])
		}
		for i := range len(shortcut) / n.Outputs {
			y += float64(inputs[i]) * float64(shortcut[o*n.Inputs+i])
		}
		outputs = append(outputs, y)
	}
	return outputs
}

func TestRowsDoNotDependOnTheirBatch(t *testing.T) {
	eachCase(t, func(n *Network, weights []float32, rng *rand.Rand) {
		const rows = 2*blockRows + 13
		inputs := normals(rng, rows*n.Inputs, 1)
		all := n.Forward(&Pass{}, weights, inputs)
		for row := range rows {
			x := inputs[row*n.Inputs:][:n.Inputs]
			got := n.Forward(&Pass{}, weights, x)
			if !slices.Equal(got, all[row*n.Outputs:][:n.Outputs]) {
				t.Fatalf("%v: row %d differs on its own", n.Shape, row)
			}
			for o, want := range literal(n, weights, x) {
				if math.Abs(float64(got[o])-want) > 1e-4 {
					t.Fatalf("%v: got %v, want %v", n.Shape, got[o], want)
				}
			}
		}
	})
}

func TestSlopesMatchDifferences(t *testing.T) {
	eachCase(t, func(n *Network, weights []float32, rng *rand.Rand) {
		const rows = blockRows + 5
		inputs, slopes := normals(rng, rows*n.Inputs, 1), normals(rng, rows*n.Outputs, 1)
		gradient, inputSlopes := make([]float32, n.Size()), normals(rng, len(inputs), 1)
		var pass Pass
		var back Backward
		n.Forward(&pass, weights, inputs)
		back.Use(n, weights)
		back.Run(&pass, slopes, gradient, nil)
		back.Run(&pass, slopes, nil, inputSlopes)
		total := func() (sum float64) {
			for row := range rows {
				for o, y := range literal(n, weights, inputs[row*n.Inputs:][:n.Inputs]) {
					sum += y * float64(slopes[row*n.Outputs+o])
				}
			}
			return sum
		}
		check := func(x, got []float32) {
			for i := len(x) - 1; i >= 0; i -= 1 + rng.IntN(len(x)/20) {
				old := x[i]
				high, low := old+1e-4, old-1e-4
				x[i] = high
				above := total()
				x[i] = low
				want := (above - total()) / float64(high-low)
				if x[i] = old; math.Abs(float64(got[i])-want) > 1e-3*(1+math.Abs(want)) {
					t.Fatalf("%v: slope %d of %d is %v, and by differences %v", n.Shape, i, len(x), got[i], want)
				}
			}
		}
		check(weights, gradient)
		check(inputs, inputSlopes)
	})
}

func TestLearnsAProduct(t *testing.T) {
	const rows = 32
	n, rng := New(Shape{Inputs: 2, Hidden: []int{16, 16}, Outputs: 1}), rand.New(rand.NewPCG(3, 4))
	weights, gradient, residuals := normals(rng, n.Size(), 1), make([]float32, n.Size()), make([]float32, rows)
	n.Initialise(weights, rng)
	var pass Pass
	var back Backward
	var adam Adam
	for step := range 1000 {
		x, squares := normals(rng, 2*rows, 1), float32(0)
		for row, y := range n.Forward(&pass, weights, x) {
			if step == 0 && y != 0 {
				t.Fatalf("a new network gives %v", y)
			}
			residuals[row] = y - x[2*row]*x[2*row+1]
			squares += residuals[row] * residuals[row] / rows
		}
		if step == 999 && squares > 0.02 {
			t.Errorf("the mean square error is %v", squares)
		}
		back.Use(n, weights)
		back.Run(&pass, residuals, gradient, nil)
		adam.Step(weights, gradient, 0.01)
	}
}
