package mpi

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/mdp"
)

const (
	defaultMaxIterations = 100_000
	defaultMaxStates     = 3_000_000
	defaultMaxMemory     = 4 << 30
)

// A Solver holds the settings of the exact solver. The zero value is ready to
// use, and safe for concurrent use.
type Solver[S comparable, A any] struct {
	// Tolerance is how far apart the bounds on the gain may be at the end. The
	// default is 1e-6. It shrinks with the costs if all are less than 1, and is
	// twelve digits of a gain above a million.
	Tolerance float64

	// MaxIterations limits the improvement steps of one call, for each part of
	// a separable model. The default is 100,000.
	MaxIterations int

	// TimeLimit limits the whole call. The default is no limit.
	TimeLimit time.Duration

	// MaxStates limits the states of the model, or of each of its parts. The
	// default is 3 million, but none for a model of package table.
	//
	// The actions of one state, and the outcomes of one action, are limited to
	// a fifth of it, though to no less than 2²⁰ and no more than 2²³.
	MaxStates int

	// MaxMemory limits the bytes that the solver holds. It does not count the
	// model itself, memory that states point to, or garbage that is yet to be
	// collected. The default is 4 GiB.
	MaxMemory int64

	// Progress, if it is not nil, is called while states are explored and after
	// each iteration.
	Progress func(mdp.Progress)

	// Checkpoint says where Solve keeps its policy and relative values. A run
	// that resumes explores the model again, and goes on from those.
	Checkpoint mdp.Checkpoint
}

var _ mdp.Solver[int, int] = Solver[int, int]{}

// Solve returns a policy that is optimal in every state that can be reached from
// start. The model must be [mdp.Enumerable]. The solution's Lower and Upper
// enclose both the optimal gain from start and that of the policy, which is a
// [*Policy], or an [mdp.SeparablePolicy] of them if m was solved in parts.
//
// The search begins from the policy initial, which also answers in states that
// cannot be reached. It may be nil.
//
// An [mdp.Truncatable] model is solved within ever wider working limits, until two
// gains in a row agree. The bounds hold for the solution's Limits. If the next
// limits are too large, the last solution comes with the error.
//
// A run that ctx or a limit on time, iterations or precision ends returns its
// best policy and bounds with the error. Before the first iteration those are
// the initial policy and infinite bounds. A model past MaxStates or MaxMemory
// gives [mdp.ErrTooLarge], and one that breaks its contract an [*mdp.ModelError].
func (s Solver[S, A]) Solve(ctx context.Context, m mdp.Model[S, A], start S, initial mdp.Policy[S, A]) (*mdp.Solution[S, A], error) {
	return solve.Run(ctx, s.frame(false), m, start, initial, func(ctx context.Context, task solve.Task[S, A]) (*mdp.Solution[S, A], error) {
		return (&run[S, A]{Solver: s, task: task}).solve(ctx)
	})
}

// Evaluate returns the exact gain of a policy from start, within bounds, and its
// relative values. It holds only the states that the policy reaches, so it can
// evaluate models that are too large to solve. It takes a separable model in
// parts if the policy is an [mdp.SeparablePolicy].
//
// The solution's policy decides as the given one does. Limits and errors are
// those of [Solver.Solve], but no checkpoint is kept. In an [mdp.Truncatable] model
// the policy is followed as far as [Solver.Analyse] follows it.
func (s Solver[S, A]) Evaluate(ctx context.Context, m mdp.Model[S, A], start S, policy mdp.Policy[S, A]) (*mdp.Solution[S, A], error) {
	s.Checkpoint = mdp.Checkpoint{}
	return solve.Run(ctx, s.frame(true), splitAs(m, policy), start, policy, func(ctx context.Context, task solve.Task[S, A]) (*mdp.Solution[S, A], error) {
		if task.Parts == 1 {
			task.Model = m
		}
		return (&run[S, A]{Solver: s, task: task, fixed: true}).solve(ctx)
	})
}

// splitAs returns m if the policy has the same parts, and otherwise hides them.
func splitAs[S comparable, A any](m mdp.Model[S, A], policy mdp.Policy[S, A]) mdp.Model[S, A] {
	separable, ok := m.(mdp.Separable[S, A])
	if !ok {
		return m
	}
	if p, ok := policy.(mdp.SeparablePolicy[S, A]); ok && len(p.Parts()) == len(separable.Parts()) {
		return m
	}
	return struct{ mdp.Model[S, A] }{m}
}

func (s Solver[S, A]) frame(fixed bool) solve.Frame {
	return solve.Frame{Name: "mpi", Fixed: fixed, TimeLimit: s.TimeLimit, Progress: s.Progress, Checkpoint: s.Checkpoint}
}

func (s Solver[S, A]) check() error {
	// A zero stays: the defaults depend on the model.
	return errors.Join(
		solve.Setting("Tolerance", &s.Tolerance, 0, 0, math.MaxFloat64),
		solve.Setting("MaxIterations", &s.MaxIterations, 0, 1, math.MaxInt),
		solve.Setting("MaxStates", &s.MaxStates, 0, 1, math.MaxInt),
		solve.Setting("MaxMemory", &s.MaxMemory, 0, 1, math.MaxInt64),
	)
}

func (s Solver[S, A]) limits() limits {
	return limits{states: cmp.Or(s.MaxStates, defaultMaxStates), bytes: cmp.Or(s.MaxMemory, defaultMaxMemory)}
}
