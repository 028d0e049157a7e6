package fitted

import (
	"cmp"
	"context"
	"math"
)

// closeShare is the share of its first distance at which a twin has all but met its
// chain. Real numbers and large quantities never meet exactly.
const closeShare = 1.0 / 32

// A link is a step of a twin, measured against the chain's.
type link struct {
	sample       int     // or -1
	value, score float64 // the differences of their choices'
	incurred     float64 // that of the realised costs which followed
	outlook      float64 // that of the expected scores of the next choices, or NaN
}

// setOff has the twin deviate at waypoint t, which was step first+t of the chain. It
// returns the state and the waypoint from which the twin follows the policy.
func (s *simulator[S, A]) setOff(c *chain[S, A], first uint64, t int) (state S, at int, found bool, err error) {
	w := &s.path[t]
	if w.deviated {
		return state, t, false, nil
	}
	if found, err = s.deviate(c, w.state, &w.choice); !found || err != nil || s.searcher.recurrence == rarely || c.rng.Float64() >= secondDeviation {
		return w.state, t, found, err
	}
	state = w.state
	for end := t + 1 + c.rng.IntN(secondWithin); t < end; t++ {
		state, _, err = s.sample(state, s.twin.Action, c.stream.At(first+uint64(t)))
		if w = &s.path[t+1]; err == nil {
			err = s.searcher.Follow(state, &w.choice, &s.twin)
		}
		if w.deviated || err != nil {
			return state, t, false, err
		}
	}
	s.declined.Set(&s.twin)
	found, err = s.deviate(c, state, &s.declined)
	return state, t, found, err
}

// branch follows one twin from waypoint t, until it rejoins the chain or passes the horizon.
func (s *simulator[S, A]) branch(ctx context.Context, c *chain[S, A], first uint64, t int, out *block) error {
	s.links = s.links[:0]
	state, t, found, err := s.setOff(c, first, t)
	if !found || err != nil {
		return err
	}
	w, twin := &s.path[t], &s.twin
	firstDistance, near := 0.0, false
	note := func() {
		l := link{sample: -1, value: twin.Value - w.choice.Value, score: twin.Score - w.choice.Score, outlook: math.NaN()}
		if k := len(s.links); k < 2 || k%s.every == 0 {
			l.sample = out.add(s.shape, w.choice.Features, twin.Features)
			distance := s.distance(w.choice.Features, twin.Features)
			if near = distance < closeShare*firstDistance; k == 0 {
				firstDistance = distance
			}
		}
		s.links = append(s.links, l)
	}
	if s.postDecision {
		note()
	}
	met := false
	for end := min(t+s.horizon, s.segment-1); t < end && !w.deviated && !near; {
		if err := ctx.Err(); err != nil {
			return err
		}
		if s.searcher.recurrence == successorsRecur {
			own, err := s.searcher.outlook(state, twin.Action)
			lead, leadErr := s.searcher.outlook(w.state, w.choice.Action)
			if err != nil || leadErr != nil {
				return cmp.Or(err, leadErr)
			}
			s.links[len(s.links)-1].outlook = own - lead
		}
		var incurred float64
		if state, incurred, err = s.sample(state, twin.Action, c.stream.At(first+uint64(t))); err != nil {
			return err
		}
		if s.postDecision {
			s.links[len(s.links)-1].incurred = incurred - w.incurred
		}
		t++
		w = &s.path[t]
		if met = state == w.state; met {
			break
		}
		if err := s.searcher.Follow(state, &w.choice, twin); err != nil {
			return err
		}
		if note(); !s.postDecision && (len(s.links) == 1 || len(s.links)%s.every == 0) {
			if err := s.noteEquation(state, out); err != nil {
				return err
			}
		}
	}
	s.setTargets(met, out)
	c.decay.add(s.links, met, s.horizon/lambdaSpans)
	return nil
}

// distance returns the greatest difference between two points, in spreads.
func (s *simulator[S, A]) distance(x, y []float64) (most float64) {
	for i, scale := range s.scales {
		if d := math.Abs(x[i]-y[i]) * scale; d > most {
			most = d
		}
	}
	return most
}

// setTargets works out the λ-return of each link, from the last one back.
//
// A state's value is backed up by the score of the choice made in it, and a
// post-decision state's by the realised cost and the score of the next choice, or by
// the expectation of that. The return adds λ times the error that the next link's return
// shows in its value.
func (s *simulator[S, A]) setTargets(met bool, out *block) {
	links, nextScore, nextError := s.links, 0.0, 0.0
	if last := len(links) - 1; s.postDecision && !met {
		// Nothing backs up the last link, which only lends its score.
		out.drop(links[last].sample)
		links, nextScore = links[:last], links[last].score
	}
	for k := len(links) - 1; k >= 0; k-- {
		l := links[k]
		backup := l.score
		if !math.IsNaN(l.outlook) {
			backup = l.outlook
		} else if s.postDecision {
			backup = l.incurred + nextScore
		}
		target := backup + s.lambda*nextError
		if l.sample >= 0 {
			out.samples[l.sample].target, out.samples[l.sample].surprise = float32(target), float32(target-l.value)
		}
		nextScore, nextError = l.score, target-l.value
	}
}
