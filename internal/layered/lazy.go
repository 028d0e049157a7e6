package layered

import (
	"math"
	"slices"
)

// An improvement pass need not multiply out an action that cannot be the best.
// When h changes by δ, a row's value changes by min δ or more. So a row keeps a
// lower bound in place of its value for as long as that rules its action out.

// lazyRow is the mean length of a row from which a bound is cheaper than the product.
const lazyRow = 8

// unshared reports whether no two actions have the same row, as this needs.
func (g *Graph) unshared() bool {
	if len(g.Layers) > 1 {
		return false
	}
	taken := make([]bool, g.Chance.Rows())
	for s := range g.States() {
		for _, row := range g.Layers[0].Columns(s) {
			if taken[row] {
				return false
			}
			taken[row] = true
		}
	}
	return true
}

// drift notes that h has changed by amounts within a span.
func (b *bellman) drift(change span) {
	// The margin is for rounding: in h, in the rows' old values, and here.
	b.reach += 2 * change.size()
	b.rise += change.low - 8*float64(b.graph.Chance.Longest()+2)*Roundoff*b.reach
	b.lazy = b.lazy && b.reach < math.MaxFloat64/8
}

// decideLazily is expect and decide for some states.
func (b *bellman) decideLazily(from, to int) span {
	const group = 256 // rows that are multiplied together wait for memory together
	g, next, h, rise := b.graph, b.values[1], b.values[0], b.rise
	var space [4 * group]int32
	var chosen [group]float64
	for first := from; first < to; first += group {
		rows, end := space[:0], min(first+group, to)
		for s := first; s < end; s++ {
			rows = append(rows, g.Layers[0].Columns(s)[b.choices[0][s]])
		}
		b.chosen.Gather(chosen[:], h, rows, first)
		rows = rows[:0]
		for s := first; s < end; s++ {
			targets, costs := g.Layers[0].Row(s)
			durations, last := g.durations(s), int(b.choices[0][s])
			here, exact := h[s], chosen[s-first]
			if durations == nil {
				here = 0 // so that sums are rounded as decide rounds them
			}
			toBeat := costs[last] + (exact - here)
			if durations != nil {
				toBeat /= durations[last]
			}
			// Each row is written to the list, and kept by counting it, which
			// takes no branch.
			next[targets[last]] = math.Inf(1)
			n := len(rows)
			rows = slices.Grow(rows, len(targets))[:n+len(targets)]
			for c, row := range targets {
				next[row] += rise
				x := costs[c] + (next[row] - here)
				if durations != nil {
					x /= durations[c]
				}
				if rows[n] = row; x <= toBeat {
					n++
				}
			}
			rows, next[targets[last]] = rows[:n], exact
		}
		g.Chance.MultiplySome(next, h, rows)
	}
	return b.decide(from, to)
}
