package table

import (
	"cmp"
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/longrun/longrun/internal/layered"
	"github.com/longrun/longrun/mdp"
)

// A Model is a Markov decision process whose states and actions are numbers.
// It is [mdp.Enumerable] and [mdp.SemiMarkov], with durations of 1 unless others
// were given. It never changes, and is safe for concurrent use.
//
// An action that is not feasible has NaN for its cost and duration, and no
// transitions.
type Model struct {
	// graph has a state's choices in the order of their actions.
	graph   *layered.Graph
	rewards bool
	inPlace

	// By row of the graph's transitions. Names may end early.
	actions []int32
	names   []string

	annotations
}

var (
	_ mdp.Enumerable[int, int] = (*Model)(nil)
	_ mdp.SemiMarkov[int, int] = (*Model)(nil)
)

// inPlace lets the exact solver work on the graph without copying it.
type inPlace = layered.Stored

// States returns the number of states. They count from 0.
func (m *Model) States() int {
	if m.graph == nil {
		return 0
	}
	return m.graph.States()
}

// Rewards reports whether the model was given in rewards. Its costs are then
// the rewards negated, and so are the gains that solvers find.
func (m *Model) Rewards() bool { return m.rewards }

// Timed reports whether the model was given durations.
func (m *Model) Timed() bool { return m.graph != nil && m.graph.Durations != nil }

// rows returns the row of transitions for each action in s.
func (m *Model) rows(s int) []int32 {
	if s < 0 || s >= m.States() {
		return nil
	}
	return m.graph.Layers[0].Columns(s)
}

// find returns the place of a among the actions in s.
func (m *Model) find(s, a int) (place int, feasible bool) {
	return slices.BinarySearchFunc(m.rows(s), a, func(row int32, a int) int { return cmp.Compare(int(m.actions[row]), a) })
}

// Actions yields the feasible actions in s, in increasing order.
func (m *Model) Actions(s int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, row := range m.rows(s) {
			if !yield(int(m.actions[row])) {
				return
			}
		}
	}
}

// ActionName returns the name of a in s, which is empty if it has none.
func (m *Model) ActionName(s, a int) string {
	if place, ok := m.find(s, a); ok {
		if row := int(m.rows(s)[place]); row < len(m.names) {
			return m.names[row]
		}
	}
	return ""
}

// Cost returns the expected cost of a in s.
func (m *Model) Cost(s, a int) float64 {
	place, ok := m.find(s, a)
	if !ok {
		return math.NaN()
	}
	_, costs := m.graph.Layers[0].Row(s)
	return costs[place]
}

// Duration returns the expected time from taking a in s to the next decision.
func (m *Model) Duration(s, a int) float64 {
	place, ok := m.find(s, a)
	switch {
	case !ok:
		return math.NaN()
	case !m.Timed():
		return 1
	}
	_, durations := m.graph.Durations.Row(s)
	return durations[place]
}

// Transitions yields the states that a can lead to from s, with their
// probabilities, in the order in which they were given.
func (m *Model) Transitions(s, a int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		place, ok := m.find(s, a)
		if !ok {
			return
		}
		next, probabilities := m.graph.Chance.Row(int(m.rows(s)[place]))
		for k, j := range next {
			if !yield(int(j), probabilities[k]) {
				return
			}
		}
	}
}

// Sample draws the state that follows a in s.
func (m *Model) Sample(s, a int, rng *rand.Rand) int { return mdp.Draw(m.Transitions(s, a), rng) }
