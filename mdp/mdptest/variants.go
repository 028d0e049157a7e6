package mdptest

import (
	"math"
	"slices"

	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/mdp"
)

func (c *checker[S, A]) realised() func(S) {
	m, ok := c.model.(mdp.Realised[S, A])
	if !ok {
		return nil
	}
	return func(s S) {
		a, ok := c.pick(s, c.rng)
		if !ok {
			return
		}
		c.left -= 3
		seed := c.rng.Uint64()
		next, cost := m.SampleCost(s, a, random.New(seed, ""))
		_, again := m.SampleCost(s, a, random.New(seed, ""))
		switch plain := m.Sample(s, a, random.New(seed, "")); {
		case !(math.Abs(cost) <= math.MaxFloat64):
			c.failf(s, a, "the sampled cost is %v; it must be finite", cost)
		case again != cost:
			c.failf(s, a, "SampleCost gives %v, and then %v from the same random numbers", cost, again)
		case plain != next:
			c.failf(s, a, "SampleCost drew state %s, and Sample %s from the same random numbers", c.describe(next), c.describe(plain))
		}
	}
}

func (c *checker[S, A]) truncatable() func(S) {
	m, ok := c.model.(mdp.Truncatable[S, A])
	if !ok {
		return nil
	}
	var limited mdp.Model[S, A]
	c.guard(c.start, func() { limited, _ = m.Truncated(0) })
	if limited == nil {
		return nil
	}
	within := c.start // a walk in the limited model, which need not know other states
	return func(s S) {
		if a := m.Recover(s); !c.feasible(s, a, c.list(m.Actions(s))) {
			c.failf(s, a, "Recover gives this action, which is not feasible")
		}
		actions := c.list(limited.Actions(within)).actions
		if actions == nil {
			c.failStatef(within, "no action is feasible within the working limits")
			within = c.start
			return
		}
		a := actions[c.rng.IntN(len(actions))]
		if !c.feasible(within, a, c.list(m.Actions(within))) {
			c.failf(within, a, "this action is feasible within the working limits, but not in the model")
		}
		within = limited.Sample(within, a, c.rng)
	}
}

func (c *checker[S, A]) constrained() func(S) {
	m, ok := c.model.(mdp.Constrained[S, A])
	if !ok {
		return nil
	}
	var prices []float64
	var priced mdp.Model[S, A]
	c.guard(c.start, func() {
		for _, t := range m.Targets() {
			if !(t.Level >= 0 && t.Level <= 1 && t.Price > 0 && t.Price <= math.MaxFloat64) {
				c.failModelf("target %q has the level %v and the price %v; want a level from 0 to 1 and a positive price", t.Name, t.Level, t.Price)
				return
			}
			prices = append(prices, t.Price*(0.5+c.rng.Float64()))
		}
		if prices != nil {
			priced = m.Priced(slices.Clone(prices))
		}
		if again, ok := priced.(mdp.Constrained[S, A]); ok && len(again.Targets()) > 0 {
			c.failModelf("the priced model still has targets")
		}
	})
	if priced == nil {
		return nil
	}
	return func(s S) {
		a, ok := c.pick(s, c.rng)
		if !ok {
			return
		}
		c.left -= 4 + len(prices)
		shortfalls := m.Shortfalls([]float64{7}, s, a)
		if len(shortfalls) != 1+len(prices) || shortfalls[0] != 7 {
			c.failf(s, a, "Shortfalls must append one number to dst for each of the %d targets", len(prices))
			return
		}
		want := m.Cost(s, a)
		scale := math.Abs(want)
		for k, shortfall := range shortfalls[1:] {
			if !(math.Abs(shortfall) <= math.MaxFloat64) {
				c.failf(s, a, "shortfall %d is %v; it must be finite", k, shortfall)
				return
			}
			want, scale = want+prices[k]*shortfall, scale+math.Abs(prices[k]*shortfall)
		}
		if got := priced.Cost(s, a); !near(got, want, scale) {
			c.failf(s, a, "the priced model's cost is %.10g, but the cost and the priced shortfalls add up to %.10g", got, want)
		}
		if seed := c.rng.Uint64(); priced.Sample(s, a, random.New(seed, "")) != m.Sample(s, a, random.New(seed, "")) {
			c.failf(s, a, "the priced model draws another state than the model from the same random numbers")
		}
	}
}
