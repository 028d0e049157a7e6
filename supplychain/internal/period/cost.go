package period

// Cost returns the expected cost of a period whose decision is booked.
func (p *Period) Cost() float64 { return p.chargeOrders(p.whole.ordering) + p.charge(&p.whole) }

// chargeOrders returns the cost of placing some routes' orders.
func (p *Period) chargeOrders(routes []int) (cost float64) {
	for _, r := range routes {
		cost += p.placed(r) * p.Routes[r].OrderCost
	}
	return cost
}

// charge returns the cost of some stocks and their routes, but for placing orders.
// Their own decisions must be booked, and those of all that they feed.
func (p *Period) charge(in *scope) (cost float64) {
	v, owing, stocks, routes := p.v, p.v[p.owingAt:], p.Stocks, p.Routes
	for _, r := range in.moving {
		cost += routes[r].TransitCost * routes[r].moving(v)
	}
	for _, r := range in.tolled {
		units, deliveries := p.sent(&routes[r])
		cost += routes[r].UnitCost*units + routes[r].DeliveryCost*deliveries
	}
	for _, i := range in.stores {
		prices := &stocks[i].Prices
		holding, backorder := prices.keeping(v[i], owing[i])
		cost += holding + backorder + prices.Shortage*float64(min(owing[i], 1))
	}
	for _, i := range in.shops {
		s := &stocks[i]
		holding, backorder := s.Prices.keeping(v[i], 0)
		cost += holding + backorder + s.Prices.of(s.exposure(s.in(p.phase).demand, v[i]+v[routes[i].arrivesAt]))
	}
	for _, i := range in.others {
		prices := &stocks[i].Prices
		level, e := p.expose(i)
		holding, backorder := prices.keeping(level, owing[i])
		e.short = e.shortOr(owing[i])
		cost += holding + backorder + prices.of(e)
	}
	return cost
}

// keeping returns the cost of a level, after shipping, and of what is owed to links.
func (p *Prices) keeping(level, owed int) (holding, backorder float64) {
	held := max(level, 0)
	return p.Holding * float64(held), p.Backorder * float64(held-level+owed)
}

// of returns the cost of an exposure.
func (p *Prices) of(e exposure) float64 {
	return p.Shortage*e.short + p.LostSale*e.lost + p.Unmet*e.unmet
}

// placed returns 1 if a route orders, and otherwise 0.
func (p *Period) placed(r int) float64 { return float64(min(p.Order[r], 1)) }

// moving returns the units on a route that pay for transit.
func (r *Route) moving(v []int) float64 {
	return float64(r.sentMoves*v[r.sentAt] + sumOver(v, r.movingAt, r.endAt))
}

// sent returns the units that a route ships now, or can expect to make, and its deliveries.
func (p *Period) sent(route *Route) (units, deliveries float64) {
	sent := p.v[route.sentAt]
	if route.Kind != Line {
		return float64(sent), float64(min(sent, 1))
	}
	if output := p.Stocks[route.Stock].in(p.phase).output; output != nil {
		_, all := output.Tail(0)
		_, unused := output.Tail(sent)
		return all - unused, 0
	}
	return float64(sent), 0
}
