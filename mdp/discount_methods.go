package mdp

import (
	"iter"
	"math"
	"math/rand/v2"
)

// restartChance returns the probability of going back to the start after a in s.
func (d *discounted[S, A]) restartChance(s S, a A) float64 {
	if d.timed != nil {
		// A faulty duration is left for the solver to report.
		if duration := d.timed.Duration(s, a); duration > 0 && duration != 1 {
			return -math.Expm1(duration * math.Log(d.factor))
		}
	}
	return 1 - d.factor
}

func (d *discounted[S, A]) Sample(s S, a A, rng *rand.Rand) S {
	if rng.Float64() < d.restartChance(s, a) {
		return d.start
	}
	return d.Model.Sample(s, a, rng)
}

// restarting returns outcomes that give way to the start with a chance.
func (d *discounted[S, A]) restarting(outcomes iter.Seq2[S, float64], chance float64) iter.Seq2[S, float64] {
	return func(yield func(S, float64) bool) {
		var sum float64 // a row keeps its sum, so that a faulty one is still refused
		for next, p := range outcomes {
			if sum += p; p > 0 {
				p *= 1 - chance
			}
			if !yield(next, p) {
				return
			}
		}
		yield(d.start, sum*chance)
	}
}

// The interfaces below have an answer that says that the model lacks them.

func (d *discounted[S, A]) Neighbours(s S, a A) iter.Seq[A] {
	if m, ok := d.Model.(Neighbourhood[S, A]); ok {
		return m.Neighbours(s, a)
	}
	return d.Actions(s)
}

// Parts lets each part go back on its own. Costs add, so that changes no gain.
func (d *discounted[S, A]) Parts() (parts []Model[S, A]) {
	if m, ok := d.Model.(Separable[S, A]); ok && d.timed == nil {
		if whole := m.Parts(); len(whole) > 1 {
			for k, start := range m.SplitState(d.start) {
				parts = append(parts, discount(whole[k], start, d.factor))
			}
		}
	}
	return parts
}

func (d *discounted[S, A]) SplitState(s S) []S {
	if m, ok := d.Model.(Separable[S, A]); ok {
		return m.SplitState(s)
	}
	return []S{s}
}

func (d *discounted[S, A]) SplitAction(a A) []A {
	if m, ok := d.Model.(Separable[S, A]); ok {
		return m.SplitAction(a)
	}
	return []A{a}
}

func (d *discounted[S, A]) JoinState(parts []S) S {
	if m, ok := d.Model.(Separable[S, A]); ok {
		return m.JoinState(parts)
	}
	return parts[0]
}

func (d *discounted[S, A]) JoinAction(parts []A) A {
	if m, ok := d.Model.(Separable[S, A]); ok {
		return m.JoinAction(parts)
	}
	return parts[0]
}

func (d *discounted[S, A]) Truncated(level int) (Model[S, A], string) {
	if m, ok := d.Model.(Truncatable[S, A]); ok {
		if limited, limits := m.Truncated(level); limited != nil {
			return discount(limited, d.start, d.factor), limits
		}
	}
	return nil, ""
}

func (d *discounted[S, A]) Recover(s S) (first A) {
	if m, ok := d.Model.(Truncatable[S, A]); ok {
		return m.Recover(s)
	}
	for first = range d.Actions(s) {
		break
	}
	return first
}

func (d *discounted[S, A]) Targets() []Target {
	if m, ok := d.Model.(Constrained[S, A]); ok {
		return m.Targets()
	}
	return nil
}

func (d *discounted[S, A]) Shortfalls(dst []float64, s S, a A) []float64 {
	if m, ok := d.Model.(Constrained[S, A]); ok {
		return m.Shortfalls(dst, s, a)
	}
	return dst
}

func (d *discounted[S, A]) Priced(prices []float64) Model[S, A] {
	if m, ok := d.Model.(Constrained[S, A]); ok {
		return discount(m.Priced(prices), d.start, d.factor)
	}
	return discount(d.Model, d.start, d.factor)
}
