package period

// Advance moves the goods on in a period whose decision is booked.
func (p *Period) Advance() {
	p.arrive(p.wiring.routes)
	p.fallDue(p.wiring.delayed)
}

// arrive moves some routes' goods a period on, and adds what arrives to their stocks.
// What chance has a say in waits for the draw.
func (p *Period) arrive(routes []int) {
	v := p.v
	for _, r := range routes {
		route := &p.Routes[r]
		switch {
		case route.Kind == Line:
			v[route.Stock] += push(v, route.goodsAt, route.endAt, 0)
		case route.late == nil:
			v[route.Stock] += push(v, route.goodsAt, route.endAt, v[route.sentAt])
			if v[route.sentAt] = 0; route.Transit == 0 && !p.Linear {
				v[route.Stock] = max(v[route.Stock], -p.Stocks[route.Stock].MaxBacklog)
			}
		}
	}
}

// fallDue moves the orders on some inner routes a period on.
func (p *Period) fallDue(routes []int) {
	v := p.v
	for _, r := range routes {
		if route := &p.Routes[r]; !route.DueAtOnce() {
			due := push(v, route.ordersAt, route.shipsAt, v[route.pendingAt])
			v[route.pendingAt] = 0
			v[route.owedAt] += due
			v[p.owingAt+route.Source] += due
		}
	}
}

// push puts x at the front of the pipeline v[from:to], and returns what falls off its end.
func push(v []int, from, to, x int) int {
	if from == to {
		return x
	}
	last := v[to-1]
	copy(v[from+1:to], v[from:])
	v[from] = x
	return last
}

// A Change adds to one route's order and to its shipment.
type Change struct{ Route, Order, Ship int }

// Trace calls visit with the state set to what some changes of a decision add to the
// post-decision state. The period must be Linear and empty, and is so again afterwards.
// Its time does not depend on the size of the network.
func (p *Period) Trace(changes []Change, visit func()) {
	var routes []int
	for _, c := range changes {
		p.Change(c.Route, c.Order, c.Ship)
		routes = append(routes, c.Route)
	}
	p.arrive(routes)
	for k, r := range routes {
		if p.Routes[r].Kind == Inner {
			p.fallDue(routes[k : k+1])
		}
	}
	visit()
	for _, r := range routes {
		route := &p.Routes[r]
		p.Order[r], p.Ship[r] = 0, 0
		p.v[route.Stock], p.v[route.owedAt], p.v[route.pendingAt], p.v[route.sentAt] = 0, 0, 0, 0
		clear(p.v[route.ordersAt:route.endAt])
		if route.Kind == Inner {
			p.v[route.Source], p.v[p.owingAt+route.Source] = 0, 0
		}
		for _, part := range route.Parts {
			p.v[p.plannedAt+part.Stock] = 0
		}
	}
}
