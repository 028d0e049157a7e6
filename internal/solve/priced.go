package solve

import (
	"context"
	"math"
	"time"

	"github.com/longrun/longrun/internal/budget"
	"github.com/longrun/longrun/mdp"
)

const (
	// A time limit is divided as if for plannedRounds of prices, except that no round
	// takes more than half of what is left. None begins in the last lastShare of it.
	plannedRounds, lastShare = 7, 1.0 / 32

	// serviceShare of a round goes to simulating the service.
	serviceShare = 0.2
)

// meetTargets searches at one set of prices after another, and returns the cheapest
// candidate that meets the targets in a simulation, or else the nearest.
func (method Method[S, A]) meetTargets(ctx context.Context, task Task[S, A], m mdp.Constrained[S, A]) (*Candidate[S, A], error) {
	closing := time.Duration(lastShare * float64(budget.Left(ctx)))
	var last *Candidate[S, A]
	best, err := movePrices(ctx, task, m, func(ctx context.Context, priced Task[S, A], number int) (*round[*Candidate[S, A]], error) {
		if budget.Left(ctx) < closing {
			return nil, ErrTimeLimit
		}
		inRound, cancel := budget.Share(ctx, 1/float64(max(plannedRounds-number, 2)))
		defer cancel()
		searching, cancel := budget.Share(inRound, 1-serviceShare)
		defer cancel()
		c, ended := method.search(searching, priced)
		if c == nil {
			return nil, Timed(ctx, ended)
		}
		last = c
		r, err := method.judge(task, c).service(inRound, c)
		return r, Timed(ctx, joinDistinct(ended, err))
	}, func(err error) bool { return err == nil || Stopped(err) })
	switch {
	case last == nil || err != nil && !Stopped(err) && best == nil:
		return nil, err
	case best == nil:
		return last, err
	}
	c := best.result
	c.Prices, c.Iterations = best.prices, last.Iterations
	return c, err
}

// service simulates a candidate. Every round has the same random numbers, so that the
// service moves with the prices and not with luck.
func (j judge[S, A]) service(ctx context.Context, candidate *Candidate[S, A]) (*round[*Candidate[S, A]], error) {
	const least, most = 1.0 / 2, 4
	policy := candidate.Policy
	if policy == nil {
		policy = j.task.fallback()
	}
	c, err := j.compare(ctx, ctx, j.settings(least, most, "judge: service", j.task.Part), policy)
	if c == nil || math.IsNaN(c.Costs[0].Mean) {
		return nil, err
	}
	r := &round[*Candidate[S, A]]{result: candidate, cost: c.Costs[0], service: c.Service[0]}
	for k, e := range r.service {
		// Half of the interval's reach is about a standard error.
		allowance := min((e.Mean-e.Lower)/2, serviceLeeway*(1-j.targets[k].Level))
		r.assured = append(r.assured, e.Mean-allowance+serviceRounding)
	}
	return r, err
}
