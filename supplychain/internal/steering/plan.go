// Package steering makes a supply network an mdp.Differentiable model.
//
// Each route orders up to an echelon level: a nominal one that follows from mean demand
// (levels.go), shifted by the route's first output. A source that runs short cuts all
// claims at once, each in proportion to a weight that the second output sets
// (ration.go). Everything is measured in the deviation of a stock's need over its lead
// time, so that nothing depends on the unit.
//
// Saved policies depend on the features, the nominal levels and the rounding. A new rule
// may change them only for networks that use it.
package steering

import (
	"cmp"
	"math"
	"slices"

	"github.com/longrun/longrun/supplychain/internal/period"
)

// A Scale describes what is asked of a stock in a period.
type Scale struct {
	Flow, FlowSD float64 // by all customers at and below it
	Demand       float64 // by its own
	UnmetPrice   float64 // a guess at what its service target is worth for each unit
}

// A Plan holds all that is fixed about steering a network.
type Plan struct {
	rules *period.Network
	grain int

	stocks   []stock
	controls []control // by route
	routeOf  []int     // by control
	groups   []int

	schedule period.Schedule
	slots    int
	contests []contest

	targeted []int
	scales   []Scale
}

// A stock holds a stock's nominal figures. Lists by phase may have one entry for all.
type stock struct {
	safety   float64   // in spreads
	shortage float64   // about what it costs to lack a unit for a period
	spread   float64   // the unit of its features and outputs
	flow     []float64 // the mean units that leave it, by phase
	level    []float64 // the echelon with all that is outstanding, once it has ordered
	centres  [][gauges]float64

	width, lag int // of its span: see findSpans

	routes []int // the quickest first
	main   int   // the route that is meant to bring most
	user   int   // the stock that takes most of it, or -1
}

// A control holds a route's nominal figures.
type control struct {
	number int
	level  []float64 // to order up to, by phase

	// callOff is the level to ship up to, by phase. It is set on a link whose orders take
	// time to fall due and cost nothing to owe: what to ship is then decided later, and
	// with more known, than what to order.
	callOff []float64

	slot int // of what is outstanding within its lead time, or -1 for all

	// threshold is the least order that is worth a fixed cost, and lot the least order
	// that is allowed or in the network's grain.
	threshold, lot float64

	// plain says that any number of grains may be ordered at no fixed cost. follows
	// says that such an order is cut to what the source can ship, so that nothing is owed.
	plain, follows bool

	sources []int // the stocks that it draws on
	fixed   [fixedFeatures]float32
}

// NewPlan returns the plan for a network, whose quantities are multiples of grain.
// Targeted lists the stocks whose shortfalls a path reports.
func NewPlan(rules *period.Network, scales []Scale, grain int, targeted []int) *Plan {
	p := &Plan{
		rules: rules, grain: grain, scales: scales, targeted: targeted, slots: buckets * len(rules.Stocks),
		stocks: make([]stock, len(rules.Stocks)), controls: make([]control, len(rules.Routes)),
	}
	for _, i := range rules.DownstreamFirst {
		p.planStock(i)
	}
	for r := range p.controls {
		p.planFeatures(r)
	}
	p.planContests()

	// Shops are alike, and there are often many. All other routes form a second group.
	for _, shops := range []bool{true, false} {
		first := len(p.routeOf)
		for r := range rules.Routes {
			if rules.Stocks[rules.Routes[r].Stock].HasCustomers() == shops {
				p.controls[r].number, p.routeOf = len(p.routeOf), append(p.routeOf, r)
			}
		}
		if len(p.routeOf) > first {
			p.groups = append(p.groups, len(p.routeOf)-first)
		}
	}
	return p
}

// Groups returns the number of controls in each group.
func (p *Plan) Groups() []int { return slices.Clone(p.groups) }

// fineSpread is the spread, in grains, from which rounding hardly shows in the cost.
const fineSpread = 8

// Smooth reports whether most of the network's flow is counted in units that are fine
// beside its spread.
func (p *Plan) Smooth() bool {
	balance := 0.0
	for i, s := range p.stocks {
		if weight := p.scales[i].Demand; s.spread >= fineSpread*float64(p.grain) {
			balance += weight
		} else {
			balance -= weight
		}
	}
	return balance > 0
}

// Serving returns the control that does most for a stock's service.
func (p *Plan) Serving(stock int) int { return p.controls[p.stocks[stock].main].number }

func (p *Plan) planStock(i int) {
	s, rules := &p.stocks[i], p.rules
	s.routes = slices.Clone(rules.Stocks[i].Routes)
	slices.SortStableFunc(s.routes, func(a, b int) int { return cmp.Compare(p.leadTime(a), p.leadTime(b)) })
	s.main = slices.MinFunc(s.routes, func(a, b int) int { return cmp.Compare(p.unitCost(a), p.unitCost(b)) })
	p.findFlow(i)
	for _, r := range s.routes {
		p.planControl(r)
	}
	p.findLevels(i)
	p.planGauges(i)
	p.planSpan(i)
}

func (p *Plan) planControl(r int) {
	route, c := &p.rules.Routes[r], &p.controls[r]
	i, flow := route.Stock, p.scales[route.Stock].Flow

	// An order that waits for a threshold overshoots it by about half a period's flow.
	c.lot = float64(max(route.Lots.Minimum, p.grain))
	if threshold := route.EconomicLot(p.rules.Stocks[i].Prices.Holding, flow) - flow/2; threshold > max(c.lot, flow)/2 {
		c.threshold = threshold
	}
	c.plain = route.Lots.Minimum <= p.grain && c.threshold == 0
	c.follows = c.plain && route.DueAtOnce() && route.Closed == nil
	if route.Kind == period.Inner {
		c.sources = []int{route.Source}
	}
	for _, part := range route.Parts {
		c.sources = append(c.sources, part.Stock)
	}
	if routes, lead := p.stocks[i].routes, p.leadTime(r); lead < p.leadTime(routes[len(routes)-1]) {
		c.slot, p.slots = p.slots, p.slots+1
		p.schedule.Add(p.rules, i, func(wait int) int {
			if wait > int(math.Round(lead)) {
				return -1
			}
			return c.slot
		})
	} else {
		c.slot = -1
	}
}

// leadTime returns a route's mean lead time.
func (p *Plan) leadTime(r int) float64 {
	route := &p.rules.Routes[r]
	if route.LeadTime != nil {
		return route.LeadTime.Mean()
	}
	return float64(route.Delay + route.Transit)
}

// unitCost returns what a unit pays on its way over a route.
func (p *Plan) unitCost(r int) float64 {
	route := &p.rules.Routes[r]
	return route.UnitCost + route.TransitCost*(p.leadTime(r)-float64(route.Delay))
}

// in returns a list's entry for a phase, which may be beyond the cycle or before it.
func in[T any](list []T, phase int) T {
	if len(list) == 1 {
		return list[0]
	}
	return list[(phase%len(list)+len(list))%len(list)]
}
