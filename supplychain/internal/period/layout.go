package period

// The layout says where each number of an unpacked state stands. In order:
//
//   - each stock's level;
//   - by route, what is owed, what is ordered now and what is shipped now, the last
//     two only while a period is under way;
//   - by stock, two sums that follow from those: all that it owes to links, and all
//     that its lines plan to use;
//   - the phase, and a number that is always 0;
//   - each route's orders, then its shipments, the newest first.
//
// An unpacked action holds each route's order, then each route's shipment.
type layout struct {
	owedAt, owingAt, plannedAt, phaseAt, zeroAt int

	states, actions packing
}

// places says where a route's numbers stand.
type places struct {
	owedAt, pendingAt int

	// owingAt and plannedAt hold the source's two sums.
	owingAt, plannedAt int

	// bookAt is where this period's order is entered, and sentAt where the goods
	// stand that leave, or are to be made, now.
	bookAt, sentAt int

	// Orders stand at [ordersAt, shipsAt) and shipments at [shipsAt, endAt). From
	// goodsAt on nothing more can hold them up, and from movingAt on they pay for transit.
	ordersAt, shipsAt, endAt int
	goodsAt, movingAt        int

	// arrivesAt holds what is certain to arrive in this period.
	arrivesAt int

	// leftAt holds what has left another stock and is not yet in the pipeline.
	leftAt int
}

func (n *Network) layOut() {
	stocks, routes := len(n.Stocks), len(n.Routes)
	n.owedAt, n.owingAt = stocks, stocks+3*routes
	n.plannedAt, n.phaseAt = n.owingAt+stocks, n.owingAt+2*stocks
	n.zeroAt = n.phaseAt + 1
	at := n.zeroAt + 1
	for r := range n.Routes {
		route := &n.Routes[r]
		p := places{owedAt: n.owedAt + r, pendingAt: n.owedAt + routes + r, ordersAt: at, leftAt: n.zeroAt}
		p.bookAt, p.sentAt = p.pendingAt, p.pendingAt
		if route.Kind == Inner {
			p.owingAt, p.plannedAt = n.owingAt+route.Source, n.plannedAt+route.Source
			p.shipsAt = at + max(route.Delay-1, 0)
			p.endAt, p.goodsAt, p.movingAt = p.shipsAt+max(route.Transit-1, 0), p.shipsAt, p.shipsAt
			if p.sentAt = p.pendingAt + routes; route.DueAtOnce() {
				p.bookAt = p.owedAt
			}
			if route.late != nil {
				p.leftAt = p.sentAt
			}
		} else {
			p.shipsAt = at + route.Delay + route.Transit - 1
			p.endAt, p.goodsAt, p.movingAt = p.shipsAt, at, at+max(route.Delay-1, 0)
		}
		switch {
		case route.late != nil, route.Kind == Line && route.Delay == 1:
			p.arrivesAt = n.zeroAt
		case p.goodsAt < p.endAt:
			p.arrivesAt = p.endAt - 1
		default:
			p.arrivesAt = p.sentAt
		}
		route.places, at = p, p.endAt
	}
	n.planPacking(at)
}

// Lowest returns the lowest level that the stock can open a period with.
func (s *Stock) Lowest() int { return -min(s.MaxBacklog+s.unsettled(), MaxCount) }

// unsettled returns the most demand that can be waiting for the next period's shipment.
func (s *Stock) unsettled() (most int) {
	if s.Instant {
		for _, d := range s.Demand {
			most = max(most, d.Max())
		}
	}
	return most
}

// usualRange returns the levels and the largest order that stock i is likely to see
// from an empty start. Where it has limits, it never sees others.
func (s *Stock) usualRange() (lowest, highest, order int) {
	usual := func(limit int) int {
		if limit >= NoLimit {
			return s.Usual
		}
		return limit
	}
	lowest = -usual(s.MaxBacklog) - s.unsettled()
	for _, now := range s.seasons {
		highest = max(highest, usual(now.ceiling))
		if now.output != nil {
			order = max(order, now.mostMade)
		}
	}
	if order == 0 {
		order = highest
	}
	if s.Instant {
		order -= lowest
	}
	return lowest, highest + s.unsettled(), order
}

// planPacking gives each number room for the values that an empty start leads to.
func (n *Network) planPacking(size int) {
	n.states.size, n.actions.size = size, 2*len(n.Routes)
	if n.Cycle > 1 {
		n.states.add(n.phaseAt, 0, n.Cycle-1)
	}
	for i := range n.Stocks {
		s := &n.Stocks[i]
		lowest, highest, most := s.usualRange()
		for _, r := range s.Links {
			_, _, owed := n.Stocks[n.Routes[r].Stock].usualRange()
			highest = min(highest+owed, NoLimit)
		}
		n.states.add(i, lowest, highest)
		for _, r := range s.Routes {
			route := &n.Routes[r]
			n.actions.add(r, 0, most)
			if route.Kind == Inner {
				n.states.add(route.owedAt, 0, most)
				n.actions.add(len(n.Routes)+r, 0, most)
				if route.late != nil || len(s.Routes) > 1 { // else it moves on in the stage that decides it
					n.states.add(route.sentAt, 0, most)
				}
			}
			if !route.DueAtOnce() {
				n.states.add(route.pendingAt, 0, most)
			}
			for at := route.ordersAt; at < route.endAt; at++ {
				n.states.add(at, 0, most)
			}
		}
	}
}
