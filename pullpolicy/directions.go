package pullpolicy

import (
	"cmp"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/sbos"
)

// Local controls bound what a stock has itself, and echelon controls what it and
// all the stocks below it have.
var (
	localControls   = []control{byCards, byMin, byMax}
	echelonControls = []control{byLevel, byCap}
	allControls     = slices.Concat(localControls, echelonControls)
)

const (
	// maxPassWork bounds the directions of single stocks, times the stocks and the
	// warm-up of a run. Beyond it, only the dearest stocks move on their own.
	maxPassWork = 2_500_000

	// maxSmoothPassWork is the same where single units do not matter, and tiers do most.
	maxSmoothPassWork = 400_000

	// maxRaced is the number of stocks up to which whole numbers are told apart by races.
	maxRaced = 128

	// maxBriefPairs is the number of parameters up to which a brief search moves pairs.
	maxBriefPairs = 5
)

// An amount is some units of a stock.
type amount struct {
	stock int
	units float64
}

// setDirections gives the space its directions, probes and plateaus.
func (l *layout) setDirections() {
	space := &l.space
	probed := make([]bool, len(l.nodes))
	if !space.Thorough {
		space.Probes = l.probes(probed)
		space.Directions = l.tierDirections(probed)
	}
	stocks := slices.Clone(l.all[:len(l.nodes)])
	if !space.Thorough {
		slices.SortStableFunc(stocks, func(a, b int) int { return cmp.Compare(l.value(b), l.value(a)) })
	}
	// Among many stocks, tiers and probes are enough to tell which contenders lead.
	late := space.Brief && !space.Smooth && len(l.nodes) > sbos.Few
	var singles []sbos.Direction
	work := maxPassWork
	if space.Smooth {
		work = maxSmoothPassWork
	}
	affordable := len(space.Directions) + work/space.Width/space.Memory
	for _, i := range stocks {
		if probed[i] && (!l.coarse(i) || space.Smooth) {
			continue
		}
		if !space.Thorough && len(space.Directions) >= affordable {
			break
		}
		var alone []sbos.Direction
		for c := range controls {
			alone = append(alone, l.singles(i, c)...)
		}
		together := alone
		if l.kind == MinMax { // a stock's two numbers only part where it orders in lots
			together = l.singles(i, byMin, byMax)
		}
		if space.Smooth && l.phases > 1 { // phases move by tier
			alone, together = nil, nil
		}
		own := sbos.Distinct(slices.Concat(alone, together, l.stockDirections(i)))
		for k := range own {
			own[k].Late = late
		}
		space.Directions = append(space.Directions, own...)
		if singles = append(singles, together...); l.coarse(i) && !space.Smooth && !late {
			for c := range controls {
				space.Plateaus = append(space.Plateaus, l.places[c][i]...)
			}
		}
	}
	if space.Thorough && (!space.Brief || len(singles) <= maxBriefPairs) {
		space.Directions = append(space.Directions, sbos.Pairs(singles)...)
	}
	space.Directions = sbos.Distinct(space.Directions)
}

// direction returns the direction with some shifts, at stock i's scale.
func (l *layout) direction(i int, shifts ...[]sbos.Shift) sbos.Direction {
	d := sbos.Direction{Shifts: slices.Concat(shifts...), Spread: l.spread(i)}
	if d.Reach = d.Spread; l.space.Thorough || !l.coarse(i) {
		d.Reach *= 2
	}
	return d
}

// singles returns the directions of some controls at stock i, for each link and phase.
// If there are many phases, neighbouring ones move together.
func (l *layout) singles(i int, controls ...control) (directions []sbos.Direction) {
	for _, r := range l.nodes[i].Routes {
		for season := range l.seasons() {
			shifts := l.only(l.shifts([]amount{{i, 1}}, 1, controls...), func(p parameter) bool { return p.route == r && l.season(p) == season })
			if len(shifts) > 0 {
				directions = append(directions, l.direction(i, shifts))
			}
		}
	}
	return directions
}

// maxSeasons bounds the groups of phases whose parameters move apart.
const maxSeasons = 12

func (l *layout) seasons() int           { return min(l.phases, maxSeasons) }
func (l *layout) season(p parameter) int { return p.phase * l.seasons() / l.phases }

