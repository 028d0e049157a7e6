package supplychain

import (
	"github.com/longrun/longrun/supplychain/internal/dist"
	"github.com/longrun/longrun/supplychain/internal/period"
)

// compile returns the network in the form that the rules of a period use.
func (t *topology) compile() *period.Network {
	rules := &period.Network{Cycle: max(t.network.Cycle, 1)}
	for i := range t.nodes {
		rules.Stocks = append(rules.Stocks, compileStock(&t.nodes[i].Stock, rules.Cycle))
	}
	for r := range t.routes {
		rules.Routes = append(rules.Routes, t.compileRoute(&t.routes[r], rules.Cycle))
	}
	rules.Compile(func() {
		t.grain = grainOf(rules)
		t.findNeeds(rules)
		for i := range rules.Stocks {
			rules.Stocks[i].Usual = t.workingLimit(i, packedLevel)
		}
	})
	return rules
}

func compileStock(s *Stock, cycle int) period.Stock {
	limit := func(units int) int {
		if units == Unlimited {
			return period.NoLimit
		}
		return units
	}
	stock := period.Stock{
		Capacity: limit(s.Capacity),
		Prices:   period.Prices{Holding: s.HoldingCost, Backorder: s.BackorderCost, Shortage: s.ShortageCost},
	}
	if d := s.Demand; d != nil {
		stock.Demand, stock.Correlation = byPhase(d.PerPeriod, cycle), d.Correlation
		stock.MaxBacklog, stock.Prices.LostSale = limit(d.MaxBacklog), d.LostSaleCost
	}
	return stock
}

func (t *topology) compileRoute(r *Route, cycle int) period.Route {
	route := period.Route{Stock: r.Stock, Source: r.Source, Delay: r.LeadTime - r.TransitTime, Transit: r.TransitTime, Lots: r.lots}
	link := r.Supply
	if link == nil {
		n := &t.nodes[r.Stock]
		route.Kind, route.Output = period.Line, byPhase(n.Make.Output, cycle)
		route.OrderCost, route.UnitCost = n.Make.SetupCost, n.Make.UnitCost
		for _, part := range n.Parts {
			route.Parts = append(route.Parts, period.Use(part))
		}
		return route
	}
	if r.Source >= 0 {
		route.Kind = period.Inner
	}
	route.TransitCost, route.OrderCost, route.UnitCost, route.DeliveryCost = link.TransitCost, link.OrderCost, link.UnitCost, link.DeliveryCost
	if link.RandomLeadTime != nil {
		route.LeadTime = link.RandomLeadTime.inPhase(0)
	}
	for phase := range cycle {
		if !link.OrderPhases.Has(phase) {
			if route.Closed == nil {
				route.Closed = make([]bool, cycle)
			}
			route.Closed[phase] = true
		}
	}
	return route
}

// byPhase returns a distribution for each phase, or one if it serves for all. The
// zero Distribution gives none.
func byPhase(d Distribution, cycle int) []*dist.Dist {
	if d.IsZero() {
		return nil
	}
	if cycle == 1 || d.phases == nil {
		return []*dist.Dist{d.inPhase(0)}
	}
	list := make([]*dist.Dist, cycle)
	for phase := range list {
		list[phase] = d.inPhase(phase)
	}
	return list
}

// grainOf returns the greatest common divisor of a network's quantities.
func grainOf(rules *period.Network) (grain int) {
	add := func(units int) {
		if units < period.MaxCount {
			grain = dist.GCD(grain, units)
		}
	}
	for i := range rules.Stocks {
		s := &rules.Stocks[i]
		add(s.Capacity)
		add(s.MaxBacklog)
		for _, d := range s.Demand {
			add(d.Grain())
		}
	}
	for r := range rules.Routes {
		route := &rules.Routes[r]
		for _, d := range route.Output {
			add(d.Grain())
		}
		for _, lot := range []int{route.Lots.Multiple, route.Lots.Minimum} {
			if lot > 1 {
				add(lot)
			}
		}
		add(route.Lots.Maximum)
	}
	return max(grain, 1)
}
