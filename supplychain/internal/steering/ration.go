package steering

import (
	"cmp"
	"slices"
)

// A contest is a source with the routes that claim its units.
type contest struct {
	source    int
	claimants []claimant
}

type claimant struct {
	route int
	units float64 // taken from the source for each of the route's
}

func (p *Plan) planContests() {
	for i := range p.stocks {
		c := contest{source: i}
		p.eachUser(i, func(r int, units float64) { c.claimants = append(c.claimants, claimant{r, units}) })
		if c.claimants != nil {
			p.contests = append(p.contests, c)
		}
	}
}

// A shortage is a contest whose source cannot meet all claims.
type shortage struct {
	contest *contest
	met     float64 // the share of them that it can
}

// A ration notes how a shortage was shared out: each claim fell by depth times its
// weight, or to nothing.
type ration struct {
	contest *contest
	depth   float32
	backlog bool // the source's level is negative, so one more unit would be none to share

	// The claimants, by their places in the contest, end here in the step's two lists.
	cutEnd, spentEnd int
}

func (p *Path) claimed(c *contest) (total float64) {
	for _, user := range c.claimants {
		total += user.units * p.claims[user.route]
	}
	return total
}

// ration cuts the claims to what their sources have. Equal depths leave users with
// equal chances of running out, which is the balanced allocation of Clark and Scarf
// (1960). The scarcest source goes first, as its cuts may free the other parts of a line.
func (p *Path) ration(now *step) {
	p.short, now.rations, now.cut, now.spent = p.short[:0], now.rations[:0], now.cut[:0], now.spent[:0]
	for k := range p.contests {
		c := &p.contests[k]
		if total, have := p.claimed(c), float64(max(p.period.Level(c.source), 0)); total > have {
			p.short = append(p.short, shortage{c, have / total})
		}
	}
	slices.SortStableFunc(p.short, func(a, b shortage) int { return cmp.Compare(a.met, b.met) })
	for _, s := range p.short {
		if have := float64(max(p.period.Level(s.contest.source), 0)); p.claimed(s.contest) > have {
			p.share(s.contest, have, now)
		}
	}
}

// share finds the depth at which the claims add up to what there is. Each pass drops the
// claims that the depth so far wipes out, and can only deepen it.
func (p *Path) share(c *contest, have float64, now *step) {
	open, depth := p.open[:0], 0.0
	for k := range c.claimants {
		open = append(open, k)
	}
	for before := 0; len(open) != before && len(open) > 0; {
		before = len(open)
		total, weight := 0.0, 0.0
		for _, k := range open {
			user := c.claimants[k]
			total, weight = total+user.units*p.claims[user.route], weight+user.units*p.weights[user.route]
		}
		depth = (total - have) / weight
		kept := open[:0]
		for _, k := range open {
			// With nothing to share, the most urgent claim stays: it would get the first unit.
			if r := c.claimants[k].route; p.claims[r] >= depth*p.weights[r]*(1-1e-12) {
				kept = append(kept, k)
			} else {
				p.claims[r], now.spent = 0, append(now.spent, int32(k))
			}
		}
		open = kept
	}
	for _, k := range open {
		r := c.claimants[k].route
		p.claims[r], now.cut = max(p.claims[r]-depth*p.weights[r], 0), append(now.cut, int32(k))
	}
	p.open, now.rations = open, append(now.rations, ration{c, float32(depth), p.period.Level(c.source) < 0, len(now.cut), len(now.spent)})
}

// rationBack turns the slopes in the claims after rationing into those before it.
func (p *Path) rationBack(now *step, outputSlopes []float32) {
	for k, share := range slices.Backward(now.rations) {
		var before ration
		if k > 0 {
			before = now.rations[k-1]
		}
		claimants, cut := share.contest.claimants, now.cut[before.cutEnd:share.cutEnd]
		for _, k := range now.spent[before.spentEnd:share.spentEnd] {
			p.claimSlopes[claimants[k].route] = 0
		}
		var sum, weight float32
		for _, k := range cut {
			user := claimants[k]
			w := now.orders[user.route].weight
			sum, weight = sum+w*p.claimSlopes[user.route], weight+w*float32(user.units)
		}
		if weight == 0 {
			continue
		}
		worth := sum / weight // of one more unit at the source
		if !share.backlog {
			p.slopes.AddLevel(share.contest.source, worth)
		}
		for _, k := range cut {
			r := claimants[k].route
			p.claimSlopes[r] -= float32(claimants[k].units) * worth
			outputSlopes[p.controls[r].number*Outputs+urgencyOutput] -= share.depth * p.claimSlopes[r] * now.orders[r].weightSlope
		}
	}
}
