// Package fit holds a fitted relative-value function and the policy that is
// greedy for it. Package fitted trains them, and package store saves them.
package fit

import (
	"math/rand/v2"
	"slices"
)

// A Shape is the layout of a [Function]: a sum of terms, each a small network
// with two hidden layers over its own features, plus a linear part.
type Shape struct {
	First, Second int // the hidden layers' widths

	// Term k reads Features[k] to Features[k+1], and has the weights from
	// Weights[k] to Weights[k+1].
	Features, Weights []int
}

// NewShape returns the shape for terms with the given numbers of features.
func NewShape(terms []int, first, second int) *Shape {
	s := &Shape{First: first, Second: second, Features: []int{0}, Weights: []int{0}}
	for k, inputs := range terms {
		s.Features = append(s.Features, s.Features[k]+inputs)
		s.Weights = append(s.Weights, s.Weights[k]+(inputs+1)*first+(first+1)*second+second+inputs)
	}
	return s
}

// Terms returns the number of terms.
func (s *Shape) Terms() int { return len(s.Features) - 1 }

// Of returns one term's share of a slice with an element for each feature.
func Of[T any](s *Shape, term int, features []T) []T {
	return features[s.Features[term]:s.Features[term+1]]
}

// layers is a view of one term's weights.
type layers struct {
	first, second  layer
	output, linear []float64
}

func (s *Shape) layers(term int, weights []float64) (l layers) {
	w := weights[s.Weights[term]:s.Weights[term+1]]
	l.first, w = cutLayer(w, s.Features[term+1]-s.Features[term], s.First)
	l.second, w = cutLayer(w, s.First, s.Second)
	l.output, l.linear = w[:s.Second], w[s.Second:]
	return l
}

// A Function maps features to a relative value.
type Function struct {
	*Shape

	// A feature x enters as (x - Centre) / Spread, and a term's output is
	// multiplied by its Size.
	Centre, Spread, Size []float64

	Weights []float64
}

// NewFunction returns a function that is zero everywhere. Its hidden layers are
// drawn for inputs with mean 0 and variance 1, so the caller must set Centre and
// Spread to suit, and not by [Function.Rescale]: that would leave every unit
// bending far from the data, and the function all but linear.
func NewFunction(shape *Shape, rng *rand.Rand) *Function {
	features := shape.Features[shape.Terms()]
	f := &Function{
		Shape: shape, Centre: make([]float64, features), Spread: slices.Repeat([]float64{1}, features),
		Size: slices.Repeat([]float64{1}, shape.Terms()), Weights: make([]float64, shape.Weights[shape.Terms()]),
	}
	for term := range shape.Terms() {
		l := shape.layers(term, f.Weights)
		l.first.randomise(rng)
		l.second.randomise(rng)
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
	for term := range f.Terms() {
		l := f.layers(term, f.Weights)
		for i := range l.linear {
			at := f.Features[term] + i
			shift, ratio := (centre[at]-f.Centre[at])/f.Spread[at], spread[at]/f.Spread[at]
			for unit := range l.first.bias {
				w := &l.first.matrix[unit*len(l.linear)+i]
				l.first.bias[unit] += shift * *w
				*w *= ratio
			}
			l.linear[i] *= ratio * f.Size[term] / size[term]
		}
		for j := range l.output {
			l.output[j] *= f.Size[term] / size[term]
		}
	}
	copy(f.Centre, centre)
	copy(f.Spread, spread)
	copy(f.Size, size)
}

// A Pass holds one term's inputs and activations from Forward, for Backward.
type Pass struct {
	inputs, first, second []float64
	blame                 []float64 // the derivatives at the first, then the second layer
}

// Forward returns one term's value at its features x.
func Forward[T float32 | float64](f *Function, term int, x []T, p *Pass) float64 {
	if p.first == nil {
		p.first, p.second, p.blame = make([]float64, f.First), make([]float64, f.Second), make([]float64, f.First+f.Second)
	}
	l := f.layers(term, f.Weights)
	centre, spread := Of(f.Shape, term, f.Centre), Of(f.Shape, term, f.Spread)
	p.inputs = slices.Grow(p.inputs[:0], len(x))[:len(x)]
	value := 0.0
	for i := range x {
		input := (float64(x[i]) - centre[i]) / spread[i]
		p.inputs[i], value = input, value+l.linear[i]*input
	}
	l.first.apply(p.inputs, p.first)
	l.second.apply(p.first, p.second)
	for j, h := range p.second {
		value += l.output[j] * h
	}
	return f.Size[term] * value
}

// Backward adds scale times the derivative of a term's value at a pass to
// gradient, which is laid out like the weights.
func Backward(f *Function, term int, p *Pass, scale float64, gradient []float64) {
	l, g := f.layers(term, f.Weights), f.layers(term, gradient)
	scale *= f.Size[term]
	first, second := p.blame[:f.First], p.blame[f.First:]
	for i, x := range p.inputs {
		g.linear[i] += scale * x
	}
	for j, h := range p.second {
		g.output[j] += scale * h
		second[j] = scale * l.output[j]
	}
	g.second.accumulate(p.first, p.second, second)
	l.second.passBack(second, first)
	g.first.accumulate(p.inputs, p.first, first)
}
