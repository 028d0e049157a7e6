package period

import "math/rand/v2"

// A Record holds what it takes to pass slopes back through a period.
type Record struct {
	stocks []stockRecord
	luck   []float64 // by route
}

type stockRecord struct {
	// cost and unmet are the slopes of the expected cost and unmet demand in the level
	// that meets the demand, and kept is that of the next level.
	cost, unmet, kept float32

	made float32 // the slope of the units made in those planned
}

// A Span says how far below and above a stock's level the slope of its cost is taken.
type Span struct{ Below, Above int }

// Simulate ends a period whose decision is booked, as Advance and Draw do, and fills in
// a record, with slopes over a span for each stock. The period must have a log.
func (p *Period) Simulate(rng *rand.Rand, spans []Span, record *Record) {
	if record.stocks == nil {
		record.stocks, record.luck = make([]stockRecord, len(p.Stocks)), make([]float64, len(p.Routes))
	}
	for _, i := range p.whole.instant {
		s, level := &p.Stocks[i], p.assured(i)
		more, unmetWithMore := s.instantCost(level + spans[i].Above)
		less, unmetWithLess := s.instantCost(level - spans[i].Below)
		record.stocks[i] = spans[i].slopes(more-less, unmetWithMore-unmetWithLess, level+s.MaxBacklog)
	}
	phase, log := p.phase, p.Log
	log.Luck = record.luck
	p.Advance()
	p.Draw(rng)
	for _, i := range p.random {
		s, r, span := &p.Stocks[i], &record.stocks[i], spans[i]
		if s.HasCustomers() && !s.Instant {
			level := log.Level[i]
			more, unmetWithMore := s.earlyCost(phase, level+span.Above)
			less, unmetWithLess := s.earlyCost(phase, level-span.Below)
			*r = span.slopes(more-less, unmetWithMore-unmetWithLess, level+s.MaxBacklog-log.Demand[i])
		}
		if s.made {
			r.made = Span{span.Above, span.Below}.positive(log.Output[i] - p.Order[i])
		}
	}
}

// slopes returns a stock's record, given how much its cost and its unmet demand rise over
// the span, and how far its level ends above the least.
func (s Span) slopes(cost, unmet float64, spare int) stockRecord {
	perUnit := 1 / float32(s.Below+s.Above)
	return stockRecord{cost: float32(cost) * perUnit, unmet: float32(unmet) * perUnit, kept: s.positive(spare)}
}

// positive returns the slope of max(x, 0). At the corner it is that over the span.
func (s Span) positive(x int) float32 {
	if x == 0 {
		return float32(s.Above) / float32(s.Below+s.Above)
	}
	return float32(min(max(x, 0), 1))
}

// earlyCost returns all that customers cost when a level meets the demand of a phase,
// as EarlyCost charges it, and the demand that is not met.
func (s *Stock) earlyCost(phase, level int) (cost, unmet float64) {
	now := s.in(phase)
	beyond := max(-s.MaxBacklog-level, 0) // only a slope looks below the least level
	e := s.exposure(now.demand, level+beyond)
	cost = s.leftOverCost(now, level+beyond, e)
	e.lost, e.unmet = e.lost+float64(beyond), e.unmet+float64(beyond)
	return cost + s.Prices.of(e), e.unmet
}

// instantCost is earlyCost for an instant stock.
func (s *Stock) instantCost(level int) (cost, unmet float64) {
	e, left := s.instantExposure(level)
	holding, backorder := s.Prices.keeping(left, 0)
	return holding + backorder + s.Prices.of(e), e.unmet
}

// Slopes holds the slope of a path's remaining cost in each number of a state. The fixed
// costs of orders and deliveries, which have none, play no part.
type Slopes struct {
	*Network
	g     []float32
	owing []float32 // by stock: the slope of its cost in what it owes to links

	// Order and Ship hold the slopes in the decision of the period last passed through.
	Order, Ship []float32
}

// NewSlopes returns slopes that are all 0, as at the end of a path. A stock's cost for
// being short of its links is spread over the units that it usually owes them then.
func (n *Network) NewSlopes(usuallyOwed func(stock int) float64) *Slopes {
	s := &Slopes{Network: n, g: make([]float32, n.states.size), Order: make([]float32, len(n.Routes)), Ship: make([]float32, len(n.Routes))}
	for i := range n.Stocks {
		prices := &n.Stocks[i].Prices
		s.owing = append(s.owing, float32(prices.Backorder+prices.Shortage/usuallyOwed(i)))
	}
	return s
}

