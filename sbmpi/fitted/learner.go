package fitted

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/longrun/longrun/internal/fit"
	"github.com/longrun/longrun/internal/neural"
	"github.com/longrun/longrun/internal/simd"
)

// An optimiser moves weights against a gradient, and clears the gradient.
type optimiser interface {
	Step(weights, gradient []float32, rate float64)
}

// A learner fits a copy of a function to samples by weighted least squares. The copies
// of several are averaged after each round, so that they need not wait for each other.
type learner struct {
	weights, gradient []float32

	// mean is the mean of the weights over the round's steps, which is free of most of
	// their noise.
	mean []float32

	optimiser optimiser
	backward  neural.Backward

	// These are of the batch in hand.
	terms            []termBatch
	residuals, noise []float32 // by sample
	slopes           []float32
	equations        equationBatch
}

// A termBatch holds two rows for each sample that has the term: the chain's and the twin's.
type termBatch struct {
	inputs  []float32
	samples []int
	pass    neural.Pass
}

func newLearner(f *fit.Function) *learner {
	weights := func() []float32 { return make([]float32, len(f.Weights)) }
	l := &learner{weights: weights(), gradient: weights(), mean: weights(), terms: make([]termBatch, f.Terms())}
	if l.optimiser = new(neural.Adam); f.Terms() == 1 {
		// A sum of terms is held back by noise and not by slow steps, and would gain nothing.
		l.optimiser = neural.NewSOAP(f.Networks[0])
	}
	return l
}

// learn takes a round's steps.
func (l *learner) learn(ctx context.Context, from *lesson, rng *rand.Rand) error {
	copy(l.weights, from.function.Weights)
	clear(l.mean)
	for range from.steps {
		if err := ctx.Err(); err != nil {
			return err
		}
		l.draw(from, rng)
		l.accumulate(from)
		if from.equationResidual > 0 {
			l.equations.draw(from, rng)
			l.equations.accumulate(from, l)
		}
		l.optimiser.Step(l.weights, l.gradient, from.rate)
		simd.Combine32(l.mean, 1, l.weights, 1/float32(from.steps))
	}
	return nil
}

// draw gathers a batch.
func (l *learner) draw(from *lesson, rng *rand.Rand) {
	for k := range l.terms {
		t := &l.terms[k]
		t.inputs, t.samples = t.inputs[:0], t.samples[:0]
	}
	l.residuals, l.noise = l.residuals[:0], l.noise[:0]
	shape := from.function.Shape
	for range from.batch {
		b := from.blocks[rng.IntN(len(from.blocks))]
		if len(b.samples) == 0 {
			continue
		}
		s, noise := &b.samples[rng.IntN(len(b.samples))], from.floor
		b.visit(shape, s, func(term int, lead, twin []float32) {
			t, first, n := &l.terms[term], shape.Features[term], len(lead)
			at := len(t.inputs)
			t.inputs, t.samples = slices.Grow(t.inputs, 2*n)[:at+2*n], append(t.samples, len(l.residuals))
			x, y, twin := t.inputs[at:][:n], t.inputs[at+n:][:n], twin[:n]
			centre, scale, variance := from.centre[first:][:n], from.scale[first:][:n], from.variance[first:][:n]
			var sum float32
			for i, v := range lead {
				x[i], y[i] = (v-centre[i])*scale[i], (twin[i]-centre[i])*scale[i]
				sum += variance[i] * (twin[i] - v) * (twin[i] - v)
			}
			noise += sum
		})
		l.residuals, l.noise = append(l.residuals, -s.target), append(l.noise, noise)
	}
}

// accumulate adds the batch's gradient.
func (l *learner) accumulate(from *lesson) {
	f := from.function
	for term, n := range f.Networks {
		if t := &l.terms[term]; len(t.samples) > 0 {
			values := n.Forward(&t.pass, f.WeightsOf(term, l.weights), t.inputs)
			for k, sample := range t.samples {
				l.residuals[sample] += float32(f.Size[term]) * (values[2*k+1] - values[2*k])
			}
		}
	}
	for term, n := range f.Networks {
		if t := &l.terms[term]; len(t.samples) > 0 {
			l.slopes = l.slopes[:0]
			for _, sample := range t.samples {
				slope := float32(f.Size[term]) * (clamp(l.residuals[sample], from.mostResidual) / l.noise[sample])
				l.slopes = append(l.slopes, -slope, slope)
			}
			l.backward.Use(n, f.WeightsOf(term, l.weights))
			l.backward.Run(&t.pass, l.slopes, f.WeightsOf(term, l.gradient), nil)
		}
	}
}
