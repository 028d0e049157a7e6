package solve

import (
	"math"
	"slices"

	"github.com/longrun/longrun/mdp"
)

// split returns a task for each part of m, or one for the whole.
func split[S comparable, A any](m mdp.Model[S, A], start S, initial mdp.Policy[S, A]) []Task[S, A] {
	whole := []Task[S, A]{{Model: m, Start: start, Initial: initial}}
	separable, ok := m.(mdp.Separable[S, A])
	if _, timed := m.(mdp.SemiMarkov[S, A]); !ok || timed {
		return whole
	}
	parts := separable.Parts()
	if len(parts) < 2 {
		return whole
	}
	starts, initials := separable.SplitState(start), mdp.Split(separable, initial, start)
	tasks := make([]Task[S, A], len(parts))
	for k, part := range parts {
		tasks[k] = Task[S, A]{Model: part, Start: starts[k], Initial: initials[k]}
	}
	return tasks
}

// join adds up the parts' solutions. A part that has none follows its initial
// policy, or its first action, at an unknown cost. The result is nil if no part
// has one.
func join[S comparable, A any](m mdp.Separable[S, A], tasks []Task[S, A], solutions []*mdp.Solution[S, A], certified bool) *mdp.Solution[S, A] {
	if !slices.ContainsFunc(solutions, func(s *mdp.Solution[S, A]) bool { return s != nil }) {
		return nil
	}
	sum := &mdp.Solution[S, A]{KeptInitial: true}
	var policies []mdp.Policy[S, A]
	var gains, savings []mdp.Estimate
	for k, s := range solutions {
		if s == nil {
			s = Unknown(tasks[k].Initial)
			if s.KeptInitial = s.Policy != nil; s.Policy == nil {
				s.Policy = FirstAction(tasks[k].Model)
			}
		}
		policies = append(policies, s.Policy)
		gains = append(gains, mdp.Estimate{Mean: s.Gain, Lower: s.Lower, Upper: s.Upper})
		if s.Saving != nil {
			savings = append(savings, *s.Saving)
		}
		sum.KeptInitial = sum.KeptInitial && s.KeptInitial && tasks[k].Initial != nil
		sum.Iterations += s.Iterations
		sum.States += s.States
	}
	sum.Policy = mdp.Join(m, policies)
	gain := Add(gains, certified)
	sum.Gain, sum.Lower, sum.Upper = gain.Mean, gain.Lower, gain.Upper
	if len(savings) == len(solutions) {
		sum.Saving = new(Add(savings, certified))
	}
	return sum
}

// Add returns the sum of certain bounds, or of independent confidence intervals.
func Add(estimates []mdp.Estimate, certain bool) mdp.Estimate {
	var sum mdp.Estimate
	var below, above float64
	for _, e := range estimates {
		sum.Mean += e.Mean
		sum.Lower = math.Nextafter(sum.Lower+e.Lower, math.Inf(-1))
		sum.Upper = math.Nextafter(sum.Upper+e.Upper, math.Inf(1))
		below, above = math.Hypot(below, e.Mean-e.Lower), math.Hypot(above, e.Upper-e.Mean)
	}
	if !certain && !math.IsNaN(sum.Mean) {
		sum.Lower, sum.Upper = sum.Mean-below, sum.Mean+above
	}
	return sum
}

// FirstAction returns the policy that takes each state's first feasible action,
// or the Recover action of a model that needs working limits.
func FirstAction[S comparable, A any](m mdp.Model[S, A]) mdp.Policy[S, A] {
	f := First[S, A]{model: m}
	if t, ok := m.(mdp.Truncatable[S, A]); ok {
		if limited, _ := t.Truncated(0); limited != nil {
			f.unlimited = t
		}
	}
	return f
}

// First is the type of the policy that [FirstAction] returns.
type First[S comparable, A any] struct {
	model     mdp.Model[S, A]
	unlimited mdp.Truncatable[S, A] // nil unless the model needs working limits
}

// Action returns the first feasible action, or the zero A if there is none.
func (f First[S, A]) Action(s S) (first A) {
	if f.unlimited != nil {
		return f.unlimited.Recover(s)
	}
	for a := range f.model.Actions(s) {
		return a
	}
	return first
}
