package mdp

import (
	"errors"
	"fmt"
	"math"
)

// A Discounted model is a problem of discounted cost in the form that solvers
// take. See [Discount].
type Discounted[S comparable, A any] interface {
	Model[S, A]

	// Undiscounted returns the model that was given to Discount.
	Undiscounted() Model[S, A]

	// Total turns a gain into the expected discounted cost from the start. It
	// does the same for a gain's bounds, and for a saving.
	Total(gain float64) float64

	// Value returns the expected discounted cost from s under a solution's
	// policy. It reports false if the policy holds no relative value for s, as
	// one that is not [Tabular] never does. From the exact solver it is right to
	// within Total of the tolerance.
	Value(solution *Solution[S, A], s S) (float64, bool)
}

// Discount returns the model whose average cost stands for the discounted cost
// of m, in which a cost counts factor times as much for each step that it is put
// off. The factor is at least 0 and less than 1.
//
// After each step the new model goes back to start with probability 1 − factor.
// A policy's gain is then 1 − factor times its discounted cost from start, and
// its relative values differ from its discounted costs by a constant. Solve it
// from start: the policy that is found is a policy for m too.
//
// In a [SemiMarkov] model the factor is for each unit of time. A duration is taken
// to be certain, and a cost to be paid at the decision.
//
// The result keeps the optional interfaces of m, but for [InPlace] and
// [Differentiable]. An [Unlisted] or [Realised] model loses [Enumerable]. A semi-Markov
// model loses [PostDecision], with the features of such states, as its chance of
// going back differs between actions. An [Editor] that charges a cost a period
// early is not corrected for that; it affects the search, but no reported cost.
func Discount[S comparable, A any](m Model[S, A], start S, factor float64) (Discounted[S, A], error) {
	switch {
	case m == nil:
		return nil, errors.New("mdp: the model to discount is nil")
	case !(factor >= 0 && factor < 1):
		return nil, fmt.Errorf("mdp: the discount factor is %v; it must be at least 0 and less than 1", factor)
	}
	return discount(m, start, factor), nil
}

// discounted has the methods that every discounted model has.
type discounted[S comparable, A any] struct {
	Model[S, A]
	timed  SemiMarkov[S, A] // nil unless the model is
	start  S
	factor float64
}

func (d *discounted[S, A]) Undiscounted() Model[S, A] { return d.Model }

func (d *discounted[S, A]) Total(gain float64) float64 { return gain / (1 - d.factor) }

func (d *discounted[S, A]) Value(solution *Solution[S, A], s S) (float64, bool) {
	if solution == nil {
		return math.NaN(), false
	}
	extra := extraCost(d.Model, solution.Policy, d.start, s)
	value := d.Total(solution.Gain) + extra
	return value, !math.IsNaN(value)
}

// extraCost returns the relative value of s less that of start, or NaN if the
// policy lacks either.
func extraCost[S comparable, A any](m Model[S, A], p Policy[S, A], start, s S) (extra float64) {
	if table, ok := p.(Tabular[S, A]); ok {
		here, known := table.Lookup(s)
		first, alsoKnown := table.Lookup(start)
		if known && alsoKnown {
			return here.Value - first.Value
		}
	}
	separable, ok := m.(Separable[S, A])
	joined, alsoOK := p.(SeparablePolicy[S, A])
	if !ok || !alsoOK {
		return math.NaN()
	}
	models, policies := separable.Parts(), joined.Parts()
	if len(models) < 2 || len(models) != len(policies) {
		return math.NaN()
	}
	starts, states := separable.SplitState(start), separable.SplitState(s)
	for k, part := range models {
		extra += extraCost(part, policies[k], starts[k], states[k])
	}
	return extra
}
