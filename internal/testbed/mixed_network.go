package testbed

import (
	"fmt"
	"math/rand/v2"

	sc "github.com/longrun/longrun/supplychain"
)

// MixedNetwork is like [RandomNetwork], with planners' rules mixed in: lots, unit
// and fixed costs, production lead times, a cycle, order days, random lead times,
// several links, correlated demand, and links that leave a stock with customers or
// lines. Every capacity and backlog is finite, and there is no service target.
func MixedNetwork(rng *rand.Rand, stocks, maxCapacity int) sc.Network {
	m := mixer{rng: rng, network: RandomNetwork(rng, max(1, stocks-stocks/4), maxCapacity)}
	m.network.Name = "mixed"
	if m.oneIn(2) {
		m.network.Cycle = 2 + rng.IntN(2)
	}
	for k := range stocks / 4 {
		site := m.network.Sites[rng.IntN(len(m.network.Sites))]
		shop := sc.Stock{
			Item: site.Stocks[rng.IntN(len(site.Stocks))].Item, Capacity: 1 + rng.IntN(maxCapacity), HoldingCost: 1 + m.price(),
			Supply: &sc.Supply{From: site.Name, LeadTime: 1 + rng.IntN(2)},
			Demand: &sc.Demand{PerPeriod: m.distribution(0), LostSaleCost: 10 + m.price()},
		}
		if m.network.Sites = append(m.network.Sites, sc.Site{Name: fmt.Sprint("shop-", k), Stocks: []sc.Stock{shop}}); m.network.Validate() != nil {
			m.network.Sites = m.network.Sites[:len(m.network.Sites)-1]
		}
	}
	for s := range stocksOf(m.network) {
		if s.Make != nil {
			m.mixLine(s.Make)
		} else {
			m.addLink(s)
		}
		for _, link := range s.Supplies() {
			m.mixLink(link)
		}
		m.mixDemand(s)
	}
	return m.network
}

// WithoutLimits returns a network with about half its capacities and limits on
// backlog taken away.
func WithoutLimits(rng *rand.Rand, network sc.Network) sc.Network {
	network = copyOf(network)
	for s := range stocksOf(network) {
		if rng.IntN(2) == 0 {
			s.Capacity = sc.Unlimited
		}
		if s.Demand != nil && rng.IntN(2) == 0 {
			s.Demand.MaxBacklog, s.BackorderCost = sc.Unlimited, s.BackorderCost+1
		}
	}
	return network
}

// A mixer adds rules at random to a network, which stays valid.
type mixer struct {
	rng     *rand.Rand
	network sc.Network
}

func (m *mixer) oneIn(n int) bool { return m.rng.IntN(n) == 0 }
func (m *mixer) price() float64   { return float64(m.rng.IntN(5)) / 2 }

// try makes a change to *part one time in n, and keeps it if the network is valid.
func try[T any](m *mixer, n int, part *T, change func()) {
	if before := *part; m.oneIn(n) {
		if change(); m.network.Validate() != nil {
			*part = before
		}
	}
}

// distribution returns one of two values from least, or one more.
func (m *mixer) distribution(least int) sc.Distribution {
	least, p := least+m.rng.IntN(2), float64(1+m.rng.IntN(7))/8
	return sc.PMF(map[int]float64{least: p, least + 1 + m.rng.IntN(2): 1 - p})
}

func (m *mixer) seasons() sc.Distribution {
	phases := make([]sc.Distribution, max(m.network.Cycle, 1))
	for k := range phases {
		phases[k] = m.distribution(0)
	}
	return sc.ByPhase(phases...)
}

// addLink may give s a second link, from outside or from any site with the item.
func (m *mixer) addLink(s *sc.Stock) {
	sources := []string{""}
	for _, site := range m.network.Sites {
		for j := range site.Stocks {
			if other := &site.Stocks[j]; other != s && other.Item == s.Item {
				sources = append(sources, site.Name)
			}
		}
	}
	try(m, 3, s.Supply, func() {
		lead := 1 + m.rng.IntN(3)
		s.Supply.Or = &sc.Supply{
			Name: "second", From: sources[m.rng.IntN(len(sources))], LeadTime: lead,
			TransitTime: new(1 + m.rng.IntN(lead)), TransitCost: m.price(), OrderCost: m.price(),
		}
	})
}

func (m *mixer) mixLink(link *sc.Supply) {
	try(m, 2, link, func() { link.UnitCost, link.DeliveryCost = m.price(), m.price() })
	try(m, 4, link, func() { link.Multiple = 2 + m.rng.IntN(2) })
	try(m, 4, link, func() { link.Minimum = 2 + m.rng.IntN(2) })
	try(m, 4, link, func() { link.Maximum = 1 + m.rng.IntN(4) })
	try(m, 3, link, func() { link.OrderPhases = sc.InPhases(m.rng.IntN(2), m.rng.IntN(3)) })
	try(m, 4, link, func() { link.LeadTime, link.TransitTime, link.RandomLeadTime = 0, nil, new(m.distribution(1)) })
}

func (m *mixer) mixLine(line *sc.Line) {
	try(m, 2, line, func() { line.UnitCost, line.SetupCost = m.price(), m.price() })
	try(m, 2, line, func() { line.LeadTime = 1 + m.rng.IntN(3) })
	try(m, 3, line, func() { line.Output = m.seasons() })
	try(m, 3, line, func() { line.Output = sc.Distribution{} })
	try(m, 4, line, func() { line.Multiple = 2 })
	try(m, 4, line, func() { line.Minimum = 2 })
	try(m, 4, line, func() { line.Maximum = 1 + m.rng.IntN(3) })
}

func (m *mixer) mixDemand(s *sc.Stock) {
	if s.Demand == nil {
		try(m, 4, s, func() {
			s.Demand = &sc.Demand{PerPeriod: m.distribution(0), MaxBacklog: m.rng.IntN(3), LostSaleCost: 10 + m.price()}
		})
	}
	if d := s.Demand; d != nil {
		try(m, 3, d, func() { d.PerPeriod = m.seasons() })
		try(m, 3, d, func() { d.Correlation = float64(1+m.rng.IntN(8)) / 10 })
	}
}
