package fit

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/longrun/longrun/internal/traits"
	"github.com/longrun/longrun/internal/wire"
	"github.com/longrun/longrun/mdp"
)

// Kind names a [Policy] in a policy file. Saved policies depend on the encodings in
// this file, on the search, and on the features and moves that their model had.
const Kind = "fitted/2"

// maxWidth bounds the hidden layers of a function that is read.
const maxWidth = 1 << 12

var errOtherFeatures = errors.New("the function was fitted to other features than the model has")

// AppendFlag appends the encoding of a bool to dst.
func AppendFlag(dst []byte, flag bool) []byte {
	if flag {
		return wire.AppendInt(dst, 1)
	}
	return wire.AppendInt(dst, 0)
}

// ReadFlag reads what AppendFlag wrote.
func ReadFlag(r *wire.Reader) bool { return r.Int() != 0 }

// Append appends the layout's encoding to dst.
func (l Layout) Append(dst []byte) []byte {
	dst = wire.AppendInt(wire.AppendInt(AppendFlag(dst, l.Joined), l.Draws), len(l.Blocks))
	for _, b := range l.Blocks {
		dst = wire.AppendInt(wire.AppendInt(wire.AppendInt(dst, b.First), b.Width), b.Count)
	}
	dst = wire.AppendInt(dst, len(l.Floors))
	for _, f := range l.Floors {
		dst = wire.AppendFloat(wire.AppendFloat(wire.AppendInt(dst, f.Feature), f.Least), f.Unit)
	}
	return dst
}

// ReadLayout reads what [Layout.Append] wrote. It leaves any failure in r.
func ReadLayout(r *wire.Reader) Layout {
	l := Layout{Joined: ReadFlag(r), Draws: r.Int()}
	if l.Draws < 0 || l.Draws > maxDraws {
		r.Fail(fmt.Errorf("a summary cannot have %d draws", l.Draws))
	}
	for range r.Len(3) {
		l.Blocks = append(l.Blocks, Blocks{r.Int(), r.Int(), r.Int()})
	}
	for range r.Len(3) {
		f := Floor{r.Int(), r.Float(), r.Float()}
		if l.Floors = append(l.Floors, f); unusable(f.Least) || unusable(f.Unit) || f.Unit <= 0 {
			r.Fail(fmt.Errorf("a feature cannot have a floor at %v with the unit %v", f.Least, f.Unit))
		}
	}
	return l
}

// Append appends the function's encoding to dst.
func (f *Function) Append(dst []byte) []byte {
	dst = wire.AppendInt(wire.AppendInt(dst, f.Hidden[0]), f.Hidden[1])
	weights := make([]float64, len(f.Weights))
	for i, w := range f.Weights {
		weights[i] = float64(w)
	}
	for _, list := range [][]float64{f.Centre, f.Spread, f.Size, weights} {
		dst = wire.AppendFloats(dst, list)
	}
	return dst
}

// ReadFunction reads what [Function.Append] wrote, for terms with the given
// numbers of features. It leaves any failure in r.
func ReadFunction(r *wire.Reader, terms []int) *Function {
	hidden := [2]int{r.Int(), r.Int()}
	if slices.Min(hidden[:]) < 1 || slices.Max(hidden[:]) > maxWidth {
		r.Fail(fmt.Errorf("a function cannot have layers of %d and %d units", hidden[0], hidden[1]))
		return nil
	}
	shape := NewShape(terms, hidden)
	features := shape.Features[len(terms)]
	f := &Function{Shape: shape, Centre: ReadNumbers(r, features), Spread: ReadNumbers(r, features), Size: ReadNumbers(r, len(terms))}
	for _, w := range ReadNumbers(r, shape.Weights[len(terms)]) {
		f.Weights = append(f.Weights, float32(w))
	}
	if r.Err() == nil && min(slices.Min(f.Spread), slices.Min(f.Size)) <= 0 {
		r.Fail(errors.New("a function's scale is not positive"))
	}
	return f
}

// ReadNumbers reads a list of n finite numbers. It leaves any failure in r.
func ReadNumbers(r *wire.Reader, n int) []float64 {
	list := r.Floats()
	if len(list) != n {
		r.Fail(errOtherFeatures)
	}
	if slices.ContainsFunc(list, func(x float64) bool { return x-x != 0 }) {
		r.Fail(errors.New("a fitted number is not finite"))
	}
	return list
}

// Layer lets a policy file hold p.
func (p *Policy[S, A]) Layer() (kind string, data []byte, inner mdp.Policy[S, A]) {
	g := p.Guide
	data = g.Function.Append(p.Space.Layout.Append(wire.AppendFloats(nil, p.Prices)))
	data = wire.AppendInt(AppendFlag(wire.AppendFloats(wire.AppendFloat(data, g.Gain), g.Caution), g.Trusted), len(g.Strides))
	for _, s := range g.Strides {
		data = AppendFlag(AppendFlag(wire.AppendInt(data, s.Step), s.StartsLot), s.EndsLot)
	}
	return Kind, data, p.Base
}

// ReadPolicy is the inverse of [Policy.Layer], for a model and a state of it.
func ReadPolicy[S comparable, A any](m mdp.Model[S, A], start S, data []byte, base mdp.Policy[S, A]) (*Policy[S, A], error) {
	r := wire.NewReader(data)
	prices, layout := r.Floats(), ReadLayout(r)
	if r.Err() != nil {
		return nil, r.Err()
	}
	// A model without targets is taken to be priced already.
	if c := traits.Of(m).Constrained; c != nil && len(prices) > 0 {
		if len(prices) != len(c.Targets()) || slices.ContainsFunc(prices, unusable) {
			return nil, fmt.Errorf("the policy's %d prices do not suit the model's %d targets", len(prices), len(c.Targets()))
		}
		m = c.Priced(prices)
	}
	space, err := NewSpace(context.Background(), m, start, layout)
	if err != nil {
		return nil, err
	}
	f := ReadFunction(r, space.Terms)
	if r.Err() != nil {
		return nil, r.Err()
	}
	g := Guide{Function: f, Gain: r.Float(), Caution: ReadNumbers(r, len(f.Centre)), Trusted: ReadFlag(r)}
	if moves := r.Int(); moves != space.Moves {
		r.Fail(fmt.Errorf("the policy has %d moves, and the model %d", moves, space.Moves))
	}
	for range space.Moves {
		s := Stride{r.Int(), ReadFlag(r), ReadFlag(r)}
		if g.Strides = append(g.Strides, s); s.Step < 1 || s.Step > maxStep {
			r.Fail(fmt.Errorf("a move cannot have a step of %d", s.Step))
		}
	}
	return &Policy[S, A]{Space: space, Base: base, Guide: NewGuide(g), Prices: prices}, r.End()
}
