package fitted

import (
	"context"
	"time"

	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/mdp"
)

// fittingShare is the share of the time that the stages may use. The rest is for the
// final estimate.
const fittingShare = 0.93

// solveTask runs the stages that look for a policy, and then judges what they found.
func (s Solver[S, A]) solveTask(ctx context.Context, task solve.Task[S, A]) (*mdp.Solution[S, A], error) {
	deadline := shareOf(task.Deadline, fittingShare)
	r, err := s.newRun(ctx, task)
	if err != nil {
		return nil, err
	}
	// A stage that improves on the initial policy goes here, unless r.resumed.
	var base mdp.Policy[S, A]
	end := r.fitValues(ctx, base, deadline)
	if end != nil && !solve.Stopped(end) {
		return nil, end
	}
	return r.conclude(ctx, end)
}

// shareOf returns when a share of the time from now to a deadline will have passed. The
// zero time stands for never.
func shareOf(deadline time.Time, share float64) time.Time {
	if deadline.IsZero() {
		return deadline
	}
	return time.Now().Add(time.Duration(share * float64(time.Until(deadline))))
}

// until returns a context that also ends at the deadline, unless that is zero.
func until(ctx context.Context, deadline time.Time) (context.Context, context.CancelFunc) {
	if deadline.IsZero() {
		return context.WithCancel(ctx)
	}
	return context.WithDeadline(ctx, deadline)
}
