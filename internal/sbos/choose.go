package sbos

import "context"

// The functions here compare whole policies, such as the results of searches. The
// simulator's only value is a policy's index.

// Costs returns the costs of n policies on common random numbers, with the
// precision of round r.
func (t *Session) Costs(ctx context.Context, policies Simulator, n, r int) ([]float64, error) {
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	s := policies.sample(r, t.Seed, "costs")
	trials, costs := make([]*trial, n), make([]float64, n)
	for k := range trials {
		trials[k] = s.enter([]int{k})
	}
	batches := s.most
	if err := s.extend(ctx, trials, batches); err != nil {
		return nil, err
	}
	for k, entry := range trials {
		costs[k] = entry.cost(batches)
	}
	return costs, nil
}

// Choose returns the best of n policies, by races with the precision of round r. The
// best of the first holders must be beaten clearly.
func (t *Session) Choose(ctx context.Context, policies Simulator, n, holders, r int) (int, error) {
	s := policies.sample(r, t.Seed, "choose")
	s.tolerance = t.Tolerance / 2
	best, incumbent := 0, s.enter([]int{0})
	for k := 1; k < n; k++ {
		s.strict = best < holders && k >= holders
		rival := s.enter([]int{k})
		winner, _, err := s.race(ctx, incumbent, []*trial{rival})
		if err != nil {
			return best, err
		}
		if winner == 0 {
			best, incumbent = k, rival
		}
	}
	return best, nil
}
