package table

import (
	"maps"
	"slices"
)

// initialLabel marks the states in which a model may start.
const initialLabel = "init"

// annotations holds what a file says besides its choices.
type annotations struct {
	start      int
	stateNames []string // may end early
	labels     map[string][]int
	ignored    map[string]float64
}

// Start returns the state that [Options] chose. By default it is the first that
// is labelled "init", or that of a CSV file's first row, or else 0. A file may
// label several, and [Model.Labels] has them all.
func (m *Model) Start() int { return m.start }

// StateName returns the name of s, which is empty if it has none.
func (m *Model) StateName(s int) string { return m.stateName(s) }

func (a *annotations) stateName(s int) string {
	if s < 0 || s >= len(a.stateNames) {
		return ""
	}
	return a.stateNames[s]
}

// Labels returns the states that have each label in the model's file, in
// increasing order.
func (m *Model) Labels() map[string][]int {
	labels := map[string][]int{}
	for name, states := range m.labels {
		labels[name] = slices.Compact(slices.Sorted(slices.Values(states)))
	}
	return labels
}

// IgnoredColumns returns the headings of the columns of a CSV file that hold
// something but are no part of the model, such as a discount factor. With each
// comes the number in its filled cells, or NaN unless they all hold the same.
func (m *Model) IgnoredColumns() map[string]float64 { return maps.Clone(m.ignored) }
