package mpi

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/internal/traits"
	"github.com/longrun/longrun/mdp"
)

// maxLevel ends the widening of limits that grow too slowly to reach MaxStates.
const maxLevel = 64

// truncated returns the task's model within the limits of a level, or nil if it
// needs none.
func (r *run[S, A]) truncated(level int) (mdp.Model[S, A], string) {
	if t := traits.Of(r.task.Model).Truncatable; t != nil {
		return t.Truncated(level)
	}
	return nil, ""
}

// widen solves the task's model, within ever wider working limits if it needs
// them, until the gain stops moving. If that is cut short, it returns the solution
// for the widest limits that it solved.
func (r *run[S, A]) widen(ctx context.Context, first mdp.Policy[S, A]) (*mdp.Solution[S, A], error) {
	if r.fixed {
		if _, err := r.followPolicy(ctx); err != nil {
			return nil, err
		}
		return r.iterate(ctx, nil)
	}
	var last *mdp.Solution[S, A]
	for ; ; r.level++ {
		m, limits := r.truncated(r.level)
		if r.workingLimits = limits; m == nil {
			m, r.workingLimits = r.task.Model, ""
		}
		var solution *mdp.Solution[S, A]
		err := r.explore(ctx, m, 0)
		if err == nil {
			solution, err = r.iterate(ctx, first)
		}
		switch {
		case r.workingLimits == "" && (err == nil || last == nil):
			return solution, err
		case err != nil && last == nil:
			return solution, fmt.Errorf("%w (within the working limits: %s)", err, limits)
		case err != nil && !solve.Stopped(err) && !errors.Is(err, mdp.ErrTooLarge):
			return nil, err
		case err != nil:
			r.level--
			last.Iterations = r.resumed + r.taken
			return last, errUnsettled(last, solve.Timed(context.WithoutCancel(ctx), err))
		case last != nil && math.Abs(solution.Gain-last.Gain) <= 2*r.tolerance.At(math.Abs(solution.Gain)):
			// The error in the two gains may take up one of those tolerances.
			return solution, nil
		case r.taken >= r.maxIterations():
			return solution, errUnsettled(solution, solve.IterationLimit(r.maxIterations()))
		case r.level == maxLevel:
			return solution, errUnsettled(solution, mdp.ErrNotConverged)
		}
		last, first = solution, solution.Policy
	}
}

// errUnsettled says that a cause ended the widening at a solution.
func errUnsettled[S comparable, A any](solution *mdp.Solution[S, A], cause error) error {
	if !errors.Is(cause, mdp.ErrNotConverged) {
		cause = fmt.Errorf("%w: %w", mdp.ErrNotConverged, cause)
	}
	return fmt.Errorf("the gain may still move beyond the working limits (%s): %w", solution.Limits, cause)
}

const (
	// A given policy is followed through firstHorizon states, which takes
	// milliseconds, and then through horizonGrowth times as many each time.
	firstHorizon  = 1 << 12
	horizonGrowth = 4

	// negligibleShare is the share of time beyond the horizon that shows in no
	// result, even where costs there are a thousand times the gain.
	negligibleShare = 1e-11
)

// followPolicy explores what the run's fixed policy reaches. A policy may take
// actions that no working limits allow, so in a model that needs limits it is
// followed in the model itself, until it hardly ever gets further. That takes the
// policy's long-run distribution, which is then returned.
func (r *run[S, A]) followPolicy(ctx context.Context) (*distribution, error) {
	if m, _ := r.truncated(0); m == nil {
		return nil, r.explore(ctx, r.task.Model, 0)
	}
	for horizon := firstHorizon; ; horizon *= horizonGrowth {
		if horizon >= r.limits().states {
			horizon = 0
		}
		if err := r.explore(ctx, r.task.Model, horizon); err != nil || r.space.frontier == 0 {
			return nil, err
		}
		d, err := r.distribution(ctx)
		if err != nil {
			return nil, err
		}
		followed := len(d.shares) - r.space.frontier
		var beyond float64
		for _, share := range d.shares[followed:] {
			beyond += share
		}
		if beyond <= negligibleShare {
			r.workingLimits = fmt.Sprintf("the first %d states that the policy reaches", followed)
			return d, nil
		}
	}
}
