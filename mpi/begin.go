package mpi

import (
	"context"
	"math"
	"reflect"

	"github.com/longrun/longrun/internal/layered"
	"github.com/longrun/longrun/internal/sparse"
	"github.com/longrun/longrun/mdp"
)

// followedStates is how many states one core asks a policy about at a time.
const followedStates = 256

// begin makes the search begin from a policy: from its relative values if it has
// one for every state, and otherwise from its actions.
func (sp *space[S, A]) begin(ctx context.Context, policy mdp.Policy[S, A], settings *layered.Settings) (err error) {
	if table, ok := policy.(mdp.Tabular[S, A]); ok {
		if settings.Values = sp.valuesOf(ctx, table); settings.Values != nil {
			return nil
		}
	}
	steps, err := sp.graph.FirstSteps(ctx)
	if err != nil {
		return err
	}
	settings.First = steps
	return sparse.Blocks(ctx, sp.states.Len(), followedStates, func(_, from, to int) {
		for i := from; i < to && ctx.Err() == nil; i++ {
			sp.follow(policy, i, steps)
		}
	})
}

// valuesOf returns a policy's relative values, or nil if one is missing.
func (sp *space[S, A]) valuesOf(ctx context.Context, policy mdp.Tabular[S, A]) []float64 {
	values := make([]float64, sp.states.Len())
	for i := range values {
		entry, ok := policy.Lookup(sp.states.Key(int32(i)))
		if !ok || !(math.Abs(entry.Value) <= math.MaxFloat64) || ctx.Err() != nil {
			return nil
		}
		values[i] = entry.Value
	}
	return values
}

// follow sets the step of state i to the policy's, if the graph has it.
func (sp *space[S, A]) follow(policy mdp.Policy[S, A], i int, steps *layered.Steps) {
	s := sp.states.Key(int32(i))
	a := policy.Action(s)
	if sp.staged != nil {
		if cost := sp.model.Cost(s, a); math.Abs(cost) <= math.MaxFloat64 {
			if row := sp.nodes[len(sp.nodes)-1].Find(sp.post.After(s, a)); row >= 0 {
				steps.Rows[i], steps.Costs[i] = row, cost
			}
		}
		return
	}
	choice := 0
	for b := range sp.model.Actions(s) {
		if reflect.DeepEqual(a, b) {
			sp.graph.Take(steps, i, choice)
			return
		}
		choice++
	}
}
