package fit

import (
	"math"
	"math/rand/v2"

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

// randomise draws the weights after He et al. (2015), about the middle of the bend.
func (l layer) randomise(rng *rand.Rand) {
	deviation := math.Sqrt(2 / float64(len(l.matrix)/len(l.bias)+1))
	for i := range l.matrix {
		l.matrix[i] = deviation * rng.NormFloat64()
	}
	for i := range l.bias {
		l.bias[i] = 1 + deviation*rng.NormFloat64()
	}
}

// apply sets out to the units' activations.
func (l layer) apply(inputs, out []float64) {
	copy(out, l.bias)
	kernels.Dgemv(blas.NoTrans, len(out), len(inputs), 1, l.matrix, len(inputs), inputs, 1, 1, out, 1)
	for j, z := range out {
		out[j] = bend(z)
	}
}

// accumulate turns blame from the derivatives at the units' activations into those
// at their sums, and adds the derivatives at the weights to l.
func (l layer) accumulate(inputs, out, blame []float64) {
	for j, h := range out {
		blame[j] *= slopeAt(h)
		l.bias[j] += blame[j]
	}
	kernels.Dger(len(out), len(inputs), 1, blame, 1, inputs, 1, l.matrix, len(inputs))
}

// passBack sets before to the derivatives at the inputs, from those at the sums.
func (l layer) passBack(blame, before []float64) {
	clear(before)
	kernels.Dgemv(blas.Trans, len(blame), len(before), 1, l.matrix, len(before), blame, 1, 1, before, 1)
}

// bend is a rectifier with a rounded corner: 0, then z²/4 from 0 to 2, then z - 1.
// Decisions turn on a function's slopes, which sharp corners would make steps.
func bend(z float64) float64 {
	above := math.Float64frombits(uint64(max(int64(math.Float64bits(z)), 0)))
	curved := lesser(above, 2)
	return curved*curved/4 + (above - curved)
}

// slopeAt returns bend's derivative where its value is h.
func slopeAt(h float64) float64 { return math.Sqrt(lesser(h, 1)) }

// lesser is min for numbers that are not negative. Like bend it compares bits,
// which spares the built-in's care for NaN and signed zeros.
func lesser(a, b float64) float64 {
	return math.Float64frombits(min(math.Float64bits(a), math.Float64bits(b)))
}
