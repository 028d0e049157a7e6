package sparse

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A slab is one core's share of a Krylov method: the equations of consecutive
// unknowns, with an incomplete factorisation among those that changes only the
// diagonal.
//
// Reading memory is what takes the time, so a rate within the slab is kept in
// float32, as a share of its row's pivot. That changes the chain's rates in the
// eighth digit, and its solution no more, as long as the diagonal is their sum.
type slab struct {
	from, to int

	// The rates to earlier and to later unknowns of the slab, row after row. A loop over
	// such a list has no branch that depends on a row's length.
	lower, upper []share
	across       []link // the rates to other slabs

	pivots  []float64
	surplus []float64 // the matrix's diagonal less the pivots

	// The slab's unknowns are in some of the coarse solver's groups.
	groups []int32
	group  []uint16  // by unknown, a place in groups
	sums   []float64 // by place
	exits  []link    // the rates to other groups, which are their ends
}

// A link is a rate out of a slab's unknown.
type link struct {
	from, to int32
	rate     float64
}

// A share is a rate between two of a slab's unknowns, counted from its first.
type share struct {
	from, to uint16
	ofPivot  float32
}

const (
	// A pivot is at least minPivotShare of its diagonal, and minMeanShare of the mean
	// diagonal. The last pivot of a closed class would otherwise be lost in rounding.
	minPivotShare = 1e-8
	minMeanShare  = 1e-12

	// maxSearchedRow keeps factor's time linear. The rates of a longer row are left
	// out of the pivots, from which each would take little.
	maxSearchedRow = 64
)

// factor takes the slab's rows of a matrix: c's rates negated, and on the diagonal
// their sum and an excess. Order lists the states by unknown, and number is its inverse.
func (s *slab) factor(c *Chain, excess func(state int32) float64, order, number []int32, mean float64) {
	n, first := s.to-s.from, int32(s.from)
	typical := (len(c.columns)/c.States() + 1) * n / 2
	s.lower, s.upper, s.across = slices.Grow(s.lower[:0], typical), slices.Grow(s.upper[:0], typical), s.across[:0]
	s.pivots, s.surplus = slices.Grow(s.pivots[:0], n), slices.Grow(s.surplus[:0], n)
	for i, state := range order[s.from:s.to] {
		to, rates := c.Row(int(state))
		diagonal := excess(state)
		whole := diagonal + sum(rates)
		pivot := whole
		for e, v := range to {
			// Eliminating an earlier unknown takes from those that have rates to and from it.
			if j := number[v] - first; uint32(j) < uint32(i) {
				if back, backRates := c.Row(int(v)); len(back) <= maxSearchedRow {
					if k := slices.Index(back, state); k >= 0 {
						pivot -= rates[e] * (backRates[k] / s.pivots[j])
					}
				}
			}
		}
		pivot = max(pivot, minPivotShare*whole, minMeanShare*mean)
		for e, v := range to {
			j := number[v] - first
			if uint32(j) >= uint32(n) {
				s.across, diagonal = append(s.across, link{int32(i), j + first, rates[e]}), diagonal+rates[e]
				continue
			}
			entry := share{uint16(i), uint16(j), float32(rates[e] / pivot)}
			if diagonal += pivot * float64(entry.ofPivot); int(j) < i {
				s.lower = append(s.lower, entry)
			} else {
				s.upper = append(s.upper, entry)
			}
		}
		s.pivots, s.surplus = append(s.pivots, pivot), append(s.surplus, diagonal-pivot)
	}
}

// regroup takes each state's group.
func (s *slab) regroup(c *Chain, a *aggregation, order []int32) {
	s.groups, s.group, s.exits = s.groups[:0], s.group[:0], s.exits[:0]
	places := make([]int32, len(a.sizes)) // plus one
	for i, state := range order[s.from:s.to] {
		own := a.group[state]
		if places[own] == 0 {
			s.groups = append(s.groups, own)
			places[own] = int32(len(s.groups))
		}
		s.group = append(s.group, uint16(places[own]-1))
		to, rates := c.Row(int(state))
		for e, v := range to {
			if a.group[v] != own {
				s.exits = append(s.exits, link{int32(i), a.group[v], rates[e]})
			}
		}
	}
	s.sums = make([]float64, len(s.groups))
}

// of returns the slab's part of a vector. The methods below take whole vectors.
func (s *slab) of(x []float64) []float64 { return x[s.from:s.to] }

// restrict sums p by group.
func (s *slab) restrict(p []float64) {
	clear(s.sums)
	for i, x := range s.of(p) {
		s.sums[s.group[i]] += x
	}
}

// precondition sets z to what the factors make of the part of p that the coarse
// solution leaves. It sets y to the matrix times z and that solution together, but
// for the rates across slabs.
func (s *slab) precondition(y, z, p, constants []float64, gain, discount float64) {
	y, z, p = s.of(y), s.of(z), s.of(p)
	own := s.sums // which have served
	for place, g := range s.groups {
		own[place] = constants[g]
	}
	for i, place := range s.group {
		y[i] = gain + discount*own[place]
	}
	for _, e := range s.exits {
		y[e.from] += e.rate * (own[s.group[e.from]] - constants[e.to])
	}
	// Until the last loop y is in units of the pivots. The product's part above the diagonal
	// is what the backward substitution adds to z.
	y, p, pivots, surplus := y[:len(z)], p[:len(z)], s.pivots[:len(z)], s.surplus[:len(z)]
	for i := range z {
		inverse := 1 / pivots[i]
		z[i], y[i] = (p[i]-y[i])*inverse, y[i]*inverse
	}
	for _, e := range s.lower {
		z[e.from] += float64(e.ofPivot) * z[e.to]
	}
	floats.Add(y, z)
	for k := len(s.upper) - 1; k >= 0; k-- {
		e := s.upper[k]
		z[e.from] += float64(e.ofPivot) * z[e.to]
	}
	for _, e := range s.lower {
		y[e.from] -= float64(e.ofPivot) * z[e.to]
	}
	for i := range z {
		y[i] = y[i]*pivots[i] + surplus[i]*z[i]
	}
}

// finish adds the rates across slabs to the product y.
func (s *slab) finish(y, z []float64) {
	for _, e := range s.across {
		y[s.from+int(e.from)] -= e.rate * z[e.to]
	}
}
