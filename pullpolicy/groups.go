package pullpolicy

import (
	"slices"

	"github.com/longrun/longrun/supplychain"
)

// divide cuts the quantities of a contest's claimants to what is left at its sources.
//
// Shared parts can tie hundreds of lines together, but few parts are short at a time.
// Only those tie lines in this period, so each group that they form is divided alone.
func (d *decider) divide(p *supplychain.Position, c *contest, quantities []int, orders bool) {
	if d.byPriority != nil {
		for _, r := range d.byPriority[c.index] {
			quantities[r] = min(quantities[r], d.most(r))
			d.take(r, quantities[r])
		}
		return
	}
	for _, i := range c.sources {
		d.scarcity[i] = ample
		if len(c.sources) == 1 || taken(d.feeds[i], quantities) > int64(d.left[i]) {
			d.scarcity[i] = scarce
		}
	}
	if len(c.sources) == 1 {
		d.divideGroup(p, c, quantities, orders)
		return
	}
	for _, r := range c.claimants {
		d.seat[r] = noSeat
	}
	for _, i := range c.sources {
		if d.scarcity[i] == scarce {
			d.divideGroup(p, d.groupOf(i, c, quantities), quantities, orders)
		}
	}
}

// A scarcity says how a source stands in this period.
type scarcity uint8

const (
	ample   scarcity = iota
	scarce           // there is less than is claimed
	grouped          // it is scarce, and has been put in a group
)

// noSeat marks a route that takes no part in a division.
const noSeat = -1

// groupOf returns the part of a contest that scarce sources tie to a first one.
func (d *decider) groupOf(first int, c *contest, quantities []int) *contest {
	g := &d.group
	*g = contest{index: c.index, claimants: g.claimants[:0], sources: append(g.sources[:0], first), simple: true}
	d.scarcity[first] = grouped
	for next := 0; next < len(g.sources); next++ {
		for _, user := range d.feeds[g.sources[next]] {
			if quantities[user.route] == 0 || d.seat[user.route] != noSeat {
				continue
			}
			d.seat[user.route], g.claimants = len(g.claimants), append(g.claimants, user.route)
			g.simple = g.simple && user.units == 1
			for _, need := range d.routes[user.route].needs {
				if d.scarcity[need.Stock] == scarce {
					d.scarcity[need.Stock], g.sources, g.simple = grouped, append(g.sources, need.Stock), false
				}
			}
		}
	}
	slices.Sort(g.claimants)
	return g
}
