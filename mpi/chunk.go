package mpi

import (
	"context"
	"iter"
	"math"
	"unsafe"

	"github.com/longrun/longrun/internal/layered"
	"github.com/longrun/longrun/internal/valid"
	"github.com/longrun/longrun/mdp"
)

// A chunk is one core's share of a batch: what the model says about some nodes.
type chunk[S comparable, A any] struct {
	*explorer[S, A]
	ctx             context.Context
	level, from, to int

	choices, outcomes rows[S]
	durations         []float64    // by choice
	pairs             []pair[S, A] // by choice, if they may have to wait

	node    int
	at      pair[S, A] // not kept up in the stages of a staged model
	sum     float64    // of the open row of outcomes
	yielded int        // to that row, zeros included
	entries int        // yielded in all
	err     error

	// The model's iterators are given the same functions each time, which
	// saves allocating loop bodies.
	onAction            func(A) bool
	onChoice, onOutcome func(S, float64) bool
}

func newChunk[S comparable, A any](ctx context.Context, e *explorer[S, A]) *chunk[S, A] {
	c := &chunk[S, A]{explorer: e, ctx: ctx}
	c.onAction, c.onChoice, c.onOutcome = c.addAction, c.addChoice, c.addOutcome
	return c
}

func (c *chunk[S, A]) reset(level, from, to int) {
	c.level, c.from, c.to, c.entries = level, from, to, 0
	c.choices.reset()
	c.outcomes.reset()
	c.durations, c.pairs = c.durations[:0], c.pairs[:0]
}

// expand lists the nodes' choices or outcomes, and looks up where they lead.
func (c *chunk[S, A]) expand() error {
	random := c.level == len(c.graph.Layers)
	for c.node = c.from; c.node < c.to && c.err == nil; c.node++ {
		switch key := c.nodes[c.level].Key(int32(c.node)); {
		case random && c.staged != nil:
			c.staged.list(c.level, key, c.onOutcome)
			c.endOutcomes()
		case random:
			c.at = c.waiting[c.node-c.graph.Chance.Rows()]
			c.list(c.model.Transitions(c.at.state, c.at.action))
		default:
			c.decide(key)
		}
	}
	if c.err != nil {
		return c.err
	}
	if c.post != nil && !random {
		c.choices.find(c.nodes[c.level+1])
	}
	c.outcomes.find(c.nodes[0])
	for _, miss := range c.outcomes.unknown {
		if s := c.outcomes.keys[miss.Place]; s != c.outcomes.keys[miss.Place] {
			return errUnequal(c.model, s)
		}
	}
	return nil
}

// decide adds the row of choices at a node.
func (c *chunk[S, A]) decide(key S) {
	switch c.at.state = key; {
	case c.staged != nil:
		c.staged.list(c.level, key, c.onChoice)
	case c.fixed != nil:
		if a := c.fixed.Action(key); c.fail(c.checkFeasible(key, a)) {
			c.addAction(a)
		}
	default:
		c.model.Actions(key)(c.onAction)
	}
	if c.err == nil && len(c.choices.open()) == 0 {
		c.err = c.errNoChoice()
	}
	c.choices.end()
}

func (c *chunk[S, A]) addAction(a A) bool {
	s := c.at.state
	c.at.action = a
	cost := c.model.Cost(s, a)
	if !c.fail(valid.Cost(mdp.Model[S, A](c.model), s, a, cost)) {
		return false
	}
	if c.timed != nil {
		duration := c.timed.Duration(s, a)
		if !c.fail(valid.Duration(mdp.Model[S, A](c.model), s, a, duration)) {
			return false
		}
		c.durations = append(c.durations, duration)
	}
	if c.post != nil {
		c.pairs = append(c.pairs, c.at)
		return c.addChoice(c.post.After(s, a), cost)
	}
	c.choices.values = append(c.choices.values, cost)
	c.list(c.model.Transitions(s, a))
	return c.count(len(c.choices.open()), "actions in one state")
}

func (c *chunk[S, A]) addChoice(result S, cost float64) bool {
	if !(math.Abs(cost) <= math.MaxFloat64) {
		at := c.origin()
		return c.fail(valid.Cost(c.model, at.state, at.action, cost))
	}
	c.choices.keys, c.choices.values = append(c.choices.keys, result), append(c.choices.values, cost)
	return c.count(len(c.choices.open()), "actions in one state")
}

// list adds a row of outcomes.
func (c *chunk[S, A]) list(outcomes iter.Seq2[S, float64]) {
	outcomes(c.onOutcome)
	c.endOutcomes()
}

func (c *chunk[S, A]) endOutcomes() {
	if c.err == nil && math.Abs(c.sum-1) > valid.RowTolerance {
		at := c.origin()
		c.err = valid.Sum(c.model, at.state, at.action, c.sum)
	}
	layered.Normalise(c.outcomes.open(), c.sum)
	c.outcomes.end()
	c.sum, c.yielded = 0, 0
}

func (c *chunk[S, A]) addOutcome(next S, p float64) bool {
	if p > 0 && p <= math.MaxFloat64 {
		c.outcomes.keys, c.outcomes.values = append(c.outcomes.keys, next), append(c.outcomes.values, p)
		c.sum += p
	} else if p != 0 {
		at := c.origin()
		return c.fail(valid.Probability(c.model, at.state, at.action, next, p))
	}
	c.yielded++
	return c.count(c.yielded, "outcomes of one action")
}

// count counts an entry of a row with a length so far, and reports whether to go on.
func (c *chunk[S, A]) count(length int, what string) bool {
	if c.entries++; c.entries%checkEvery == 0 || length >= minRowLimit {
		c.checkLimits(length, what)
	}
	return c.err == nil
}

// checkEvery entries come between looks at the context, as a model may be slow to list each.
const checkEvery = 64

func (c *chunk[S, A]) checkLimits(length int, what string) {
	switch {
	case length > c.limits.row():
		c.fail(c.limits.errRow(what))
	case c.entries%chunkEntries == 0 && c.room.Add(-chunkEntries*int64(unsafe.Sizeof(c.at)+16)) < 0:
		c.fail(c.limits.errMemory())
	default:
		c.fail(c.ctx.Err())
	}
}

// fail keeps the first error, and reports whether there is none.
func (c *chunk[S, A]) fail(err error) (ok bool) {
	if c.err == nil && err != nil {
		c.err = err
	}
	return c.err == nil
}
