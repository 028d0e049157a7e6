package fitted

import (
	"context"
	"math"

	"github.com/longrun/longrun/internal/fit"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/mdp"
)

const (
	// firstReview is the round after which the policy is first simulated. It is
	// reviewed again whenever the rounds have doubled.
	firstReview = 32

	// stillReviews is how many reviews in a row must show no change, for convergence.
	stillReviews = 2

	// A review and the final estimate simulate each policy for one in so many of the
	// decisions that the work of training would have bought.
	reviewShare, estimateShare = 32, 16

	// A review has few batches, so that they are long enough to settle: leastBatch
	// decisions at the least.
	reviewBatches, leastBatch = 8, 256

	// restarts is how many chains go back to the start when a policy has got worse.
	restarts = 4

	// clearLoss is the share of the cost by which a policy must be dearer to count as
	// worse, where a review was too short to give an interval.
	clearLoss = 0.02
)

// affordable returns how many decisions the work so far would have bought. It sizes
// simulations in proportion, and by no clock.
func (r *run[S, A]) affordable() int {
	decisions := r.work / max(r.decisionWork, 1) * max(float64(firstReview)/float64(max(r.round, 1)), 1)
	return int(min(max(decisions, reviewShare*reviewBatches*leastBatch), math.MaxInt32))
}

// review simulates the latest policy beside the best one. It must seem better,
// though an earlier one of its own, which has learned less, gives way in a near tie.
func (r *run[S, A]) review(ctx context.Context) error {
	if r.trusted && r.round <= warmUp {
		return nil // its policy has not been tried yet
	}
	latest, rival := r.policy(), r.best
	if rival == nil {
		rival = r.task.Initial
	}
	if rival == nil {
		r.best, r.reviewed = latest, r.round
		return nil
	}
	periods := r.affordable() / reviewShare
	c, err := mdp.Compare(ctx, r.task.Model, r.task.Start, []mdp.Policy[S, A]{rival, latest},
		mdp.Simulation{Periods: periods, MaxPeriods: periods, Batches: reviewBatches, Seed: random.Derive(r.seed, "fitted: review", r.round)})
	if c == nil {
		return err
	}
	saving, cost := c.Savings[1], c.Costs[0]
	margin := saving.Upper - saving.Mean
	if math.IsInf(margin, 0) {
		margin = clearLoss * math.Abs(cost.Mean)
	}
	_, own := r.best.(*fit.Policy[S, A])
	switch {
	case saving.Mean > 0 || own && saving.Mean > -margin/2:
		r.best, cost = latest, c.Costs[1]
	case saving.Mean < -margin:
		if r.reason = mdp.WorseCandidate; own {
			r.steady()
		}
		// The fault may lie on the way from the start, which the chains have long left.
		for k := range min(restarts, len(r.chains)) {
			r.chains[k].state = r.task.Start
		}
	case saving.Mean <= 0:
		r.reason = mdp.TooMuchNoise
	}
	if !math.IsNaN(cost.Mean) {
		r.cost = cost
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if r.still++; !(max(saving.Upper, -saving.Lower) <= r.Tolerance*math.Abs(cost.Mean)) {
		r.still = 0
	}
	r.reviewed = r.round
	return nil
}
