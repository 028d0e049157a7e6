package supplychain

import (
	"cmp"
	"math"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain/internal/period"
)

// targeted lists the stocks that have a fill rate to meet, and demand to meet it with.
func (m *Model) targeted() []int {
	if m.priced {
		return nil
	}
	return m.withTargets
}

// meanDemand returns the units that stock i's own customers ask for in a period.
func (t *topology) meanDemand(i int) float64 { return t.needs[i].demand }

// Targets returns the stocks' fill rates, in the network's order.
func (m *Model) Targets() []mdp.Target {
	var targets []mdp.Target
	for _, i := range m.targeted() {
		n := &m.nodes[i]
		targets = append(targets, mdp.Target{Name: n.Name(), Level: n.Demand.FillRate, Price: m.unmetPrice(i) * m.meanDemand(i)})
	}
	return targets
}

// unmetPrice guesses the price of an unmet unit at which a newsvendor reaches stock
// i's fill rate. A normal demand that runs out does so by about half a deviation.
func (m *Model) unmetPrice(i int) float64 {
	n := &m.nodes[i]
	spread := max(n.FlowSD*math.Sqrt(float64(m.needs[i].cover)), float64(m.grain))
	runsOut := min(max((1-n.Demand.FillRate)*m.meanDemand(i)/(spread/2), 1e-6), 0.5)
	return cmp.Or(n.HoldingCost, 1) * (1 - runsOut) / runsOut
}

// Shortfalls appends, for each target, the demand that the stock can expect not to
// meet at once, over its mean demand. A stock with no transit time counts all its
// backlog, so its fill rate may be understated.
func (m *Model) Shortfalls(dst []float64, s State, a Action) []float64 {
	w := m.booked(s, a)
	defer w.release()
	for _, i := range m.targeted() {
		dst = append(dst, w.Unmet(i)/m.meanDemand(i))
	}
	return dst
}

// Priced returns the model without targets in which each stock pays a price for its
// shortfall. It is a *Model.
func (m *Model) Priced(prices []float64) mdp.Model[State, Action] {
	priced := m.vary(func(rules *period.Network) {
		for k, i := range m.targeted() {
			if k < len(prices) {
				rules.Stocks[i].Prices.Unmet = prices[k] / m.meanDemand(i)
			}
		}
	})
	priced.priced = true
	return priced
}
