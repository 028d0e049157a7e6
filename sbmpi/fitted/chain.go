package fitted

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/longrun/longrun/internal/fit"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/mdp"
)

// examples is the number of a segment's decisions that are kept, to survey moves by.
const examples = 4

// A chain is a long simulated run that goes on from round to round. Twins branch
// off it by another action and follow it on the same random numbers, and what
// they cost beyond it is what the function is fitted to.
type chain[S comparable, A any] struct {
	state  S
	step   uint64
	stream *random.Stream // the model's draws
	rng    *rand.Rand     // where to branch, and how

	// These are of the last segment.
	cost, duration float64
	work, twinWork int64
	visits         moments // of the points where searches began and ended
	noise          tally
	decay          decay
	passed         []visit[S, A]
	states         [examples]S
	actions        [examples]A
}

// A simulator is one core's means of advancing chains.
type simulator[S comparable, A any] struct {
	quota
	model        mdp.Model[S, A]
	realised     mdp.Realised[S, A] // may be nil
	searcher     *memo[S, A]
	postDecision bool
	shape        *fit.Shape
	scales       []float64

	path     []waypoint[S, A]
	twin     fit.Choice[A]
	declined fit.Choice[A] // the policy's choice where the twin deviates again
	links    []link
}

// A waypoint is a step of a chain.
type waypoint[S comparable, A any] struct {
	state    S
	choice   fit.Choice[A] // the policy's
	deviated bool          // the chain took another action
	incurred float64       // the realised cost of the step
}

// gather advances a chain by a segment and fills out with samples along it.
func (s *simulator[S, A]) gather(ctx context.Context, c *chain[S, A], out *block) error {
	first, began := c.step, s.searcher.Work()
	if err := s.advance(ctx, c); err != nil {
		return err
	}
	c.work, c.twinWork, c.decay = s.searcher.Work()-began, 0, decay{}
	out.reset()
	// Twins start in the first seven eighths of the segment, so that each has some way to go.
	for steps := 0; steps < s.twinSteps && c.twinWork < s.twinWork; steps += max(len(s.links), 1) {
		if err := s.branch(ctx, c, first, c.rng.IntN(s.segment*7/8), out); err != nil {
			return err
		}
		c.twinWork = s.searcher.Work() - began - c.work
	}
	return nil
}

func (s *simulator[S, A]) advance(ctx context.Context, c *chain[S, A]) error {
	if more := s.segment - len(s.path); more > 0 {
		s.path = append(s.path, make([]waypoint[S, A], more)...)
	}
	c.cost, c.duration, c.passed = 0, 0, c.passed[:0]
	for t := range s.segment {
		if err := ctx.Err(); err != nil {
			return err
		}
		w := &s.path[t]
		w.state, w.deviated = c.state, false
		err := s.searcher.Decide(c.state, &w.choice)
		if err == nil && c.rng.Float64() < s.explore {
			w.deviated, err = s.deviate(c, w.state, &w.choice)
		}
		if err != nil {
			return err
		}
		c.passed = append(c.passed, visit[S, A]{w.state, w.choice.Action})
		c.visits.add(w.choice.Home)
		c.visits.add(w.choice.Features)
		taken := &w.choice
		if w.deviated {
			taken = &s.twin
		}
		if c.state, w.incurred, err = s.sample(c.state, taken.Action, c.stream.At(c.step)); err != nil {
			return err
		}
		c.cost, c.duration = c.cost+taken.Cost+w.incurred, c.duration+taken.Duration
		c.step++
	}
	for k := range examples {
		w := &s.path[(k+1)*s.segment/examples-1-c.rng.IntN(s.segment/examples/2)] // not all in one phase of a cycle
		c.states[k], c.actions[k] = w.state, w.choice.Action
	}
	return nil
}

// sample draws the next state, with the realised cost if the model has one.
func (s *simulator[S, A]) sample(state S, a A, rng *rand.Rand) (next S, incurred float64, err error) {
	if s.realised == nil {
		return s.model.Sample(state, a, rng), 0, nil
	}
	if next, incurred = s.realised.SampleCost(state, a, rng); !(math.Abs(incurred) <= math.MaxFloat64) {
		err = fit.SampledCostError(s.model, state, a, incurred)
	}
	return next, incurred, err
}

// deviate sets the twin to another choice than the policy's in a state, if it finds one.
func (s *simulator[S, A]) deviate(c *chain[S, A], state S, chosen *fit.Choice[A]) (bool, error) {
	return s.searcher.Deviate(state, chosen, c.rng.Float64() < leap, c.rng, &s.twin)
}
