package pullpolicy

import (
	"maps"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/sbos"
	"github.com/longrun/longrun/mdp"
)

// A layout lays a kind's parameters on one network out as a space to search.
type layout struct {
	*sharing
	kind       Kind
	parameters []parameter
	places     map[parameter]int
}

type parameter struct {
	control control
	stock   int
}

func newLayout(kind Kind, s *sharing) *layout {
	c := &layout{sharing: s, kind: kind, places: map[parameter]int{}}
	for control := range controls {
		if kind.uses(control) {
			for _, i := range s.under(control) {
				c.places[parameter{control, i}] = len(c.parameters)
				c.parameters = append(c.parameters, parameter{control, i})
			}
		}
	}
	return c
}

// point returns the parameters' values from lists by control and stock.
func (c *layout) point(values [controls][]int) []int {
	point := make([]int, len(c.parameters))
	for at, p := range c.parameters {
		point[at] = values[p.control][p.stock]
	}
	return point
}

func (c *layout) policy(point []int) *Policy {
	values := c.unlimited()
	for at, p := range c.parameters {
		values[p.control][p.stock] = point[at]
	}
	return newPolicy(c.kind, c.sharing, values)
}

// space returns the space to search, given some tuned policies to start from.
func (c *layout) space(known []*Policy, seed uint64) *sbos.Space {
	flows := c.flows()
	lower, upper := c.bounds(flows)
	s := &sbos.Space{Lower: c.point(lower), Upper: c.point(upper), Memory: c.memory(), Run: func(point []int, seed uint64) *mdp.Run {
		return mdp.NewRun(c.model, c.model.Start(), c.policy(point), seed)
	}}
	for _, p := range known {
		s.Starts = append(s.Starts, s.Clamp(c.point(p.values)))
		// CONWIP is so far from the best hybrid that it is no warm start.
		s.Warm = s.Warm || p.kind != CONWIP || c.kind == CONWIP
	}
	for _, safety := range [][2]float64{{1, 0.5}, {1, 1.5}, {0.5, 0}, {2, 1}, {1, 3}} {
		s.Starts = append(s.Starts, s.Clamp(c.point(c.newsvendor(flows, safety[0], safety[1]))))
	}
	if len(c.parameters) <= sbos.Few && !s.Warm {
		s.Scatter(seed, 24)
	}
	scales := make([]int, len(c.parameters))
	for at, p := range c.parameters {
		demand := flows[p.stock].perPeriod
		scales[at] = int(math.Sqrt(demand.variance) + demand.mean/8)
		if len(c.parameters) <= sbos.Few {
			scales[at] *= 2
		}
	}
	s.SetMoves(c.groups(), scales)
	return s
}

// maxGroup bounds the stocks in a group, so that the moves of a deep network
// take time and memory in proportion to its size.
const maxGroup = 32

// groups returns the directions in which several parameters move together. For
// each stock they bring it one more unit: from the tier above, from each tier
// further up if parameters are few, and from outside.
func (c *layout) groups() []sbos.Move {
	var groups []sbos.Move
	for i := range c.nodes {
		own := map[int]int{i: 1}
		below := maps.Clone(own) // the stocks that the unit passes or reaches, with their units
		for tier, depth := own, 0; len(below) <= maxGroup; depth++ {
			tier = c.above(tier)
			if outside := len(tier) == 0; outside || depth == 0 || len(c.parameters) <= sbos.Few {
				var caps sbos.Move
				if outside {
					caps = c.shifts(byCap, below, 1)
				}
				cards, levels := c.shifts(byCards, own, 1), c.shifts(byLevel, below, 1)
				groups = append(groups, slices.Concat(levels, caps), slices.Concat(cards, levels, caps))
				if !outside && (!c.kind.uses(byLevel) || len(c.parameters) <= sbos.Few) {
					groups = append(groups, slices.Concat(cards, levels, c.shifts(byCards, tier, -1)))
				}
				if outside {
					if len(c.parameters) <= sbos.Few || len(c.feeds[i]) > 0 {
						groups = append(groups, slices.Concat(c.shifts(byCards, below, 1), levels, caps))
					}
					break
				}
			}
			for j, units := range tier {
				below[j] = min(below[j]+units, Unlimited)
			}
		}
	}
	return groups
}

// above returns the units that some stocks' units need from their sources.
func (s *shape) above(tier map[int]int) map[int]int {
	sources := map[int]int{}
	for i, units := range tier {
		for _, need := range s.needs[i] {
			sources[need.Stock] = min(sources[need.Stock]+units*need.Units, Unlimited)
		}
	}
	return sources
}

// shifts returns the move of a control by some stocks' units, where they have it.
func (c *layout) shifts(control control, units map[int]int, sign int) sbos.Move {
	var m sbos.Move
	for i, by := range units {
		if at, ok := c.places[parameter{control, i}]; ok {
			m = append(m, sbos.Shift{At: at, By: sign * by})
		}
	}
	return m
}
