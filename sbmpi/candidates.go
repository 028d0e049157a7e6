package sbmpi

import (
	"context"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/random"
)

// try ranks an action. If its post has no row, it is promising when it is wanted
// anyway or wins a race. Shared posts need no race: the walkers try them, and
// what they learn in one state serves many.
func (s *search[S, A]) try(ctx context.Context, a A, wanted bool) error {
	key := s.key(s.number, a)
	y := s.postIndex.Find(key)
	known := s.expanded(y)
	if !known && (s.full || !wanted && s.model.has.PostDecision != nil) {
		return ctx.Err()
	}
	p, err := s.model.stepCost(ctx, s.state, a)
	c := candidate[A]{move: move[A]{stepCost: p, state: s.number, action: a, key: key}, post: none}
	switch {
	case err != nil:
	case known:
		c.post, c.qValue = y, s.qValue(arc{stepCost: p, post: y})
		s.known = rank(s.known, c, maxClimb)
	case wanted:
		s.promising = append(s.promising, c)
	default:
		if c.qValue = s.race(a, p); c.qValue < s.known[0].qValue+s.typicalLoss {
			s.promising = rank(s.promising, c, maxPromising)
		}
	}
	return err
}

// race estimates the Q-value of an action by a few samples, paired with the best
// arc's. It gives up on one that falls clearly behind or mostly leaves the table.
func (s *search[S, A]) race(a A, p stepCost) float64 {
	// At least leastKnown of the samples must end in states that have a value.
	const raceSamples, leastKnown = 16, 0.4
	s.raced++
	if s.points == nil {
		s.points = random.NewLattice(s.model.seed)
	}
	reached := func(a A, sample int) float64 {
		next, incurred := s.model.sample(s.state, a, s.points.At(sample))
		if i := s.stateIndex.Find(next); i != none {
			return incurred + s.stateValues[i]
		}
		return math.NaN()
	}
	best := s.states[s.number].best
	level := p.excess(s.gain) + s.postValues[best.post]
	var lead, n float64
	for sample := range raceSamples {
		if sample == len(s.paired) {
			s.paired = append(s.paired, reached(s.actions[best.action], sample))
		}
		if d := reached(a, sample) - s.paired[sample]; !math.IsNaN(d) {
			lead, n = lead+d, n+1
		}
		if n < leastKnown*float64(sample) || n > 0 && level+lead/n > s.known[0].qValue+s.typicalLoss+s.valueSpread/n {
			return math.Inf(1)
		}
	}
	return level + lead/n
}

// rank puts c in its place among the best candidates, after any equal ones. Of
// those that share a post it keeps the better.
func rank[A any](best []candidate[A], c candidate[A], most int) []candidate[A] {
	for k := range best {
		if b := &best[k]; b.post == c.post && (c.post != none || b.key == c.key) {
			if b.qValue <= c.qValue {
				return best
			}
			best = slices.Delete(best, k, k+1)
			break
		}
	}
	at := len(best)
	for at > 0 && c.qValue < best[at-1].qValue {
		at--
	}
	if at == most {
		return best
	}
	return slices.Insert(best[:min(len(best), most-1)], at, c)
}
