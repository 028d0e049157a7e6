package period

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

// Itemise sets each stock's account for a period whose decision is booked. Their totals
// add up to the period's Cost, but for any prices on unmet demand.
func (p *Period) Itemise(accounts []Account) {
	for i := range accounts {
		s, a := &p.Stocks[i], &accounts[i]
		level, e := p.expose(i)
		owed := p.v[p.owingAt+i]
		*a = Account{Held: float64(max(level, 0)), Backlog: float64(max(-level, 0)), Owed: float64(owed)}
		a[HoldingCost], a[BackorderCost] = s.Prices.keeping(level, owed)
		s.enter(e, owed, a)
		for _, r := range s.Routes {
			p.itemiseRoute(r, a)
		}
	}
}

func (s *Stock) enter(e exposure, owed int, a *Account) {
	a[Lost], a[Unmet] = e.lost, e.unmet
	a[ShortageCost], a[LostSaleCost] = s.Prices.Shortage*e.shortOr(owed), s.Prices.LostSale*e.lost
}

func (p *Period) itemiseRoute(r int, a *Account) {
	route := &p.Routes[r]
	placed, moving := p.placed(r), route.moving(p.v)
	units, deliveries := p.sent(route)
	orderCost, unitCost := OrderCost, PurchaseCost
	if route.Kind == Line {
		orderCost, unitCost = SetupCost, ProductionCost
	}
	a[Orders] += placed
	a[Moving] += moving
	a[Deliveries] += deliveries
	a[orderCost] += placed * route.OrderCost
	a[TransitCost] += moving * route.TransitCost
	a[unitCost] += units * route.UnitCost
	a[DeliveryCost] += deliveries * route.DeliveryCost
	if p.atCapacity(r) {
		a[AtCapacity] = 1
	}
}

// atCapacity reports whether it is the stock's capacity that allows a route no larger order.
func (p *Period) atCapacity(r int) bool {
	route := &p.Routes[r]
	i, more := route.Stock, max(route.Lots.Multiple, route.Lots.Minimum-p.Order[r])
	larger := p.Order[r] + more
	return p.ordered(i)+more > p.room[i] && route.IsOpen(p.phase) && larger <= min(route.Lots.Maximum, p.Stocks[i].in(p.phase).mostMade)
}
