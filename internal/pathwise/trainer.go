package pathwise

import (
	"context"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/neural"
	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/simd"
	"github.com/longrun/longrun/mdp"
)

const (
	// bundles is the number of pieces that a round's work is cut into. It is fixed, so that
	// results do not depend on the number of cores.
	bundles = 8

	// leastRows is the batch from which the networks run at their full speed. A small model
	// puts several paths in a bundle to reach it.
	leastRows = 32

	// A window is windowHorizons horizons long. The last only shows what came of the
	// decisions before it, so a shorter window wastes more, and a longer one steps less often.
	windowHorizons = 3

	// The first learning rates. A constant output must often move by a whole spread, which
	// a hundred rounds should do. The networks' rate rises to its value over rampRounds,
	// so that they do not learn around constants that are still far off.
	networkRate, constantRate = 0.01, 0.04
	rampRounds                = 30

	// The rates fall as (1 + round/decayRounds)^-decayPower. With the weights averaged, a
	// power between a half and one converges fastest (Polyak and Juditsky, 1992).
	decayRounds, decayPower = 100, 0.7

	// averageLag is the share of the rounds so far that the weights are averaged over.
	averageLag = 0.1

	// A gradient is cut to mostNorm times the usual length, which is a moving average with
	// the weight normMemory. Feedback now and then makes one path's slopes explode.
	mostNorm, normMemory = 2, 0.95

	// usualNorm is the length that gradients are scaled to, far above Adam's rounding.
	usualNorm = 100
)

// A trainer takes gradient steps.
type trainer[S comparable, A any] struct {
	*shape
	model mdp.Differentiable[S, A]
	start S
	seed  uint64

	paths  int // in a bundle
	window int // steps in a round

	round                       int
	parameters, average         []float32
	bundles                     []*bundle[S]
	walkers                     []*walker[S, A]
	networkSteps, constantSteps neural.Adam
	norm                        float64 // a moving average of the gradient's length
	pricing
}

func pathsFor(controls int) int { return (leastRows + controls - 1) / controls }

func newTrainer[S comparable, A any](m mdp.Differentiable[S, A], s *shape, start S, targets []mdp.Target, seed uint64) *trainer[S, A] {
	t := &trainer[S, A]{shape: s, model: m, start: start, seed: seed, pricing: newPricing(targets)}
	t.paths, t.window = pathsFor(s.count), windowHorizons*s.Horizon
	t.parameters = s.initial(random.New(seed, "pathwise: weights"))
	t.average = slices.Clone(t.parameters)
	for range min(par.Workers(), bundles) {
		t.walkers = append(t.walkers, newWalker(m, s, t.paths))
	}
	t.bundles = t.newBundles("pathwise: training")
	return t
}

func (t *trainer[S, A]) newBundles(purpose string, replication ...int) (list []*bundle[S]) {
	for k := range bundles {
		list = append(list, newBundle(t.start, t.paths, len(t.targets), random.Derive(random.Derive(t.seed, purpose, replication...), "bundle", k)))
	}
	return list
}

// each calls work for each of some bundles, side by side, with its sums cleared.
func (t *trainer[S, A]) each(ctx context.Context, list []*bundle[S], work func(w *walker[S, A], b *bundle[S]) error) error {
	return par.ForWorkers(ctx, len(t.walkers), len(list), func(worker, k int) error {
		list[k].cost = 0
		clear(list[k].shortfalls)
		return work(t.walkers[worker], list[k])
	})
}

// train runs one round: a window of each path, and a step against their gradient.
func (t *trainer[S, A]) train(ctx context.Context) error {
	err := t.each(ctx, t.bundles, func(w *walker[S, A], b *bundle[S]) error {
		if b.gradient == nil {
			b.gradient = make([]float32, t.size)
			if err := w.advance(ctx, b, t.parameters, t.window, false); err != nil {
				return err
			}
			clear(b.shortfalls)
		}
		clear(b.gradient)
		if err := w.advance(ctx, b, t.parameters, t.window, true); err != nil {
			return err
		}
		w.retrace(b, t.parameters, t.prices, t.window, t.window-t.Horizon)
		return nil
	})
	if err != nil {
		return err
	}
	t.round++
	t.adjust(t.meanShortfalls(t.bundles, t.window), t.decay())

	gradient := t.bundles[0].gradient
	for _, b := range t.bundles[1:] {
		add(gradient, b.gradient)
	}
	if t.normalise(gradient) {
		t.networkSteps.Step(t.parameters[:t.signaturesAt], gradient[:t.signaturesAt], networkRate*t.decay()*min(float64(t.round)/rampRounds, 1))
		t.constantSteps.Step(t.parameters[t.signaturesAt:], gradient[t.signaturesAt:], constantRate*t.decay())
	}
	share := float32(1 / max(averageLag*float64(t.round), 1))
	simd.Combine32(t.average, 1-share, t.parameters, share)
	return nil
}

// decay returns the share of the first rates that is left.
func (t *trainer[S, A]) decay() float64 { return math.Pow(1+float64(t.round)/decayRounds, -decayPower) }

// normalise scales and cuts a gradient, and reports whether it is of any use.
func (t *trainer[S, A]) normalise(gradient []float32) bool {
	length := 0.0
	for _, g := range gradient {
		length += float64(g) * float64(g)
	}
	if length = math.Sqrt(length); !(length > 0 && length < math.MaxFloat32) {
		return false
	}
	if t.norm == 0 {
		t.norm = length
	}
	clipped := min(length, mostNorm*t.norm)
	scale := float32(usualNorm * clipped / length / t.norm)
	for k := range gradient {
		gradient[k] *= scale
	}
	t.norm = normMemory*t.norm + (1-normMemory)*clipped
	return true
}

// meanShortfalls returns those of some bundles that have each taken some steps.
func (t *trainer[S, A]) meanShortfalls(list []*bundle[S], steps int) []float64 {
	means := make([]float64, len(t.targets))
	for _, b := range list {
		for k, sum := range b.shortfalls {
			means[k] += sum / float64(len(list)*t.paths*steps)
		}
	}
	return means
}

// simulate advances some bundles by a number of windows, without learning.
func (t *trainer[S, A]) simulate(ctx context.Context, list []*bundle[S], parameters []float32, windows int) error {
	return t.each(ctx, list, func(w *walker[S, A], b *bundle[S]) (err error) {
		for k := 0; k < windows && err == nil; k++ {
			err = w.advance(ctx, b, parameters, t.window, false)
		}
		return err
	})
}
