package steering

import (
	"cmp"
	"slices"

	"github.com/longrun/longrun/supplychain/internal/period"
)

// round turns the claims into whole shipments and plans that their sources can meet. Each
// route gets what it asked for if its sources have enough for everyone. The others get
// their claims rounded down, and what is left goes by the largest remainders.
func (p *Path) round() {
	at := p.period
	p.open = p.open[:0]
	for k := range p.contests {
		c := &p.contests[k]
		p.left[c.source] = max(at.Level(c.source), 0)
		for _, user := range c.claimants {
			p.left[c.source] -= int(user.units) * *p.taking(user.route)
		}
	}
	for k := range p.contests {
		if c := &p.contests[k]; p.left[c.source] < 0 {
			for _, user := range c.claimants {
				p.open = append(p.open, user.route)
			}
		}
	}
	if len(p.open) == 0 {
		return
	}
	slices.Sort(p.open)
	p.open = slices.Compact(p.open)
	p.remainders = p.remainders[:0]
	for _, r := range p.open {
		asked := *p.taking(r)
		p.give(r, p.roundDown(r, min(int(p.claims[r]), asked))-asked)
		if got := *p.taking(r); got < asked {
			p.remainders = append(p.remainders, remainder{r, asked, (p.claims[r] - float64(got)) / p.weights[r]})
		}
	}
	slices.SortFunc(p.remainders, func(a, b remainder) int { return cmp.Or(cmp.Compare(b.size, a.size), a.route-b.route) })
	for _, rest := range p.remainders {
		p.topUp(rest.route, rest.asked)
	}
	for _, r := range p.open {
		if p.controls[r].follows {
			at.Order[r] = p.rules.Routes[r].Lots.Round(at.Ship[r]-at.Owed(r), at.Order[r])
		}
	}
}

// A remainder is what rounding down has taken from a claim.
type remainder struct {
	route, asked int
	size         float64
}

// taking returns the quantity for which a route draws on its sources.
func (p *Path) taking(r int) *int {
	if p.rules.Routes[r].Kind == period.Line {
		return &p.period.Order[r]
	}
	return &p.period.Ship[r]
}

func (p *Path) give(r, quantity int) {
	route := &p.rules.Routes[r]
	if *p.taking(r) += quantity; route.Kind == period.Inner {
		p.left[route.Source] -= quantity
	}
	for _, part := range route.Parts {
		p.left[part.Stock] -= part.Units * quantity
	}
}

func (p *Path) roundDown(r, quantity int) int {
	quantity -= quantity % p.grain
	if route := &p.rules.Routes[r]; route.Kind == period.Line {
		return route.Lots.Round(quantity, quantity)
	}
	return quantity
}

// topUp gives a route one more step towards what it asked for, if its sources can.
func (p *Path) topUp(r, asked int) {
	route, got := &p.rules.Routes[r], *p.taking(r)
	if route.Kind == period.Inner {
		p.give(r, max(min(p.grain, asked-got, p.left[route.Source]), 0))
		return
	}
	more := route.Lots.Round(got+p.grain, asked) - got
	for _, part := range route.Parts {
		if p.left[part.Stock] < part.Units*more {
			return
		}
	}
	p.give(r, more)
}

// roundBack turns the slopes in the decision into those in the rationed claims, and leaves
// those in the orders that rationing has no say in.
func (p *Path) roundBack() {
	order, ship := p.slopes.Order, p.slopes.Ship
	for r := range p.controls {
		switch p.claimSlopes[r] = ship[r]; {
		case p.rules.Routes[r].Kind == period.Line:
			p.claimSlopes[r], order[r] = order[r], 0
		case p.controls[r].follows:
			p.claimSlopes[r] += order[r]
			p.slopes.AddOwed(r, -order[r])
			order[r] = 0
		}
	}
}
