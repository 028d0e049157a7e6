package sparse

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

// A coarseSolver finds a constant for each group of states, from the chain of the
// groups. Errors that vary slowly, or differ between groups that only weak rates
// join, are nearly such constants. A local preconditioner could not find them.
type coarseSolver struct {
	sizes  []float64 // by group
	direct *Direct   // nil for one group, whose constant does not matter
	shares []float64 // the coarse chain's distribution
}

// factor takes the coarse chain, and reports whether it is within the limits.
func (s *coarseSolver) factor(ctx context.Context, coarse *Chain, sizes []float64, discount, maxWork float64, maxBytes int64) (ok bool, err error) {
	if s.sizes = sizes; len(sizes) == 1 {
		s.direct, s.shares = nil, []float64{1}
		return true, nil
	}
	if s.direct == nil || !s.direct.Fits(coarse) {
		if s.direct, err = Plan(ctx, coarse, maxWork, maxBytes); s.direct == nil {
			return false, err
		}
	}
	if err := s.direct.Factor(ctx, coarse, discount); err != nil {
		return false, err
	}
	s.shares = make([]float64, len(sizes))
	s.shares[0] = discount
	return true, s.direct.solveTransposed(ctx, s.shares)
}

// solve replaces the groups' sums of a right-hand side by their constants. It returns
// the gain: a part of the right-hand side that is the same in all states, and that it
// leaves out, as the constant for it would swamp the others.
func (s *coarseSolver) solve(ctx context.Context, sums []float64) (gain float64, err error) {
	floats.Div(sums, s.sizes)
	gain = floats.Dot(s.shares, sums)
	if floats.AddConst(-gain, sums); s.direct != nil {
		err = s.direct.Solve(ctx, sums)
	}
	return gain, err
}
