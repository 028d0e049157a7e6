package table

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unique"

	"github.com/longrun/longrun/internal/textfile"
	"github.com/longrun/longrun/mdp"
)

// model checks the listing as a whole, and makes its model.
func (l *listing) model(o Options) (*Model, error) {
	if o.Label != "" {
		if err := l.payForLabel(o.Label); err != nil {
			return nil, err
		}
	}
	l.sort()
	if err := l.checkStates(); err != nil {
		return nil, err
	}
	if err := l.chooseStart(o.Start); err != nil {
		return nil, err
	}
	b := Builder{States: l.states, Rewards: l.rewards, Timed: l.timed || l.rates}
	var c Choice
	for runs := l.runs; len(runs) > 0; {
		line := runs[0].line
		runs = l.gather(&c, runs)
		err := l.complete(&c)
		if err == nil {
			err = b.Add(c)
		}
		if fault, ok := errors.AsType[*mdp.ModelError](err); ok {
			fault.State, fault.Action = label(c.State, l.stateName(c.State)), label(c.Action, c.Name)
			return nil, atLine(line, fault)
		}
	}
	m, err := b.Model()
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	m.annotations = l.annotations
	return m, nil
}

// chooseStart sets the start to the named state, or else to the first initial one.
func (l *listing) chooseStart(name string) error {
	if name == "" {
		if initial := l.labels[initialLabel]; len(initial) > 0 {
			l.start = slices.Min(initial)
		}
		return nil
	}
	name, l.start = textfile.Composed(name), -1
	if l.stateWritten != nil {
		l.start = l.stateWritten(name)
	} else if s, err := strconv.Atoi(name); err == nil && s < l.states {
		l.start = s
	}
	if l.start < 0 {
		l.start = slices.Index(l.stateNames, name)
		if slices.Contains(l.stateNames[l.start+1:], name) {
			return fmt.Errorf("several states are named %s; choose the start by its number", textfile.Quote(name))
		}
	}
	if l.start < 0 {
		return fmt.Errorf("there is no state %s to start in%s", textfile.Quote(name), textfile.Hint(name, l.hintNames(l.states)))
	}
	if len(l.labels[initialLabel]) > 0 {
		l.labels[initialLabel] = []int{l.start}
	}
	return nil
}

// hintNames returns names of states below end, among which to look for a slip.
func (l *listing) hintNames(end int) []string {
	const most = 1000 // each costs an edit distance
	return slices.DeleteFunc(slices.Clone(l.stateNames[:min(end, most, len(l.stateNames))]), func(name string) bool { return name == "" })
}

// payForLabel replaces all amounts by the time spent in the labelled states.
func (l *listing) payForLabel(name string) error {
	states, ok := l.labels[name]
	if !ok {
		return fmt.Errorf("there is no label %s%s", textfile.Quote(name), textfile.Hint(name, slices.Sorted(maps.Keys(l.labels))))
	}
	l.perTime = map[int]float64{}
	for _, s := range states {
		l.perTime[s] = 1
	}
	return nil
}

// checkStates checks that each state has a choice. The runs must be sorted.
func (l *listing) checkStates() error {
	s := 0
	for _, r := range l.runs {
		if int(r.state) == s {
			s++
		}
	}
	switch {
	case len(l.runs) == 0:
		return errors.New("the file has no transitions")
	case s == l.states:
		return nil
	}
	fault := &mdp.ModelError{State: label(s, l.stateName(s)), Problem: "no action is feasible; give a final state a transition to itself"}
	if s < len(l.stateNames) && !strings.ContainsAny(l.stateNames[s], "0123456789") {
		if near := textfile.Nearest(l.stateNames[s], l.hintNames(s)); near != "" {
			fault.Problem = "no action is feasible; did you mean " + textfile.Quote(near) + "?"
		}
	}
	for _, r := range l.runs {
		if slices.Contains(l.next[r.from:r.to], int32(s)) {
			return fmt.Errorf("the action on line %d leads to %w", r.line, fault)
		}
	}
	return fault
}

// gather sets c to the choice with which runs begin, and returns the other runs.
func (l *listing) gather(c *Choice, runs []run) []run {
	first := runs[0]
	*c = Choice{State: int(first.state), Action: int(first.action), Next: c.Next[:0], Probabilities: c.Probabilities[:0]}
	var all means
	for ; len(runs) > 0 && runs[0].state == first.state && runs[0].action == first.action; runs = runs[1:] {
		r := runs[0]
		for _, next := range l.next[r.from:r.to] {
			c.Next = append(c.Next, int(next))
		}
		c.Probabilities = append(c.Probabilities, l.weights[r.from:r.to]...)
		if all.add(r.means); c.Name == "" && r.name != (unique.Handle[string]{}) {
			c.Name = r.name.Value()
		}
	}
	c.Cost, c.Duration = all.amount, all.duration
	return runs
}

// complete turns c's weights into probabilities, and adds what its state earns.
func (l *listing) complete(c *Choice) error {
	var sum float64
	for _, weight := range c.Probabilities {
		sum += weight
	}
	time := 1.0
	if l.rates {
		if time = 1 / sum; sum == 0 || time == 0 {
			return &mdp.ModelError{Problem: fmt.Sprintf("rates sum to %v; give a final state a transition to itself", sum)}
		}
		c.Duration = time
	}
	c.Cost += l.perTime[c.State] * time
	if off := math.Abs(sum - 1); l.rates || off > floatSlack && roundingExplains(off, c.Probabilities) {
		for k := range c.Probabilities {
			c.Probabilities[k] /= sum
		}
	}
	return nil
}
