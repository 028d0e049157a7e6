package fitted

import (
	"context"

	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/mdp"
)

// method returns the solver as the frame sees it.
func (s Solver[S, A]) method() solve.Method[S, A] {
	return solve.Method[S, A]{Search: s.search, Simulation: s.simulation()}
}

// search runs the stages that look for a policy.
func (s Solver[S, A]) search(ctx context.Context, task solve.Task[S, A]) (*solve.Candidate[S, A], error) {
	r, err := s.newRun(ctx, task)
	if err != nil {
		return nil, err
	}
	var base mdp.Policy[S, A]
	return r.fitValues(ctx, base)
}
