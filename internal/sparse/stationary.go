package sparse

import (
	"context"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// stationary returns the distribution over the first n states of an irreducible
// chain: the shares of the time that it spends among those.
func (c *Chain) stationary(ctx context.Context, n int, maxWork float64, maxBytes int64) (x []float64, err error) {
	if n == 1 {
		return []float64{1}, nil
	}
	direct, err := Plan(ctx, c, maxWork, maxBytes)
	switch {
	case err != nil:
		return nil, err
	case direct == nil:
		return c.iterateTwice(ctx, n, maxBytes)
	}
	if x, err = c.occupancy(ctx, direct, n); x != nil || err != nil {
		return x, err
	}
	return c.occupancyPrecisely(ctx, n, maxWork, maxBytes)
}

const (
	// slightDiscount, as a share of the fastest rate, leaves a hundred decades of
	// float64 for the rest of the calculation.
	slightDiscount = 1e-200

	// mixingError is the most by which the discount may move a distribution.
	mixingError = 1e-11
)

// occupancy returns the discounted time in each of the first n states, from state
// 0, as shares. The result is nil if the discount shows in it.
func (c *Chain) occupancy(ctx context.Context, d *Direct, n int) ([]float64, error) {
	fastest := slices.Max(c.rates)
	if err := d.Factor(ctx, c, slightDiscount*fastest); err != nil {
		return nil, err
	}
	x, visits := make([]float64, c.States()), make([]float64, c.States())
	x[0] = fastest
	if err := d.solveTransposed(ctx, x); err != nil {
		return nil, err
	}
	// The discounted time in one state is the same from every start just if the
	// chain gets there from everywhere long before the discount tells.
	visits[floats.MaxIdx(x[:n])] = fastest
	if err := d.Solve(ctx, visits); err != nil {
		return nil, err
	}
	x = x[:n]
	sum := floats.Sum(x)
	if floats.Scale(1/sum, x); !(floats.Min(visits) > (1-mixingError)*floats.Max(visits)) || floats.HasNaN(visits) || !(sum > 1 && sum <= math.MaxFloat64) {
		return nil, nil
	}
	return x, nil
}

const (
	// wideBits is the precision for a distribution. It is the exponent that has to
	// be wide, as nothing is subtracted.
	wideBits = 64

	// wideDiscount is the binary exponent of a discount that no chain can show.
	wideDiscount = -1 << 30

	// wideCost is about how many float64 multiplications a wide one takes the time of.
	wideCost = 100
)

// occupancyPrecisely is occupancy for a chain whose regions hardly communicate.
func (c *Chain) occupancyPrecisely(ctx context.Context, n int, maxWork float64, maxBytes int64) ([]float64, error) {
	discount := new(big.Float).SetMantExp(big.NewFloat(1), wideDiscount)
	p, err := FactorPrecisely(ctx, c, func(int) *big.Float { return discount }, wideBits, maxWork/wideCost, maxBytes)
	if err != nil {
		return nil, err
	} else if p == nil {
		return nil, ErrNotSettled
	}
	times := make([]big.Float, c.States())
	times[0].SetInt64(1)
	if err := p.substitute(ctx, times, true); err != nil {
		return nil, err
	}
	var sum big.Float
	for i := range n {
		p.add(&sum, &times[i])
	}
	x := make([]float64, n)
	for i := range x {
		x[i], _ = times[i].Quo(&times[i], &sum).Float64()
	}
	return x, nil
}

// Iteration leaves regions that hardly communicate with whatever shares it began
// with. It is therefore run from two distributions, which must end within
// maxDisagreement, and within less than the share that a state began with.
const maxDisagreement = 1e-7

// iterateTwice is stationary for a chain that is too large to factorise.
func (c *Chain) iterateTwice(ctx context.Context, n int, maxBytes int64) ([]float64, error) {
	states := c.States()
	if ChainBytes(states, len(c.columns))+KrylovBytes(states, len(c.columns)) > maxBytes {
		return nil, ErrNoRoom
	}
	b, err := c.newBalancer(ctx)
	if err != nil {
		return nil, err
	}
	even, pointed := slices.Repeat([]float64{1 / float64(states)}, states), make([]float64, states)
	pointed[0] = 1
	for _, x := range [][]float64{even, pointed} {
		if err := b.iterate(ctx, x); err != nil {
			return nil, err
		}
		floats.Scale(1/floats.Sum(x[:n]), x[:n])
	}
	if !(floats.Distance(even[:n], pointed[:n], 1) <= min(maxDisagreement, 0.1/float64(states))) {
		return nil, ErrNotSettled
	}
	return even[:n], nil
}

// A balancer improves a distribution until the flows into and out of each state
// are equal.
type balancer struct {
	chain, into *Chain
	outflow     []float64
	krylov      Krylov
	groups      *aggregation
}

const (
	// balanceError is the share of all flow that may be out of balance: about a
	// hundred roundings.
	balanceError = 1e-14

	// Each of up to balanceRounds cuts the imbalance to balanceShare, in up to
	// balanceSteps. Three rounds do unless the groups have to settle too.
	balanceRounds = 20
	balanceShare  = 1e-5
	balanceSteps  = 2000
)

func (c *Chain) newBalancer(ctx context.Context) (b *balancer, err error) {
	b = &balancer{chain: c, outflow: c.outflow()}
	if b.into, err = c.transposed(ctx); err != nil {
		return nil, err
	}
	inflow := b.into.outflow()
	if err := b.krylov.split(ctx, b.into, func(state int32) float64 { return b.outflow[state] - inflow[state] }); err != nil {
		return nil, err
	}
	// The transposed equations are not nearly solved by constants, so there is one group.
	if _, err := b.krylov.regroup(ctx, b.into, oneGroup(c.States()), 0, 0); err != nil {
		return nil, err
	}
	b.groups, err = c.aggregate(ctx)
	return b, err
}

func (b *balancer) iterate(ctx context.Context, x []float64) error {
	excess := make([]float64, len(x))
	for range balanceRounds {
		if err := b.groups.balance(ctx, b.chain, x); err != nil {
			return err
		}
		if err := Each(ctx, len(x), func(i int) { excess[i] = b.into.dot(i, x) - b.outflow[i]*x[i] }); err != nil {
			return err
		}
		if floats.Norm(excess, 1) <= balanceError*floats.Dot(b.outflow, x) {
			for i := range x {
				x[i] = max(x[i], 0)
			}
			return nil
		}
		if _, err := b.krylov.Solve(ctx, excess, balanceShare, balanceSteps); err != nil {
			return err
		}
		floats.Add(x, excess)
		floats.Scale(1/floats.Sum(x), x)
	}
	return ErrNotSettled
}
