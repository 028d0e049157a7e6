package pullpolicy

import "github.com/longrun/longrun/supplychain"

// A decider takes a policy's decisions, with scratch space of its own.
type decider struct {
	*sharing
	cards, levels, caps, mins, maxes []int // nil if the kind has none

	// All by stock.
	echelon, inProcess []int
	left               []int // what a source has yet to give out
	promised           []int // ordered, and not yet shipped
	unmet              []int

	// Only for rules that rate claims.
	claims []Claim
	rating []float64
	open   []int // the claimants of a contest who may get more
}

func newDecider(p *Policy) *decider {
	n := len(p.sharing.nodes)
	// The padding keeps the deciders of different cores off one cache line.
	d, all := &decider{sharing: p.sharing}, make([]int, 6*n+16)
	for k, list := range []*[]int{&d.echelon, &d.inProcess, &d.left, &d.promised, &d.unmet, &d.open} {
		*list = all[k*n:][:n]
	}
	if d.urgency != nil {
		d.claims, d.rating = make([]Claim, n, n+4), make([]float64, n, n+16)
		for i := range d.claims {
			if d.claims[i].Stock = i; d.priorities != nil {
				d.claims[i].Priority = d.priorities[i]
			}
		}
	}
	for c, list := range [controls]*[]int{&d.cards, &d.levels, &d.caps, &d.mins, &d.maxes} {
		if p.kind.uses(control(c)) {
			*list = p.values[c]
		}
	}
	return d
}

func (d *decider) decide(p *supplychain.Position, decision supplychain.Decision) {
	order, ship, dueAtOnce := decision.Order, decision.Ship, d.dueAtOnce
	d.ask(p, order)
	for k := range d.lines {
		c, short := &d.lines[k], 0
		for _, part := range c.sources {
			d.left[part] = p.Level(part)
			short |= d.left[part] - taken(d.feeds[part], order)
		}
		if short < 0 && d.urgency == nil {
			d.levelLines(c, order)
		} else if short < 0 {
			d.divide(p, c, order, false)
		}
	}
	for k := range d.links {
		c := &d.links[k]
		if d.caps != nil {
			d.passOn(p, c, order)
		}
		due := 0
		for _, i := range c.claimants {
			units := p.Owed(i) + dueAtOnce[i]*order[i]
			ship[i], due = units, due+units
		}
		if onHand := p.Level(c.sources[0]); due > onHand {
			d.ration(p, c, ship, due, onHand, false)
		}
	}
}

// ration cuts the quantities of a contest's links from their sum to what there is.
func (d *decider) ration(p *supplychain.Position, c *contest, quantities []int, sum, available int, orders bool) {
	switch {
	case len(c.claimants) == 1:
		quantities[c.claimants[0]] = available
	case d.urgency == nil:
		levelLinks(c.claimants, quantities, sum-available)
	default:
		d.left[c.sources[0]] = available
		d.divide(p, c, quantities, orders)
	}
}

// ask sets each stock's order to the least that any of its controls allows.
func (d *decider) ask(p *supplychain.Position, order []int) {
	if d.levels != nil || d.urgency != nil {
		p.Echelons(d.echelon)
	}
	if d.cards == nil {
		for i := range order {
			order[i] = p.Limit(i)
		}
	}
	for i, cards := range d.cards {
		order[i] = min(p.Limit(i), max(cards-p.Occupied(i), 0))
	}
	echelon := d.echelon[:len(d.levels)]
	for i, level := range d.levels {
		order[i] = min(order[i], max(level-echelon[i]-p.Outstanding(i), 0))
	}
	for i, least := range d.mins {
		if position := p.Net(i) + p.Outstanding(i); position > least {
			order[i] = 0
		} else {
			order[i] = min(order[i], max(d.maxes[i]-position, 0))
		}
	}
	if d.caps == nil {
		return
	}
	inProcess, promised := d.inProcess, d.promised[:len(d.inProcess)]
	for i := range inProcess {
		inProcess[i], promised[i] = max(p.Level(i), 0), p.Outstanding(i)
	}
	for _, t := range d.distant {
		moving := p.Moving(t.user)
		inProcess[t.source] += moving
		promised[t.user] -= moving
	}
	for _, t := range d.upwards {
		inProcess[t.source] += t.units * inProcess[t.user]
	}
	for _, i := range d.firsts {
		order[i] = max(min(order[i], d.caps[i]-d.inProcess[i]-p.Outstanding(i)), 0)
	}
}

// passOn cuts the orders on some links to what their source has on hand and has
// not yet promised, so that all of them can be shipped when due.
func (d *decider) passOn(p *supplychain.Position, c *contest, order []int) {
	free, wanted := p.Level(c.sources[0]), 0
	for _, i := range c.claimants {
		free -= d.promised[i]
		wanted += order[i]
	}
	if free = max(free, 0); wanted > free {
		d.ration(p, c, order, wanted, free, true)
	}
}

// taken returns what the users of a stock take from it to get their quantities.
func taken(users []supplychain.Use, quantities []int) int {
	total := 0
	for _, user := range users {
		total += user.Units * quantities[user.Stock]
	}
	return total
}
