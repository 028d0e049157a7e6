package fitted

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/longrun/longrun/internal/fit"
)

// A learner fits a function to samples by least squares, with Adam (Kingma and
// Ba, 2015).
type learner struct {
	batch    int
	function *fit.Function

	// mean is the mean of the function's weights over the last round's steps,
	// which is free of most of their noise.
	mean []float64

	gradient, momentum, variance []float64
	taken                        int // steps so far
	passes                       []fit.Pass
}

func newLearner(p plan, f *fit.Function) *learner {
	weights := func() []float64 { return make([]float64, len(f.Weights)) }
	return &learner{
		batch: p.batch(), function: f, passes: make([]fit.Pass, 2*f.Terms()),
		mean: weights(), gradient: weights(), momentum: weights(), variance: weights(),
	}
}

// learn takes a round's steps, on samples drawn from the blocks.
func (l *learner) learn(ctx context.Context, blocks []*block, rate float64, rng *rand.Rand) error {
	clear(l.mean)
	for range gradientSteps {
		if err := ctx.Err(); err != nil {
			return err
		}
		for range l.batch {
			if b := blocks[rng.IntN(len(blocks))]; len(b.samples) > 0 {
				l.accumulate(b, &b.samples[rng.IntN(len(b.samples))])
			}
		}
		l.step(rate)
	}
	return nil
}

// accumulate adds a sample's share to the gradient.
func (l *learner) accumulate(b *block, s *sample) {
	f := l.function
	residual, k := -float64(s.target), 0
	b.visit(f.Shape, s, func(term int, lead, twin []float32) {
		residual += fit.Forward(f, term, twin, &l.passes[k+1]) - fit.Forward(f, term, lead, &l.passes[k])
		k += 2
	})
	scale := residual * float64(s.weight)
	for k, term := range b.terms[s.terms[0]:s.terms[1]] {
		fit.Backward(f, int(term), &l.passes[2*k], -scale, l.gradient)
		fit.Backward(f, int(term), &l.passes[2*k+1], scale, l.gradient)
	}
}

// step moves the weights against the gradient, and clears it.
func (l *learner) step(rate float64) {
	const keepMomentum, keepVariance = 0.9, 0.998
	l.taken++
	n := float64(l.taken)
	pace := rate * math.Sqrt(1-math.Pow(keepVariance, n)) / (1 - math.Pow(keepMomentum, n))
	weights, momentum, variance, mean := l.function.Weights[:len(l.gradient)], l.momentum[:len(l.gradient)], l.variance[:len(l.gradient)], l.mean[:len(l.gradient)]
	for i, g := range l.gradient {
		// The tiny terms keep unused weights' averages from becoming subnormal, and slow.
		m := keepMomentum*momentum[i] + (1-keepMomentum)*g + 1e-25
		v := keepVariance*variance[i] + (1-keepVariance)*g*g + 1e-14
		momentum[i], variance[i] = m, v
		weights[i] -= pace * m / math.Sqrt(v)
		mean[i] += weights[i] * (1.0 / gradientSteps)
	}
	clear(l.gradient)
}
