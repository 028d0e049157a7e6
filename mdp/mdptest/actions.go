package mdptest

import (
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/longrun/longrun/internal/valid"
	"github.com/longrun/longrun/mdp"
)

// A listing is the start of a sequence of actions, or all of it.
type listing[A any] struct {
	actions  []A
	complete bool
}

func (c *checker[S, A]) list(actions iter.Seq[A]) listing[A] {
	var l listing[A]
	for a := range actions {
		if c.left--; len(l.actions) == actionLimit {
			return l
		}
		l.actions = append(l.actions, a)
	}
	l.complete = true
	return l
}

// snapshot returns a's content as it is now.
func snapshot[A any](a A) string { return fmt.Sprintf("%#v", a) }

// sameAction compares actions by content.
func sameAction[A any](a, b A) bool {
	if v := reflect.ValueOf(&a).Elem(); v.Comparable() && any(a) == any(b) {
		return true
	}
	return reflect.DeepEqual(a, b)
}

// feasible reports whether a is feasible in s, as far as s's listing can tell.
func (c *checker[S, A]) feasible(s S, a A, l listing[A]) bool {
	c.left -= 1 + len(l.actions)/32
	if feasible, known := feasibleIn(c.model, s, a, l); known {
		return feasible
	}
	return math.Abs(c.model.Cost(s, a)) <= math.MaxFloat64
}

// feasibleIn reports whether a is feasible in s, if m or s's listing in m can tell.
func feasibleIn[S comparable, A any](m mdp.Model[S, A], s S, a A, l listing[A]) (feasible, known bool) {
	if unlisted, ok := m.(mdp.Unlisted[S, A]); ok {
		return unlisted.FeasibleUnlisted(s, a), true
	}
	return l.complete && slices.ContainsFunc(l.actions, func(b A) bool { return sameAction(a, b) }), l.complete
}

// steady lists the actions that a method yields, and checks that it yields the
// same again and leaves them alone afterwards.
func (c *checker[S, A]) steady(s S, method string, actions func() iter.Seq[A]) listing[A] {
	var snapshots []string
	l := c.list(func(yield func(A) bool) {
		for a := range actions() {
			if snapshots = append(snapshots, snapshot(a)); !yield(a) {
				return
			}
		}
	})
	again := c.list(actions())
	c.list(c.model.Actions(c.start)) // would overwrite a buffer that calls share
	for i, a := range l.actions {
		if now := snapshot(a); now != snapshots[i] {
			c.failStatef(s, "%s yielded %s and later changed it to %s; yield a new slice each time", method, snapshots[i], now)
			return listing[A]{}
		}
	}
	if !slices.EqualFunc(l.actions, again.actions, sameAction) {
		c.failStatef(s, "%s yields other actions, or another order, when called again", method)
	}
	return l
}

func (c *checker[S, A]) actionsAndCosts(s S) {
	if copied := s; copied != s {
		c.failStatef(s, "the state does not equal itself, so it holds a NaN")
	}
	l := c.steady(s, "Actions", func() iter.Seq[A] { return c.model.Actions(s) })
	if l.complete && l.actions == nil {
		c.report("no action is feasible", valid.NoAction(c.model, s))
	}
	timed, _ := c.model.(mdp.SemiMarkov[S, A])
	unlisted, _ := c.model.(mdp.Unlisted[S, A])
	for _, a := range l.actions {
		c.left--
		if unlisted != nil && !unlisted.FeasibleUnlisted(s, a) {
			c.failf(s, a, "Actions yields this action, which FeasibleUnlisted refuses")
		}
		before, cost := snapshot(a), c.model.Cost(s, a)
		if c.report("cost is not finite", valid.Cost(c.model, s, a, cost)) {
			if again := c.model.Cost(s, a); again != cost {
				c.failf(s, a, "cost is %v, and %v when asked again", cost, again)
			}
		}
		if timed != nil {
			duration := timed.Duration(s, a)
			if c.report("duration is not positive and finite", valid.Duration(c.model, s, a, duration)) {
				if again := timed.Duration(s, a); again != duration {
					c.failf(s, a, "duration is %v, and %v when asked again", duration, again)
				}
			}
		}
		if c.model.Sample(s, a, c.rng); snapshot(a) != before {
			c.failf(s, a, "Cost, Duration or Sample changed the action, which was %s", before)
		}
	}
}

// pick returns a random action in s, if it has one. Where they are too many to
// list, it moves among neighbours to get away from the first few.
func (c *checker[S, A]) pick(s S, rng *rand.Rand) (a A, ok bool) {
	l := c.list(c.model.Actions(s))
	if l.actions == nil {
		return a, false
	}
	a = l.actions[rng.IntN(len(l.actions))]
	if m, ok := c.model.(mdp.Neighbourhood[S, A]); ok && (!l.complete || is[mdp.Unlisted[S, A]](m)) {
		for range 4 {
			if near := c.list(m.Neighbours(s, a)).actions; near != nil {
				if b := near[rng.IntN(len(near))]; c.feasible(s, b, l) {
					a = b
				}
			}
		}
	}
	return a, true
}

func (c *checker[S, A]) neighbourhood() func(S) {
	m, ok := c.model.(mdp.Neighbourhood[S, A])
	if !ok {
		return nil
	}
	return func(s S) {
		l := c.list(m.Actions(s))
		if l.actions == nil {
			return
		}
		advice := ""
		if _, unlisted := m.(mdp.Unlisted[S, A]); l.complete && !unlisted && len(l.actions) == 1 {
			advice = "; if Actions cannot list every action, add the FeasibleUnlisted method of mdp.Unlisted"
		}
		a, _ := c.pick(s, c.rng)
		for _, a := range []A{a, l.actions[0], l.actions[len(l.actions)-1]} {
			before := snapshot(a)
			near := c.steady(s, "Neighbours", func() iter.Seq[A] { return m.Neighbours(s, a) })
			if snapshot(a) != before {
				c.failf(s, a, "Neighbours changed the action, which was %s", before)
				return
			}
			for _, b := range near.actions {
				if !c.feasible(s, b, l) {
					c.failf(s, a, "neighbour %s is not feasible"+advice, mdp.DescribeAction(m, b))
				}
			}
		}
	}
}

func (c *checker[S, A]) decisions() func(S) {
	if len(c.policies) == 0 {
		return nil
	}
	return func(s S) {
		l := c.list(c.model.Actions(s))
		for i, p := range c.policies {
			a := p.Action(s)
			if !c.feasible(s, a, l) {
				c.failf(s, a, "policy %d chooses this action, which is not feasible", i)
			}
			if b := p.Action(s); !sameAction(a, b) {
				c.failf(s, a, "policy %d chooses this action, and %s when asked again", i, mdp.DescribeAction(c.model, b))
			}
		}
	}
}
