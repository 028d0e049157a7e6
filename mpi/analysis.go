package mpi

import (
	"context"
	"iter"
	"slices"

	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/mdp"
)

// An Analysis says where a policy spends its time in the long run, from a start
// state. It is safe for concurrent use.
type Analysis[S comparable, A any] struct {
	view   view[S, A]
	states numbering[S]
	limits string
	*distribution
}

// A distribution is the long-run share of time in each state, by number.
type distribution struct {
	shares  []float64
	classes [][]int32 // the recurrent ones
}

// distribution returns that of the run's fixed policy.
func (r *run[S, A]) distribution(ctx context.Context) (*distribution, error) {
	r.space.forgetPartials()
	shares, classes, err := r.space.graph.Limit(ctx, r.room())
	return &distribution{shares, classes}, err
}

// Analyse finds the recurrent classes and the stationary distribution of a policy
// from start. It takes a separable model whole. Its limits are TimeLimit,
// MaxStates and MaxMemory, and with any error the analysis is nil.
//
// In an [mdp.Truncatable] model the policy may reach endlessly many states. It is
// followed until it spends less than 1e-11 of its time beyond those that are held.
func (s Solver[S, A]) Analyse(ctx context.Context, m mdp.Model[S, A], start S, policy mdp.Policy[S, A]) (*Analysis[S, A], error) {
	var analysis *Analysis[S, A]
	s.Checkpoint = mdp.Checkpoint{}
	_, err := solve.Run(ctx, s.frame(true), splitAs(m, nil), start, policy, func(ctx context.Context, task solve.Task[S, A]) (*mdp.Solution[S, A], error) {
		task.Model = m
		r := &run[S, A]{Solver: s, task: task, fixed: true}
		d, err := r.followPolicy(ctx)
		if d == nil && err == nil {
			d, err = r.distribution(ctx)
		}
		if err == nil {
			analysis = &Analysis[S, A]{r.space.view, r.space.states, r.workingLimits, d}
		}
		return nil, err
	})
	return analysis, err
}

// Limits describes the working limits, as [mdp.Solution] does. It is empty if the
// analysis holds every state that the policy can reach.
func (a *Analysis[S, A]) Limits() string { return a.limits }

// Probability returns the share of time spent in s in the long run. It is 0 for
// a state that is transient or cannot be reached. With several recurrent
// classes, each counts by the chance of ending up in it.
func (a *Analysis[S, A]) Probability(s S) float64 {
	if i := a.states.Find(s); i >= 0 {
		return a.shares[i]
	}
	return 0
}

// Distribution yields every state that the policy can reach, with its
// [Analysis.Probability], in the order in which they were found.
func (a *Analysis[S, A]) Distribution() iter.Seq2[S, float64] {
	return func(yield func(S, float64) bool) {
		for i, share := range a.shares {
			if !yield(a.states.Key(int32(i)), share) {
				return
			}
		}
	}
}

// Classes returns the recurrent classes that the policy can reach: the sets of
// states that it never leaves, and within which it visits all.
func (a *Analysis[S, A]) Classes() [][]S {
	classes := make([][]S, len(a.classes))
	for k, class := range a.classes {
		classes[k] = slices.Grow(classes[k], len(class))
		for _, i := range class {
			classes[k] = append(classes[k], a.states.Key(i))
		}
	}
	return classes
}

// Mean returns the long-run average over time of a quantity, such as a queue's
// length, that is f from one decision until the next.
func (a *Analysis[S, A]) Mean(f func(S, A) float64) (mean float64) {
	for s, share := range a.Distribution() {
		if share > 0 {
			mean += share * f(s, a.view.fixed.Action(s))
		}
	}
	return mean
}

// Rate returns the long-run sum per unit of time of an amount, such as a cost,
// that is f at each decision. It differs from Mean only in a semi-Markov model.
func (a *Analysis[S, A]) Rate(f func(S, A) float64) float64 {
	if a.view.timed == nil {
		return a.Mean(f)
	}
	return a.Mean(func(s S, action A) float64 { return f(s, action) / a.view.timed.Duration(s, action) })
}
