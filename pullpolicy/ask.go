package pullpolicy

import (
	"math"

	"github.com/longrun/longrun/supplychain"
)

// ask sets each route's order to the least that any of its controls allows.
func (d *decider) ask(p *supplychain.Position, order []int) {
	if d.byPhase {
		d.enter(p.Phase())
	}
	if d.levels != nil {
		p.Echelons(d.echelon)
	}
	if d.caps != nil {
		d.countInProcess(p)
	}
	for _, i := range d.sole {
		order[i] = p.Limit(i)
	}
	d.holdBack(p, d.sole, 0, 0, order)
	for _, i := range d.withLots {
		order[i] = d.routes[i].Round(order[i], p.Limit(i))
	}
	// The dual-index rule: each link sees what will have arrived within its own lead
	// time, with the orders just placed on faster ones. The slowest sees everything.
	for _, links := range d.several {
		i, placed := d.routes[links[0]].Stock, 0
		for k, r := range links {
			unseen := 0
			if k < len(links)-1 {
				unseen = p.Outstanding(i) - p.OutstandingWithin(i, int(math.Round(d.routes[r].MeanLeadTime)))
			}
			limit := min(p.Limit(r), p.Room(i)-placed)
			order[r] = limit
			d.holdBack(p, links[k:k+1], i-r, int64(placed-unseen), order)
			order[r] = d.routes[r].Round(order[r], limit)
			placed += order[r]
		}
	}
}

// enter selects the controls' numbers for a phase.
func (d *decider) enter(phase int) {
	for c, row := range [controls]*[]int{&d.cards, &d.levels, &d.caps, &d.mins, &d.maxes} {
		if d.policy.kind.uses(control(c)) {
			*row = d.row(d.policy.values[c], phase)
		}
	}
}

// holdBack lowers the orders of some routes to what the controls allow, when some extra
// units count as outstanding. Route r belongs to stock r+offset. The sums have 64 bits,
// as a level may be Unlimited.
func (d *decider) holdBack(p *supplychain.Position, routes []int, offset int, extra int64, order []int) {
	lower := func(r, bound int, count int64) {
		order[r] = int(max(min(int64(order[r]), int64(bound)-count-extra), 0))
	}
	if d.cards != nil {
		for _, r := range routes {
			lower(r, d.cards[r], int64(p.Occupied(r+offset)))
		}
	}
	if d.levels != nil {
		for _, r := range routes {
			lower(r, d.levels[r], int64(d.echelon[r+offset])+int64(p.Outstanding(r+offset)))
		}
	}
	if d.caps != nil {
		for _, r := range routes {
			if d.caps[r] != Unlimited {
				lower(r, d.caps[r], d.inProcess[r+offset]+int64(p.Outstanding(r+offset)))
			}
		}
	}
	if d.mins != nil {
		for _, r := range routes {
			position := int64(p.Net(r+offset)) + int64(p.Outstanding(r+offset))
			if lower(r, d.maxes[r], position); position+extra > int64(d.mins[r]) {
				order[r] = 0
			}
		}
	}
}

// countInProcess works out each stock's echelon with backlog not subtracted.
func (d *decider) countInProcess(p *supplychain.Position) {
	for _, i := range d.model.DownstreamFirst() {
		total := int64(max(p.Level(i), 0))
		for _, user := range d.feeds[i] {
			route := &d.routes[user.route]
			total += int64(user.units) * (d.inProcess[route.Stock] + int64(p.Moving(user.route)))
		}
		d.inProcess[i] = total
	}
}

// promised returns what a link has ordered and its source has not yet shipped. If
// its stock has several links and orders fall due later, it is an upper bound.
func (d *decider) promised(p *supplychain.Position, r int) int {
	route := &d.routes[r]
	if route.dueAtOnce == 1 {
		return p.Owed(r)
	}
	units := p.Outstanding(route.Stock)
	for _, own := range d.nodes[route.Stock].Routes {
		units -= p.Moving(own)
	}
	return units
}
