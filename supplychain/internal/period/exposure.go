package period

import "github.com/longrun/longrun/supplychain/internal/dist"

// An exposure holds the chance that a stock is short, and the demand that it can
// expect to lose, and not to meet at once.
type exposure struct{ short, lost, unmet float64 }

// shortOr returns the chance of being short for a stock that owes some units to links.
func (e exposure) shortOr(owed int) float64 {
	if owed > 0 {
		return 1
	}
	return e.short
}

// expose returns the level that stock i pays on under a booked decision, and its exposure.
func (p *Period) expose(i int) (level int, e exposure) {
	s, level := &p.Stocks[i], p.v[i]
	switch {
	case !s.HasCustomers():
	case s.Instant:
		e, level = s.instantExposure(p.assured(i))
	case s.uncertain:
		e = p.meanExposure(i, p.assured(i))
	default:
		e = s.exposure(s.in(p.phase).demand, p.assured(i))
	}
	return level, e
}

// assured returns stock i's level with all that is certain to arrive in this period.
func (p *Period) assured(i int) int {
	level := p.v[i]
	for r := i; r >= 0; r = p.Routes[r].next {
		level += p.v[p.Routes[r].arrivesAt]
	}
	return level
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
