package period

// EarlyCost returns the cost of stock i and its routes under a booked decision,
// with what its customers leave on hand and owed charged now, at its expected value,
// instead of as the next period opens. Every policy's long-run average stays the
// same, and a decision's worth is far less hidden by the luck of the next demand.
func (p *Period) EarlyCost(i int) float64 {
	s := &p.Stocks[i]
	cost := p.chargeOrders(p.single[i].ordering) + p.charge(&p.single[i])
	if !s.HasCustomers() || s.Instant {
		return cost
	}
	// What links take now was charged a period ago too, and is credited here.
	opening, level := p.v[i], p.assured(i)
	for _, r := range s.Links {
		opening += p.v[p.Routes[r].sentAt]
	}
	holding, backorder := s.Prices.keeping(opening, 0)
	cost -= holding + backorder
	now := s.in(p.phase)
	if !s.uncertain {
		return cost + s.leftOverCost(now, level, s.exposure(now.demand, level))
	}
	p.eachLevel(i, level, 1, func(level int, chance float64) {
		cost += chance * s.leftOverCost(now, level, s.exposure(now.demand, level))
	})
	return cost
}

// leftOverCost returns the expected cost of what is on hand and owed to customers once
// a level, which has the given exposure, has met a season's demand.
func (s *Stock) leftOverCost(now *season, level int, e exposure) float64 {
	under := e.unmet - float64(min(level, 0))
	return s.Prices.Holding*(float64(level)-now.meanDemand+under) + s.Prices.Backorder*(under-e.lost)
}

// Unmet returns the demand that stock i can expect not to meet at once, under a booked decision.
func (p *Period) Unmet(i int) float64 {
	_, e := p.expose(i)
	return e.unmet
}
