package pullpolicy

import (
	"cmp"
	"slices"

	"github.com/longrun/longrun/supplychain"
)

// divideInLots is divide where not every quantity will do. It divides whole grains,
// and lowers each share to one that the lot rules allow. What that leaves goes to
// the claims in the order of their urgency, as much to each as it can use.
func (d *decider) divideInLots(p *supplychain.Position, c *contest, quantities []int, orders bool) {
	for _, r := range c.claimants {
		d.asked[r], quantities[r] = quantities[r], quantities[r]/d.grain
	}
	for _, i := range c.sources {
		d.whole[i], d.left[i] = d.left[i], d.left[i]/d.grain
	}
	d.divide(p, c, quantities, orders)

	for _, i := range c.sources {
		d.left[i] = d.whole[i]
	}
	for _, r := range c.claimants {
		quantities[r] = d.allowed(r, quantities[r]*d.grain, orders)
		d.take(r, quantities[r])
	}
	open := d.open[:0]
	for _, r := range c.claimants {
		if quantities[r] < d.asked[r] && d.mostInGrains(r) > 0 {
			claim := d.claim(p, r, (d.asked[r]-1)/d.grain+1, orders)
			open, d.rating[r] = append(open, r), d.rate(p, claim, quantities[r]/d.grain)
		}
	}
	slices.SortStableFunc(open, func(a, b int) int { return cmp.Compare(d.rating[b], d.rating[a]) })
	for _, r := range open {
		more := d.allowed(r, quantities[r]+min(d.asked[r]-quantities[r], d.mostInGrains(r)), orders) - quantities[r]
		d.take(r, more)
		quantities[r] += more
	}
}
