package sparse

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Krylov solves the equations of a chain by BiCGSTAB (van der Vorst, 1992),
// preconditioned by an incomplete factorisation that changes only the diagonal.
// The states are ordered by components, so that it is exact where there are no
// cycles.
type Krylov struct {
	order        []int32
	lower, upper Chain     // in that order
	diagonal     []float64 // of the matrix
	inverse      []float64 // of the pivots
	levels       *levels
}

// KrylovBytes returns the memory that solving a chain takes, besides the chain.
func KrylovBytes(states, rates int) int64 { return 2*ChainBytes(states, rates) + 150*int64(states) }

// NewKrylov prepares to solve σI − Q for a chain and the discount σ.
func NewKrylov(ctx context.Context, c *Chain, discount float64) (*Krylov, error) {
	diagonal := c.outflow()
	floats.AddConst(discount, diagonal)
	groups, err := c.aggregate(ctx)
	if err != nil {
		return nil, err
	}
	return newKrylov(ctx, c, diagonal, groups, discount)
}

// newKrylov prepares to solve the matrix that is diagonal less c's rates.
func newKrylov(ctx context.Context, c *Chain, diagonal []float64, groups *aggregation, discount float64) (*Krylov, error) {
	n := c.States()
	component, count, err := Components(ctx, n, c.edges)
	if err != nil {
		return nil, err
	}
	k := &Krylov{order: slices.Concat(Group(component, count)...), diagonal: make([]float64, n), inverse: make([]float64, n)}
	number := component
	for i, v := range k.order {
		number[v], k.diagonal[i] = int32(i), diagonal[v]
	}
	k.lower.Reset(n, len(c.columns)/2)
	k.upper.Reset(n, len(c.columns)/2)
	err = Each(ctx, n, func(i int) {
		to, rates := c.Row(int(k.order[i]))
		for e, v := range to {
			if j := number[v]; int(j) < i {
				k.lower.Add(j, rates[e])
			} else {
				k.upper.Add(j, rates[e])
			}
		}
		k.lower.End()
		k.upper.End()
	})
	if err != nil {
		return nil, err
	}
	mean := floats.Sum(diagonal) / float64(n)
	if k.levels, err = newLevels(ctx, groups, number, discount, mean); err != nil {
		return nil, err
	}
	return k, k.factor(ctx, mean)
}

func (k *Krylov) factor(ctx context.Context, mean float64) error {
	into, err := k.upper.transposed(ctx)
	if err != nil {
		return err
	}
	n := len(k.order)
	back := make([]float64, n)
	return Each(ctx, n, func(i int) {
		from, rates := into.Row(i)
		for e, j := range from {
			back[j] += rates[e] * k.inverse[j]
		}
		k.inverse[i] = 1 / max(k.diagonal[i]-k.lower.dot(i, back), 1e-8*k.diagonal[i], 1e-12*mean)
		for _, j := range from {
			back[j] = 0
		}
	})
}

// apply sets z to p preconditioned, and y to the matrix times z.
func (k *Krylov) apply(ctx context.Context, y, z, p []float64) error {
	const stretch = 4096
	n := len(z)
	blocks := (n + stretch - 1) / stretch
	for b := range blocks {
		if err := ctx.Err(); err != nil {
			return err
		}
		for i := b * stretch; i < min(n, (b+1)*stretch); i++ {
			z[i] = (p[i] + k.lower.dot(i, z)) * k.inverse[i]
		}
	}
	for b := blocks - 1; b >= 0; b-- {
		if err := ctx.Err(); err != nil {
			return err
		}
		for i := min(n, (b+1)*stretch) - 1; i >= b*stretch; i-- {
			above := k.upper.dot(i, z)
			z[i] += above * k.inverse[i]
			y[i] = k.diagonal[i]*z[i] - above
		}
	}
	if err := k.levels.addProduct(ctx, y, z); err != nil {
		return err
	}
	return Blocks(ctx, n, stretch, func(_, from, to int) {
		for i := from; i < to; i++ {
			y[i] -= k.lower.dot(i, z)
		}
	})
}

// Solve replaces b by an x for which (σI − Q)x differs from b by a constant and
// a residual. It takes at most steps to bring the residual's norm down to a
// share of b's, and returns the share that it reached.
func (k *Krylov) Solve(ctx context.Context, b []float64, share float64, steps int) (reached float64, err error) {
	vector := func() []float64 { return make([]float64, len(b)) }
	x, best, r, shadow, p, v, z, t := vector(), vector(), vector(), vector(), vector(), vector(), vector(), vector()
	for i, state := range k.order {
		r[i] = b[state]
	}
	// The scale keeps products of two entries from overflowing or vanishing.
	scale := floats.Norm(r, math.Inf(1))
	if scale == 0 {
		return 0, nil
	}
	floats.Scale(1/scale, r)
	first := floats.Dot(r, r)
	least, rho := first, 0.0
	for step := 0; step < steps && least > share*share*first; step++ {
		if rho == 0 { // at the start and after a breakdown
			copy(p, r)
			copy(shadow, r)
			rho = floats.Dot(r, r)
		}
		if err := k.apply(ctx, v, z, p); err != nil {
			return 0, err
		}
		alpha := rho / floats.Dot(shadow, v)
		floats.AddScaled(x, alpha, z)
		floats.AddScaled(r, -alpha, v)
		if err := k.apply(ctx, t, z, r); err != nil {
			return 0, err
		}
		omega := stabilising(t, r)
		floats.AddScaled(x, omega, z)
		floats.AddScaled(r, -omega, t)
		norm := floats.Dot(r, r)
		if !(norm < 1e24*first) {
			break
		}
		if norm < least {
			least = norm
			copy(best, x)
		}
		next := floats.Dot(shadow, r)
		if omega == 0 || next*next < 1e-28*norm*floats.Dot(shadow, shadow) {
			rho = 0
			continue
		}
		floats.AddScaled(p, -omega, v)
		floats.AddScaledTo(p, r, next/rho*alpha/omega, p)
		rho = next
	}
	_, err = k.levels.find(ctx, best)
	for i, state := range k.order {
		b[state] = (best[i] + k.levels.constants[k.levels.group[i]]) * scale
	}
	return math.Sqrt(least / first), err
}

// stabilising returns the multiple of t to take from r. It is the one that
// leaves the least, unless that is so small as to stall the method (Sleijpen and
// van der Vorst, 1995).
func stabilising(t, r []float64) float64 {
	tt, tr := floats.Dot(t, t), floats.Dot(t, r)
	if tt == 0 {
		return 0
	}
	return math.Copysign(max(math.Abs(tr)/tt, 0.7*math.Sqrt(floats.Dot(r, r)/tt)), tr)
}
