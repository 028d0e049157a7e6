package pullpolicy

import (
	"math"

	"github.com/longrun/longrun/internal/sbos"
	"github.com/longrun/longrun/supplychain"
)

// A layout lists a kind's parameters on a connected network, and holds the space in
// which they are searched. That space counts in grains.
type layout struct {
	*shape
	kind     Kind
	outlooks []outlook
	grain    float64

	parameters []parameter

	// places[c][i] lists the indices of stock i's parameters for control c.
	places [controls][][]int

	// space has no simulator, as that depends on the allocation rule.
	space sbos.Space
}

type parameter struct {
	control      control
	route, phase int
}

const (
	// Without capacities, a search keeps within boxSize times its most generous start,
	// and scatters starts within scatterSize times.
	boxSize     = 256
	scatterSize = 3

	randomStarts = 24
)

func newLayout(kind Kind, s *shape, outlooks []outlook, seed uint64, effort effort) *layout {
	l := &layout{shape: s, kind: kind, outlooks: outlooks, grain: float64(s.model.Grain())}
	for c := range controls {
		l.places[c] = make([][]int, len(s.nodes))
		if !kind.uses(c) {
			continue
		}
		for _, r := range s.under(c) {
			for _, phase := range s.routes[r].orderPhases(s.phases) {
				i := s.routes[r].Stock
				l.places[c][i] = append(l.places[c][i], len(l.parameters))
				l.parameters = append(l.parameters, parameter{c, r, phase})
			}
		}
	}
	space := &l.space
	space.Memory, space.Cycle, space.Width, space.Brief = s.memory(outlooks), s.phases, len(s.nodes), effort.brief
	for _, m := range startMargins {
		space.Starts = append(space.Starts, l.point(s.newsvendor(outlooks, m)))
	}
	generous := space.Starts[len(space.Starts)-1]
	lower, upper := l.box(generous, scatterSize)
	space.Lower, space.Upper = l.box(generous, boxSize)
	for _, start := range space.Starts {
		space.Clamp(start)
	}
	coarse, coarseValue, value := 0, 0.0, 0.0
	for i := range s.nodes {
		if value += l.value(i); l.coarse(i) {
			coarse, coarseValue = coarse+1, coarseValue+l.value(i)
		}
	}
	// One stock is cheap to tune, whatever its spread.
	space.Thorough = !effort.large && len(l.parameters) <= sbos.Few && (coarse == len(s.nodes) || len(s.nodes) == 1)
	space.Smooth = !space.Thorough && (2*coarseValue < value || effort.large)
	if space.Thorough {
		space.Scatter(lower, upper, seed, randomStarts)
	}
	l.setDirections()
	return l
}

// box returns the bounds that matter, within some multiple of a point. A capacity that
// lies beyond plays no part in a search.
func (l *layout) box(point []int, multiple float64) (lower, upper []int) {
	least, most := l.bounds()
	lower, upper = l.point(least), l.point(most)
	for at, p := range l.parameters {
		i := l.routes[p.route].Stock
		size := max(float64(point[at]), 0) + 2*l.spread(i) + max(l.outlooks[i].lot/l.grain, float64(l.routes[p.route].lot)/l.grain, 1)
		far := int(min(multiple*size, supplychain.MaxQuantity/l.grain))
		lower[at], upper[at] = max(lower[at], -far), min(upper[at], far)
	}
	return lower, upper
}

// point returns the parameters' values in some tables.
func (l *layout) point(values tables) []int {
	point := make([]int, len(l.parameters))
	for at, p := range l.parameters {
		point[at] = int(math.Round(float64(l.row(values[p.control], p.phase)[p.route]) / l.grain))
	}
	return point
}

// policy returns the policy at a point.
func (l *layout) policy(s *sharing, point []int) *Policy {
	values := l.unlimited(1)
	for c, t := range l.unlimited(l.phases) {
		if l.kind.uses(control(c)) {
			values[c] = t
		}
	}
	for at, p := range l.parameters {
		l.row(values[p.control], p.phase)[p.route] = point[at] * int(l.grain)
	}
	return newPolicy(l.kind, s, values)
}

// spread returns the change in stock i's parameters, in grains, that makes a large
// difference. Where demand hardly varies, a share of its mean or of a lot does.
func (l *layout) spread(i int) float64 {
	o := &l.outlooks[i]
	sd := o.typical.local.sd
	if l.kind.uses(byLevel) || l.kind.uses(byCap) {
		sd = o.typical.echelon.sd
	}
	return max((max(sd, o.demand/8)+l.lot(i)/4)/l.grain, 1)
}

// lot returns the size of stock i's orders, if lots or costs make them larger than a grain.
func (l *layout) lot(i int) float64 {
	lot := max(float64(l.routes[l.flows()[i].main].lot)-l.grain, 0)
	if l.kind == MinMax {
		lot = max(lot, l.outlooks[i].lot)
	}
	return lot
}

// value returns a measure of what stock i's parameters can save.
func (l *layout) value(i int) float64 { return l.nodes[i].HoldingCost * l.spread(i) }

// coarse reports whether a single grain matters to stock i.
func (l *layout) coarse(i int) bool { return l.spread(i) <= sbos.Coarse }
