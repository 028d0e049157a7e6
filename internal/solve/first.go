package solve

import "github.com/longrun/longrun/mdp"

// FirstAction returns the policy that takes each state's first feasible action,
// or the Recover action of a model that needs working limits.
func FirstAction[S comparable, A any](m mdp.Model[S, A]) mdp.Policy[S, A] {
	f := First[S, A]{model: m}
	if t, ok := m.(mdp.Truncatable[S, A]); ok {
		if limited, _ := t.Truncated(0); limited != nil {
			f.unlimited = t
		}
	}
	return f
}

// First is the type of the policy that [FirstAction] returns.
type First[S comparable, A any] struct {
	model     mdp.Model[S, A]
	unlimited mdp.Truncatable[S, A] // nil unless the model needs working limits
}

// Action returns the first feasible action, or the zero A if there is none.
func (f First[S, A]) Action(s S) (first A) {
	if f.unlimited != nil {
		return f.unlimited.Recover(s)
	}
	for a := range f.model.Actions(s) {
		return a
	}
	return first
}
