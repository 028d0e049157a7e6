package pullpolicy

// [LargestClaim] needs no ratings. It brings all unmet claims down to the lowest
// height that the sources allow, and gives one more unit to as many as it can of the
// claims at that height. What a height takes is convex in it, so Newton's method finds
// the lowest from below in a few steps.

// levelClaims cuts the quantities of some routes to what is available at one source,
// of which each unit takes one.
func levelClaims(routes, quantities []int, available int64) {
	height, spare := 0, int64(0)
	for {
		above := int64(0)
		spare = available
		for _, r := range routes {
			granted := max(quantities[r]-height, 0)
			spare -= int64(granted)
			above += int64(min(granted, 1))
		}
		if spare >= 0 {
			break
		}
		height += int((above - 1 - spare) / above)
	}
	if height == 0 {
		return
	}
	for _, r := range routes {
		extra := int(min(spare, int64(max(quantities[r]-height+1, 0)), 1))
		quantities[r] = max(quantities[r]-height, 0) + extra
		spare -= int64(extra)
	}
}

// levelLines cuts the quantities of any contest's claimants to what is left. One that
// runs out of a part drops out, and the others go on. It finds and leaves d.unmet all zero.
func (d *decider) levelLines(c *contest, quantities []int) {
	unmet := d.unmet
	for _, r := range c.claimants {
		unmet[r], quantities[r] = quantities[r], 0
	}
	for open := 1; open != 0; {
		height := 0
		for _, part := range c.sources {
			for {
				excess, slope := -int64(d.left[part]), int64(0)
				for _, user := range d.feeds[part] {
					above := max(unmet[user.route]-height, 0)
					excess += int64(user.units) * int64(above)
					slope += int64(user.units * min(above, 1))
				}
				if excess <= 0 {
					break
				}
				height += int((excess + slope - 1) / slope)
			}
		}
		grant := func(r, units int) {
			d.take(r, units)
			quantities[r] += units
			unmet[r] -= units
		}
		for _, r := range c.claimants {
			grant(r, max(unmet[r]-height, 0))
		}
		for _, r := range c.claimants {
			if unmet[r] == height && height > 0 && d.most(r) > 0 {
				grant(r, 1)
			}
		}
		open = 0
		for _, r := range c.claimants {
			unmet[r] *= min(d.most(r), 1)
			open |= unmet[r]
		}
	}
}
