package period

// Open works out what is outstanding and what may be ordered, as a period opens.
func (p *Period) Open() { p.open(&p.whole) }

func (p *Period) open(in *scope) {
	v, routes, phase := p.v, p.Routes, p.phase
	for _, r := range in.further {
		p.further[routes[r].Stock] = 0
	}
	for _, r := range in.further {
		p.further[routes[r].Stock] += routes[r].outstanding(v)
	}
	// Slices of one length spare the loop its checks of bounds.
	first, n := in.stocks[0], len(in.stocks)
	stocks, firsts, levels, owed, owing := p.Stocks[first:][:n], routes[first:][:n], v[first:][:n], v[p.owedAt+first:][:n], v[p.owingAt+first:][:n]
	further, outstandings := p.further[first:][:n], p.outstanding[first:][:n]
	for k := range firsts {
		outstandings[k] = owed[k] + sumOver(v, firsts[k].ordersAt, firsts[k].endAt) + further[k]
	}
	occupied, rooms, limits := p.occupied[first:][:n], p.room[first:][:n], p.limit[first:][:n]
	for k := range stocks {
		s, net := &stocks[k], levels[k]-owing[k]
		counted := max(net, 0) // against the capacity
		if s.Instant {
			counted = max(net, -owed[k])
		}
		if occupied[k] = counted + outstandings[k]; s.made {
			counted = net
		}
		now := s.in(phase)
		rooms[k] = max(min(now.ceiling-counted-outstandings[k], now.mostMade), 0)
		limits[k] = min(rooms[k], firsts[k].Lots.Maximum)
	}
	for _, r := range in.further {
		p.limit[r] = min(p.room[routes[r].Stock], routes[r].Lots.Maximum)
	}
	for _, r := range in.closable {
		if routes[r].Closed[phase] {
			p.limit[r] = 0
		}
	}
}

func (r *Route) outstanding(v []int) int { return v[r.owedAt] + sumOver(v, r.ordersAt, r.endAt) }

// Phase returns the period's place in the cycle.
func (p *Period) Phase() int { return p.phase }

// Level returns a stock's units on hand, less any backlog of customers.
func (p *Period) Level(stock int) int { return p.v[stock] }

// Net returns the level less all that the stock owes to links.
func (p *Period) Net(stock int) int { return p.v[stock] - p.v[p.owingAt+stock] }

// Free returns the net stock less the parts that lines plan to use.
func (p *Period) Free(stock int) int { return p.Net(stock) - p.v[p.plannedAt+stock] }

// Owed returns what is due over a route and not yet shipped.
func (p *Period) Owed(route int) int { return p.v[p.owedAt+route] }

// Sent returns what a route has sent off, or plans to make, and whose fate chance
// has yet to decide.
func (p *Period) Sent(route int) int { return p.v[p.Routes[route].sentAt] }

// Orders returns a route's orders that are not yet due, the newest first. For a
// line or an outside supplier, they are all that has not arrived.
func (p *Period) Orders(route int) []int {
	return p.v[p.Routes[route].ordersAt:p.Routes[route].shipsAt]
}

// Shipments returns what is on its way from a route's source, the newest first.
func (p *Period) Shipments(route int) []int {
	return p.v[p.Routes[route].shipsAt:p.Routes[route].endAt]
}

// Moving returns what has left another stock, or is in progress on a line.
func (p *Period) Moving(route int) int {
	r := &p.Routes[route]
	if r.Kind == Outside {
		return 0
	}
	return p.v[r.leftAt] + sumOver(p.v, r.goodsAt, r.endAt)
}

// Outstanding returns all that a stock has ordered and not received. It needs Open.
func (p *Period) Outstanding(stock int) int { return p.outstanding[stock] }

// Occupied returns the capacity that is taken up. It needs Open.
func (p *Period) Occupied(stock int) int { return p.occupied[stock] }

// Room returns the most that a stock's routes may order together. It needs Open.
func (p *Period) Room(stock int) int { return p.room[stock] }

// Limit returns the most that a route may order. It needs Open.
func (p *Period) Limit(route int) int { return p.limit[route] }

// Echelons sets dst[i] to stock i's echelon: its level and all units that are
// held or moving below it, those built into products included.
func (p *Period) Echelons(dst []int) {
	v, w := p.v, &p.wiring
	copy(dst, v[:len(p.Stocks)])
	for _, t := range w.pipelines {
		dst[t.source] += t.units * v[t.user]
	}
	for _, t := range w.upwards {
		dst[t.source] += t.units * dst[t.user]
	}
}

// sumOver returns the sum of v[from:to]. Most pipelines are empty, and for those
// it is faster than slicing.
func sumOver(v []int, from, to int) int {
	total := 0
	for at := from; at < to; at++ {
		total += v[at]
	}
	return total
}

// LimitedByCapacity reports whether it is the stock's capacity that keeps a route's
// order to a limit, and not a maximum or the line's output.
func (p *Period) LimitedByCapacity(route, limit int) bool {
	r := &p.Routes[route]
	return limit < min(r.Lots.Maximum, p.Stocks[r.Stock].in(p.phase).mostMade)
}
