// Package neural holds a small multilayer network that works on batches of rows, in
// float32. The caller owns the weights, which are one flat slice, so that it can
// copy, average and save them as it likes.
//
// Batches are stored row after row. A row's result does not depend on the batch that
// it is in. Its last bits can differ between processors with and without the fused
// multiply-add of package simd.
package neural

import (
	"math"
	"math/rand/v2"
)

// A Shape describes a network.
type Shape struct {
	Inputs int

	// Hidden holds the widths of one or more hidden layers. Multiples of 16 are
	// the fastest. Their units are smooth rectifiers: 0, then z²/4 from 0 to 2, then
	// z - 1. Decisions turn on a function's slopes, which corners would make steps.
	Hidden []int

	// Outputs counts the results, each of which is linear in the last hidden layer.
	Outputs int

	// Shortcut adds to each output a linear function of the inputs.
	Shortcut bool
}

// A Network is the layout of a shape's weights. It is safe for concurrent use.
type Network struct {
	Shape
	layers []layer
	units  int // in all hidden layers
	widest int

	// Where these parts of the weights start, and where the weights end.
	output, shortcut, outputBias, size int
}

// A layer says where a hidden layer's matrix and biases start among the weights, and
// how many hidden units come before it.
type layer struct{ inputs, units, matrix, bias, before int }

// New returns the network of a shape.
func New(s Shape) *Network {
	n, inputs := &Network{Shape: s}, s.Inputs
	for _, units := range s.Hidden {
		n.layers = append(n.layers, layer{inputs, units, n.size, n.size + inputs*units, n.units})
		n.size, n.units, n.widest, inputs = n.size+(inputs+1)*units, n.units+units, max(n.widest, units), units
	}
	n.output = n.size
	n.shortcut = n.output + s.Outputs*inputs
	if n.outputBias = n.shortcut; s.Shortcut {
		n.outputBias += s.Outputs * s.Inputs
	}
	n.size = n.outputBias + s.Outputs
	return n
}

// Size returns the number of weights.
func (n *Network) Size() int { return n.size }

// Layer returns a hidden layer's share of some weights. The matrix has a row for each
// of the layer's inputs.
func (n *Network) Layer(weights []float32, k int) (matrix, bias []float32) {
	l := &n.layers[k]
	return weights[l.matrix:l.bias], weights[l.bias:][:l.units]
}

// Output returns the output layer's share of some weights. The matrices have a row
// for each output: one over the last hidden layer, and the shortcut over the inputs.
func (n *Network) Output(weights []float32) (matrix, shortcut, bias []float32) {
	return weights[n.output:n.shortcut], weights[n.shortcut:n.outputBias], weights[n.outputBias:n.size]
}

// Initialise draws the hidden layers after He et al. (2015), for inputs with mean 0 and
// variance 1. It clears the output layer, so that the network is zero everywhere.
func (n *Network) Initialise(weights []float32, rng *rand.Rand) {
	const middle = 1 // of the rectifier's curved part
	for k, l := range n.layers {
		matrix, bias := n.Layer(weights, k)
		deviation := math.Sqrt(2 / float64(l.inputs+1))
		for i := range matrix {
			matrix[i] = float32(deviation * rng.NormFloat64())
		}
		for i := range bias {
			bias[i] = float32(middle + deviation*rng.NormFloat64())
		}
	}
	clear(weights[n.output:n.size])
}
