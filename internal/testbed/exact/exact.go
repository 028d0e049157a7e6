// Package exact gives tests the right answers, from the exact solver.
package exact

import (
	"testing"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mpi"
)

// Cost returns a policy's gain.
func Cost[S comparable, A any](tb testing.TB, m mdp.Model[S, A], start S, p mdp.Policy[S, A]) float64 {
	tb.Helper()
	solution, err := mpi.Solver[S, A]{}.Evaluate(tb.Context(), m, start, p)
	if err != nil {
		tb.Fatal(err)
	}
	return solution.Gain
}

// Optimum returns the optimal solution.
func Optimum[S comparable, A any](tb testing.TB, m mdp.Model[S, A], start S) *mdp.Solution[S, A] {
	tb.Helper()
	solution, err := mpi.Solver[S, A]{}.Solve(tb.Context(), m, start, nil)
	if err != nil {
		tb.Fatal(err)
	}
	return solution
}
