package mdp

// A Featured model describes its states by numbers, so that a solver can fit
// relative values to them and decide in states that it has never seen.
type Featured[S comparable, A any] interface {
	Model[S, A]

	// Features appends the numbers for s to dst: finite, and always as many.
	// Their scale does not matter. List like things in one order, such as the same
	// three numbers for each store, so that a solver can derive their totals.
	// If the model is a [PostDecision], s is a result of After; otherwise it is an
	// ordinary state.
	Features(dst []float64, s S) []float64
}

// An Editable model is a [Featured] one's faster form, for actions with many
// components. Its relative value is fitted as a sum of terms with a few features
// each, and its actions are searched by moves that change only a few terms, so
// that a decision takes time in proportion to the model's size. The editor of a
// semi-Markov model is not used.
type Editable[S comparable, A any] interface {
	Model[S, A]

	// Terms returns the number of features in each term.
	Terms() []int

	// Moves returns the number of moves. Repeated moves should be able to reach
	// any feasible action.
	Moves() int

	// Touches lists, once each, the terms whose features a move can change.
	Touches(move int) []int

	// Editor returns a new editor.
	Editor() Editor[S, A]
}

// An Editor holds a state and a feasible action, and changes the action by an
// [Editable] model's moves. One goroutine at a time uses it.
type Editor[S comparable, A any] interface {
	// Reset takes up a in s and returns the model's Cost for them. To cut the
	// noise in the fit, it may charge some cost a period early, at its expected
	// value, as long as every policy's long-run average stays the same.
	Reset(s S, a A) (cost float64)

	// Try makes a move and returns what it adds to the cost. If the move is not
	// feasible, it changes nothing and reports false.
	Try(move int) (extra float64, ok bool)

	// Undo takes back the move that was just made.
	Undo()

	// Features returns all terms' features, one term after another. They
	// describe the outlook once the action is taken and before anything is
	// drawn. The slice belongs to the editor, and is valid until its next call.
	Features() []float64

	// Action returns the action as it stands.
	Action() A
}

// A Strider is an [Editor] that can make a move many times over at once. A search
// then takes steps that follow the spread of what they change, so that its time
// and its result do not depend on the unit that quantities are counted in.
type Strider[S comparable, A any] interface {
	Editor[S, A]

	// Strides reports whether a move can be repeated. A search by strides makes no
	// other move, so these alone should be able to reach any feasible action.
	Strides(move int) bool

	// Stride makes a move the given number of times, or as many as are feasible,
	// in a time that does not depend on their number. It returns what that adds to
	// the cost and how many it made. If it made any, Undo takes back all of them.
	Stride(move, times int) (extra float64, made int)
}
