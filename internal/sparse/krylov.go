package sparse

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Krylov solves the equations of a chain by BiCGSTAB (van der Vorst, 1992). Its
// preconditioner has two levels: a [coarseSolver], and then each [slab]'s factors.
// The states are ordered by components, so that the factors are exact where there
// are no cycles. The zero value is ready for [Krylov.Prepare].
type Krylov struct {
	order  []int32 // the states, by unknown
	number []int32 // the unknowns, by state
	cyclic bool    // most states are in one component, so that the order can stay

	slabs    []slab
	coarse   coarseSolver
	discount float64

	// clusters serves one chain after another, unless one has weak rates.
	clusters *aggregation
	weak     bool // the last chain has
	tooDense bool // the chain of the clusters could not be factorised

	vectors [8][]float64
}

// KrylovBytes returns the least memory that solving a chain takes, besides the chain.
func KrylovBytes(states, rates int) int64 { return 2*ChainBytes(states, rates) + 120*int64(states) }

const (
	// A slab has at most slabStates, whatever the number of cores. Its columns then
	// fit 16 bits, and it stays near a core's cache. Smaller ones would leave more
	// rates out of their factors.
	slabStates = 1 << 15

	// Factorising the chain of the clusters may take coarseWork multiplications for
	// each rate, which is about what ten Krylov steps cost.
	coarseWork = 2000
)

// Prepare makes ready to solve σI − Q for a chain and the discount σ. Every chain
// that it is given has the same states. It may use so much room besides [KrylovBytes].
func (k *Krylov) Prepare(ctx context.Context, c *Chain, discount float64, room int64) error {
	k.discount = discount
	err := k.split(ctx, c, func(int32) float64 { return discount })
	if err != nil {
		return err
	}
	if !k.tooDense {
		if k.weak = c.hasWeakRates(); k.clusters == nil || k.weak {
			if k.clusters, err = c.cluster(ctx); err != nil {
				return err
			}
		}
		ok, err := k.regroup(ctx, c, k.clusters, coarseWork*float64(len(c.columns)), room)
		if ok || err != nil {
			return err
		}
		k.clusters, k.tooDense = nil, true
	}
	groups, err := c.aggregate(ctx)
	if err == nil {
		_, err = k.regroup(ctx, c, groups, unlimitedWork, unlimitedBytes)
	}
	return err
}

// each calls f for every slab, on all cores.
func (k *Krylov) each(ctx context.Context, f func(number int, s *slab)) error {
	return Blocks(ctx, len(k.slabs), 1, func(i, _, _ int) { f(i, &k.slabs[i]) })
}

// split makes the slabs of c's equations, with an excess on each state's diagonal.
func (k *Krylov) split(ctx context.Context, c *Chain, excess func(state int32) float64) error {
	n := c.States()
	if !k.cyclic {
		component, count, err := Components(ctx, n, c.edges)
		if err != nil {
			return err
		}
		components := Group(component, count)
		k.cyclic = slices.ContainsFunc(components, func(states []int32) bool { return len(states) > n/2 })
		k.order, k.number = slices.Concat(components...), component
		for i, state := range k.order {
			k.number[state] = int32(i)
		}
	}
	if k.slabs == nil {
		k.slabs = make([]slab, (n+slabStates-1)/slabStates)
		for i := range k.slabs {
			k.slabs[i].from, k.slabs[i].to = int(int64(n)*int64(i)/int64(len(k.slabs))), int(int64(n)*int64(i+1)/int64(len(k.slabs)))
		}
	}
	mean := floats.Sum(c.rates)/float64(n) + k.discount
	return k.each(ctx, func(_ int, s *slab) { s.factor(c, excess, k.order, k.number, mean) })
}

// regroup takes the groups for the coarse solver, and reports whether it could.
func (k *Krylov) regroup(ctx context.Context, c *Chain, a *aggregation, maxWork float64, maxBytes int64) (ok bool, err error) {
	if err := k.each(ctx, func(_ int, s *slab) { s.regroup(c, a, k.order) }); err != nil {
		return false, err
	}
	coarse, err := a.coarse(ctx, c, func(state int32) float64 { return 1 / a.sizes[a.group[state]] })
	if err != nil {
		return false, err
	}
	if a == k.clusters && !k.weak {
		coarse.sharpen(a.sizes, floats.Sum(c.rates))
	}
	return k.coarse.factor(ctx, coarse, a.sizes, k.discount, maxWork, maxBytes)
}

// apply sets z and constants to p preconditioned, and y to the matrix times them.
// The slabs hold the sums of p. It then calls next for each slab.
func (k *Krylov) apply(ctx context.Context, y, z, constants, p []float64, next func(number int, s *slab)) error {
	clear(constants)
	for i := range k.slabs {
		for place, g := range k.slabs[i].groups {
			constants[g] += k.slabs[i].sums[place]
		}
	}
	gain, err := k.coarse.solve(ctx, constants)
	if err != nil {
		return err
	}
	if err := k.each(ctx, func(_ int, s *slab) { s.precondition(y, z, p, constants, gain, k.discount) }); err != nil {
		return err
	}
	return k.each(ctx, func(number int, s *slab) {
		s.finish(y, z)
		next(number, s)
	})
}
