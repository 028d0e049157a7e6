package pullpolicy

import (
	"slices"

	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/supplychain"
)

// A decider takes a policy's decisions, with scratch space of its own.
type decider struct {
	*sharing
	policy *Policy

	// The controls' numbers in this phase, by route. They are nil if the kind has none.
	cards, levels, caps, mins, maxes []int
	byPhase                          bool

	// By stock.
	echelon   []int
	inProcess []int64
	left      []int // what a source has yet to give out, in grains while it is divided

	asked []int // by route: a copy of the claims

	division
}

func newDecider(p *Policy) *decider {
	d := &decider{sharing: p.sharing, policy: p}
	n := len(d.routes)
	all := make([]int, 3*n+par.CacheLine)
	for k, list := range []*[]int{&d.echelon, &d.left, &d.asked} {
		*list = all[k*n:][:n]
	}
	d.echelon = d.echelon[:len(d.nodes)]
	if p.kind.uses(byCap) {
		d.inProcess = make([]int64, len(d.nodes), len(d.nodes)+par.CacheLine)
	}
	for _, t := range p.values {
		d.byPhase = d.byPhase || len(t) > n
	}
	d.enter(0)
	d.division = newDivision(p.sharing)
	return d
}

func (d *decider) decide(p *supplychain.Position, decision supplychain.Decision) {
	order, ship := decision.Order, decision.Ship
	d.ask(p, order)
	d.haveEchelons = d.levels != nil
	for k := range d.contests {
		c := &d.contests[k]
		if d.caps != nil && c.links != nil {
			d.passOn(p, c, order)
		}
		// Links claim what is due, and lines what they ask to make.
		due := int64(0)
		for _, r := range c.links {
			ship[r] = p.Owed(r) + d.routes[r].dueAtOnce*order[r]
			due += int64(ship[r])
		}
		if c.lines == nil && due <= int64(p.Level(c.sources[0])) { // links alone have one source
			continue
		}
		for _, i := range c.sources {
			d.left[i] = max(p.Level(i), 0)
		}
		switch {
		case c.lines == nil:
			d.ration(p, c, ship, false)
		case c.links == nil:
			d.ration(p, c, order, false)
		default: // the lines' claims stand beside the links' for a moment
			for _, r := range c.lines {
				ship[r] = order[r]
			}
			d.ration(p, c, ship, false)
			for _, r := range c.lines {
				order[r], ship[r] = ship[r], 0
			}
		}
	}
}

// passOn cuts a contest's orders to what its sources have on hand and have not yet
// promised, so that all of them can be shipped when due.
func (d *decider) passOn(p *supplychain.Position, c *contest, order []int) {
	for _, i := range c.sources {
		free := max(p.Level(i), 0)
		for _, r := range d.nodes[i].Links {
			free = max(free-d.promised(p, r), 0)
		}
		d.left[i] = free
	}
	d.ration(p, c, order, true)
}

// ration cuts the quantities of a contest's claimants to what is left at its
// sources. They are all orders, or else shipments on links and orders on lines.
func (d *decider) ration(p *supplychain.Position, c *contest, quantities []int, orders bool) {
	short := false
	for _, i := range c.sources {
		short = short || taken(d.feeds[i], quantities) > int64(d.left[i])
	}
	switch {
	case !short:
	case len(c.claimants) == 1:
		r := c.claimants[0]
		quantities[r] = d.allowed(r, d.mostInGrains(r), orders)
	case d.grain == 1 && !c.hasLots:
		d.divide(p, c, quantities, orders)
	default:
		d.divideInLots(p, c, quantities, orders)
	}
}

// taken returns what the users of a stock take from it to get their quantities.
func taken(users []use, quantities []int) (total int64) {
	for _, user := range users {
		total += int64(user.units) * int64(quantities[user.route])
	}
	return total
}

// allowed returns the largest quantity up to most that route r's lot rules allow.
// They do not bind shipments.
func (d *decider) allowed(r, most int, orders bool) int {
	if route := &d.routes[r]; route.hasLots && most > 0 && (orders || route.Supply == nil) {
		return route.Round(most, most)
	}
	return most
}

// most returns how many more units route r's sources have enough left for.
func (d *decider) most(r int) int {
	most := Unlimited
	for _, need := range d.routes[r].needs {
		left := d.left[need.Stock]
		if need.Units > 1 {
			left /= need.Units
		}
		most = min(most, left)
	}
	return most
}

// mostInGrains is most for sources that count in units. If a unit takes several, the
// source gives only what makes whole grains.
func (d *decider) mostInGrains(r int) int {
	most := d.most(r)
	if d.grain > 1 && slices.ContainsFunc(d.routes[r].needs, func(need supplychain.Use) bool { return need.Units > 1 }) {
		most -= most % d.grain
	}
	return most
}

// take takes from route r's sources what some units need.
func (d *decider) take(r, units int) {
	for _, need := range d.routes[r].needs {
		d.left[need.Stock] -= units * need.Units
	}
}
