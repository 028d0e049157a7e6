// Package fitv1 holds the fitted policy of version 1, which must go on deciding
// exactly as it did. Its arithmetic, and the order of its search, are therefore
// frozen. Nothing trains it any more: package fit holds today's policy.
package fitv1

import "slices"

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

// Term returns views of one term's weights. A hidden layer's matrix has a row for each unit.
func (f *Function) Term(term int) (matrices, biases [2][]float64, output, linear []float64) {
	l := f.layers(term, f.Weights)
	return [2][]float64{l.first.matrix, l.second.matrix}, [2][]float64{l.first.bias, l.second.bias}, l.output, l.linear
}

// Value returns one term's value at its features x.
func (f *Function) Value(term int, x []float64) float64 { return forward(f, term, x, &pass{}) }

// A pass holds one term's inputs and activations.
type pass struct{ inputs, first, second []float64 }

// forward returns one term's value at its features x.
func forward(f *Function, term int, x []float64, p *pass) float64 {
	if p.first == nil {
		p.first, p.second = make([]float64, f.First), make([]float64, f.Second)
	}
	l := f.layers(term, f.Weights)
	centre, spread := Of(f.Shape, term, f.Centre), Of(f.Shape, term, f.Spread)
	p.inputs = slices.Grow(p.inputs[:0], len(x))[:len(x)]
	value := 0.0
	for i := range x {
		input := (x[i] - centre[i]) / spread[i]
		p.inputs[i], value = input, value+l.linear[i]*input
	}
	l.first.apply(p.inputs, p.first)
	l.second.apply(p.first, p.second)
	for j, h := range p.second {
		value += l.output[j] * h
	}
	return f.Size[term] * value
}
