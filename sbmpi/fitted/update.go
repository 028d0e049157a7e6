package fitted

import (
	"math"
	"slices"

	"github.com/longrun/longrun/internal/fit"
	"github.com/longrun/longrun/internal/simd"
)

// collect adds up what the chains found in a round, and returns their samples' tally.
// It moves the samples into the window, and recycles the oldest.
func (t *trainer[S, A]) collect(q quota) *tally {
	all, keep := newTally(len(t.acting.Centre)), keepIn(t.round)
	gain := t.gain()
	var work, twinWork int64
	var samples, terms int
	for k := range t.chains {
		c := &t.chains[k]
		if t.ranAway(c, gain) {
			c.state, c.cost, c.visits = c.passed[0].state, gain*c.duration, newMoments(len(all.seen))
		}
		t.cost, t.duration = keep*t.cost+c.cost, keep*t.duration+c.duration
		t.decay.take(c.decay, keep)
		t.visits.take(&c.visits, keep)
		all.take(&c.noise)
		work, twinWork, samples, terms = work+c.work, twinWork+c.twinWork, samples+len(t.fresh[k].samples), terms+len(t.fresh[k].terms)
		keep = 1
	}
	t.work, t.decisionWork = t.work+float64(work+twinWork), float64(work)/float64(chains*q.segment)
	t.batch, t.memory = t.batchFor(work+twinWork, samples, terms), min(t.decay.memory(), horizonGrowth*float64(q.horizon))

	t.kept, t.fresh = append(t.kept, t.fresh...), nil
	if rounds := min(window, 1+t.round/4); len(t.kept) > rounds*chains {
		t.fresh = slices.Clone(t.kept[:chains])
		t.kept = slices.Delete(t.kept, 0, chains)
	}
	return &all
}

// runawaySpreads is how far from the centre a whole segment must lie, to have run away.
const runawaySpreads = 6

// ranAway reports whether a chain's last segment was dear, and far from the familiar states.
// It then takes the segment again. Otherwise the scales would follow it, nothing would look
// strange, and a policy that lets a queue grow for one round would do so for ever.
func (t *trainer[S, A]) ranAway(c *chain[S, A], gain float64) bool {
	if t.round <= warmUp || c.cost <= gain*c.duration {
		return false
	}
	for i, sum := range c.visits.sum {
		if math.Abs(sum/c.visits.weight-t.acting.Centre[i]) > runawaySpreads*t.acting.Spread[i] {
			return true
		}
	}
	return false
}

// averageLearners sets the learning function to the mean of the learners' weights, and
// returns their mean over all steps too.
func (t *trainer[S, A]) averageLearners() (mean []float32) {
	mean = t.learners[0].mean
	for k, l := range t.learners {
		share := 1 / float32(k+1)
		simd.Combine32(t.learning.Weights, 1-share, l.weights, share)
		simd.Combine32(mean, 1-share, l.mean, share)
	}
	return mean
}

// updateAverages takes up what the learners did in a round.
func (t *trainer[S, A]) updateAverages() {
	mean := t.averageLearners()
	blend := func(f *fit.Function, lag float64) {
		share := float32(1 / max(float64(t.round)*lag, 1))
		simd.Combine32(f.Weights, 1-share, mean, share)
	}
	blend(t.acting, actingLag)
	blend(t.average, averageLag)
}

// rescale fits the noise to a round's samples, and the functions' scales to the states
// that the chains now visit. At first the scales are simply set, which keeps the hidden
// units curving among those states. Later the weights change to match, which keeps what
// has been learned.
func (t *trainer[S, A]) rescale(round *tally) {
	t.noise.countSteps(round)
	centre, spread := t.visits.scales(t.noise.steps, t.acting.Spread)
	for i, least := range t.space.LeastSpread {
		spread[i] = max(spread[i], least)
	}
	t.noise.update(round, spread, keepIn(t.round))
	sizes := t.noise.sizes(t.acting, spread)
	for _, f := range []*fit.Function{t.learning, t.acting, t.average} {
		if t.round <= settling {
			copy(f.Centre, centre)
			copy(f.Spread, spread)
		}
		f.Rescale(centre, spread, sizes)
	}
	if t.round <= settling {
		t.drawn = t.learning.Clone()
	}
}
