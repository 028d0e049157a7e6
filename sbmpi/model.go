package sbmpi

import (
	"context"
	"iter"
	"math/rand/v2"

	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/internal/traits"
	"github.com/longrun/longrun/internal/valid"
	"github.com/longrun/longrun/mdp"
)

// A model is the user's, with its optional interfaces looked up and its answers checked.
type model[S comparable, A any] struct {
	mdp.Model[S, A]
	has traits.Traits[S, A]

	start S

	// initial may be nil. base decides where nothing is learned yet: it is the initial
	// policy, or else the Recover of a model that needs working limits, or else nil.
	initial, base mdp.Policy[S, A]

	seed          uint64
	maxSuccessors int
}

func newModel[S comparable, A any](task solve.Task[S, A], settings Solver[S, A]) *model[S, A] {
	m := &model[S, A]{
		Model: task.Model, has: traits.Of(task.Model), start: task.Start, initial: task.Initial, base: task.Initial,
		seed: random.Derive(settings.Seed, "sbmpi", task.Part), maxSuccessors: settings.MaxSuccessors,
	}
	if t := m.has.Truncatable; t != nil && m.base == nil {
		// A random one of endlessly many actions would lead nowhere.
		if limited, _ := t.Truncated(0); limited != nil {
			m.base = mdp.PolicyFunc[S, A](t.Recover)
		}
	}
	return m
}

// A stepCost is what a decision, or a run of them, costs and how long it takes.
type stepCost struct{ cost, duration float64 }

func (p stepCost) plus(q stepCost) stepCost {
	return stepCost{p.cost + q.cost, p.duration + q.duration}
}

// excess returns the cost beyond what the gain would come to in the same time.
func (p stepCost) excess(gain float64) float64 { return p.cost - gain*p.duration }

// stepCost returns the cost and duration of a in s. As every loop over the model's answers
// passes through here, it also notices the end of ctx.
func (m *model[S, A]) stepCost(ctx context.Context, s S, a A) (stepCost, error) {
	p := stepCost{m.Cost(s, a), 1}
	if err := valid.Cost(m.Model, s, a, p.cost); err != nil {
		return p, err
	}
	if m.has.SemiMarkov != nil {
		p.duration = m.has.SemiMarkov.Duration(s, a)
		if err := valid.Duration(m.Model, s, a, p.duration); err != nil {
			return p, err
		}
	}
	return p, ctx.Err()
}

// maxRandomActions is the most actions among which a random one is drawn.
const maxRandomActions = 1024

// baseAction returns the action for a state about which nothing is learned: the
// base policy's, or without one a random action, which unlike the first
// seldom leads into a dead end.
func (m *model[S, A]) baseAction(s S, rng *rand.Rand) (A, error) {
	if m.base != nil {
		return m.initialAction(s)
	}
	if m.has.Staged != nil {
		if a, ok := m.compose(s, rng); ok {
			return a, nil
		}
	}
	var a A
	n := 0
	for other := range m.Actions(s) {
		if n++; rng.IntN(n) == 0 {
			a = other
		}
		if n == maxRandomActions {
			break
		}
	}
	if n == 0 {
		return a, valid.NoAction(m.Model, s)
	}
	return a, nil
}

// initialAction returns f⁰(s), which without a base policy is the first action.
func (m *model[S, A]) initialAction(s S) (a A, err error) {
	for first := range m.Actions(s) {
		if m.base == nil {
			return first, nil
		}
		return m.base.Action(s), nil
	}
	return a, valid.NoAction(m.Model, s)
}

// compose makes a random choice in each stage.
func (m *model[S, A]) compose(s S, rng *rand.Rand) (a A, ok bool) {
	picks, partial := make([]int, m.has.Staged.Stages()), s
	for stage := range picks {
		n := 0
		for result := range m.has.Staged.Choices(stage, partial) {
			if n++; rng.IntN(n) == 0 {
				picks[stage], partial = n-1, result
			}
			if n == maxListed {
				break
			}
		}
		if n == 0 {
			return a, false
		}
	}
	return m.has.Staged.Compose(s, picks), true
}

// alternatives yields the actions to try in place of a.
func (m *model[S, A]) alternatives(s S, a A) iter.Seq[A] {
	if m.has.Neighbourhood != nil {
		return m.has.Neighbourhood.Neighbours(s, a)
	}
	return m.Actions(s)
}

// collect reads up to most values into buffer, and reports whether that was all.
func collect[T any](buffer []T, values iter.Seq[T], most int) (list []T, all bool) {
	list = buffer[:0]
	for v := range values {
		if len(list) == most {
			return list, false
		}
		list = append(list, v)
	}
	return list, true
}
