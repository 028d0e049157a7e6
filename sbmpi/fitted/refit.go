package fitted

import (
	"context"
	"math"

	"github.com/longrun/longrun/internal/fit"
	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/internal/random"
)

const (
	// staleFactor is how far a term's features must typically have widened, narrowed or
	// moved, in spreads, for its network to be drawn anew.
	staleFactor = 2.0

	// That costs all terms their averages, and so waits until staleShare of them need it.
	staleShare = 0.25

	// A new network catches up in refitLessons, at refitRate.
	refitLessons, refitRate = 16, firstRate
)

// refit replaces the network of each term whose states are no longer those that it was
// drawn for, and fits it to the samples in hand. Hidden units curve only near those
// states, and gradient steps hardly move them. When a policy goes from daily orders to
// large lots, say, the function would stay a straight line over most of the lots.
func (t *trainer[S, A]) refit(ctx context.Context) error {
	if t.round <= warmUp {
		return nil
	}
	f := t.learning
	var stale []int
	for term := range f.Terms() {
		if t.drift(term) > math.Log(staleFactor) {
			stale = append(stale, term)
		}
	}
	if float64(len(stale)) < staleShare*float64(f.Terms()) {
		return nil
	}
	for _, term := range stale {
		f.Networks[term].Initialise(f.WeightsOf(term, f.Weights), random.New(t.seed, "fitted: weights", t.round, term))
		copy(fit.Of(f.Shape, term, t.drawn.Centre), fit.Of(f.Shape, term, f.Centre))
		copy(fit.Of(f.Shape, term, t.drawn.Spread), fit.Of(f.Shape, term, f.Spread))
	}
	for k := range t.learners {
		t.learners[k] = newLearner(f)
	}
	var mean []float32
	for n := range refitLessons {
		l := t.newLesson(refitRate*float64(refitLessons-n)/refitLessons + rateIn(t.round))
		err := par.For(ctx, len(t.learners), func(k int) error {
			return t.learners[k].learn(ctx, l, random.New(t.seed, "fitted: refit", t.round, n, k))
		})
		if err != nil {
			return err
		}
		mean = t.averageLearners()
	}
	copy(t.acting.Weights, mean)
	copy(t.average.Weights, t.acting.Weights)
	return nil
}

// drift returns the root mean square, over a term's features, of the logarithm of the
// factor by which their range has changed since its network was drawn.
func (t *trainer[S, A]) drift(term int) float64 {
	var sum, count float64
	f := t.learning
	for i := f.Features[term]; i < f.Features[term+1]; i++ {
		if t.noise.samples[i] > 0 {
			shift := f.Centre[i] - t.drawn.Centre[i]
			change := math.Log(math.Hypot(f.Spread[i], shift) / t.drawn.Spread[i])
			change = max(change, math.Log(t.drawn.Spread[i]/f.Spread[i]))
			sum, count = sum+change*change, count+1
		}
	}
	return math.Sqrt(sum / max(count, 1))
}
