package solve

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/longrun/longrun/internal/budget"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/mdp"
)

const (
	// grace is how long each of a judge's simulations may outlast a cancelled context,
	// so that even an interrupted run has something to report.
	grace = 120 * time.Millisecond

	// A simulation of under fewPeriods has fewBatches, so that they are long enough to settle.
	fewPeriods, fewBatches = 1 << 15, 8
)

// settings returns those of a simulation with random numbers of its own. Its least and
// its most length are multiples of the final estimate's.
func (j judge[S, A]) settings(least, most float64, purpose string, replication ...int) mdp.Simulation {
	s := j.simulation
	times := func(factor float64) int {
		return int(min(math.Ceil(factor*float64(j.simulation.Periods)), math.MaxInt32))
	}
	s.Periods, s.MaxPeriods = times(least), max(times(most), fewPeriods)
	s.Seed = random.Derive(s.Seed, purpose, replication...)
	if s.Periods < fewPeriods {
		s.Batches = cmp.Or(s.Batches, fewBatches)
	}
	return s
}

// compare runs [mdp.Compare] under limited, which has a share of ctx's time. With a
// comparison, the error says only that ctx or the clock ended it: a run that has not
// settled shows in its intervals.
func (j judge[S, A]) compare(ctx, limited context.Context, settings mdp.Simulation, policies ...mdp.Policy[S, A]) (*mdp.Comparison, error) {
	c, err := mdp.Compare(limited, j.task.Model, j.task.Start, policies, settings)
	switch {
	case c == nil:
		return nil, err
	case ctx.Err() != nil:
		return c, ctx.Err()
	case limited.Err() != nil && errors.Is(err, limited.Err()):
		return c, ErrTimeLimit
	}
	return c, nil
}

// graceful returns a context that lasts for a share of the time that ctx has left, and
// for the grace once ctx is done.
func graceful(ctx context.Context, share float64) (context.Context, context.CancelFunc) {
	limit := budget.Left(ctx)
	if limit > 0 {
		limit = max(time.Duration(share*float64(limit)), grace/4)
	}
	return budget.Grace(ctx, grace, limit)
}
