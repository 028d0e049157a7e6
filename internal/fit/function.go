// Package fit holds a fitted relative-value function and the policy that is
// greedy for it. Package fitted trains them, and package store saves them.
package fit

import (
	"math/rand/v2"
	"slices"

	"github.com/longrun/longrun/internal/neural"
)

// A Shape is the layout of a [Function]: a sum of terms, each a small network
// with two hidden layers over its own features, plus a linear part.
type Shape struct {
	Hidden [2]int // the hidden layers' widths

	// Term k reads Features[k] to Features[k+1], and has the weights from
	// Weights[k] to Weights[k+1].
	Features, Weights []int
	Networks          []*neural.Network
}

// NewShape returns the shape for terms with the given numbers of features.
func NewShape(terms []int, hidden [2]int) *Shape {
	s := &Shape{Hidden: hidden, Features: []int{0}, Weights: []int{0}}
	for k, inputs := range terms {
		n := neural.New(neural.Shape{Inputs: inputs, Hidden: s.Hidden[:], Outputs: 1, Shortcut: true})
		s.Features, s.Weights, s.Networks = append(s.Features, s.Features[k]+inputs), append(s.Weights, s.Weights[k]+n.Size()), append(s.Networks, n)
	}
	return s
}

// Terms returns the number of terms.
func (s *Shape) Terms() int { return len(s.Networks) }

// Of returns one term's share of a slice with an element for each feature.
func Of[T any](s *Shape, term int, features []T) []T {
	return features[s.Features[term]:s.Features[term+1]]
}

// WeightsOf returns one term's share of a slice with an element for each weight.
func (s *Shape) WeightsOf(term int, weights []float32) []float32 {
	return weights[s.Weights[term]:s.Weights[term+1]]
}

// A Function maps features to a relative value.
type Function struct {
	*Shape

	// A feature x enters as (x - Centre) / Spread, and a term's output is
	// multiplied by its Size.
	Centre, Spread, Size []float64

	Weights []float32
}

// NewFunction returns a function that is zero everywhere. Its hidden layers are
// drawn for inputs with mean 0 and variance 1, so the caller must set Centre and
// Spread to suit, and not by [Function.Rescale]: that would leave every unit
// curving far from the data, and the function all but linear.
func NewFunction(shape *Shape, rng *rand.Rand) *Function {
	features := shape.Features[shape.Terms()]
	f := &Function{
		Shape: shape, Centre: make([]float64, features), Spread: slices.Repeat([]float64{1}, features),
		Size: slices.Repeat([]float64{1}, shape.Terms()), Weights: make([]float32, shape.Weights[shape.Terms()]),
	}
	for term, n := range shape.Networks {
		n.Initialise(shape.WeightsOf(term, f.Weights), rng)
	}
	return f
}

// Clone returns a copy that shares only the shape.
func (f *Function) Clone() *Function {
	return &Function{f.Shape, slices.Clone(f.Centre), slices.Clone(f.Spread), slices.Clone(f.Size), slices.Clone(f.Weights)}
}

// Rescale changes the centres, spreads and sizes, and the weights to match, so that
// the function changes by no more than a constant.
func (f *Function) Rescale(centre, spread, size []float64) {
	for term, n := range f.Networks {
		weights := f.WeightsOf(term, f.Weights)
		matrix, bias := n.Layer(weights, 0)
		output, shortcut, _ := n.Output(weights)
		shrink := float32(f.Size[term] / size[term])
		for i := range shortcut {
			at := f.Features[term] + i
			shift, ratio := float32((centre[at]-f.Centre[at])/f.Spread[at]), float32(spread[at]/f.Spread[at])
			row := matrix[i*len(bias):][:len(bias)]
			for unit, w := range row {
				bias[unit], row[unit] = bias[unit]+shift*w, ratio*w
			}
			shortcut[i] *= ratio * shrink
		}
		for j := range output {
			output[j] *= shrink
		}
	}
	copy(f.Centre, centre)
	copy(f.Spread, spread)
	copy(f.Size, size)
}

// Scales returns the inverse of each spread.
func (f *Function) Scales() []float64 {
	scales := make([]float64, len(f.Spread))
	for i, spread := range f.Spread {
		scales[i] = 1 / spread
	}
	return scales
}
