package fitv1

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
)

var kernels gonum.Implementation

// A layer is a view of a hidden layer's weights. Its matrix has a row for each unit.
type layer struct{ matrix, bias []float64 }

// cutLayer returns the layer at the start of some weights, and the rest of them.
func cutLayer(weights []float64, inputs, units int) (layer, []float64) {
	n := inputs * units
	return layer{weights[:n], weights[n : n+units]}, weights[n+units:]
}

// apply sets out to the units' activations.
func (l layer) apply(inputs, out []float64) {
	copy(out, l.bias)
	kernels.Dgemv(blas.NoTrans, len(out), len(inputs), 1, l.matrix, len(inputs), inputs, 1, 1, out, 1)
	for j, z := range out {
		out[j] = smoothReLU(z)
	}
}

// smoothReLU is a rectifier with a rounded corner: 0, then z²/4 from 0 to 2, then z - 1.
// Decisions turn on a function's slopes, which sharp corners would make steps.
func smoothReLU(z float64) float64 {
	above := math.Float64frombits(uint64(max(int64(math.Float64bits(z)), 0)))
	curved := lesser(above, 2)
	return curved*curved/4 + (above - curved)
}

// lesser is min for numbers that are not negative. Like smoothReLU it compares bits,
// which spares the built-in's care for NaN and signed zeros.
func lesser(a, b float64) float64 {
	return math.Float64frombits(min(math.Float64bits(a), math.Float64bits(b)))
}