// stockDirections returns the directions in which stock i gets one more unit in every
// phase: from the tier above, from each tier further up if parameters are few, and
// from outside.
func (l *layout) stockDirections(i int) (directions []sbos.Direction) {
	add := func(shifts ...[]sbos.Shift) { directions = append(directions, l.direction(i, shifts...)) }
	own, few := []amount{{i, 1}}, len(l.parameters) <= sbos.Few
	for _, r := range l.nodes[i].Routes {
		add(l.only(l.shifts(own, 1, allControls...), func(p parameter) bool { return p.route == r }))
	}
	for c := range controls {
		add(l.shifts(own, 1, c))
	}
	local := l.shifts(own, 1, localControls...)
	passed := own // the stocks that the unit passes or reaches
	for tier := l.sources(own); len(tier) > 0; tier = l.sources(tier) {
		levels := l.shifts(passed, 1, byLevel)
		add(levels)
		add(local, levels)
		if !l.kind.uses(byLevel) || few {
			add(local, levels, l.shifts(tier, -1, localControls...))
		}
		if passed = merge(slices.Concat(passed, tier)); !few {
			break
		}
	}
	add(l.shifts(l.upstream(own), 1, echelonControls...))
	directions = append(directions, l.fromOutside(i))
	if few || len(l.feeds[i]) > 0 {
		directions = append(directions, l.allTheWay(i))
	}
	if o := &l.outlooks[i]; l.kind == MinMax && o.lot > 0 {
		// The cost has a local minimum for each number of periods that a lot lasts.
		shifts := l.shifts([]amount{{i, math.Ceil(o.demand / l.grain)}}, 1, byMax)
		directions = append(directions, sbos.Direction{Shifts: shifts, Spread: 1, Reach: 1})
	}
	return directions
}

// fromOutside returns the direction in which stock i gets one more unit, and no other
// stock any less.
func (l *layout) fromOutside(i int) sbos.Direction {
	own := []amount{{i, 1}}
	return l.direction(i, l.shifts(own, 1, localControls...), l.shifts(l.upstream(own), 1, echelonControls...))
}

// allTheWay returns the direction in which all that could hold a unit for stock i back gives way.
func (l *layout) allTheWay(i int) sbos.Direction {
	return l.direction(i, l.shifts(l.upstream([]amount{{i, 1}}), 1, allControls...))
}

// shifts returns the move of some controls by some amounts, where the stocks have them.
func (l *layout) shifts(amounts []amount, sign float64, controls ...control) (shifts []sbos.Shift) {
	for _, c := range controls {
		for _, a := range amounts {
			for _, at := range l.places[c][a.stock] {
				shifts = append(shifts, sbos.Shift{At: at, By: sign * a.units})
			}
		}
	}
	return shifts
}

// only keeps the shifts of some parameters.
func (l *layout) only(shifts []sbos.Shift, keep func(parameter) bool) []sbos.Shift {
	return slices.DeleteFunc(shifts, func(shift sbos.Shift) bool { return !keep(l.parameters[shift.At]) })
}

// sources returns what some amounts need from the tier above.
func (s *shape) sources(amounts []amount) (needed []amount) {
	for _, a := range amounts {
		for _, r := range s.nodes[a.stock].Routes {
			for _, need := range s.routes[r].needs {
				needed = append(needed, amount{need.Stock, min(a.units*float64(need.Units), Unlimited)})
			}
		}
	}
	return merge(needed)
}

// upstream returns some amounts, with what they need from all tiers above.
func (s *shape) upstream(amounts []amount) (all []amount) {
	for tier := amounts; len(tier) > 0; tier = s.sources(tier) {
		all = append(all, tier...)
	}
	return merge(all)
}

// merge adds up the amounts of each stock, in place.
func merge(amounts []amount) []amount {
	slices.SortStableFunc(amounts, func(a, b amount) int { return a.stock - b.stock })
	merged := amounts[:0]
	for _, a := range amounts {
		if last := len(merged) - 1; last >= 0 && merged[last].stock == a.stock {
			merged[last].units += a.units
		} else {
			merged = append(merged, a)
		}
	}
	return merged
}
