package fit

import (
	"slices"

	"github.com/longrun/longrun/internal/neural"
	"github.com/longrun/longrun/internal/simd"
)

// passRows bounds the rows of one forward pass, whose activations are not needed again.
const passRows = 96

// A batch gathers the points at which a function's terms are wanted, and works out
// all of a term's values together.
type batch struct {
	guide *Guide
	terms []termRows
	used  []int // the terms that have rows
	pass  neural.Pass
}

type termRows struct {
	count          int
	inputs, values []float32
}

func (b *batch) use(g *Guide) {
	if b.guide = g; b.terms == nil {
		b.terms = make([]termRows, g.Function.Terms())
	}
}

func (b *batch) clear() {
	for _, term := range b.used {
		t := &b.terms[term]
		*t = termRows{0, t.inputs[:0], t.values[:0]}
	}
	b.used = b.used[:0]
}

// add takes a term's features, and returns their row among that term's.
func (b *batch) add(term int, x []float64) (row int) {
	t, f := &b.terms[term], b.guide.Function
	if t.count == 0 {
		b.used = append(b.used, term)
	}
	at, first := len(t.inputs), f.Features[term]
	t.inputs = slices.Grow(t.inputs, len(x))[:at+len(x)]
	simd.Standardise32(t.inputs[at:], x, f.Centre[first:], b.guide.scales[first:])
	t.count++
	return t.count - 1
}

func (b *batch) run() {
	f := b.guide.Function
	for _, term := range b.used {
		t, n := &b.terms[term], f.Networks[term]
		for rest := t.inputs; len(rest) > 0; {
			some := min(len(rest), passRows*n.Inputs)
			t.values, rest = append(t.values, n.Forward(&b.pass, f.WeightsOf(term, f.Weights), rest[:some])...), rest[some:]
		}
	}
}

// value returns a row's result from run.
func (b *batch) value(term, row int) float64 {
	return b.guide.Function.Size[term] * float64(b.terms[term].values[row])
}
