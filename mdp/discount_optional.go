package mdp

import (
	"iter"
	"math"
	"math/rand/v2"
)

//go:generate go run discount_generate.go

// The methods that a discounted model has only if the original does.
type (
	lists[S comparable, A any] interface {
		Transitions(S, A) iter.Seq2[S, float64]
	}
	times[S comparable, A any]    interface{ Duration(S, A) float64 }
	posts[S comparable, A any]    interface{ After(S, A) S }
	realises[S comparable, A any] interface {
		SampleCost(S, A, *rand.Rand) (S, float64)
	}
	checks[S comparable, A any] interface{ FeasibleUnlisted(S, A) bool }
	stages[S comparable, A any] interface {
		Stages() int
		Choices(int, S) iter.Seq2[S, float64]
		Compose(S, []int) A
		Outcomes(S) iter.Seq2[S, float64]
	}
	codes[S comparable, A any] interface {
		Fingerprint() string
		StateCode() Code[S]
		ActionCode() Code[A]
	}
	features[S comparable, A any] interface{ Features([]float64, S) []float64 }
	edits[S comparable, A any]    interface {
		Terms() []int
		Moves() int
		Touches(int) []int
		Editor() Editor[S, A]
	}
)

// optional holds those methods, or nil for any that the model is to lack.
type optional[S comparable, A any] struct {
	lists    lists[S, A]
	times    times[S, A]
	posts    posts[S, A]
	stages   stages[S, A]
	codes    codes[S, A]
	features features[S, A]
	edits    edits[S, A]
	realises realises[S, A]
	checks   checks[S, A]
}

// discount returns a discounted model with the methods that m has.
func discount[S comparable, A any](m Model[S, A], start S, factor float64) Discounted[S, A] {
	d := &discounted[S, A]{Model: m, start: start, factor: factor}
	var o optional[S, A]
	o.posts, _ = m.(posts[S, A])
	o.codes, _ = m.(codes[S, A])
	o.features, _ = m.(features[S, A])
	if realised, ok := m.(Realised[S, A]); ok {
		o.realises = discountedCost[S, A]{d, realised}
	}
	if unlisted, ok := m.(Unlisted[S, A]); ok {
		o.checks = unlisted
	}
	// Those two rule out the exact solver, and the others can do without a list.
	if listed, ok := m.(Enumerable[S, A]); ok && o.realises == nil && o.checks == nil {
		o.lists = discountedList[S, A]{d, listed}
	}
	if d.timed, _ = m.(SemiMarkov[S, A]); d.timed != nil {
		if o.times = (discountedTime[S, A]{d}); o.posts != nil {
			o.posts, o.features = nil, nil
		}
		return o.addTo(d)
	}
	if staged, ok := m.(Staged[S, A]); ok && o.lists != nil {
		o.stages = discountedStages[S, A]{staged, d}
	}
	if o.edits, _ = m.(edits[S, A]); o.edits != nil {
		o.features = nil // a solver prefers the editor
	}
	return o.addTo(d)
}

type discountedList[S comparable, A any] struct {
	d      *discounted[S, A]
	listed Enumerable[S, A]
}

func (m discountedList[S, A]) Transitions(s S, a A) iter.Seq2[S, float64] {
	return m.d.restarting(m.listed.Transitions(s, a), m.d.restartChance(s, a))
}

type discountedStages[S comparable, A any] struct {
	Staged[S, A]
	d *discounted[S, A]
}

func (m discountedStages[S, A]) Outcomes(after S) iter.Seq2[S, float64] {
	return m.d.restarting(m.Staged.Outcomes(after), 1-m.d.factor)
}

type discountedCost[S comparable, A any] struct {
	d        *discounted[S, A]
	realised Realised[S, A]
}

// SampleCost pays for the step even if the run then goes back to the start.
func (m discountedCost[S, A]) SampleCost(s S, a A, rng *rand.Rand) (S, float64) {
	restarts := rng.Float64() < m.d.restartChance(s, a)
	next, cost := m.realised.SampleCost(s, a, rng)
	if restarts {
		return m.d.start, cost
	}
	return next, cost
}

type discountedTime[S comparable, A any] struct{ d *discounted[S, A] }

// Duration is the discounted length of the step, (1 − factor^duration) / (1 − factor).
func (m discountedTime[S, A]) Duration(s S, a A) float64 {
	duration := m.d.timed.Duration(s, a)
	if duration > 0 && !math.IsInf(duration, 0) {
		return m.d.restartChance(s, a) / (1 - m.d.factor)
	}
	return duration
}
