package period

import "github.com/longrun/longrun/supplychain/internal/dist"

// An Account holds what a stock used and paid in a period, by [Entry].
type Account [entries]float64

// An Entry is a line of an [Account].
type Entry int

// The entries. Those from HoldingCost on are the costs.
const (
	Held       Entry = iota // units on hand
	Backlog                 // units that customers wait for
	Owed                    // units owed to links
	Lost                    // units of demand lost
	Unmet                   // units of demand not met at once
	Demand                  // units asked for, once they are drawn
	Moving                  // units in transit to the stock
	Orders                  // orders placed
	Deliveries              // shipments to the stock
	AtCapacity              // 1 if the capacity allows no larger order

	HoldingCost
	BackorderCost
	ShortageCost
	LostSaleCost
	TransitCost
	OrderCost
	PurchaseCost
	DeliveryCost
	ProductionCost
	SetupCost
	entries
)

// Total returns the sum of the costs.
func (a *Account) Total() (total float64) {
	for _, cost := range a[HoldingCost:] {
		total += cost
	}
	return total
}

// Cost returns the expected cost of a period whose decision is booked. If there are
// accounts, it sets one for each stock.
func (p *Period) Cost(accounts []Account) float64 {
	clear(accounts)
	return p.chargeOrders(p.wiring.routes, accounts) + p.charge(p.wiring.stocks, accounts)
}

// chargeOrders returns the cost of placing some routes' orders.
func (p *Period) chargeOrders(routes []int, accounts []Account) (cost float64) {
	for _, r := range routes {
		route := &p.Routes[r]
		placed := float64(min(p.Order[r], 1))
		cost += placed * route.OrderCost
		if accounts != nil {
			a, entry := &accounts[route.Stock], OrderCost
			if route.Kind == Line {
				entry = SetupCost
			}
			a[Orders] += placed
			a[entry] += placed * route.OrderCost
			if p.atCapacity(r) {
				a[AtCapacity] = 1
			}
		}
	}
	return cost
}

// atCapacity reports whether it is the stock's capacity that allows a route no larger order.
func (p *Period) atCapacity(r int) bool {
	route := &p.Routes[r]
	i, more := route.Stock, max(route.Lots.Multiple, route.Lots.Minimum-p.Order[r])
	larger := p.Order[r] + more
	return p.ordered(i)+more > p.room[i] && route.IsOpen(p.phase) && larger <= min(route.Lots.Maximum, p.Stocks[i].in(p.phase).mostMade)
}

// charge returns the cost of some stocks and their routes, but for placing orders.
// Their own decisions must be booked, and those of all that they feed. If there are
// accounts, there is one for each of these stocks.
func (p *Period) charge(stocks []int, accounts []Account) (cost float64) {
	v, routes := p.v, p.Routes
	for k, i := range stocks {
		s, arriving := &p.Stocks[i], 0
		var a *Account
		if accounts != nil {
			a = &accounts[k]
		}
		for r := i; r >= 0; r = routes[r].next {
			route := &routes[r]
			arriving += v[route.arrivesAt]
			if route.TransitCost != 0 || a != nil {
				moving := float64(route.sentMoves*v[route.sentAt] + sumOver(v, route.movingAt, route.endAt))
				if cost += route.TransitCost * moving; a != nil {
					a[Moving] += moving
					a[TransitCost] += route.TransitCost * moving
				}
			}
			if route.tolled || a != nil {
				cost += p.chargeSent(route, a)
			}
		}

		level, owed := v[i], v[p.owingAt+i]
		var e exposure
		switch demand := s.in(p.phase).demand; {
		case demand == nil:
		case s.Instant:
			e, level = s.instantExposure(level + arriving)
		case s.uncertain:
			e = p.meanExposure(i, level+arriving)
		default:
			e = s.exposure(demand, level+arriving)
		}
		if owed > 0 {
			e.short = 1
		}
		held, prices := max(level, 0), &s.Prices
		holding, backorder := prices.Holding*float64(held), prices.Backorder*float64(held-level+owed)
		cost += holding + backorder + prices.of(e)
		if a != nil {
			a[Held], a[Backlog], a[Owed] = float64(held), float64(held-level), float64(owed)
			a[HoldingCost], a[BackorderCost] = holding, backorder
			s.enter(e, a)
		}
	}
	return cost
}

