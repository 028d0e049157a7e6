package mpi

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/longrun/longrun/internal/index"
	"github.com/longrun/longrun/internal/par"
)

// One state can lead to more states than the limit, and be slow to list them. Draws
// show that at once, by the birthday problem: n independent draws among L states or
// fewer are all different with a probability below exp(−n(n−1)/2L).
const (
	// birthdayExponent makes that 1e-11, even for a model just within the limit.
	birthdayExponent = 25

	// The draws are made from each of sampledSteps states of a random walk, which is
	// enough to fill a supply network's usual pipelines.
	sampledSteps = 12

	// A random action lists about listedChoices in all. In each stage it lists from
	// minChoices to maxMeanChoices on average, so that many stages together vary widely.
	listedChoices  = 200
	minChoices     = 3
	maxMeanChoices = 16

	// Below minSampledLimit states, exploring reaches the limit soon enough.
	minSampledLimit = 100_000

	// A task takes so many draws, and tasks run in rounds that double.
	taskDraws = 16
)

// tooWide reports whether draws show that one state leads to more states than the
// limit. It leaves any fault in the model for exploration to report.
func (v *view[S, A]) tooWide(ctx context.Context, s S, l limits) (wide bool) {
	if l.states < minSampledLimit {
		return false
	}
	draws := int(math.Sqrt(2*birthdayExponent*float64(min(l.states, maxNodes)))) + 2
	_ = par.Guard(func() error {
		rng := rand.New(rand.NewPCG(0, 0))
		for step := 0; step < sampledSteps && ctx.Err() == nil; step++ {
			a := v.randomAction(ctx, s, rng)
			if wide = allDiffer(ctx, draws, func(rng *rand.Rand) S { return v.model.Sample(s, a, rng) }); wide {
				return nil
			}
			s = v.model.Sample(s, a, rng)
		}
		// Drawing the action too costs more, and so comes last.
		wide = allDiffer(ctx, draws, func(rng *rand.Rand) S { return v.model.Sample(s, v.randomAction(ctx, s, rng), rng) })
		return nil
	})
	return wide
}

// allDiffer reports whether at least n draws are all different.
func allDiffer[S comparable](ctx context.Context, n int, draw func(*rand.Rand) S) bool {
	var seen index.Index[S]
	for seen.Len() < n {
		drawn := make([][taskDraws]S, min(seen.Len(), n-seen.Len())/taskDraws+1)
		err := par.For(ctx, len(drawn), func(task int) error {
			rng := rand.New(rand.NewPCG(uint64(seen.Len()), uint64(task)))
			for k := range taskDraws {
				drawn[task][k] = draw(rng)
			}
			return ctx.Err()
		})
		if err != nil {
			return false
		}
		for task := range drawn {
			for _, s := range drawn[task] {
				// A state that holds a NaN is never found, and is no new one.
				if _, added := seen.Add(s); !added || seen.Find(s) < 0 {
					return false
				}
			}
		}
	}
	return true
}

// randomAction draws one of the first few actions in s, or of the first few choices
// in each stage. Once ctx is done it takes the first.
func (v *view[S, A]) randomAction(ctx context.Context, s S, rng *rand.Rand) (a A) {
	if v.staged == nil {
		for a = range v.actions(s) {
			if rng.IntN(maxMeanChoices) == 0 {
				break
			}
		}
		return a
	}
	picks, partial := make([]int, v.staged.count), s
	mean := min(max(listedChoices/len(picks), minChoices), maxMeanChoices)
	for stage := 0; stage < len(picks) && ctx.Err() == nil; stage++ {
		picks[stage] = -1
		for partial = range v.staged.choices(stage, partial) {
			if picks[stage]++; rng.IntN(mean) == 0 {
				break
			}
		}
	}
	return v.staged.compose(s, picks)
}
