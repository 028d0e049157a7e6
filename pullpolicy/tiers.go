package pullpolicy

import (
	"slices"

	"github.com/longrun/longrun/internal/sbos"
)

// A large network has too many parameters to race one by one. Its starts err in the
// same way for stocks at the same height, so whole tiers move together, each stock by
// its own spread. What is left for each stock is found by probes.

const (
	// maxTiers bounds the tiers that move apart. A deeper network's are merged.
	maxTiers = 8

	// leastProbed is the number of stocks from which probing beats racing.
	leastProbed = 4
)

// byHeight returns the stocks by the most steps from them down to a last stock.
func (s *shape) byHeight() (tiers [][]int) {
	heights := make([]int, len(s.nodes))
	for _, i := range s.model.DownstreamFirst() {
		for _, user := range s.feeds[i] {
			heights[i] = max(heights[i], heights[s.routes[user.route].Stock]+1)
		}
		if heights[i] == len(tiers) {
			tiers = append(tiers, nil)
		}
		tiers[heights[i]] = append(tiers[heights[i]], i)
	}
	return tiers
}

// tierDirections returns the directions in which a safety factor changes for a tier.
func (l *layout) tierDirections(probed []bool) (directions []sbos.Direction) {
	tiers := l.byHeight()
	if upper := tiers[1:]; len(tiers) > maxTiers {
		tiers = [][]int{tiers[0]}
		for group := range slices.Chunk(upper, (len(upper)+maxTiers-2)/(maxTiers-1)) {
			tiers = append(tiers, slices.Concat(group...))
		}
	}
	for k := range len(tiers) - 1 { // this tier and all above it
		amounts, widest := l.bySpread(slices.Concat(tiers[k:]...))
		directions = append(directions, l.direction(widest, l.shifts(amounts, 1, allControls...)))
	}
	for _, tier := range tiers {
		amounts, widest := l.bySpread(tier)
		add := func(shifts ...[]sbos.Shift) { directions = append(directions, l.direction(widest, shifts...)) }
		local := l.shifts(amounts, 1, localControls...)
		add(local, l.shifts(l.upstream(amounts), 1, echelonControls...))
		add(l.shifts(amounts, 1, allControls...))
		for c := range controls {
			add(l.shifts(amounts, 1, c))
		}
		if !l.kind.uses(byLevel) {
			add(local, l.shifts(l.sources(amounts), -1, localControls...))
		}
		if len(l.routes) > len(l.nodes) {
			add(l.only(l.shifts(amounts, 1, allControls...), l.spare))
		}
		for season := range l.seasons() {
			if l.phases > 1 && !probed[widest] {
				add(l.only(l.shifts(amounts, 1, allControls...), func(p parameter) bool { return l.season(p) == season }))
				directions[len(directions)-1].Minor = true
			}
		}
	}
	return sbos.Distinct(directions)
}

// spare reports whether a parameter belongs to a link that is not its stock's main one.
func (l *layout) spare(p parameter) bool { return p.route != l.flows()[l.routes[p.route].Stock].main }

// bySpread returns each stock's spread as a share of the widest, and the stock with that.
func (l *layout) bySpread(stocks []int) (amounts []amount, widest int) {
	widest = stocks[0]
	for _, i := range stocks {
		if l.spread(i) > l.spread(widest) {
			widest = i
		}
	}
	for _, i := range stocks {
		amounts = append(amounts, amount{i, l.spread(i) / l.spread(widest)})
	}
	return amounts, widest
}

// probes returns, for each tier, sets of directions for the stocks that share no
// customers. Each reads the costs at its stock and below. It marks those stocks.
func (l *layout) probes(probed []bool) (sets [][]sbos.Local) {
	if l.kind == CONWIP {
		return nil
	}
	tiers := l.byHeight()
	for _, tier := range tiers[:min(len(tiers), maxTiers)] {
		taken := map[int]bool{}
		var stocks []int
		var places [][]int
		for _, i := range tier {
			if below := l.downstream(i, taken); below != nil {
				stocks, places = append(stocks, i), append(places, below)
			}
		}
		if len(stocks) < leastProbed {
			continue
		}
		for _, direction := range l.probeDirections() {
			var set []sbos.Local
			for k, i := range stocks {
				if d := direction(i); len(d.Shifts) > 0 {
					set, probed[i] = append(set, sbos.Local{Direction: d, Places: places[k]}), true
				}
			}
			if set != nil {
				sets = append(sets, set)
			}
		}
	}
	return sets
}

// probeDirections returns the ways in which a stock is probed: as a whole, and then
// in each way that its parameters can differ.
func (l *layout) probeDirections() []func(i int) sbos.Direction {
	ways := []func(int) sbos.Direction{l.fromOutside}
	add := func(minor bool, keep func(parameter) bool) {
		ways = append(ways, func(i int) sbos.Direction {
			shifts := l.shifts([]amount{{i, 1}}, 1, allControls...)
			if all := len(shifts); len(l.only(slices.Clone(shifts), keep)) == all {
				return sbos.Direction{}
			}
			d := l.direction(i, l.only(shifts, keep))
			d.Minor = minor
			return d
		})
	}
	add(false, func(p parameter) bool { return p.control == byCards })
	add(false, func(p parameter) bool { return p.control == byMax && l.lot(l.routes[p.route].Stock) > 0 })
	add(false, l.spare)
	for season := range l.seasons() {
		add(true, func(p parameter) bool { return l.season(p) == season })
	}
	return ways
}

// downstream returns stock i and all below it, and marks them as taken. It returns nil
// if any was taken before.
func (s *shape) downstream(i int, taken map[int]bool) []int {
	stocks, own := []int{i}, map[int]bool{i: true}
	for next := 0; next < len(stocks); next++ {
		if taken[stocks[next]] {
			return nil
		}
		for _, user := range s.feeds[stocks[next]] {
			if j := s.routes[user.route].Stock; !own[j] {
				stocks, own[j] = append(stocks, j), true
			}
		}
	}
	for _, j := range stocks {
		taken[j] = true
	}
	return stocks
}
