package fitv1

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/wire"
	"github.com/longrun/longrun/mdp"
)

// Kind names a [Policy] in a policy file. Saved policies depend on the encodings
// in this file, and on the features that their model had.
const Kind = "fitted"

// maxWidth bounds the hidden layers of a function that is read.
const maxWidth = 1 << 12

// Append appends the function's encoding to dst.
func (f *Function) Append(dst []byte) []byte {
	dst = wire.AppendInt(wire.AppendInt(dst, f.First), f.Second)
	for _, list := range [][]float64{f.Centre, f.Spread, f.Size, f.Weights} {
		dst = wire.AppendFloats(dst, list)
	}
	return dst
}

// ReadFunction reads what [Function.Append] wrote, for terms with the given
// numbers of features. It leaves any failure in r.
func ReadFunction(r *wire.Reader, terms []int) *Function {
	first, second := r.Int(), r.Int()
	if min(first, second) < 1 || max(first, second) > maxWidth {
		r.Fail(fmt.Errorf("a function cannot have layers of %d and %d units", first, second))
		return nil
	}
	shape := NewShape(terms, first, second)
	features := shape.Features[len(terms)]
	f := &Function{shape, ReadNumbers(r, features), ReadNumbers(r, features), ReadNumbers(r, len(terms)), ReadNumbers(r, shape.Weights[len(terms)])}
	if r.Err() == nil && min(slices.Min(f.Spread), slices.Min(f.Size)) <= 0 {
		r.Fail(errors.New("a function's scale is not positive"))
	}
	return f
}

// ReadNumbers reads a list of n finite numbers. It leaves any failure in r.
func ReadNumbers(r *wire.Reader, n int) []float64 {
	list := r.Floats()
	if len(list) != n {
		r.Fail(errors.New("the function was fitted to other features than the model has"))
	}
	if slices.ContainsFunc(list, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
		r.Fail(errors.New("a fitted number is not finite"))
	}
	return list
}

// Layer lets a policy file hold p.
func (p *Policy[S, A]) Layer() (kind string, data []byte, inner mdp.Policy[S, A]) {
	data = wire.AppendFloat(p.Function.Append(nil), p.Gain)
	return Kind, wire.AppendFloat(wire.AppendFloats(data, p.Caution), p.Margin), p.Base
}

// ReadPolicy is the inverse of [Policy.Layer], for a model and a state of it.
func ReadPolicy[S comparable, A any](m mdp.Model[S, A], start S, data []byte, base mdp.Policy[S, A]) (*Policy[S, A], error) {
	space, err := NewSpace(m, start, func() error { return nil })
	if err != nil {
		return nil, err
	}
	r := wire.NewReader(data)
	f := ReadFunction(r, space.Terms)
	if r.Err() != nil {
		return nil, r.Err()
	}
	p := &Policy[S, A]{Space: space, Base: base, Guide: Guide{f, r.Float(), ReadNumbers(r, len(f.Centre)), r.Float()}}
	return p, r.End()
}
