package sparse

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// The method has diverged once the squared residual is divergence times the first.
	divergence = 1e24

	// It has broken down, and starts again, if the squared cosine between the
	// residual and the shadow residual is below breakdown, which is rounding.
	breakdown = 1e-28

	// minCosine is from Sleijpen and van der Vorst (1995). See stabilising.
	minCosine = 0.7
)

// A bicgstab is one solve. Its names are van der Vorst's. The solution has two parts:
// x by unknown, and a constant for each group.
type bicgstab struct {
	*Krylov
	x, best, r, shadow, p, v, z, t      []float64
	xConstants, bestConstants, constant []float64 // the last belongs to z

	partials [][3]float64 // the slabs' parts of some products
}

// Solve replaces b by an x for which (σI − Q)x differs from b by a constant and
// a residual. It takes at most steps to bring the residual's norm down to a
// share of b's, and returns the share that it reached.
func (k *Krylov) Solve(ctx context.Context, b []float64, share float64, steps int) (reached float64, err error) {
	// The scale keeps products of two entries from overflowing or vanishing.
	scale := floats.Norm(b, math.Inf(1))
	if scale == 0 {
		return 0, nil
	}
	m := k.newBiCGSTAB()
	err = k.each(ctx, func(_ int, s *slab) {
		for i := s.from; i < s.to; i++ {
			m.r[i], m.x[i], m.best[i] = b[k.order[i]]/scale, 0, 0
		}
	})
	if err == nil {
		reached, err = m.iterate(ctx, share, steps)
	}
	if err != nil {
		return 0, err
	}
	return reached, k.each(ctx, func(_ int, s *slab) {
		for i, place := range s.group {
			b[k.order[s.from+i]] = (m.best[s.from+i] + m.bestConstants[s.groups[place]]) * scale
		}
	})
}

func (k *Krylov) newBiCGSTAB() *bicgstab {
	m := &bicgstab{Krylov: k, partials: make([][3]float64, len(k.slabs))}
	for i, v := range []*[]float64{&m.x, &m.best, &m.r, &m.shadow, &m.p, &m.v, &m.z, &m.t} {
		if k.vectors[i] == nil {
			k.vectors[i] = make([]float64, len(k.order))
		}
		*v = k.vectors[i]
	}
	m.constant = make([]float64, len(k.coarse.sizes))
	m.xConstants, m.bestConstants = slices.Clone(m.constant), slices.Clone(m.constant)
	return m
}

// totals adds up the slabs' products, in an order that does not depend on the cores.
func (m *bicgstab) totals() (a, b, c float64) {
	for _, p := range m.partials {
		a, b, c = a+p[0], b+p[1], c+p[2]
	}
	return a, b, c
}

func (m *bicgstab) iterate(ctx context.Context, share float64, steps int) (reached float64, err error) {
	first := floats.Dot(m.r, m.r)
	least, norm, shadowNorm, rho := first, first, 0.0, 0.0
	for step := 0; step < steps && least > share*share*first; step++ {
		if rho == 0 { // at the start and after a breakdown
			rho, shadowNorm = norm, norm
			err = m.each(ctx, func(_ int, s *slab) {
				copy(s.of(m.p), s.of(m.r))
				copy(s.of(m.shadow), s.of(m.r))
				s.restrict(m.p)
			})
			if err != nil {
				return 0, err
			}
		}
		alpha, omega, err := m.step(ctx, rho)
		if err != nil {
			return 0, err
		}
		var next float64
		if norm, next, _ = m.totals(); !(norm < divergence*first) {
			break
		}
		better, beta := norm < least, next/rho*alpha/omega
		if better {
			least = norm
			copy(m.bestConstants, m.xConstants)
		}
		if rho = next; omega == 0 || next*next < breakdown*norm*shadowNorm {
			rho = 0
		}
		err = m.each(ctx, func(_ int, s *slab) {
			if better {
				copy(s.of(m.best), s.of(m.x))
			}
			p, r, v := s.of(m.p), s.of(m.r), s.of(m.v)
			for i := range p {
				p[i] = r[i] + beta*(p[i]-omega*v[i])
			}
			s.restrict(m.p)
		})
		if err != nil {
			return 0, err
		}
	}
	return math.Sqrt(least / first), nil
}

// step moves x along p and then along the residual. It leaves the residual's products
// with itself and with the shadow residual in the partials.
func (m *bicgstab) step(ctx context.Context, rho float64) (alpha, omega float64, err error) {
	err = m.apply(ctx, m.v, m.z, m.constant, m.p, func(i int, s *slab) { m.partials[i][0] = floats.Dot(s.of(m.shadow), s.of(m.v)) })
	if err != nil {
		return 0, 0, err
	}
	along, _, _ := m.totals()
	alpha = rho / along
	if err = m.move(ctx, alpha, m.v, func(_ int, s *slab) { s.restrict(m.r) }); err != nil {
		return 0, 0, err
	}
	err = m.apply(ctx, m.t, m.z, m.constant, m.r, func(i int, s *slab) {
		t, r := s.of(m.t), s.of(m.r)
		m.partials[i] = [3]float64{floats.Dot(t, t), floats.Dot(t, r), floats.Dot(r, r)}
	})
	if err != nil {
		return 0, 0, err
	}
	omega = stabilising(m.totals())
	return alpha, omega, m.move(ctx, omega, m.t, func(i int, s *slab) {
		r := s.of(m.r)
		m.partials[i] = [3]float64{floats.Dot(r, r), floats.Dot(s.of(m.shadow), r)}
	})
}

// move adds a multiple of z to the solution, given the matrix times z. It then calls
// next for each slab.
func (m *bicgstab) move(ctx context.Context, multiple float64, product []float64, next func(int, *slab)) error {
	floats.AddScaled(m.xConstants, multiple, m.constant)
	return m.each(ctx, func(i int, s *slab) {
		floats.AddScaled(s.of(m.x), multiple, s.of(m.z))
		floats.AddScaled(s.of(m.r), -multiple, s.of(product))
		next(i, s)
	})
}

// stabilising returns the multiple of t to take from r, given their products. It is
// the one that leaves the least, unless that is so small as to stall the method.
func stabilising(tt, tr, rr float64) float64 {
	if tt == 0 {
		return 0
	}
	return math.Copysign(max(math.Abs(tr)/tt, minCosine*math.Sqrt(rr/tt)), tr)
}
