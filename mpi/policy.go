package mpi

import (
	"iter"

	"github.com/longrun/longrun/internal/layered"
	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/mdp"
)

// A Policy is what the solver finds: an action, a relative value and a gain for
// each state that it explored. It is an [mdp.Tabular], so package mdp/store can
// save it, and is safe for concurrent use.
//
// The relative value of the first state is 0. Where gains differ between states,
// only the values within one recurrent class can be compared.
type Policy[S comparable, A any] struct {
	model    mdp.Model[S, A] // the user's; the view's may be within working limits
	view     view[S, A]
	states   numbering[S]
	picks    []int32 // the choice in each layer, state after state
	result   layered.Result
	fallback mdp.Policy[S, A]
}

var _ mdp.Tabular[int, int] = (*Policy[int, int])(nil)

func newPolicy[S comparable, A any](m mdp.Model[S, A], sp *space[S, A], result *layered.Result, fallback mdp.Policy[S, A]) *Policy[S, A] {
	p := &Policy[S, A]{m, sp.view, sp.states, sp.graph.Picks(result.Choices), *result, fallback}
	p.result.Choices = nil
	return p
}

// Action returns the action in s. In a state that was not explored it is that of
// the initial policy, or else the first feasible one, or else, in a model that needs
// working limits, the one that leads back within them.
func (p *Policy[S, A]) Action(s S) A {
	if entry, ok := p.Lookup(s); ok {
		return entry.Action
	}
	if p.fallback == nil {
		return solve.FirstAction(p.model).Action(s)
	}
	return p.fallback.Action(s)
}

// Lookup returns the action and relative value in s, if it was explored.
func (p *Policy[S, A]) Lookup(s S) (mdp.Entry[A], bool) {
	i := int(p.states.Find(s))
	if i < 0 {
		return mdp.Entry[A]{}, false
	}
	return p.entry(s, i), true
}

func (p *Policy[S, A]) entry(s S, i int) mdp.Entry[A] {
	depth := len(p.picks) / len(p.result.Values)
	return mdp.Entry[A]{Action: p.view.action(s, p.picks[i*depth:][:depth]), Value: p.result.Values[i]}
}

// All yields the states in the order in which they were found, from the start
// state on. Those of a model of package table come in their own order.
func (p *Policy[S, A]) All() iter.Seq2[S, mdp.Entry[A]] {
	return func(yield func(S, mdp.Entry[A]) bool) {
		for i := range p.states.Len() {
			if s := p.states.Key(int32(i)); !yield(s, p.entry(s, i)) {
				return
			}
		}
	}
}

// Fallback returns the initial policy, which may be nil.
func (p *Policy[S, A]) Fallback() mdp.Policy[S, A] { return p.fallback }

// Gain returns the long-run average cost from s, if it was explored, with bounds
// that are certified like the solution's. It differs between states only in a
// multichain model.
func (p *Policy[S, A]) Gain(s S) (mdp.Estimate, bool) {
	i := int(p.states.Find(s))
	if i < 0 {
		return mdp.Estimate{}, false
	}
	return estimate(&p.result, i), true
}
