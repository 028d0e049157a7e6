package period

import "fmt"

// Commit books the decision in an opened period, and reports whether it is
// feasible. Booking takes shipments from their sources, and enters the orders.
func (p *Period) Commit() bool { return p.book(p.wiring.numbers, 1) }

// Book is Commit for a decision that is known to be feasible. It does not need Open.
func (p *Period) Book() { p.book(p.wiring.numbers, 1) }

// Change adds to a route's order and shipment in a decision that is booked.
func (p *Period) Change(route, order, ship int) {
	booked, shipped := p.Order[route], p.Ship[route]
	p.Order[route], p.Ship[route] = order, ship
	p.book(p.only(route), 1)
	p.Order[route], p.Ship[route] = booked+order, shipped+ship
}

// Allows reports whether every constraint on a route's booked quantities holds.
func (p *Period) Allows(route int) bool { return p.book(p.only(route), 0) }

// book enters the quantities of consecutive routes a number of times, which may be 0 or -1, and
// reports whether they are then feasible. It gathers the sign bits of everything that must
// not be negative.
func (p *Period) book(routes []int, times int) bool {
	v, first, n, signs := p.v, routes[0], len(routes), 0
	all, orders, ships, limits := p.Routes[first:][:n], p.Order[first:][:n], p.Ship[first:][:n], p.limit[first:][:n]
	for k := range all {
		route, order := &all[k], orders[k]
		signs |= order | (limits[k] - order) | ships[k]
		if route.ruled && (!route.Lots.fit(order) || p.ordered(route.Stock) > p.room[route.Stock]) {
			signs = -1
		}
	}
	for k := range all {
		route, ship := &all[k], ships[k]
		ordered, shipped := times*orders[k], times*ship
		v[route.bookAt] += ordered
		if route.Kind == Inner {
			owed, level := v[route.owedAt]-shipped, v[route.Source]-shipped
			v[route.owedAt], v[route.Source] = owed, level
			v[route.sentAt] += shipped
			v[route.owingAt] += route.dueAtOnce*ordered - shipped
			signs |= owed | (level-v[route.plannedAt])&-ship // a source with a backlog need only ship nothing
			continue
		}
		signs |= -ship
		for _, part := range route.Parts {
			v[p.plannedAt+part.Stock] += part.Units * ordered
			signs |= v[part.Stock] - v[p.plannedAt+part.Stock]
		}
	}
	return signs >= 0
}

// ordered returns the sum of a stock's orders.
func (p *Period) ordered(stock int) (total int) {
	for r := stock; r >= 0; r = p.Routes[r].next {
		total += p.Order[r]
	}
	return total
}

// Explain says why Commit refused the decision, and takes it back. It is given
// the names of the routes, the first of which are those of the stocks.
func (p *Period) Explain(name func(route int) string) error {
	r := 0
	for r < len(p.Routes)-1 && p.Allows(r) {
		r++
	}
	route, order, ship := &p.Routes[r], p.Order[r], p.Ship[r]
	source, left := route.Stock, 0 // the most overdrawn of its sources, and by how much
	for _, part := range append([]Use{{route.Source, 1}}, route.Parts...) {
		if i := part.Stock; i >= 0 && p.v[i]-p.v[p.plannedAt+i] < left {
			source, left = i, p.v[i]-p.v[p.plannedAt+i]
		}
	}
	p.book(p.wiring.numbers, -1)
	switch due := p.Owed(r) + route.dueAtOnce*order; {
	case uint(order) > uint(p.limit[r]):
		return fmt.Errorf("%s orders or makes %d; it may from 0 to %d", name(r), order, p.limit[r])
	case uint(ship) > uint(due):
		return fmt.Errorf("%s is shipped %d; from 0 to %d is due", name(r), ship, due)
	case !route.Lots.fit(order):
		return fmt.Errorf("%s orders or makes %d; it must be 0, or a multiple of %d from %d", name(r), order, route.Lots.Multiple, route.Lots.Minimum)
	case p.ordered(route.Stock) > p.room[route.Stock]:
		return fmt.Errorf("%s orders %d over all its links; it has room for %d", name(route.Stock), p.ordered(route.Stock), p.room[route.Stock])
	}
	return fmt.Errorf("%s gives out %d and has %d on hand", name(source), p.v[source]-left, max(p.v[source], 0))
}
