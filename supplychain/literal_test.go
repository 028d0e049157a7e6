package supplychain_test

import (
	"slices"

	sc "github.com/longrun/longrun/supplychain"
)

// A literalState plays the rules as docs/network-model.md tells them, on
// holdings. It takes from the model only the numbers of its stocks and routes.
type literalState struct {
	m        *sc.Model
	phase    int
	holdings []sc.Holding // by route; a stock's level is in its first
}

// A literalDraw holds all that chance decides in a period.
type literalDraw struct {
	output, demand []int     // by stock
	uniform        []float64 // by route, for a random lead time
}

func total(v []int) (sum int) {
	for _, x := range v {
		sum += x
	}
	return sum
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// times returns a link's delay until an order falls due, and its longest transit.
func times(link *sc.Supply) (delay, transit int) {
	switch {
	case link.RandomLeadTime != nil:
		return 0, link.RandomLeadTime.Max()
	case link.TransitTime != nil:
		return link.LeadTime - *link.TransitTime, *link.TransitTime
	}
	return 0, link.LeadTime
}

func instant(s sc.Stock) bool {
	if s.Supply == nil || s.Supply.From == "" {
		return false
	}
	_, transit := times(s.Supply)
	return transit == 0
}

// hazard returns Pr(L = age given L ≥ age).
func hazard(lead sc.Distribution, age int) float64 {
	at, from := 0.0, 0.0
	for value, p := range lead.All() {
		at, from = at+p*indicator(value == age), from+p*indicator(value >= age)
	}
	return at / from
}

// due returns the most that a route's source may be asked to ship.
func (s literalState) due(route int, d sc.Decision) int {
	r := s.m.Routes()[route]
	if r.Source < 0 {
		return 0
	}
	if delay, _ := times(r.Supply); delay == 0 {
		return s.holdings[route].Owed + d.Order[route]
	}
	return s.holdings[route].Owed
}

func allowedLot(quantity, multiple, minimum, maximum int) bool {
	return quantity == 0 || quantity > 0 && quantity >= minimum && quantity%max(multiple, 1) == 0 && (maximum == 0 || quantity <= maximum)
}

func (s literalState) feasible(d sc.Decision) bool {
	for i, n := range s.m.Nodes() {
		h := s.holdings[i]
		net, outstanding, ordered, taken := h.Level, 0, 0, 0
		for k, r := range s.m.Routes() {
			if r.Source == i {
				net, taken = net-s.holdings[k].Owed, taken+d.Ship[k]
			}
			if r.Stock == i {
				outstanding += s.holdings[k].Owed + total(s.holdings[k].Orders) + total(s.holdings[k].Shipments)
				ordered += d.Order[k]
			}
			if product := s.m.Nodes()[r.Stock]; product.Make != nil && product.Site == n.Site {
				taken += product.Make.Parts[n.Item] * d.Order[k]
			}
		}
		filled := max(net, 0) + outstanding
		switch {
		case n.Make != nil:
			filled = net + outstanding
			if !allowedLot(ordered, n.Make.Multiple, n.Make.Minimum, n.Make.Maximum) ||
				!n.Make.Output.IsZero() && ordered > n.Make.Output.InPhase(s.phase).Max() {
				return false
			}
		case instant(n.Stock):
			filled = max(h.Level+h.Owed, 0) + total(h.Orders)
		}
		if n.Make == nil && n.Demand != nil {
			filled -= n.Demand.PerPeriod.InPhase(s.phase).Min()
		}
		if taken > max(h.Level, 0) || ordered > 0 && n.Capacity != sc.Unlimited && filled+ordered > n.Capacity {
			return false
		}
	}
	for k, r := range s.m.Routes() {
		link := r.Supply
		if d.Ship[k] < 0 || d.Ship[k] > max(s.due(k, d), 0) || link != nil &&
			(!allowedLot(d.Order[k], link.Multiple, link.Minimum, link.Maximum) || d.Order[k] > 0 && !link.OrderPhases.Has(s.phase)) {
			return false
		}
	}
	return true
}

// advance puts x at the head of a pipeline, and returns it with what drops out.
func advance(pipeline []int, x int) ([]int, int) {
	all := append([]int{x}, pipeline...)
	return all[:len(pipeline)], all[len(pipeline)]
}

// travel moves a link's goods on by a period, and returns them with the arrivals.
func travel(link *sc.Supply, pipeline []int, leaving int, u float64) (left []int, arrives int) {
	if link.RandomLeadTime == nil {
		return advance(pipeline, leaving)
	}
	byAge := append([]int{leaving}, pipeline...)
	for k := range byAge {
		if u < hazard(*link.RandomLeadTime, k+1) {
			arrives, byAge[k] = arrives+byAge[k], 0
		}
	}
	return byAge[:len(pipeline)], arrives
}

// play returns the next period's state, and the cost that was really incurred.
func (s literalState) play(d sc.Decision, draw literalDraw) (literalState, float64) {
	nodes, next, cost := s.m.Nodes(), slices.Clone(s.holdings), 0.0
	unshipped, shipped := make([]int, len(nodes)), make([]int, len(nodes))
	for k, r := range s.m.Routes() {
		h, link, order, arrives := &next[k], r.Supply, d.Order[k], 0
		switch n := nodes[r.Stock]; {
		case link == nil:
			made := min(order, draw.output[r.Stock])
			for item, units := range n.Make.Parts {
				part, _ := s.m.Find(n.Site, item)
				next[part].Level -= units * made
			}
			cost += n.Make.UnitCost*float64(made) + n.Make.SetupCost*indicator(order > 0)
			h.Orders, arrives = advance(h.Orders, made)
		case link.From == "":
			delay, _ := times(link)
			cost += link.TransitCost * float64(total(append([]int{order}, h.Orders...)[delay:]))
			cost += link.UnitCost*float64(order) + (link.OrderCost+link.DeliveryCost)*indicator(order > 0)
			h.Orders, arrives = travel(link, h.Orders, order, draw.uniform[k])
		default:
			_, transit := times(link)
			ship, fallsDue := d.Ship[k], 0
			unshipped[r.Source] += s.due(k, d) - ship
			shipped[r.Source] += ship
			next[r.Source].Level -= ship
			cost += link.TransitCost * float64(total(append([]int{ship}, h.Shipments...)[:transit]))
			cost += link.UnitCost*float64(ship) + link.OrderCost*indicator(order > 0) + link.DeliveryCost*indicator(ship > 0)
			h.Orders, fallsDue = advance(h.Orders, order)
			h.Owed += fallsDue - ship
			h.Shipments, arrives = travel(link, h.Shipments, ship, draw.uniform[k])
		}
		next[r.Stock].Level += arrives
	}
	for i, n := range nodes {
		level, x, demand := s.holdings[i].Level, next[i].Level, draw.demand[i]
		held, owing, short, lost := max(level-shipped[i], 0), max(-level, 0)+unshipped[i], unshipped[i] > 0, 0
		switch {
		case n.Demand == nil:
		case instant(n.Stock):
			y := max(x, -n.Demand.MaxBacklog)
			held, owing, short, lost = max(y, 0), max(-y, 0), x < 0, y-x
			next[i].Level = y - demand
		default:
			next[i].Level = max(x-demand, -n.Demand.MaxBacklog)
			short, lost = short || demand > x, next[i].Level-(x-demand)
		}
		cost += n.HoldingCost*float64(held) + n.BackorderCost*float64(owing) + n.ShortageCost*indicator(short)
		if lost > 0 {
			cost += n.Demand.LostSaleCost * float64(lost)
		}
	}
	return literalState{s.m, (s.phase + 1) % s.m.Cycle(), next}, cost
}
