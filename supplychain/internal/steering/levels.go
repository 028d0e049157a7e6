package steering

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/longrun/longrun/supplychain/internal/period"
)

// The nominal safety stocks, in deviations of the need over a lead time, start from a
// newsvendor's. They only have to be near enough for training to start from.
const (
	leastSafety, mostSafety = 0.25, 3

	// Some comes off, as training finds its way up more surely than down from where a capacity
	// binds. More does for a stock without customers, as those below it hold some too.
	shopRelief, upstreamRelief = 0.5, 1

	// reserveSafety is for a link that costs more than its stock's main one.
	reserveSafety = -0.5
)

// leastSpread is the spread of a stock whose need hardly varies, as a share of its flow.
const leastSpread = 0.1

// eachUser calls visit for each route that draws on stock i, with the units that it takes
// for each of its own.
func (p *Plan) eachUser(i int, visit func(r int, units float64)) {
	for _, r := range p.rules.Stocks[i].Links {
		visit(r, 1)
	}
	for _, line := range p.rules.Stocks[i].Lines {
		visit(line.Stock, float64(line.Units))
	}
}

// findFlow works out what leaves stock i if every stock below draws on its main route.
func (p *Plan) findFlow(i int) {
	s, most := &p.stocks[i], -1.0
	s.flow, s.user = make([]float64, p.rules.Cycle), -1
	if own := &p.rules.Stocks[i]; own.HasCustomers() {
		for phase := range s.flow {
			s.flow[phase] = own.DemandIn(phase).Mean()
		}
	}
	p.eachUser(i, func(r int, units float64) {
		user := p.rules.Routes[r].Stock
		if taken := units * p.scales[user].Flow; taken > most {
			s.user, most = user, taken
		}
		if p.stocks[user].main == r {
			for phase, flow := range p.stocks[user].flow {
				s.flow[phase] += units * flow
			}
		}
	})
}

// flowOver returns the mean units that leave a stock in some periods from a phase on.
func (s *stock) flowOver(phase int, periods float64) (total float64) {
	if len(s.flow) == 1 {
		return periods * s.flow[0]
	}
	for ; periods > 0; periods, phase = periods-1, phase+1 {
		total += min(periods, 1) * in(s.flow, phase)
	}
	return total
}

// findSafety sets what it costs stock i to run short, and its nominal safety stock.
func (p *Plan) findSafety(i int) {
	s, own, scale := &p.stocks[i], &p.rules.Stocks[i], p.scales[i]
	s.shortage = own.Prices.Backorder + own.Prices.LostSale + own.Prices.Shortage/s.spread + scale.UnmetPrice
	var cost, flow float64
	p.eachUser(i, func(r int, units float64) {
		user := p.rules.Routes[r].Stock
		cost, flow = cost+p.stocks[user].shortage*p.scales[user].Flow, flow+units*p.scales[user].Flow
	})
	if flow > 0 {
		s.shortage += cost / flow
	}
	if s.safety = leastSafety; s.shortage > 0 {
		s.safety = distuv.UnitNormal.Quantile(s.shortage / (s.shortage + own.Prices.Holding))
	}
	relief := float64(upstreamRelief)
	if own.HasCustomers() {
		relief = shopRelief
	}
	s.safety = min(max(s.safety-relief, leastSafety), mostSafety)
}

// findLevels sets the nominal levels of stock i and its routes: what it needs until the
// next order can arrive, and then what the stocks below it order up to.
func (p *Plan) findLevels(i int) {
	s, scale := &p.stocks[i], p.scales[i]
	main := &p.rules.Routes[s.main]
	variance := scale.FlowSD * scale.FlowSD * max(p.leadTime(s.main)+float64(main.LongestWait()), 1)
	if main.LeadTime != nil {
		variance += math.Pow(scale.Flow*main.LeadTime.SD(), 2)
	}
	lot := max(p.controls[s.main].lot, p.controls[s.main].threshold)
	s.spread = max(math.Sqrt(variance+lot*lot/12), leastSpread*scale.Flow, float64(p.grain)/2)

	p.findSafety(i)

	below := make([]float64, p.rules.Cycle)
	p.eachUser(i, func(r int, units float64) {
		route := &p.rules.Routes[r]
		user := &p.stocks[route.Stock]
		for phase := range below {
			below[phase] += units * (user.level[phase] - p.controls[user.main].threshold/2)
			if route.Source >= 0 {
				below[phase] -= user.flowOver(phase, float64(route.Delay)) // ordered, and not yet due
			}
		}
	})
	for _, r := range s.routes {
		c, safety := &p.controls[r], s.safety
		if r != s.main {
			safety = reserveSafety
		}
		c.level = make([]float64, p.rules.Cycle)
		for phase := range c.level {
			cover := p.leadTime(r) + float64(p.rules.Routes[r].Wait(phase))
			c.level[phase] = s.flowOver(phase, cover) + in(below, phase+int(math.Round(cover))) + safety*s.spread + c.threshold
		}
		if route := &p.rules.Routes[r]; route.Kind == period.Inner && route.Delay > 0 && len(s.routes) == 1 {
			if prices := p.rules.Stocks[route.Source].Prices; prices.Backorder == 0 && prices.Shortage == 0 {
				for phase := range c.level {
					ordered := phase - route.Delay
					c.callOff = append(c.callOff, in(c.level, ordered)-s.flowOver(ordered, float64(route.Delay)))
				}
			}
		}
	}
	s.level = p.controls[s.main].level
}
