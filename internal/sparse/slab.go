package sparse

import "slices"

// A slab is one core's share of a Krylov method: the equations of consecutive
// unknowns, with an incomplete factorisation among those that changes only the
// diagonal.
//
// Reading memory is what takes the time, so a rate within the slab is kept in
// float32, as a share of its row's outflow. That changes the chain's rates in the
// eighth digit, and its solution no more, as long as the diagonal is their sum.
type slab struct {
	from, to int

	// The rates to earlier and to later unknowns of the slab, counted from its first.
	lower, upper triangle
	across       []link // the rates to other slabs

	scale    []float64 // of each row's shares
	diagonal []float64 // of the matrix
	inverse  []float64 // of the pivots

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

// A triangle holds compressed sparse rows.
type triangle struct {
	ends    []int32
	columns []uint16
	shares  []float32
}

func (t *triangle) reset(rows, rates int) {
	t.ends = append(slices.Grow(t.ends[:0], rows+1), 0)
	t.columns, t.shares = slices.Grow(t.columns[:0], rates), slices.Grow(t.shares[:0], rates)
}

func (t *triangle) add(column int32, share float32) {
	t.columns, t.shares = append(t.columns, uint16(column)), append(t.shares, share)
}

func (t *triangle) end() { t.ends = append(t.ends, int32(len(t.columns))) }

func (t *triangle) row(i int) ([]uint16, []float32) {
	begin, end := t.ends[i], t.ends[i+1]
	return t.columns[begin:end], t.shares[begin:end]
}

func (t *triangle) dot(i int, x []float64) (sum float64) {
	columns, shares := t.row(i)
	for e, j := range columns {
		sum += float64(shares[e]) * x[j]
	}
	return sum
}

// fill takes the slab's rows of a matrix: c's rates negated, and on the diagonal
// their sum and an excess. Order lists the states by unknown, and number is its inverse.
func (s *slab) fill(c *Chain, excess func(state int32) float64, order, number []int32) {
	n, first := s.to-s.from, int32(s.from)
	typical := (len(c.columns)/c.States() + 1) * n / 2
	s.lower.reset(n, typical)
	s.upper.reset(n, typical)
	s.across, s.scale, s.diagonal = s.across[:0], slices.Grow(s.scale[:0], n), slices.Grow(s.diagonal[:0], n)
	for i, state := range order[s.from:s.to] {
		to, rates := c.Row(int(state))
		scale, diagonal := sum(rates), excess(state)
		for e, v := range to {
			j := number[v] - first
			if uint32(j) >= uint32(n) {
				s.across, diagonal = append(s.across, link{int32(i), j + first, rates[e]}), diagonal+rates[e]
				continue
			}
			share := float32(rates[e] / scale)
			if diagonal += scale * float64(share); int(j) < i {
				s.lower.add(j, share)
			} else {
				s.upper.add(j, share)
			}
		}
		s.lower.end()
		s.upper.end()
		s.scale, s.diagonal = append(s.scale, scale), append(s.diagonal, diagonal)
	}
}

const (
	// A pivot is at least minPivotShare of its diagonal, and minMeanShare of the mean
	// diagonal. The last pivot of a closed class would otherwise be lost in rounding.
	minPivotShare = 1e-8
	minMeanShare  = 1e-12

	// maxSearchedRow keeps factor's time linear. A longer row keeps its diagonal as
	// its pivot, from which each of its many rates would take little.
	maxSearchedRow = 64
)

// factor finds the pivots.
func (s *slab) factor(mean float64) {
	s.inverse = append(s.inverse[:0], s.diagonal...)
	for i, pivot := range s.inverse {
		s.inverse[i] = 1 / max(pivot, minPivotShare*s.diagonal[i], minMeanShare*mean)
		// Eliminating i takes from each later unknown that has rates to and from it.
		later, shares := s.upper.row(i)
		for e, j := range later {
			if earlier, back := s.lower.row(int(j)); len(earlier) <= maxSearchedRow {
				if k := slices.Index(earlier, uint16(i)); k >= 0 {
					s.inverse[j] -= s.scale[j] * float64(back[k]) * (s.inverse[i] * s.scale[i] * float64(shares[e]))
				}
			}
		}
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
	lower, upper, scale, inverse, diagonal := s.lower, s.upper, s.scale[:len(z)], s.inverse[:len(z)], s.diagonal[:len(z)]
	for i := range z {
		z[i] = (p[i] - y[i] + scale[i]*lower.dot(i, z)) * inverse[i]
	}
	for i := len(z) - 1; i >= 0; i-- {
		above := scale[i] * upper.dot(i, z)
		z[i] += above * inverse[i]
		y[i] += diagonal[i]*z[i] - above
	}
	for i := range z {
		y[i] -= scale[i] * lower.dot(i, z)
	}
}

// finish adds the rates across slabs to the product y.
func (s *slab) finish(y, z []float64) {
	for _, e := range s.across {
		y[s.from+int(e.from)] -= e.rate * z[e.to]
	}
}
