package supplychain

import (
	"iter"
	"math"
	"math/rand/v2"

	"github.com/longrun/longrun/supplychain/internal/period"
)

// Actions yields every feasible action, starting with the one that does nothing.
// Where a stock has no capacity, they are as good as endless.
func (m *Model) Actions(s State) iter.Seq[Action] {
	return func(yield func(Action) bool) {
		w := m.opened(s)
		defer w.release()
		w.ClearDecision()
		for yield(w.action()) && w.NextDecision() {
		}
	}
}

// Cost returns the expected cost of the period, or NaN if a is not feasible in
// s. [Model.Action] says why.
func (m *Model) Cost(s State, a Action) float64 {
	w := m.opened(s)
	defer w.release()
	if w.Propose(a.packed); !w.Commit() {
		return math.NaN()
	}
	return w.Cost()
}

// advanced borrows a workspace that holds the post-decision state.
func (m *Model) advanced(s State, a Action) *workspace {
	w := m.booked(s, a)
	w.Advance()
	return w
}

// After returns the state once goods have left and arrived, before output, late
// arrivals and demand are drawn.
func (m *Model) After(s State, a Action) State {
	w := m.advanced(s, a)
	defer w.release()
	return w.state()
}

// Sample draws the next period's state. It takes the same random numbers whatever
// the action.
func (m *Model) Sample(s State, a Action, rng *rand.Rand) State {
	w := m.advanced(s, a)
	defer w.release()
	w.Draw(rng)
	return w.state()
}

// Transitions yields the next period's states with their probabilities.
func (m *Model) Transitions(s State, a Action) iter.Seq2[State, float64] {
	return func(yield func(State, float64) bool) {
		w := m.advanced(s, a)
		defer w.release()
		w.Outcomes(func(next period.Packed, p float64) bool { return yield(State{next}, p) })
	}
}

// Outcomes yields the states that follow a result of [Model.After].
func (m *Model) Outcomes(after State) iter.Seq2[State, float64] {
	return func(yield func(State, float64) bool) { m.list(m.Stages(), after, yield) }
}

// Stages returns the number of quantities in an action.
func (m *Model) Stages() int { return m.rules.Stages() }

// Choices yields the result and cost of each quantity in a stage, from 0 up.
func (m *Model) Choices(stage int, partial State) iter.Seq2[State, float64] {
	return func(yield func(State, float64) bool) { m.list(stage, partial, yield) }
}

// list yields a stage's choices, or after the last stage the outcomes.
func (m *Model) list(stage int, from State, yield func(State, float64) bool) {
	steps := m.rules.Recall(stage, from.packed)
	for _, step := range steps {
		if !yield(State{step.From(from.packed)}, step.Value) {
			return
		}
	}
	if steps == nil {
		w := m.workspace()
		defer w.release()
		w.List(stage, from.packed, func(to period.Packed, value float64) bool { return yield(State{to}, value) })
	}
}

// Compose returns the action that takes choice number picks[k] in stage k.
func (m *Model) Compose(_ State, picks []int) Action {
	w := m.workspace()
	defer w.release()
	w.Compose(picks)
	return w.action()
}
