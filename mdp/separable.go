package mdp

import "slices"

// A Separable model consists of parts that never interact: costs add, and each
// part's next state depends only on its own state and action. Solvers solve the
// parts apart and join their policies, so that the work is the sum of the
// parts' instead of their product. The parts of a semi-Markov model are not used.
//
// Parts may share their chance, as under correlated demand. If the model is
// [Constrained], each target must belong, by its name, to a part that is too;
// otherwise the model is solved whole.
type Separable[S comparable, A any] interface {
	Model[S, A]

	// Parts returns the parts. With fewer than two, the model is solved whole.
	Parts() []Model[S, A]

	// SplitState returns each part's state, and JoinState is its inverse.
	SplitState(s S) []S
	JoinState(parts []S) S

	// SplitAction returns each part's action, and JoinAction is its inverse.
	SplitAction(a A) []A
	JoinAction(parts []A) A
}

// A SeparablePolicy decides for each part of a [Separable] model on its own.
type SeparablePolicy[S comparable, A any] interface {
	Policy[S, A]

	// Parts returns a policy for each of the model's parts.
	Parts() []Policy[S, A]
}

// Join returns the policy for m that follows parts[k] in part k.
func Join[S comparable, A any](m Separable[S, A], parts []Policy[S, A]) SeparablePolicy[S, A] {
	return &joined[S, A]{m, slices.Clone(parts)}
}

type joined[S comparable, A any] struct {
	model Separable[S, A]
	parts []Policy[S, A]
}

func (j *joined[S, A]) Parts() []Policy[S, A] { return slices.Clone(j.parts) }

func (j *joined[S, A]) Action(s S) A {
	actions := make([]A, len(j.parts))
	for k, state := range j.model.SplitState(s) {
		actions[k] = j.parts[k].Action(state)
	}
	return j.model.JoinAction(actions)
}

// Split returns a policy for each part of m. Unless p is a [SeparablePolicy],
// each does what p does while the other parts are as in the state rest. If p is
// nil, so are they.
func Split[S comparable, A any](m Separable[S, A], p Policy[S, A], rest S) []Policy[S, A] {
	states := m.SplitState(rest)
	if sp, ok := p.(SeparablePolicy[S, A]); ok {
		if parts := sp.Parts(); len(parts) == len(states) {
			return parts
		}
	}
	parts := make([]Policy[S, A], len(states))
	if p == nil {
		return parts
	}
	for k := range parts {
		parts[k] = PolicyFunc[S, A](func(s S) A {
			whole := slices.Clone(states)
			whole[k] = s
			return m.SplitAction(p.Action(m.JoinState(whole)))[k]
		})
	}
	return parts
}
