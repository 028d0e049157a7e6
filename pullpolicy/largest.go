package pullpolicy

// levelClaims is [LargestClaim] on one source: it cuts the quantities of some routes
// to what is available. It brings all unmet claims down to the lowest height that
// the source allows, and gives one more unit to as many as it can of the claims at
// that height. What a height takes is convex in it, so Newton's method finds the
// lowest from below in a few steps.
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
