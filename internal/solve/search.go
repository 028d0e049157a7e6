package solve

import (
	"context"
	"errors"

	"github.com/longrun/longrun/internal/budget"
	"github.com/longrun/longrun/mdp"
)

// A Method is a simulation-based solver. It only searches: the frame decides
// between what it finds and the initial policy, and measures the winner.
type Method[S comparable, A any] struct {
	// Search works on one task, and may use all the time until ctx ends. With any
	// error it returns its best candidate so far, if it has begun; a nil candidate
	// with an error that is not [Stopped] ends the whole run.
	Search func(ctx context.Context, task Task[S, A]) (*Candidate[S, A], error)

	// MeetsTargets, if set, reports whether Search meets the targets of a task's
	// [mdp.Constrained] model by itself. It is then called once, with that model.
	// Otherwise it is called several times, each with a priced model.
	MeetsTargets func(task Task[S, A]) bool

	// Simulation sets the final estimate. Its seed is the solver's, from which
	// streams are derived that nothing else uses.
	Simulation mdp.Simulation
}

// A Candidate is what a search found.
type Candidate[S comparable, A any] struct {
	// Policy is nil if the search has nothing better than the task's initial policy.
	// Reason then says why; the default is [mdp.TooFewRounds].
	Policy mdp.Policy[S, A]
	Reason mdp.Reason

	Iterations, States int

	// Periods is a length for the final estimate that is in proportion to the work
	// of the search. It is used if the method's Simulation sets none.
	Periods int

	// Prices holds the last prices of a search that meets targets by itself.
	Prices []float64

	// Notes holds anything that the user should know.
	Notes []string
}

// Search solves m with a simulation-based method.
func Search[S comparable, A any](ctx context.Context, f Frame, m mdp.Model[S, A], start S, initial mdp.Policy[S, A], method Method[S, A]) (*mdp.Solution[S, A], error) {
	return Run(ctx, f, m, start, initial, func(ctx context.Context, task Task[S, A]) (*mdp.Solution[S, A], error) {
		limited, cancel := budget.Share(ctx, 0.88)
		defer cancel()
		searching := task
		searching.Deadline, _ = limited.Deadline()
		c, ended := method.Search(limited, searching)
		if ended = Timed(ctx, ended); c == nil {
			return nil, ended
		}
		if c.Policy == nil && task.Initial == nil {
			c.Policy = FirstAction(task.Model)
		}
		simulation := method.Simulation
		if simulation.Periods == 0 {
			simulation.Periods = c.Periods
		}
		solution, err := Judge[S, A]{Task: task, Simulation: simulation}.Solution(ctx, c.Policy)
		if solution != nil {
			solution.Iterations, solution.States = c.Iterations, c.States
		}
		return solution, errors.Join(ended, err)
	})
}