// chargeSent returns the cost of the units that a route ships or makes now.
func (p *Period) chargeSent(route *Route, a *Account) float64 {
	sent := p.v[route.sentAt]
	units, deliveries, entry := float64(sent), float64(min(sent, 1)), PurchaseCost
	if route.Kind == Line {
		deliveries, entry = 0, ProductionCost
		if output := p.Stocks[route.Stock].in(p.phase).output; output != nil && route.tolled {
			_, all := output.Tail(0)
			_, unused := output.Tail(sent)
			units = all - unused
		}
	}
	if a != nil {
		a[entry] += route.UnitCost * units
		a[Deliveries] += deliveries
		a[DeliveryCost] += route.DeliveryCost * deliveries
	}
	return route.UnitCost*units + route.DeliveryCost*deliveries
}

// An exposure holds the chance that a stock is short, and the demand that it can
// expect to lose, and not to meet at once.
type exposure struct{ short, lost, unmet float64 }

func (p *Prices) of(e exposure) float64 {
	return p.Shortage*e.short + p.LostSale*e.lost + p.Unmet*e.unmet
}

func (s *Stock) enter(e exposure, a *Account) {
	a[Lost], a[Unmet] = e.lost, e.unmet
	a[ShortageCost], a[LostSaleCost] = s.Prices.Shortage*e.short, s.Prices.LostSale*e.lost
}

// exposure is for a level that meets the demand.
func (s *Stock) exposure(demand *dist.Dist, level int) (e exposure) {
	e.short, e.unmet = demand.Tail(level)
	if s.MaxBacklog == 0 {
		e.lost = e.unmet
	} else if s.MaxBacklog < NoLimit {
		_, e.lost = demand.Tail(level + s.MaxBacklog)
	}
	return e
}

// instantExposure is for an instant stock, whose level already holds the demand. It also
// returns what is left of the level. What is unmet counts older backlog again, which
// the state cannot tell apart.
func (s *Stock) instantExposure(level int) (e exposure, left int) {
	short := max(-level, 0)
	return exposure{float64(min(short, 1)), float64(max(short-s.MaxBacklog, 0)), float64(short)}, max(level, -s.MaxBacklog)
}

// meanExposure is for a level to which chance may add.
func (p *Period) meanExposure(i, level int) (mean exposure) {
	s := &p.Stocks[i]
	p.eachLevel(i, level, 1, func(level int, chance float64) {
		e := s.exposure(s.in(p.phase).demand, level)
		mean = exposure{mean.short + chance*e.short, mean.lost + chance*e.lost, mean.unmet + chance*e.unmet}
	})
	return mean
}

// eachLevel calls visit for each level that chance can make of the given one, through
// route r and the stock's later routes.
func (p *Period) eachLevel(r, level int, chance float64, visit func(level int, chance float64)) {
	if r < 0 {
		visit(level, chance)
		return
	}
	route := &p.Routes[r]
	switch {
	case route.late != nil:
		route.eachArrival(p.v, func(_ float64, units int, q float64) bool {
			p.eachLevel(route.next, level+units, chance*q, visit)
			return true
		})
	case route.Kind != Line || route.Delay > 1:
		p.eachLevel(route.next, level, chance, visit)
	default:
		planned, left := p.v[route.sentAt], 1.0
		for _, output := range p.Stocks[route.Stock].in(p.phase).outputs {
			if output.value >= planned {
				break
			}
			visit(level+output.value, chance*output.p)
			left -= output.p
		}
		visit(level+planned, chance*max(left, 0))
	}
}
