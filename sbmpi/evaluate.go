package sbmpi

import (
	"context"
	"math"
)

// damping is the share of its correction that a value takes in a sweep. It is
// Schweitzer's τ, and lets the values of a periodic chain settle.
const damping = 0.9

const (
	// rolloutLag is about how many evaluations the rollouts' gain is behind the table's.
	rolloutLag = 4

	// An arc must be better by tieShare of its value, which is more than rounding, to
	// displace the best.
	tieShare = 1e-12

	// A sweep takes as long for a state as for stateWork entries, and sweepWork more.
	stateWork, sweepWork = 4, 500
)

// mean returns the expected value of a row: its states', and any cost on the way.
func (t *table[S, A]) mean(r *row) float64 {
	sum, values := 0.0, t.stateValues
	for _, e := range r.entries {
		sum += float64(e.probability) * values[e.state]
	}
	return sum*r.scale + r.incurred
}

// frontierValue returns the value of a post on the frontier.
func (t *table[S, A]) frontierValue(p *post) float64 {
	value := p.rollout.excess(t.rolloutGain) + t.frontierPenalty
	switch {
	case p.toState != none:
		value += t.stateValues[p.toState]
	case t.expanded(p.toPost):
		value += t.postValues[p.toPost]
	default:
		value += t.stateValues[0]
	}
	return value
}

// weightedSums holds sums over states, by their weights.
type weightedSums struct{ weight, duration, cost, correction, residual float64 }

func (s *weightedSums) add(u weightedSums) {
	*s = weightedSums{s.weight + u.weight, s.duration + u.duration, s.cost + u.cost, s.correction + u.correction, s.residual + u.residual}
}

// totals returns the sums of the best arcs' durations and absolute costs.
func (t *table[S, A]) totals() (sum weightedSums) {
	for i := range t.states {
		if s := &t.states[i]; s.weight > 0 {
			w, cost := float64(s.weight), s.best.cost
			if t.model.has.Realised != nil && t.expanded(s.best.post) {
				cost += t.rows[t.posts[s.best.post].row].incurred
			}
			sum.add(weightedSums{weight: w, duration: w * s.best.duration, cost: w * math.Abs(cost)})
		}
	}
	return sum
}

// evaluate runs relative value iteration on the table. It stops once the values
// of the visited states move by no more than tolerance times a typical cost, and
// after least sweeps or about work steps, whichever is more.
func (t *table[S, A]) evaluate(ctx context.Context, least, work int, tolerance float64) error {
	sum := t.totals()
	meanDuration := sum.duration / sum.weight
	for range max(least, work/(t.entries+stateWork*len(t.states)+sweepWork)) {
		if err := t.valuePosts(ctx); err != nil {
			return err
		}
		moved, err := t.valueStates(ctx, meanDuration)
		if err != nil {
			return err
		}
		t.gain += moved.correction / sum.duration
		if moved.residual < tolerance*sum.cost {
			break
		}
	}
	t.rolloutGain += (t.gain - t.rolloutGain) / rolloutLag
	return t.valuePosts(ctx)
}

func (t *table[S, A]) valuePosts(ctx context.Context) error {
	err := inChunks(ctx, len(t.rows), rowChunk, func(from, to int) error {
		for k := from; k < to; k++ {
			t.postValues[t.rows[k].post] = t.mean(&t.rows[k])
		}
		return nil
	})
	if err != nil {
		return err
	}
	return inChunks(ctx, len(t.posts), valueChunk, func(from, to int) error {
		for y := from; y < to; y++ {
			if p := &t.posts[y]; p.row == none {
				t.postValues[y] = t.frontierValue(p)
			}
		}
		return nil
	})
}

// valueStates puts each state's best arc first and moves its value towards that
// arc's. A decision that outlasts the mean moves it less.
func (t *table[S, A]) valueStates(ctx context.Context, meanDuration float64) (sum weightedSums, err error) {
	sums := make([]weightedSums, len(t.states)/valueChunk+1)
	err = inChunks(ctx, len(t.states), valueChunk, func(from, to int) error {
		var sum weightedSums
		for i := from; i < to; i++ {
			s := &t.states[i]
			correction := t.choose(s) - t.stateValues[i]
			if s.best.duration > meanDuration {
				correction *= meanDuration / s.best.duration
			}
			t.stateValues[i] += damping * correction
			sum.correction += float64(s.weight) * correction
			sum.residual += float64(s.weight) * math.Abs(correction)
		}
		sums[from/valueChunk] = sum
		return nil
	})
	for _, s := range sums {
		sum.add(s)
	}
	return sum, err
}

// choose makes the best of a state's arcs its first, and returns its Q-value. The
// first stays on a tie.
func (t *table[S, A]) choose(s *state) float64 {
	least := t.qValue(s.best)
	if s.runnersUp == none {
		return least
	}
	runnersUp := &t.runnersUp[s.runnersUp]
	for k := range runnersUp {
		if runnersUp[k].post == none {
			break
		}
		if qValue := t.qValue(runnersUp[k]); qValue < least-tieShare*math.Abs(least) {
			least, s.best, runnersUp[k] = qValue, runnersUp[k], s.best
		}
	}
	return least
}
