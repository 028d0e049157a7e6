package mdptest

import (
	"fmt"
	"math"
	"slices"

	"github.com/longrun/longrun/mdp"
)

// split returns the model and its parts, if solvers would use them.
func (c *checker[S, A]) split() (m mdp.Separable[S, A], parts []mdp.Model[S, A]) {
	m, ok := c.model.(mdp.Separable[S, A])
	if _, timed := c.model.(mdp.SemiMarkov[S, A]); ok && !timed {
		c.guard(c.start, func() { parts = m.Parts() })
	}
	if len(parts) < 2 {
		return nil, nil
	}
	if k := slices.IndexFunc(parts, func(p mdp.Model[S, A]) bool { return p == nil }); k >= 0 {
		c.failModelf("part %d is nil", k+1)
		return nil, nil
	}
	return m, parts
}

// parts checks each part as a model of its own, on half the budget in all.
func (c *checker[S, A]) parts(depth int) (problems []error) {
	m, parts := c.split()
	if m == nil || depth > 0 { // solvers split only once
		return nil
	}
	var starts []S
	var policies [][]mdp.Policy[S, A]
	c.guard(c.start, func() {
		for _, p := range c.policies {
			policies = append(policies, mdp.Split(m, p, c.start))
		}
		starts = m.SplitState(c.start)
	})
	if len(starts) != len(parts) {
		return nil
	}
	for k, part := range parts {
		var own []mdp.Policy[S, A]
		for _, p := range policies {
			own = append(own, p[k])
		}
		for _, err := range check(c.ctx, part, starts[k], Settings{c.settings.Budget / 2 / len(parts), c.settings.Seed}, own, depth+1) {
			problems = append(problems, fmt.Errorf("part %d of %d: %w", k+1, len(parts), err))
		}
	}
	return problems
}

func (c *checker[S, A]) separable() func(S) {
	m, parts := c.split()
	if m == nil {
		return nil
	}
	return func(s S) {
		states := m.SplitState(s)
		if len(states) != len(parts) {
			c.failStatef(s, "SplitState gives %d states for %d parts", len(states), len(parts))
			return
		}
		if joined := m.JoinState(states); joined != s {
			c.failStatef(s, "SplitState and then JoinState give state %s", c.describe(joined))
		}
		a, ok := c.pick(s, c.rng)
		if !ok {
			return
		}
		actions := m.SplitAction(a)
		if len(actions) != len(parts) {
			c.failf(s, a, "SplitAction gives %d actions for %d parts", len(actions), len(parts))
			return
		}
		if joined := m.JoinAction(actions); !sameAction(joined, a) {
			c.failf(s, a, "SplitAction and then JoinAction give action %s", mdp.DescribeAction(m, joined))
		}
		var sum, scale float64
		others := slices.Clone(actions)
		for k, part := range parts {
			l := c.list(part.Actions(states[k]))
			if feasible, known := feasibleIn(part, states[k], actions[k], l); known && !feasible {
				c.failf(s, a, "its share %s is not feasible in part %d", mdp.DescribeAction(part, actions[k]), k+1)
				return
			}
			cost := part.Cost(states[k], actions[k])
			sum, scale, others[k] = sum+cost, scale+math.Abs(cost), l.actions[c.rng.IntN(len(l.actions))]
		}
		if cost := m.Cost(s, a); !near(cost, sum, scale) {
			c.failf(s, a, "cost is %.10g, but the parts' costs add up to %.10g", cost, sum)
		}
		if b := m.JoinAction(others); !c.feasible(s, b, c.list(m.Actions(s))) {
			c.failf(s, b, "this action joins feasible actions of the parts, but is not feasible")
		}
		c.marginals(m, parts, s, a)
	}
}

// marginals checks that each part moves within the whole as it does on its own. The
// parts' draws may be correlated.
func (c *checker[S, A]) marginals(m mdp.Separable[S, A], parts []mdp.Model[S, A], s S, a A) {
	states, actions := m.SplitState(s), m.SplitAction(a)
	if whole, ok := m.(mdp.Enumerable[S, A]); ok {
		var shares []row[S]
		for k, part := range parts {
			if listed, ok := part.(mdp.Enumerable[S, A]); !ok {
				c.failModelf("the model is Enumerable, but part %d is not", k+1)
			} else if r := c.row(listed.Transitions(states[k], actions[k])); r.complete {
				shares = append(shares, r)
			}
		}
		if r := c.row(whole.Transitions(s, a)); r.complete && len(shares) == len(parts) {
			within := make([]row[S], len(parts))
			for _, o := range r.outcomes {
				for k, next := range m.SplitState(o.state) {
					within[k] = row[S]{append(within[k].outcomes, outcome[S]{next, o.weight}), true}
				}
			}
			for k, part := range parts {
				if next, p, q, found := differ(within[k], shares[k]); found {
					c.failf(s, a, "part %d goes to state %s with probability %.10g within the whole, and %.10g on its own", k+1, mdp.DescribeState(part, next), p, q)
				}
			}
			return
		}
	}
	// The whole's draws are compared part by part, since its states may never recur.
	c.confirm(func(n int) (worst float64, report func()) {
		counts, drawn := c.draw(s, a, n)
		split := make([][]S, len(drawn))
		for i, next := range drawn {
			split[i] = m.SplitState(next)
		}
		for k, part := range parts {
			here, there := map[S]float64{}, map[S]float64{}
			for i, next := range drawn {
				here[split[i][k]] += counts[next]
			}
			for i := 0; i < n && c.ctx.Err() == nil; i++ {
				there[part.Sample(states[k], actions[k], c.rng)]++
			}
			c.left -= n
			for i := range drawn {
				next := split[i][k]
				if x := surprise(here[next], here[next]+there[next], 0.5); x > worst {
					worst, report = x, func() {
						c.failf(s, a, "part %d goes to state %s with frequency %.4g within the whole, and %.4g on its own",
							k+1, mdp.DescribeState(part, next), here[next]/float64(n), there[next]/float64(n))
					}
				}
			}
		}
		return worst, report
	})
}
