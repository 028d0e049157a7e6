package sbmpi

import (
	"context"
	"math/rand/v2"

	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/valid"
)

// sample draws the next state, with the cost that a Realised model incurs on the way.
func (m *model[S, A]) sample(s S, a A, rng *rand.Rand) (next S, incurred float64) {
	if m.has.Realised != nil {
		return m.has.Realised.SampleCost(s, a, rng)
	}
	return m.Sample(s, a, rng), 0
}

type outcome[S any] struct {
	state       S
	probability float64
	incurred    float64 // its share of the mean cost that a Realised model incurs
}

// outcomes puts the successors of a in s into buffer. If it cannot list them it
// draws so many samples, and says so.
func (m *model[S, A]) outcomes(ctx context.Context, buffer []outcome[S], s S, a A, samples int) (row []outcome[S], sampled bool, err error) {
	if m.has.Enumerable != nil && m.has.Realised == nil {
		if row, complete, err := m.list(buffer[:0], s, a); complete || err != nil {
			return row, false, err
		}
	}
	row = buffer[:0]
	places, points := map[S]int{}, random.NewLattice(m.seed)
	for i := range samples {
		if err := ctx.Err(); err != nil {
			return nil, true, err
		}
		next, incurred := m.sample(s, a, points.At(i))
		if err := valid.Cost(m.Model, s, a, incurred); err != nil {
			return nil, true, err
		}
		at, ok := places[next]
		if !ok {
			at, places[next], row = len(row), len(row), append(row, outcome[S]{state: next})
		}
		row[at].probability += 1 / float64(samples)
		row[at].incurred += incurred / float64(samples)
	}
	return row, true, nil
}

func (m *model[S, A]) list(row []outcome[S], s S, a A) (_ []outcome[S], complete bool, _ error) {
	sum, n := 0.0, 0
	for next, p := range m.has.Enumerable.Transitions(s, a) {
		if err := valid.Probability(m.Model, s, a, next, p); err != nil {
			return nil, false, err
		}
		if n++; n > m.maxSuccessors {
			return nil, false, nil
		}
		if sum += p; p > 0 {
			row = append(row, outcome[S]{state: next, probability: p})
		}
	}
	for i := range row {
		row[i].probability /= sum
	}
	return row, true, valid.Sum(m.Model, s, a, sum)
}
