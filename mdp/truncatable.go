package mdp

// A Truncatable model may have endlessly many states or actions, and can set
// working limits that leave finitely many. The exact solver widens the limits
// until the gain stops moving, and its bounds hold for the last of them.
type Truncatable[S comparable, A any] interface {
	Model[S, A]

	// Truncated returns the model within working limits, and says what they are.
	// They widen as level rises from 0. Its states and actions are the model's own,
	// and an action that is feasible in it is feasible in the model. It returns nil
	// if the model needs no limits.
	Truncated(level int) (m Model[S, A], limits string)

	// Recover returns a feasible action that tends to lead back within the limits.
	// Where a model needs limits, it takes the place of the first feasible action
	// as the fallback of a policy that has no other.
	Recover(s S) A
}
