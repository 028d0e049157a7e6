package table

import (
	"cmp"
	"fmt"
	"slices"
	"unique"

	"github.com/longrun/longrun/mdp"
)

// A listing holds a file's transitions as they come, in any order. Nothing in it
// is sized by a number that the file states, only by what has been read.
type listing struct {
	annotations
	states int

	rates, timed, rewards bool
	perTime               map[int]float64 // earned by staying in a state

	// stateWritten returns the state that the file writes as text, or -1. It is
	// nil if the file's numbers are the model's.
	stateWritten func(text string) int

	runs    []run
	next    []int32
	weights []float64 // probabilities or rates
}

// A run is a stretch of transitions that belong to one choice.
type run struct {
	state, action int32
	line          int
	from, to      int // in next and weights
	name          unique.Handle[string]
	forbidden     bool // by an infinite cost
	means
}

// means holds the amount and duration of transitions, averaged by their weights.
type means struct{ weight, amount, duration float64 }

// add is exact when all transitions have the same amount and duration.
func (m *means) add(x means) {
	if x.weight > 0 {
		m.weight += x.weight
		m.amount += (x.amount - m.amount) * (x.weight / m.weight)
		m.duration += (x.duration - m.duration) * (x.weight / m.weight)
	}
}

// choice starts a run, unless the last one belongs to the same choice.
func (l *listing) choice(line, state, action int, name string) {
	if n := len(l.runs); n == 0 || l.runs[n-1].state != int32(state) || l.runs[n-1].action != int32(action) {
		l.runs = append(l.runs, run{state: int32(state), action: int32(action), line: line, from: len(l.next), to: len(l.next)})
	}
	l.runs[len(l.runs)-1].call(name)
}

// call names the run's action, unless it has a name.
func (r *run) call(name string) {
	if name != "" && r.name == (unique.Handle[string]{}) {
		r.name = unique.Make(name)
	}
}

// transition adds to the last run.
func (l *listing) transition(next int, x means) error {
	if x.weight < 0 {
		return fmt.Errorf("%s is %v; it must not be negative", l.weightName(), x.weight)
	}
	l.next, l.weights = append(l.next, int32(next)), append(l.weights, x.weight)
	r := &l.runs[len(l.runs)-1]
	r.to++
	r.add(x)
	return nil
}

// sort brings the runs of each choice together, in the order of the choices.
func (l *listing) sort() {
	slices.SortFunc(l.runs, func(a, b run) int {
		return cmp.Or(cmp.Compare(a.state, b.state), cmp.Compare(a.action, b.action), cmp.Compare(a.line, b.line))
	})
}

// dropInfeasible drops the choices that are forbidden or have no transitions.
// It is an error if that leaves a state without any.
func (l *listing) dropInfeasible() error {
	l.sort()
	kept := l.runs[:0]
	for runs := l.runs; len(runs) > 0; {
		first, n := runs[0], 0
		var forbidden, moves bool
		for ; n < len(runs) && runs[n].state == first.state && runs[n].action == first.action; n++ {
			forbidden, moves = forbidden || runs[n].forbidden, moves || runs[n].weight > 0
		}
		if moves && !forbidden {
			kept = append(kept, runs[:n]...)
		}
		runs = runs[n:]
		if (len(runs) == 0 || runs[0].state != first.state) && (len(kept) == 0 || kept[len(kept)-1].state != first.state) {
			s := int(first.state)
			return atLine(first.line, &mdp.ModelError{
				State:   label(s, l.stateName(s)),
				Problem: "no action is feasible, as each has only zero probabilities or an infinite cost; give a final state a transition to itself",
			})
		}
	}
	l.runs = kept
	return nil
}

func (l *listing) weightName() string {
	if l.rates {
		return "the rate"
	}
	return "the probability"
}
