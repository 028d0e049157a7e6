package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/longrun/longrun/internal/layered"
	"github.com/longrun/longrun/internal/sparse"
	"github.com/longrun/longrun/internal/valid"
	"github.com/longrun/longrun/mdp"
)

// maxNumber is the greatest state or action.
const maxNumber = math.MaxInt32 - 1

// A Choice is one feasible action in one state.
type Choice struct {
	// State and Action count from 0. A state's actions need not be consecutive.
	State, Action int

	// Name is the action's name, if it has one.
	Name string

	// Cost is the expected cost until the next decision, or the reward if the
	// builder's Rewards is set.
	Cost float64

	// Duration is the expected time until the next decision if the builder's
	// Timed is set, and must otherwise be left 0.
	Duration float64

	// The state Next[k] follows with Probabilities[k]. A state may repeat. A
	// sum within 1e-6 of 1 is renormalised.
	Next          []int
	Probabilities []float64
}

// A Builder makes a [Model] from its choices, given one at a time and in any
// order. It stores them in their final form, so that building takes little more
// memory than the model does. The zero value is ready to use. Set the fields
// before the first call of Add.
type Builder struct {
	// States is the number of states. The default is one more than the
	// greatest state that a choice names.
	States int

	// Rewards says that the choices carry rewards to maximise.
	Rewards bool

	// Timed says that the choices carry durations.
	Timed bool

	draft
}

// A draft holds the choices in the order of their coming.
type draft struct {
	chance           *sparse.Matrix
	states, actions  []int32
	costs, durations []float64
	names            []string // may end early
	named            int      // one more than the greatest state
	refused          error    // the first error of Add

	next          []int32
	probabilities []float64
}

// Add adds a copy of c. A fault in it is an [*mdp.ModelError], which Model
// then returns too.
func (b *Builder) Add(c Choice) error {
	if err := b.check(c); err != nil {
		err = fmt.Errorf("table: %w", &mdp.ModelError{State: strconv.Itoa(c.State), Action: label(c.Action, c.Name), Problem: err.Error()})
		b.refused = cmp.Or(b.refused, err)
		return err
	}
	if b.chance == nil {
		b.chance = new(sparse.Matrix)
	}
	b.chance.Append(b.next, b.probabilities)
	if c.Name != "" {
		b.names = append(b.names, make([]string, len(b.states)-len(b.names))...)
		b.names = append(b.names, c.Name)
	}
	if b.Rewards {
		c.Cost = 0 - c.Cost
	}
	if b.Timed {
		b.durations = push(b.durations, c.Duration)
	}
	b.states, b.actions = push(b.states, int32(c.State)), push(b.actions, int32(c.Action))
	b.costs = push(b.costs, c.Cost)
	b.named = max(b.named, c.State+1, int(slices.Max(b.next))+1)
	return nil
}

// push appends x. It doubles a full list, and so leaves far less garbage than
// append does on a long one.
func push[T any](list []T, x T) []T {
	if len(list) == cap(list) {
		list = append(make([]T, 0, max(2*len(list), 16)), list...)
	}
	return append(list, x)
}

// label returns an action as text for people.
func label(action int, name string) string {
	if name == "" {
		return strconv.Itoa(action)
	}
	return fmt.Sprintf("%d (%.40q)", action, name)
}

