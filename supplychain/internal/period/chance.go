package period

import (
	"math"
	"math/rand/v2"
)

// A Log holds a period's draws.
type Log struct {
	// Given, if set, holds a demand for each stock that takes the place of the
	// drawn one. A negative one leaves that as it is.
	Given []int

	// Demand holds each stock's demand, and Level the level that met it.
	Demand, Level []int

	// Output holds what each stock's line could have made, and Luck the number that
	// each route with a random lead time drew.
	Output []int
	Luck   []float64
}

// NewLog returns a log for the network's periods.
func (n *Network) NewLog() *Log {
	stocks := len(n.Stocks)
	return &Log{Demand: make([]int, stocks), Level: make([]int, stocks), Output: make([]int, stocks), Luck: make([]float64, len(n.Routes))}
}

// Draw ends a period that has advanced: it draws every output, late arrival and demand, and
// moves the clock on. It takes the same random numbers whatever was decided.
func (p *Period) Draw(rng *rand.Rand) {
	v, log, common := p.v, p.Log, 0.0
	if p.factor != nil {
		common = rng.NormFloat64()
	}
	for _, i := range p.random {
		s := &p.Stocks[i]
		now := s.in(p.phase)
		if s.made || s.uncertain {
			p.drawSupply(i, now, rng)
		}
		if now.demand == nil {
			continue
		}
		var demand int
		if s.Correlation == 0 {
			demand = now.demand.Draw(rng.Uint64())
		} else {
			load := &p.factor.loadings[i]
			demand = now.demand.DrawNormal(load.common*common + load.own*rng.NormFloat64())
		}
		if log != nil {
			if log.Given != nil && log.Given[i] >= 0 {
				demand = log.Given[i]
			}
			log.Demand[i], log.Level[i] = demand, v[i]
		}
		v[i] -= min(demand, s.mostSold(v[i]))
	}
	p.phase = p.nextPhase()
	v[p.phaseAt] = p.phase
}

func (p *Period) nextPhase() int {
	if p.phase+1 < p.Cycle {
		return p.phase + 1
	}
	return 0
}

// drawSupply draws what stock i's line makes, or what its late routes deliver.
func (p *Period) drawSupply(i int, now *season, rng *rand.Rand) {
	for r := i; r >= 0; r = p.Routes[r].next {
		switch route := &p.Routes[r]; {
		case route.Kind == Line:
			output, planned := math.MaxInt, p.v[route.sentAt]
			if now.output != nil {
				output = now.output.Draw(rng.Uint64())
			}
			if p.Log != nil {
				p.Log.Output[i] = output
			}
			p.produce(route, planned, min(planned, output))
		case route.late != nil:
			u := float64(rng.Uint64()>>11) / (1 << 53)
			if p.Log != nil {
				p.Log.Luck[r] = u
			}
			route.deliver(p.v, u)
		}
	}
}

// produce strikes out a line's plan, and turns parts into the units that it makes.
func (p *Period) produce(line *Route, planned, made int) {
	v := p.v
	v[line.sentAt] -= planned
	v[line.madeAt()] += made
	for _, part := range line.Parts {
		v[part.Stock] -= part.Units * made
		v[p.plannedAt+part.Stock] -= part.Units * planned
	}
}

// madeAt returns the place of the units that a line has just made.
func (r *Route) madeAt() int {
	if r.Delay == 1 {
		return r.Stock
	}
	return r.goodsAt
}

// mostSold returns how far demand can lower a level. An instant stock's demand
// waits in full for the next period's shipment.
func (s *Stock) mostSold(level int) int {
	if s.Instant || s.MaxBacklog == NoLimit {
		return math.MaxInt
	}
	return level + s.MaxBacklog
}

// Realise enters in the accounts of a period the demand that the log shows, and what
// was not met of it. Earlier holds the demands of the period before, which an instant
// stock settles now. If actual is set, losses and shortages too become those that
// happened instead of those that were expected.
func (p *Period) Realise(accounts []Account, earlier []int, actual bool) {
	for _, i := range p.random {
		s, a := &p.Stocks[i], &accounts[i]
		demand, short := p.Log.Demand[i], p.Log.Demand[i]-p.Log.Level[i]
		switch {
		case !s.HasCustomers():
			continue
		case s.Instant:
			demand, short = earlier[i], int(a[Unmet])
		case actual:
			s.enter(exposure{short: float64(min(max(short, 0), 1)), lost: float64(max(short-s.MaxBacklog, 0))}, int(a[Owed]), a)
		}
		// Older backlog is served first, so the newest demand is what goes short.
		a[Demand], a[Unmet] = float64(demand), float64(min(demand, max(short, 0)))
	}
}
