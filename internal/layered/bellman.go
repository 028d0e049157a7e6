package layered

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/longrun/longrun/internal/sparse"
)

// A bellman holds relative values h, and what one improvement pass makes of them.
type bellman struct {
	graph *Graph

	// values has h in its first level, and in the others the least expected
	// cost and value that follow each node.
	values [][]float64

	// tails is nil, or extends each of values to twice the precision.
	tails [][]float64

	zero    bool // h is still 0, and so is every row's value
	choices Choices

	// rates is each state's least (cost + Σ p h − h) / duration. Whatever h is,
	// the optimal gain is no less than the least of them, and the gain of choices
	// is no more than the greatest (Odoni, 1969).
	rates []float64
	span  span    // of rates
	slack float64 // bounds the rounding error in each end of span

	// If lazy is set, a row's entry in values plus rise is a lower bound on its
	// value, but for the rows of choices. Reach bounds the size of all these.
	lazy, unshared bool
	rise, reach    float64

	// chosen multiplies the row of each state's choice, if rows are unshared.
	chosen *sparse.RowCache

	shortest, longest float64 // of the durations
}

// A cache may take 1/cacheShare of the room, as solves need the rest more.
const cacheShare = 8

// newBellman takes any memory that it can do without out of room.
func newBellman(ctx context.Context, g *Graph, room *int64) (*bellman, error) {
	b := &bellman{graph: g, values: g.vectors(), choices: g.newChoices(), rates: make([]float64, g.States()), zero: true, unshared: g.unshared(), shortest: 1, longest: 1}
	if b.unshared {
		var bytes int64
		b.chosen, bytes = sparse.NewRowCache(g.Chance, g.States(), *room/cacheShare)
		*room -= bytes
	}
	if g.Durations == nil {
		return b, nil
	}
	all := emptySpan
	err := sparse.Each(ctx, g.States(), func(s int) {
		_, durations := g.Durations.Row(s)
		all = all.join(spanOf(durations))
	})
	b.shortest, b.longest = all.low, all.high
	return b, err
}

// vectors returns a zero for each node, by level.
func (g *Graph) vectors() [][]float64 {
	levels := make([][]float64, len(g.Layers)+1)
	for k := range levels {
		levels[k] = make([]float64, g.Level(k).Rows())
	}
	return levels
}

// improve finds the best choices for h, and the bounds that they give.
func (b *bellman) improve(ctx context.Context) (err error) {
	g, last := b.graph, len(b.graph.Layers)
	expect, choose, decide, unit := b.expect, b.choose, b.decide, Roundoff
	terms := float64(g.Chance.Longest() + 2)
	if b.tails != nil {
		expect, choose, decide, unit = b.expectDoubled, b.chooseDoubled, b.decideDoubled, 8*terms*Roundoff*Roundoff
	}
	// A row's product is off by a rounding for each term, and by two more
	// because its probabilities do not sum to 1 exactly. A layer adds one, and so
	// does the subtraction of h. As rounding is monotone, the error of a minimum
	// is in proportion to the minimum itself.
	size, err := spanOver(ctx, g.States(), blockEntries, func(from, to int) span { return spanOf(b.values[0][from:to]) })
	if err != nil {
		return err
	}
	sizes := (3*terms + 2) * size.size()
	if b.lazy && b.tails == nil {
		expect, decide = func(_, _ int) {}, b.decideLazily
	}
	for k := last; k > 0; k-- {
		level, err := spanOver(ctx, g.Level(k).Rows(), blockRows(g.Level(k)), func(from, to int) span {
			if k == last {
				expect(from, to)
				return size
			}
			return choose(k, from, to)
		})
		if err != nil {
			return err
		}
		sizes += 2 * level.size()
	}
	b.span, err = spanOver(ctx, g.States(), blockRows(g.Layers[0]), decide)
	b.lazy, b.rise, b.reach = b.unshared && g.Chance.Entries() > lazyRow*int64(g.Chance.Rows()), 0, size.size()
	b.slack = 1.01*unit*sizes/b.shortest + 4*Roundoff*b.span.size()
	if b.slack > 0 {
		b.slack += 0x1p-1000 / b.shortest // for underflow
	}
	return err
}

// expect finds the values of some rows of transitions.
func (b *bellman) expect(from, to int) {
	if !b.zero {
		b.graph.Chance.Multiply(b.values[len(b.values)-1], b.values[0], from, to)
	}
}

// choose finds the values and choices of some nodes in layer k > 0.
func (b *bellman) choose(k, from, to int) span {
	b.graph.Layers[k].Minimise(b.values[k], b.choices[k], b.values[k+1], from, to)
	return spanOf(b.values[k][from:to])
}

// decide finds the rates and choices of some states.
func (b *bellman) decide(from, to int) span {
	g, next, h := b.graph, b.values[1], b.values[0]
	if g.Durations == nil {
		g.Layers[0].Minimise(b.rates, b.choices[0], next, from, to)
		floats.Sub(b.rates[from:to], h[from:to])
		return spanOf(b.rates[from:to])
	}
	for s := from; s < to; s++ {
		targets, costs := g.Layers[0].Row(s)
		durations := g.durations(s)
		least, best, here := math.Inf(1), 0, h[s]
		for c, j := range targets {
			if x := (costs[c] + (next[j] - here)) / durations[c]; x < least {
				least, best = x, c
			}
		}
		b.rates[s], b.choices[0][s] = least, int32(best)
	}
	return spanOf(b.rates[from:to])
}

// rate replaces the rates by those of a policy.
func (b *bellman) rate(ctx context.Context, steps *Steps) (err error) {
	chance, last, expect := b.graph.Chance, len(b.values)-1, b.expect
	b.lazy = false
	if b.tails != nil {
		expect = b.expectDoubled
	}
	if err := sparse.Blocks(ctx, chance.Rows(), blockRows(chance), func(_, from, to int) { expect(from, to) }); err != nil {
		return err
	}
	b.span, err = spanOver(ctx, len(b.rates), blockEntries, func(from, to int) span {
		for s := from; s < to; s++ {
			total := steps.Costs[s] + (b.values[last][steps.Rows[s]] - b.values[0][s])
			if b.tails != nil {
				total = b.value(last, steps.Rows[s]).minus(b.value(0, int32(s))).plus(doubleDouble{head: steps.Costs[s]}).head
			}
			b.rates[s] = total / steps.duration(s)
		}
		return spanOf(b.rates[from:to])
	})
	return err
}

// shift adds a correction to h, less the constant that keeps state 0 at 0.
func (b *bellman) shift(ctx context.Context, correction []float64) error {
	h, base := b.values[0], correction[0]
	if b.zero = false; b.lazy {
		change := spanOf(correction)
		b.drift(span{change.low - base, change.high - base})
	}
	return sparse.Blocks(ctx, len(h), blockEntries, func(_, from, to int) {
		if b.tails == nil {
			for s := from; s < to; s++ {
				h[s] += correction[s] - base
			}
			return
		}
		for s := from; s < to; s++ {
			sum := b.value(0, int32(s)).plus(twoSum(correction[s], -base))
			h[s], b.tails[0][s] = sum.head, sum.tail
		}
	})
}