// check checks c and leaves its transitions in next and probabilities.
func (b *Builder) check(c Choice) error {
	last, amount := maxNumber, "cost"
	if b.States > 0 {
		last = min(last, b.States-1)
	}
	if b.Rewards {
		amount = "reward"
	}
	switch {
	case c.State < 0 || c.State > last:
		return fmt.Errorf("the state must be from 0 to %d", last)
	case c.Action < 0 || c.Action > maxNumber:
		return fmt.Errorf("the action must be from 0 to %d", maxNumber)
	case math.IsNaN(c.Cost) || math.IsInf(c.Cost, 0):
		return fmt.Errorf("%s is %v; it must be finite", amount, c.Cost)
	case b.Timed && !(c.Duration > 0 && c.Duration <= math.MaxFloat64):
		return fmt.Errorf("duration is %v; it must be positive and finite", c.Duration)
	case !b.Timed && c.Duration != 0:
		return fmt.Errorf("duration is %v, but the builder's Timed is not set", c.Duration)
	case len(c.Next) != len(c.Probabilities):
		return fmt.Errorf("%d next states have %d probabilities", len(c.Next), len(c.Probabilities))
	case len(c.Next) > sparse.MaxRow:
		return fmt.Errorf("%d next states are more than the limit of %d", len(c.Next), sparse.MaxRow)
	}
	b.next, b.probabilities = b.next[:0], b.probabilities[:0]
	var sum float64
	for k, next := range c.Next {
		switch p := c.Probabilities[k]; {
		case next < 0 || next > last:
			return fmt.Errorf("next state is %d; it must be from 0 to %d", next, last)
		case !(p >= 0 && p <= math.MaxFloat64):
			return fmt.Errorf("probability of state %d is %v; it must be from 0 to 1", next, p)
		case p > 0:
			b.next, b.probabilities = append(b.next, int32(next)), append(b.probabilities, p)
			sum += p
		}
	}
	if math.Abs(sum-1) > valid.RowTolerance {
		return fmt.Errorf("probabilities sum to %.10g, not 1", sum)
	}
	layered.Normalise(b.probabilities, sum)
	return nil
}

// Model returns the model, and leaves the builder without choices. A state
// without an action, or with the same action twice, is an [*mdp.ModelError].
func (b *Builder) Model() (*Model, error) {
	d, states := b.draft, max(b.States, b.named)
	b.draft = draft{}
	switch {
	case d.refused != nil:
		return nil, d.refused
	case b.States < 0:
		return nil, fmt.Errorf("table: States is %d; it must not be negative", b.States)
	case states == 0:
		return nil, errors.New("table: the model has no states")
	case b.Timed && len(d.durations) < len(d.states):
		return nil, errors.New("table: Timed was set after the first choice")
	}
	order := make([]int32, len(d.states))
	for row := range order {
		order[row] = int32(row)
	}
	slices.SortFunc(order, func(i, j int32) int {
		return cmp.Or(cmp.Compare(d.states[i], d.states[j]), cmp.Compare(d.actions[i], d.actions[j]))
	})

	g := layered.New(1, b.Timed)
	g.Chance = d.chance
	var picked []float64
	gather := func(rows []int32, from []float64) []float64 {
		picked = picked[:0]
		for _, row := range rows {
			picked = append(picked, from[row])
		}
		return picked
	}
	for s := range states {
		rows, err := d.rowsOf(s, order)
		if err != nil {
			return nil, fmt.Errorf("table: %w", err)
		}
		g.Layers[0].Append(rows, gather(rows, d.costs))
		if b.Timed {
			g.Durations.Append(rows, gather(rows, d.durations))
		}
		order = order[len(rows):]
	}
	m := &Model{graph: g, rewards: b.Rewards, actions: d.actions, names: d.names}
	m.inPlace = layered.Store(m, g)
	return m, nil
}

// rowsOf returns the rows of state s, with which the sorted rows begin.
func (d *draft) rowsOf(s int, sorted []int32) ([]int32, error) {
	n := 0
	for ; n < len(sorted) && int(d.states[sorted[n]]) == s; n++ {
		if a := d.actions[sorted[n]]; n > 0 && a == d.actions[sorted[n-1]] {
			return nil, &mdp.ModelError{State: strconv.Itoa(s), Action: strconv.Itoa(int(a)), Problem: "it is given twice"}
		}
	}
	switch {
	case n == 0:
		return nil, &mdp.ModelError{State: strconv.Itoa(s), Problem: "no action is feasible"}
	case n > sparse.MaxRow:
		return nil, &mdp.ModelError{State: strconv.Itoa(s), Problem: fmt.Sprintf("%d actions are more than the limit of %d", n, sparse.MaxRow)}
	}
	return sorted[:n], nil
}
