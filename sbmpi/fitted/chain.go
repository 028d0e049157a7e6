package fitted

import (
	"context"
	"math/rand/v2"

	"github.com/longrun/longrun/internal/fit"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/mdp"
)

// A chain is a long simulated run that goes on from round to round. Twins branch
// off it by another action and follow it on the same random numbers, and what
// they cost beyond it is what the function is fitted to.
type chain[S comparable] struct {
	state  S
	step   uint64
	stream *random.Stream // the model's draws
	rng    *rand.Rand     // where to branch, and how

	// These are of the last segment.
	cost, duration float64
	visits         moments // of the points where searches began and ended
}

// A scout is one core's means of advancing chains.
type scout[S comparable, A any] struct {
	plan
	model        mdp.Model[S, A]
	searcher     fit.Searcher[S, A]
	postDecision bool

	path  []waypoint[S, A]
	twin  fit.Choice[A]
	links []link
}

// A waypoint is a step of a chain.
type waypoint[S comparable, A any] struct {
	state    S
	choice   fit.Choice[A] // the policy's
	deviated bool          // the chain took another action
}

// A link is a step of a twin, measured against the chain's.
type link struct {
	sample       int     // or -1
	value, score float64 // the differences of their choices'
}

// gather advances a chain by a segment and fills out with samples along it.
func (s *scout[S, A]) gather(ctx context.Context, c *chain[S], shape *fit.Shape, out *block) error {
	first := c.step
	if err := s.advance(ctx, c); err != nil {
		return err
	}
	out.reset()
	for range 2 * s.samples {
		if len(out.samples) >= s.samples {
			break
		}
		if err := s.branch(ctx, c, first, c.rng.IntN(s.segment*7/8), shape, out); err != nil {
			return err
		}
	}
	return nil
}

func (s *scout[S, A]) advance(ctx context.Context, c *chain[S]) error {
	if s.path == nil {
		s.path = make([]waypoint[S, A], s.segment)
	}
	c.cost, c.duration = 0, 0
	for t := range s.path {
		if err := ctx.Err(); err != nil {
			return err
		}
		w := &s.path[t]
		w.state, w.deviated = c.state, false
		err := s.searcher.Decide(c.state, &w.choice)
		if err == nil && c.rng.Float64() < explore {
			w.deviated, err = s.deviate(c, w)
		}
		if err != nil {
			return err
		}
		c.visits.add(w.choice.Home)
		c.visits.add(w.choice.Features)
		taken := &w.choice
		if w.deviated {
			taken = &s.twin
		}
		c.cost, c.duration = c.cost+taken.Cost, c.duration+taken.Duration
		c.state = s.model.Sample(c.state, taken.Action, c.stream.At(c.step))
		c.step++
	}
	return nil
}

// deviate sets the twin to another choice at a waypoint, if it finds one.
func (s *scout[S, A]) deviate(c *chain[S], w *waypoint[S, A]) (bool, error) {
	return s.searcher.Deviate(w.state, &w.choice, c.rng.Float64() < leap, c.rng, &s.twin)
}

// branch follows one twin from waypoint t, which was step first+t of the chain,
// until it rejoins the chain or passes the horizon.
func (s *scout[S, A]) branch(ctx context.Context, c *chain[S], first uint64, t int, shape *fit.Shape, out *block) error {
	w, twin := &s.path[t], &s.twin
	if w.deviated {
		return nil
	}
	found, err := s.deviate(c, w)
	if !found || err != nil {
		return err
	}
	s.links = s.links[:0]
	note := func() {
		s.links = append(s.links, link{out.add(shape, w.choice.Features, twin.Features), twin.Value - w.choice.Value, twin.Score - w.choice.Score})
	}
	if s.postDecision {
		note()
	}
	state, met := w.state, false
	for end := min(t+s.horizon, len(s.path)-1); t < end && !w.deviated; {
		if err := ctx.Err(); err != nil {
			return err
		}
		state = s.model.Sample(state, twin.Action, c.stream.At(first+uint64(t)))
		t++
		w = &s.path[t]
		if met = state == w.state; met {
			break
		}
		if err := s.searcher.Follow(state, &w.choice, twin); err != nil {
			return err
		}
		note()
	}
	s.setTargets(met, out)
	return nil
}

// setTargets works out the λ-return of each link, from the last one back.
//
// A state's value is backed up by the score of the choice made in it, and a
// post-decision state's by that of the next choice. The return adds λ times the
// error that the next link's return shows in its value.
func (s *scout[S, A]) setTargets(met bool, out *block) {
	links, nextScore, nextError := s.links, 0.0, 0.0
	if last := len(links) - 1; s.postDecision && !met {
		// Nothing backs up the last link, which only lends its score.
		out.drop(links[last].sample)
		links, nextScore = links[:last], links[last].score
	}
	for k := len(links) - 1; k >= 0; k-- {
		l := links[k]
		backup := l.score
		if s.postDecision {
			backup = nextScore
		}
		target := backup + s.lambda*nextError
		if l.sample >= 0 {
			out.samples[l.sample].target, out.samples[l.sample].surprise = float32(target), float32(target-l.value)
		}
		nextScore, nextError = l.score, target-l.value
	}
}
