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
		order[i] = d.request(p, i, i, 0, p.Limit(i))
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
			order[r] = d.request(p, r, i, placed-unseen, min(p.Limit(r), p.Room(i)-placed))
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

// request returns the order on route r of stock i, when some extra units count as
// outstanding. Its sums have 64 bits, as a level may be Unlimited.
func (d *decider) request(p *supplychain.Position, r, i, extra, limit int) int {
	wanted, outstanding := int64(limit), int64(p.Outstanding(i))+int64(extra)
	if d.cards != nil {
		wanted = min(wanted, int64(d.cards[r])-int64(p.Occupied(i))-int64(extra))
	}
	if d.levels != nil {
		wanted = min(wanted, int64(d.levels[r])-int64(d.echelon[i])-outstanding)
	}
	if d.caps != nil && d.caps[r] != Unlimited {
		wanted = min(wanted, int64(d.caps[r])-d.inProcess[i]-outstanding)
	}
	if d.mins != nil {
		position := int64(p.Net(i)) + outstanding
		if wanted = min(wanted, int64(d.maxes[r])-position); position > int64(d.mins[r]) {
			return 0
		}
	}
	if route := &d.routes[r]; route.hasLots && wanted > 0 {
		return route.Round(int(wanted), limit)
	}
	return int(max(wanted, 0))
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
