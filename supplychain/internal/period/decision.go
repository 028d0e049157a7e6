package period

import "fmt"

// Commit books the decision in an opened period, and reports whether it is
// feasible. Booking takes shipments from their sources, and enters the orders.
func (p *Period) Commit() bool {
	p.book(p.wiring.routes, p.Order, p.Ship, 1)
	return p.refused(p.wiring.routes) < 0
}

// Book is Commit for a decision that is known to be feasible. It does not need Open.
func (p *Period) Book() { p.book(p.wiring.routes, p.Order, p.Ship, 1) }

// Unbook takes back what Commit or Book did, and leaves the decision.
func (p *Period) Unbook() { p.book(p.wiring.routes, p.Order, p.Ship, -1) }

// Change adds to a route's order and shipment in a decision that is booked.
func (p *Period) Change(route, order, ship int) {
	only := p.wiring.routes[route : route+1]
	p.book(only, p.Order, p.Ship, -1)
	p.Order[route] += order
	p.Ship[route] += ship
	p.book(only, p.Order, p.Ship, 1)
}

// book enters the quantities of some routes, or with a sign of -1 strikes them out.
func (p *Period) book(routes, orders, ships []int, sign int) {
	v := p.v
	for _, r := range routes {
		route, order := &p.Routes[r], sign*orders[r]
		v[route.bookAt] += order
		if route.Kind == Inner {
			ship := sign * ships[r]
			v[route.Source] -= ship
			v[route.owedAt] -= ship
			v[route.sentAt] += ship
			v[p.owingAt+route.Source] += route.dueAtOnce*order - ship
			continue
		}
		for _, part := range route.Parts {
			v[p.plannedAt+part.Stock] += part.Units * order
		}
	}
}

// Allows reports whether every constraint on a route's booked quantities holds.
func (p *Period) Allows(route int) bool { return p.refused(p.wiring.routes[route:route+1]) < 0 }

// A rule is a constraint on a route's quantities.
type rule int

const (
	withinLimit rule = iota
	withinDue
	withinSource
	withinLots
	withinRoom
	withinParts
	rules
)

// refused returns the first of some routes whose booked quantities break a rule,
// as rules × route + rule, or else -1.
func (p *Period) refused(routes []int) int {
	v := p.v
	for _, r := range routes {
		route, order, ship := &p.Routes[r], p.Order[r], p.Ship[r]
		var broken rule
		switch {
		case uint(order) > uint(p.limit[r]):
			broken = withinLimit
		case ship|v[route.owedAt] < 0 || route.Kind != Inner && ship != 0:
			broken = withinDue
		case route.Kind == Inner && p.overdrawn(route.Source) && ship > 0:
			broken = withinSource
		case !route.ruled:
			continue
		case !route.Lots.fit(order):
			broken = withinLots
		case p.ordered(route.Stock) > p.room[route.Stock]:
			broken = withinRoom
		case p.lackingPart(route) >= 0:
			broken = withinParts
		default:
			continue
		}
		return int(rules)*r + int(broken)
	}
	return -1
}

// overdrawn reports whether a stock's level, after shipping, is less than its lines need.
func (p *Period) overdrawn(stock int) bool { return p.v[stock] < p.v[p.plannedAt+stock] }

// ordered returns the sum of a stock's orders.
func (p *Period) ordered(stock int) (total int) {
	for r := stock; r >= 0; r = p.Routes[r].next {
		total += p.Order[r]
	}
	return total
}

// lackingPart returns a part of a line that is overdrawn, or -1.
func (p *Period) lackingPart(line *Route) int {
	for _, part := range line.Parts {
		if p.overdrawn(part.Stock) {
			return part.Stock
		}
	}
	return -1
}

// Explain says why Commit refused the decision, and takes it back. It is given
// the names of the routes, the first of which are those of the stocks.
func (p *Period) Explain(name func(route int) string) error {
	found := p.refused(p.wiring.routes)
	r, broken := found/int(rules), rule(found%int(rules))
	route, order := &p.Routes[r], p.Order[r]
	source := route.Source
	if broken == withinParts {
		source = p.lackingPart(route)
	}
	left := 0
	if source >= 0 {
		left = p.v[source] - p.v[p.plannedAt+source]
	}
	p.Unbook()
	switch broken {
	case withinLimit:
		return fmt.Errorf("%s orders or makes %d; it may from 0 to %d", name(r), order, p.limit[r])
	case withinDue:
		return fmt.Errorf("%s is shipped %d; from 0 to %d is due", name(r), p.Ship[r], p.Owed(r)+route.dueAtOnce*order)
	case withinLots:
		return fmt.Errorf("%s orders or makes %d; it must be 0, or a multiple of %d from %d", name(r), order, route.Lots.Multiple, route.Lots.Minimum)
	case withinRoom:
		return fmt.Errorf("%s orders %d over all its links; it has room for %d", name(route.Stock), p.ordered(route.Stock), p.room[route.Stock])
	}
	return fmt.Errorf("%s gives out %d and has %d on hand", name(source), p.v[source]-left, max(p.v[source], 0))
}
