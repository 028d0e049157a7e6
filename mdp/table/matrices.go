package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// An Action describes one action in every state. It is feasible in the states
// whose row of transitions is not all zero, unless its cost there is +Inf or its
// reward -Inf. Its other entries are ignored.
type Action struct {
	// Name is optional.
	Name string

	// One of Matrix and Triplets holds the transition probabilities, with a row
	// for each state. A matrix that is a [mat.NonZeroDoer], as sparse and banded
	// ones are, is asked only for the entries that are not zero.
	Matrix   mat.Matrix
	Triplets []Triplet

	// One of Costs and Rewards has an entry for each state. All the actions of
	// a model use the same one.
	Costs, Rewards []float64

	// Durations has an entry for each state in a semi-Markov model. Nil stands
	// for ones.
	Durations []float64
}

// A Triplet is an entry of a sparse matrix. Entries at the same place add.
type Triplet struct {
	From, To    int
	Probability float64
}

// New returns the model whose action number k is actions[k]. It keeps none of
// its arguments. A fault in an entry is an [*mdp.ModelError].
func New(actions ...Action) (*Model, error) {
	if len(actions) == 0 {
		return nil, errors.New("table: the model has no actions")
	}
	b := Builder{
		States:  max(len(actions[0].Costs), len(actions[0].Rewards)),
		Rewards: actions[0].Rewards != nil,
		Timed:   slices.ContainsFunc(actions, func(a Action) bool { return a.Durations != nil }),
	}
	for k, a := range actions {
		if err := a.checkShape(b.States, b.Rewards); err != nil {
			return nil, fmt.Errorf("table: action %s: %w", label(k, a.Name), err)
		}
		if err := a.addTo(&b, k); err != nil {
			return nil, err
		}
	}
	return b.Model()
}

// amounts returns the costs or the rewards.
func (a Action) amounts() []float64 {
	if a.Rewards != nil {
		return a.Rewards
	}
	return a.Costs
}

func (a Action) checkShape(states int, rewards bool) error {
	switch {
	case (a.Costs == nil) == (a.Rewards == nil):
		return errors.New("it needs either Costs or Rewards")
	case (a.Rewards != nil) != rewards:
		return errors.New("some actions have Costs and others Rewards")
	case len(a.amounts()) != states:
		return fmt.Errorf("it has %d costs or rewards, and the first action %d", len(a.amounts()), states)
	case a.Durations != nil && len(a.Durations) != states:
		return fmt.Errorf("it has %d durations for %d states", len(a.Durations), states)
	case (a.Matrix == nil) == (a.Triplets == nil):
		return errors.New("it needs either Matrix or Triplets")
	case a.Matrix != nil:
		if rows, columns := a.Matrix.Dims(); rows != states || columns != states {
			return fmt.Errorf("its matrix is %d by %d for %d states", rows, columns, states)
		}
	}
	for k, t := range a.Triplets {
		if t.From < 0 || t.From >= states {
			return fmt.Errorf("triplet %d is from state %d; it must be from 0 to %d", k, t.From, states-1)
		}
	}
	return nil
}

// addTo adds the action wherever it is feasible.
func (a Action) addTo(b *Builder, number int) error {
	c := Choice{Action: number, Name: a.Name}
	if b.Timed {
		c.Duration = 1
	}
	forbidden := math.Inf(1)
	if b.Rewards {
		forbidden = math.Inf(-1)
	}
	row := a.rowReader(func(next int, p float64) {
		if p != 0 {
			c.Next, c.Probabilities = append(c.Next, next), append(c.Probabilities, p)
		}
	})
	for s, amount := range a.amounts() {
		c.State, c.Cost, c.Next, c.Probabilities = s, amount, c.Next[:0], c.Probabilities[:0]
		if row(s); len(c.Next) == 0 || amount == forbidden {
			continue
		}
		if a.Durations != nil {
			c.Duration = a.Durations[s]
		}
		if err := b.Add(c); err != nil {
			return err
		}
	}
	return nil
}

// rowReader returns a function that passes a row's entries to put. It must be
// called for each row in turn.
func (a Action) rowReader(put func(next int, p float64)) func(s int) {
	triplets := a.Triplets
	if m, ok := a.Matrix.(mat.NonZeroDoer); ok {
		m.DoNonZero(func(i, j int, p float64) { triplets = append(triplets, Triplet{i, j, p}) })
	} else if a.Matrix != nil {
		return func(s int) {
			for next := range a.amounts() {
				put(next, a.Matrix.At(s, next))
			}
		}
	}
	byRow := func(x, y Triplet) int { return cmp.Compare(x.From, y.From) }
	if !slices.IsSortedFunc(triplets, byRow) {
		triplets = slices.Clone(triplets)
		slices.SortFunc(triplets, func(x, y Triplet) int { return cmp.Or(byRow(x, y), cmp.Compare(x.To, y.To)) })
	}
	return func(s int) {
		for ; len(triplets) > 0 && triplets[0].From == s; triplets = triplets[1:] {
			put(triplets[0].To, triplets[0].Probability)
		}
	}
}