// Clear sets all slopes to 0.
func (s *Slopes) Clear() { clear(s.g) }

// Back turns the slopes in the state after a period into those in the state before
// it, for a fixed decision, and sets those in the decision. Each unit of stock i's
// unmet demand counts at prices[i].
func (s *Slopes) Back(record *Record, prices []float32) {
	g := s.g
	for _, i := range s.random {
		if r := &record.stocks[i]; s.Stocks[i].HasCustomers() {
			g[i] = g[i]*r.kept + r.cost + prices[i]*r.unmet
		}
	}
	// A route needs the slopes in the levels once goods have arrived, and then in those
	// once they have left. The two differ by what each stock pays for holding.
	for r := range s.Routes {
		s.unflow(&s.Routes[r], record, r)
	}
	for i := range s.Stocks {
		if stock := &s.Stocks[i]; !stock.HasCustomers() {
			g[i] += float32(stock.Prices.Holding)
		}
	}
	for r := range s.Routes {
		route := &s.Routes[r]
		if route.Kind == Inner {
			source := &s.Stocks[route.Source]
			g[route.owedAt] += s.owing[route.Source]
			if s.Ship[r] = g[route.sentAt] - g[route.Source] - g[route.owedAt]; source.HasCustomers() {
				s.Ship[r] -= float32(source.Prices.Holding) // which was charged early
			}
		}
		s.Order[r] = g[route.bookAt]
	}
}

// unflow moves a route's slopes a period back, and adds those of its own costs.
func (s *Slopes) unflow(route *Route, record *Record, r int) {
	g, arrived := s.g, s.g[route.Stock]
	switch {
	case route.Kind == Line:
		made := g[route.madeAt()] + float32(route.UnitCost)
		for _, part := range route.Parts {
			made -= float32(part.Units) * g[part.Stock]
		}
		pull(g, route.goodsAt, route.endAt, arrived)
		g[route.sentAt] = made * record.stocks[r].made
		return
	case route.late != nil:
		g[route.sentAt] = pull(g, route.goodsAt, route.endAt, 0)
		for age, hazard := range route.late.hazards {
			if record.luck[r] < hazard {
				g[route.ageAt(age)] = arrived
			}
		}
	default:
		g[route.sentAt] = pull(g, route.goodsAt, route.endAt, arrived)
	}
	if route.Kind == Inner && !route.DueAtOnce() {
		g[route.pendingAt] = pull(g, route.ordersAt, route.shipsAt, g[route.owedAt])
	}
	g[route.sentAt] += float32(route.UnitCost + float64(route.sentMoves)*route.TransitCost)
	if route.TransitCost != 0 {
		for at := route.movingAt; at < route.endAt; at++ {
			g[at] += float32(route.TransitCost)
		}
	}
}

// pull is the reverse of push: it puts x at the end of g[from:to], and returns what
// falls off its front.
func pull(g []float32, from, to int, x float32) float32 {
	for at := to - 1; at >= from; at-- {
		g[at], x = x, g[at]
	}
	return x
}

// AddLevel adds to the slope in a stock's level.
func (s *Slopes) AddLevel(stock int, slope float32) { s.g[stock] += slope }

// AddOwed adds to the slope in what is owed over a route.
func (s *Slopes) AddOwed(route int, slope float32) { s.g[s.owedAt+route] += slope }

// AddMoving adds the slope in the sum of a route's shipments.
func (s *Slopes) AddMoving(route int, slope float32) {
	for at := s.Routes[route].shipsAt; at < s.Routes[route].endAt; at++ {
		s.g[at] += slope
	}
}

// AddNet adds the slope in a stock's net stock.
func (s *Slopes) AddNet(stock int, slope float32) {
	s.AddLevel(stock, slope)
	for _, r := range s.Stocks[stock].Links {
		s.AddOwed(r, -slope)
	}
}

// AddEchelons adds the slopes in all stocks' echelons. It changes them.
func (s *Slopes) AddEchelons(slopes []float32) {
	w := &s.wiring
	for k := len(w.upwards) - 1; k >= 0; k-- {
		t := w.upwards[k]
		slopes[t.user] += float32(t.units) * slopes[t.source]
	}
	for _, t := range w.pipelines {
		s.g[t.user] += float32(t.units) * slopes[t.source]
	}
	for i, slope := range slopes {
		s.g[i] += slope
	}
}
