package pullpolicy

import (
	"math"

	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/supplychain"
)

// Handing out one unit at a time takes them in the order of their ratings, where a
// unit's rating is the least urgency of its claim so far. divide gets the same result
// in blocks. Each source offers every open claim a portion, small enough that all
// could have it. The claim whose portion's last unit rates highest is then sure to
// get all of it, since no other can pass its own portion first. Portions halve as
// sources run down, so the work grows with the logarithm of the quantity.

// A division is the scratch space for dividing a contest.
type division struct {
	haveEchelons bool

	// By route.
	claims []claim
	rating []float64 // of the last unit in the block
	block  []int
	unmet  []int
	seat   []int // the place in open, or noSeat

	// By stock.
	scarcity []scarcity
	weight   []int64 // what one unit for every open claim takes
	portion  []int
	whole    []int // what is left, in units

	group   contest
	open    []int // the claimants who may get more
	ranking winnerTree
}

// A claim is a [Claim] in grains.
type claim struct {
	route, asked, cover int
}

func newDivision(s *sharing) division {
	if !s.divides() {
		return division{}
	}
	routes, stocks := len(s.routes), len(s.nodes)
	d := division{claims: make([]claim, routes), rating: make([]float64, routes, routes+par.CacheLine), weight: make([]int64, stocks)}
	all := make([]int, 6*routes+par.CacheLine)
	for k, list := range []*[]int{&d.block, &d.unmet, &d.seat, &d.portion, &d.whole, &d.open} {
		*list = all[k*routes:][:routes]
	}
	d.scarcity = make([]scarcity, stocks)
	d.group = contest{claimants: make([]int, 0, routes), sources: make([]int, 0, stocks)}
	d.ranking = make(winnerTree, 0, 4*routes)
	return d
}

// claim notes and returns route r's claim. If it is an order, all that is outstanding
// is assured to the claimant; otherwise only what is already under way.
func (d *decider) claim(p *supplychain.Position, r, asked int, orders bool) *claim {
	c, route := &d.claims[r], &d.routes[r]
	*c = claim{route: r, asked: asked}
	if !d.readsCover {
		return c
	}
	if !d.haveEchelons {
		p.Echelons(d.echelon)
		d.haveEchelons = true
	}
	if c.cover = d.echelon[route.Stock] + p.Moving(r); orders {
		c.cover = d.echelon[route.Stock] + p.Outstanding(route.Stock)
	}
	if d.grain > 1 {
		c.cover = int(math.Floor(float64(c.cover) / float64(d.grain)))
	}
	return c
}

// divideGroup is divide for a contest whose sources are all scarce.
func (d *decider) divideGroup(p *supplychain.Position, c *contest, quantities []int, orders bool) {
	switch {
	case len(c.claimants) == 1:
		r := c.claimants[0]
		quantities[r] = min(quantities[r], d.most(r))
		return
	case d.largest && c.simple:
		levelClaims(c.claimants, quantities, int64(d.left[c.sources[0]]))
		return
	case d.largest:
		d.levelLines(c, quantities)
		return
	}
	open := d.open[:0]
	for _, r := range c.claimants {
		if d.seat[r] = noSeat; quantities[r] > 0 && d.most(r) > 0 {
			d.claim(p, r, quantities[r], orders)
			open = append(open, r)
		}
		quantities[r] = 0
	}
	if c.simple && d.estimate != nil {
		open = d.headStart(p, c, open, quantities)
	}
	if len(open) > 0 {
		d.inBlocks(p, c, open, quantities)
	}
}

// inBlocks adds to what the open claims are granted, until none can get more.
func (d *decider) inBlocks(p *supplychain.Position, c *contest, open, granted []int) {
	for _, i := range c.sources {
		d.weight[i], d.portion[i] = 0, 1
	}
	for k, r := range open {
		d.seat[r] = k
		for _, need := range d.routes[r].needs {
			d.weight[need.Stock] += int64(need.Units)
		}
	}
	for _, i := range c.sources {
		d.resize(i)
	}
	for _, r := range open {
		d.offer(p, r, granted[r])
	}
	d.ranking.build(open, d.rating)
	for remaining := len(open); remaining > 0 && (len(c.sources) > 1 || d.left[c.sources[0]] > 0); {
		r := d.ranking.winner()
		units, unmet := d.block[r], d.claims[r].asked-granted[r]
		if remaining == 1 {
			units = unmet
		}
		units = min(units, d.most(r))
		d.take(r, units)
		granted[r] += units
		seat, needs := d.seat[r], d.routes[r].needs
		if units == 0 || units == unmet {
			for _, need := range needs {
				d.weight[need.Stock] -= int64(need.Units)
			}
			d.seat[r], remaining = noSeat, remaining-1
			d.ranking.set(seat, -1, d.rating)
		}
		for _, need := range needs {
			if d.resize(need.Stock) {
				for _, user := range d.feeds[need.Stock] {
					d.renew(p, user.route, granted)
				}
			}
		}
		d.renew(p, r, granted)
	}
}

// resize sets a source's portion to half of what all could have, if it has become
// too large or far too small. It reports whether the portion changed.
func (d *decider) resize(i int) bool {
	left, weight, portion := int64(d.left[i]), d.weight[i], int64(d.portion[i])
	if !d.diminishing || d.scarcity[i] == ample || weight == 0 || left < 4*portion*weight && (portion == 1 || left >= portion*weight) {
		return false
	}
	d.portion[i] = int(max(left/weight/2, 1))
	return true
}

// offer sets and rates route r's next block.
func (d *decider) offer(p *supplychain.Position, r, granted int) {
	block := d.claims[r].asked - granted
	for _, need := range d.routes[r].needs {
		if d.scarcity[need.Stock] != ample {
			block = min(block, d.portion[need.Stock])
		}
	}
	d.block[r], d.rating[r] = block, d.rate(p, &d.claims[r], granted+block-1)
}

// renew makes a new offer to route r, if its claim is open.
func (d *decider) renew(p *supplychain.Position, r int, granted []int) {
	if seat := d.seat[r]; seat != noSeat {
		d.offer(p, r, granted[r])
		d.ranking.set(seat, r, d.rating)
	}
}
