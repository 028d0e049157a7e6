package period

import "slices"

// Advance moves the goods on in a period whose decision is booked.
func (p *Period) Advance() { p.advance(&p.whole) }

// advance moves some stocks' goods a period on and adds what arrives to their levels, and
// moves on the orders that they have been sent. What chance has a say in waits for the draw.
func (p *Period) advance(in *scope) {
	v, routes := p.v, p.Routes
	for _, r := range in.steady {
		route := &routes[r]
		sent := v[route.sentAt]
		v[route.sentAt] = 0
		v[route.Stock] += push(v, route.goodsAt, route.endAt, sent)
	}
	for _, r := range in.slow {
		v[r] += push(v, routes[r].goodsAt, routes[r].endAt, 0)
	}
	for _, r := range in.delayed {
		route := &routes[r]
		due := push(v, route.ordersAt, route.shipsAt, v[route.pendingAt])
		v[route.pendingAt] = 0
		v[route.owedAt] += due
		v[route.owingAt] += due
	}
	if !p.Linear {
		for _, i := range in.instant {
			v[i] = max(v[i], -p.Stocks[i].MaxBacklog)
		}
	}
}

// push puts x at the front of the pipeline v[from:to], and returns what falls off its end.
func push(v []int, from, to, x int) int {
	for at := from; at < to; at++ {
		v[at], x = x, v[at]
	}
	return x
}

// A Change adds to one route's order and to its shipment.
type Change struct{ Route, Order, Ship int }

// Trace calls visit with the state set to what some changes of a decision add to the
// post-decision state. The period must be Linear and empty, and is so again afterwards.
// Its time does not depend on the size of the network.
func (p *Period) Trace(changes []Change, visit func()) {
	var routes []int
	var in scope
	for _, c := range changes {
		p.Change(c.Route, c.Order, c.Ship)
		route := &p.Routes[c.Route]
		if routes = append(routes, c.Route); slices.Contains(p.single[route.Stock].steady, c.Route) {
			in.steady = append(in.steady, c.Route)
		}
		if route.Kind == Inner && !route.DueAtOnce() {
			in.delayed = append(in.delayed, c.Route)
		}
	}
	p.advance(&in)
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
