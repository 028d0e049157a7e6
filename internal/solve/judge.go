package solve

import (
	"context"
	"errors"
	"time"

	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/mdp"
)

// grace is how long each of a judge's two simulations may outlast a cancelled
// context, so that even an interrupted run has something to report.
const grace = 120 * time.Millisecond

// A Judge takes the last step of a simulation-based solver: it decides between a
// candidate and the initial policy, and measures the winner.
type Judge[S comparable, A any] struct {
	Task Task[S, A]

	// Simulation sets the final estimate. Its seed is the solver's, from which
	// streams are derived that nothing else uses.
	Simulation mdp.Simulation
}

// Solution returns the candidate if a paired simulation shows that it beats the
// initial policy, and otherwise that one. A nil candidate stands for none. Cost
// and saving come from random numbers that had no part in the choice.
//
// It fits its work in before the task's deadline, and does a little even if ctx
// is already done. The error is then [ErrTimeLimit] or ctx's, and it matches
// [mdp.ErrNotConverged] if the estimate did not settle. With any other there is
// no solution.
func (j Judge[S, A]) Solution(ctx context.Context, candidate mdp.Policy[S, A]) (*mdp.Solution[S, A], error) {
	t := j.Task
	var cut error
	if t.Initial != nil && candidate != nil {
		better, err := j.beatsInitial(ctx, candidate)
		if err != nil && !Stopped(err) {
			return nil, err
		}
		if cut = err; !better {
			candidate = nil
		}
	}
	var policies []mdp.Policy[S, A]
	for _, p := range []mdp.Policy[S, A]{t.Initial, candidate} {
		if p != nil {
			policies = append(policies, p)
		}
	}
	if policies == nil {
		return nil, errors.Join(ctx.Err(), errors.New("no policy was found"))
	}

	settings := j.Simulation
	settings.Seed = random.Derive(settings.Seed, "judge: report", t.Part)
	limited, cancel := j.share(ctx, 0.97)
	defer cancel()
	c, err := compare(ctx, limited, t, policies, settings)
	if c == nil {
		return nil, err
	}
	last := len(policies) - 1
	cost := c.Costs[last]
	solution := &mdp.Solution[S, A]{Policy: policies[last], Gain: cost.Mean, Lower: cost.Lower, Upper: cost.Upper, KeptInitial: candidate == nil}
	if t.Initial != nil {
		solution.Saving = &c.Savings[last]
	}
	if err == nil {
		err = cut
	}
	return solution, err
}

// beatsInitial makes ever longer paired simulations until one is clear.
func (j Judge[S, A]) beatsInitial(ctx context.Context, candidate mdp.Policy[S, A]) (bool, error) {
	limited, cancel := j.share(ctx, 0.4)
	defer cancel()
	periods := j.Simulation.Periods
	if periods == 0 {
		periods = 1_000_000
	}
	for look, n := range []int{periods / 16, periods / 4, periods, 4 * periods} {
		// The level is high because there are several looks.
		settings := mdp.Simulation{
			Periods: max(n, 1), WarmUp: j.Simulation.WarmUp, Confidence: 0.99,
			Seed: random.Derive(j.Simulation.Seed, "judge: choose", j.Task.Part, look),
		}
		c, err := compare(ctx, limited, j.Task, []mdp.Policy[S, A]{j.Task.Initial, candidate}, settings)
		if c == nil {
			return false, err
		}
		if !errors.Is(err, ErrTimeLimit) && ctx.Err() == nil {
			err = nil // an initial policy whose cost never settles can still be beaten
		}
		if saving := c.Savings[1]; saving.Lower > 0 || saving.Upper <= 0 || err != nil {
			return saving.Lower > 0, err
		}
	}
	return false, nil
}

// compare runs mdp.Compare under limited, and names ctx or the clock as the
// reason if that ends it.
func compare[S comparable, A any](ctx, limited context.Context, t Task[S, A], policies []mdp.Policy[S, A], settings mdp.Simulation) (*mdp.Comparison, error) {
	c, err := mdp.Compare(limited, t.Model, t.Start, policies, settings)
	switch {
	case c == nil:
	case ctx.Err() != nil:
		err = ctx.Err()
	case err != nil && errors.Is(err, limited.Err()):
		err = ErrTimeLimit
	}
	return c, err
}

// share returns a context that lasts for a share of the time that the task has
// left, and for the grace once ctx is done.
func (j Judge[S, A]) share(ctx context.Context, share float64) (context.Context, context.CancelFunc) {
	limited, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	if j.Task.Deadline.IsZero() || ctx.Err() != nil {
		return limited, func() { stop(); cancel() }
	}
	timer := time.AfterFunc(max(time.Duration(share*float64(time.Until(j.Task.Deadline))), grace/4), cancel)
	return limited, func() { timer.Stop(); stop(); cancel() }
}
