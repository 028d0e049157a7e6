package pullpolicy

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// newsvendor returns starting values for all controls. Each stock covers the mean
// demand over its lead time, and some standard deviations more. For a stock with
// customers that is atShops times the newsvendor's number; for others, upstream.
func (s *shape) newsvendor(flows []flow, atShops, upstream float64) [controls][]int {
	values := s.unlimited()
	levels, caps := make([]float64, len(s.nodes)), make([]float64, len(s.nodes))
	for _, i := range s.downstreamFirst {
		node, f := &s.nodes[i], flows[i]
		// A unit that is passed on keeps its card for a period after it arrives.
		safety, lead, wait := upstream, float64(max(node.LeadTime, 1)), 1.0
		if node.Demand != nil {
			ratio := f.penalty() / (f.penalty() + node.HoldingCost + 1e-9)
			safety, wait = atShops*distuv.UnitNormal.Quantile(min(max(ratio, 0.5), 0.999)), 0
		}
		cover := func(periods float64) float64 {
			return periods*f.perPeriod.mean + safety*math.Sqrt(periods*f.perPeriod.variance)
		}
		levels[i], caps[i] = cover(lead), cover(lead+wait)
		values[byCards][i] = toUnits(math.Ceil(caps[i]))
		values[byMin][i], values[byMax][i] = values[byCards][i]-1, values[byCards][i]
		for _, user := range s.feeds[i] {
			levels[i] += float64(user.Units) * levels[user.Stock]
			caps[i] += float64(user.Units) * caps[user.Stock]
		}
		values[byLevel][i], values[byCap][i] = toUnits(math.Round(levels[i])), toUnits(math.Ceil(caps[i]))
	}
	return values
}

func toUnits(x float64) int { return int(min(x, Unlimited)) }

// bounds returns the values of all controls below which a stock never orders,
// and above which only its capacity holds it back.
func (s *shape) bounds(flows []flow) (lower, upper [controls][]int) {
	lower, upper = s.unlimited(), s.unlimited()
	for _, i := range s.downstreamFirst {
		node := &s.nodes[i]
		room := node.Capacity
		lower[byCards][i], lower[byCap][i], lower[byLevel][i] = 0, 0, -toUnits(flows[i].backlog)
		switch {
		case node.Make != nil:
			upper[byCards][i] = max(room, node.Make.Output.Max())
		case node.Demand != nil:
			room += node.Demand.PerPeriod.Min()
			upper[byCards][i] = room
			if node.Source >= 0 && node.TransitTime == 0 {
				room += node.Demand.PerPeriod.Max()
			}
		default:
			upper[byCards][i] = room
		}
		lower[byMin][i], lower[byMax][i], upper[byMin][i], upper[byMax][i] = lower[byLevel][i], 0, upper[byCards][i], upper[byCards][i]
		total := float64(max(room, upper[byCards][i]))
		for _, user := range s.feeds[i] {
			total += float64(user.Units) * float64(upper[byLevel][user.Stock])
		}
		upper[byLevel][i], upper[byCap][i] = toUnits(total), toUnits(total)
	}
	return lower, upper
}

// memory returns about how many periods the network takes to forget an empty
// start: a few times the longest way through it.
func (s *shape) memory() int {
	way, longest := make([]int, len(s.nodes)), 0
	for _, i := range s.downstreamFirst {
		for _, user := range s.feeds[i] {
			way[i] = max(way[i], way[user.Stock])
		}
		way[i] += max(s.nodes[i].LeadTime, 1)
		longest = max(longest, way[i])
	}
	return 32 + 6*longest
}
