package pullpolicy

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// A flow sums up the customers that a stock serves, itself or through others, as
// if they were one.
type flow struct {
	// perPeriod is their demand in a period, in units of this stock.
	perPeriod seasons

	// beyond is their demand while a unit that leaves this stock travels to them
	// without waiting.
	beyond seasons

	backlog float64 // the most units that they will wait for

	// Their prices for a unit of this stock, weighted by demand. A service
	// target counts as a price.
	backorder, shortage, lostSale float64

	// targetPrice is the price that the stock's own target adds.
	targetPrice float64

	// main is the route that is expected to bring most of the units.
	main int
}

// penalty returns the cost for each unit, when some are short for one period.
func (f flow) penalty(units float64) float64 {
	if f.backlog == 0 {
		return f.shortage/units + f.lostSale
	}
	return f.shortage/units + f.backorder
}

// spareShare is the share of a stock's units that is expected from each link but
// the main one.
const spareShare = 0.1

// share returns the share of its stock's units that route r is expected to bring.
func (s *shape) share(flows []flow, r int) float64 {
	i := s.routes[r].Stock
	total := 1 + spareShare*float64(len(s.nodes[i].Routes)-1)
	if r == flows[i].main {
		return 1 / total
	}
	return spareShare / total
}

// travel returns the periods that a unit takes on the route.
func (r *route) travel() float64 {
	if r.Supply == nil {
		return r.MeanLeadTime
	}
	return r.MeanLeadTime - float64(r.LeadTime-r.TransitTime)
}

// pause returns the periods after a phase in which route r cannot order.
func (s *shape) pause(r, phase int) float64 {
	periods := 0
	for periods < s.phases-1 && !s.routes[r].orders((phase+periods+1)%s.phases) {
		periods++
	}
	return float64(periods)
}

// onTheWay returns the demand that arises until units that are sent on route r in a
// phase, and those of the next order, can reach a customer.
func (s *shape) onTheWay(f *flow, r, phase int) moments {
	periods := s.routes[r].travel() + s.pause(r, phase)
	return f.perPeriod.sum(f.beyond.at(phase+int(periods)), phase, periods)
}

func (s *shape) findFlows() []flow {
	flows := make([]flow, len(s.nodes))
	for _, i := range s.model.DownstreamFirst() {
		f := &flows[i]
		*f = s.ownFlow(i)
		own := f.perPeriod.average().mean
		for _, user := range s.feeds[i] {
			below := &flows[s.routes[user.route].Stock]
			units := float64(user.units) * s.share(flows, user.route)
			for phase := range s.phases {
				f.perPeriod[phase] = f.perPeriod[phase].beside(units, below.perPeriod[phase])
				f.beyond[phase] = f.beyond[phase].beside(units, s.onTheWay(below, user.route, phase))
			}
			f.backlog += float64(user.units) * below.backlog
		}
		total := f.perPeriod.average().mean
		if total == 0 || len(s.feeds[i]) == 0 {
			continue
		}
		prices := func(f *flow) [3]*float64 { return [3]*float64{&f.backorder, &f.shortage, &f.lostSale} }
		for _, price := range prices(f) {
			*price *= own / total
		}
		for _, user := range s.feeds[i] {
			below := &flows[s.routes[user.route].Stock]
			weight := s.share(flows, user.route) * below.perPeriod.average().mean / total
			for k, price := range prices(below) {
				*prices(f)[k] += weight * *price
			}
		}
	}
	return flows
}

// ownFlow returns the flow of stock i's own customers.
func (s *shape) ownFlow(i int) flow {
	node := &s.nodes[i]
	f := flow{perPeriod: make(seasons, s.phases), beyond: make(seasons, s.phases)}
	f.main = slices.MinFunc(node.Routes, func(a, b int) int { return cmp.Compare(s.unitCost(a), s.unitCost(b)) })
	d := node.Demand
	if d == nil {
		return f
	}
	f.backlog = float64(d.MaxBacklog)
	f.backorder, f.shortage, f.lostSale = node.BackorderCost, node.ShortageCost, d.LostSaleCost
	for phase := range s.phases {
		in := d.PerPeriod.InPhase(phase)
		f.perPeriod[phase] = moments{in.Mean(), (1 - d.Correlation) * in.SD() * in.SD(), math.Sqrt(d.Correlation) * in.SD()}
	}
	if d.FillRate > 0 {
		f.targetPrice = max(s.impliedPrice(&f, i)-f.penalty(math.Inf(1)), 0)
		if f.lostSale += f.targetPrice; f.backlog > 0 {
			f.backorder += f.targetPrice
		}
	}
	return f
}

// unitCost returns what it costs to bring one unit over route r.
func (s *shape) unitCost(r int) float64 {
	route := &s.routes[r]
	if route.Supply == nil {
		return 0
	}
	return route.Supply.UnitCost + route.Supply.TransitCost*route.travel()
}

// maxSafety bounds a safety factor, in standard deviations.
const maxSafety = 3.5

// impliedPrice returns the penalty at which a newsvendor would meet stock i's target.
func (s *shape) impliedPrice(f *flow, i int) float64 {
	route, demand := &s.routes[f.main], f.perPeriod.average()
	review := float64(s.phases) / float64(max(len(route.orderPhases(s.phases)), 1))
	sd := demand.sd() * math.Sqrt(max(route.MeanLeadTime, 1)+review-1)
	z := 0.0
	if sd > 0 {
		unmet := (1 - s.nodes[i].Demand.FillRate) * max(review*demand.mean, float64(route.lot))
		z = min(max(forExcess(sd, unmet)/sd, -1), maxSafety)
	}
	return cmp.Or(s.nodes[i].HoldingCost, 1) * review * distuv.UnitNormal.CDF(z) / distuv.UnitNormal.Survival(z)
}
