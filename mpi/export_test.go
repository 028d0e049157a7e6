package mpi

import (
	"context"

	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/mdp"
)

// SolveAndCount is Solve, and also returns how many choices and transitions it stored.
func (s Solver[S, A]) SolveAndCount(ctx context.Context, m mdp.Model[S, A], start S) (solution *mdp.Solution[S, A], stored int64, err error) {
	solution, err = solve.Run(ctx, s.frame(false), m, start, nil, func(ctx context.Context, task solve.Task[S, A]) (*mdp.Solution[S, A], error) {
		r := &run[S, A]{Solver: s, task: task}
		solution, err := r.solve(ctx)
		if err == nil {
			stored += r.space.graph.Entries()
		}
		return solution, err
	})
	return solution, stored, err
}
