package table

import (
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"strconv"
)

// A step is a choice in discrete time, as the model checkers' formats need it:
// with its place for a number, and each next state once, in increasing order.
type step struct {
	state, place int
	name         string // empty if the place says all
	amount       float64
	outcomes     []outcome
}

type outcome struct {
	next        int
	probability float64
}

// steps yields every choice, valid until the next. Durations go by Schweitzer's
// transformation: a choice that takes n times as long as the shortest moves on
// with probability 1/n at each step, and pays its amount per unit of time.
func (m *Model) steps() iter.Seq[*step] {
	shortest := math.Inf(1)
	for s := range m.States() {
		for a := range m.Actions(s) {
			shortest = min(shortest, m.Duration(s, a))
		}
	}
	return func(yield func(*step) bool) {
		var t step
		for s := range m.States() {
			t.state, t.place = s, 0
			for a := range m.Actions(s) {
				duration := m.Duration(s, a)
				t.name, t.amount, t.outcomes = m.stepName(s, a, t.place), m.amount(s, a)/duration, t.outcomes[:0]
				moves := shortest / duration
				for next, p := range m.Transitions(s, a) {
					t.outcomes = append(t.outcomes, outcome{next, p * moves})
				}
				if moves < 1 {
					t.outcomes = append(t.outcomes, outcome{s, 1 - moves})
				}
				if t.merge(); !yield(&t) {
					return
				}
				t.place++
			}
		}
	}
}

// stepName returns the name of action a, the kth of state s. One without a name
// goes by its number, unless that is k.
func (m *Model) stepName(s, a, k int) string {
	if name := m.ActionName(s, a); name != "" || a == k {
		return name
	}
	return strconv.Itoa(a)
}

// stepIdentifiers returns what to write for each name that a step has.
func (m *Model) stepIdentifiers(spell func(string) string) map[string]string {
	names := map[string]bool{}
	for s := range m.States() {
		for k, row := range m.rows(s) {
			names[m.stepName(s, int(m.actions[row]), k)] = true
		}
	}
	delete(names, "")
	return distinctIdentifiers(slices.Sorted(maps.Keys(names)), spell)
}

func (t *step) merge() {
	slices.SortStableFunc(t.outcomes, func(a, b outcome) int { return a.next - b.next })
	merged := t.outcomes[:1]
	for _, o := range t.outcomes[1:] {
		if last := &merged[len(merged)-1]; last.next == o.next {
			last.probability = min(1, last.probability+o.probability)
		} else {
			merged = append(merged, o)
		}
	}
	t.outcomes = merged
}

// countSteps counts what a header needs, and checks that the steps can be written.
func (m *Model) countSteps() (transitions, rewarded int, err error) {
	for t := range m.steps() {
		if math.IsInf(t.amount, 0) || slices.ContainsFunc(t.outcomes, func(o outcome) bool { return o.probability == 0 }) {
			return 0, 0, fmt.Errorf("table: state %d: the durations are too extreme to be turned into steps; write the model as CSV", t.state)
		}
		if transitions += len(t.outcomes); t.amount != 0 {
			rewarded += len(t.outcomes)
		}
	}
	return transitions, rewarded, nil
}

// builtInLabels are those that PRISM expects first.
var builtInLabels = []string{initialLabel, "deadlock"}

// labelling returns the labels, starting with the built-in ones, and the
// places among them of each state's.
func (m *Model) labelling() (names []string, byState map[int][]int) {
	labels := m.Labels()
	if len(labels[initialLabel]) == 0 {
		labels[initialLabel] = []int{m.start}
	}
	names, byState = slices.Clone(builtInLabels), map[int][]int{}
	for _, name := range slices.Sorted(maps.Keys(labels)) {
		if !slices.Contains(builtInLabels, name) {
			names = append(names, name)
		}
	}
	for k, name := range names {
		for _, s := range labels[name] {
			byState[s] = append(byState[s], k)
		}
	}
	return names, byState
}
