package supplychain

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/longrun/longrun/supplychain/internal/period"
)

// A need describes what customers at and below a stock ask of it. It sets the scale
// of everything that must not depend on the unit.
type need struct {
	// means holds the mean units in each phase, or one for all.
	means []float64

	// common is the deviation that follows the network's common factor, and own the
	// variance of the rest.
	common, own float64

	// demand is the mean that the stock's own customers ask for.
	demand float64

	// peak is the largest mean in any phase, if every stock below drew on this one alone.
	peak float64

	// lot is the largest order that a lot rule or a fixed cost calls for, here or below.
	lot float64

	// cover is the most periods that an order must last for: its lead time, and the
	// wait for the next order day.
	cover int
}

func (n *need) in(phase int) float64 { return n.means[phase%len(n.means)] }

// findNeeds passes demand up through the network.
func (t *topology) findNeeds(rules *period.Network) {
	t.needs = make([]need, len(t.nodes))
	for _, i := range rules.DownstreamFirst {
		s, n := &rules.Stocks[i], &t.needs[i]
		n.means = []float64{0}
		add := func(from *need, units, share float64) {
			for len(n.means) < len(from.means) {
				n.means = append(n.means, n.means[0])
			}
			for phase := range n.means {
				n.means[phase] += share * units * from.in(phase)
			}
			n.common += share * units * from.common
			n.own += share * units * share * units * from.own
			n.peak, n.lot = n.peak+units*from.peak, max(n.lot, units*from.lot)
		}
		if s.HasCustomers() {
			customers := customersNeed(s)
			add(customers, 1, 1)
			n.demand = stat.Mean(customers.means, nil)
		}
		for _, r := range s.Links {
			user := rules.Routes[r].Stock
			add(&t.needs[user], 1, 1/float64(len(rules.Stocks[user].Routes)))
		}
		for _, line := range s.Lines {
			add(&t.needs[line.Stock], float64(line.Units), 1)
		}
		node := &t.nodes[i]
		node.Flow, node.FlowSD = stat.Mean(n.means, nil), math.Sqrt(n.common*n.common+n.own)
		for _, r := range s.Routes {
			route := &rules.Routes[r]
			n.lot = max(n.lot, float64(route.Lots.Minimum-1), route.EconomicLot(s.Prices.Holding, n.peak))
			n.cover = max(n.cover, t.routes[r].LeadTime+route.LongestWait(), 1)
		}
	}
	for i, node := range t.nodes {
		if t.needs[i].demand > 0 && node.Demand.FillRate > 0 {
			t.withTargets = append(t.withTargets, i)
		}
	}
}

func customersNeed(s *period.Stock) *need {
	n, variance := &need{}, 0.0
	for _, d := range s.Demand {
		n.means, n.peak = append(n.means, d.Mean()), max(n.peak, d.Mean())
		variance += d.SD() * d.SD() / float64(len(s.Demand))
	}
	n.common, n.own = math.Sqrt(s.Correlation*variance), (1-s.Correlation)*variance
	return n
}

// ample returns stock i's need over the longest that an order must last, with some
// deviations to spare.
func (t *topology) ample(i int, deviations float64) float64 {
	n := &t.needs[i]
	periods := float64(n.cover)
	spread := t.nodes[i].FlowSD * math.Sqrt(periods)
	if flow := t.nodes[i].Flow; flow > 0 {
		spread *= math.Sqrt(n.peak / flow) // a busy phase varies more
	}
	return n.peak*periods + deviations*spread + n.lot
}
