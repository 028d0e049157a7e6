package sbos

import (
	"context"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/par"
)

// exactGain is the share of the cost that a move must save by exact evaluation. It
// is above the error of such an evaluation.
const exactGain = 1e-5

// descendExactly takes the best unit step by exact costs, until none saves anything.
// It reports false if the answer so far has no exact cost.
func (s *Search) descendExactly(ctx context.Context) (bool, error) {
	least := s.Exact(ctx, s.Best)
	if math.IsInf(least, 1) {
		return false, ctx.Err()
	}
	seen := map[string]bool{key(s.Best): true}
	for range maxPasses {
		if err := s.countRace(); err != nil {
			return true, err
		}
		var rivals [][]int
		for _, d := range s.Directions {
			for _, stride := range []float64{-1, 1} {
				if values := s.Along(s.Best, d, stride); !seen[key(values)] {
					rivals, seen[key(values)] = append(rivals, values), true
				}
			}
		}
		costs := make([]float64, len(rivals))
		err := par.For(ctx, len(rivals), func(k int) error {
			costs[k] = s.Exact(ctx, rivals[k])
			return ctx.Err()
		})
		if err != nil || len(rivals) == 0 || slices.Min(costs) >= least-exactGain*math.Abs(least) {
			return true, err
		}
		least = slices.Min(costs)
		s.Restart(rivals[slices.Index(costs, least)])
		s.session.report(least, s.part, s.parts)
	}
	return true, nil
}
