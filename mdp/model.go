package mdp

import (
	"iter"
	"math/rand/v2"
)

// A Model is a Markov decision process with states S and actions A.
//
// Solvers call a model's methods, those of the optional interfaces included,
// from several goroutines at once, and expect the same answer each time. A
// value that a method yields or returns belongs to the caller, who may keep it
// but does not change it: if A holds a slice, yield a new one for each action.
type Model[S comparable, A any] interface {
	// Actions yields the feasible actions in s, at least one, always in the
	// same order. It should be lazy: there may be billions. See [Unlisted] for
	// actions that cannot be listed.
	Actions(s S) iter.Seq[A]

	// Cost returns the expected cost from taking a in s until the next
	// decision. It must be finite, and may be negative. See [Realised] for costs
	// whose expectation is hard to write.
	Cost(s S, a A) float64

	// Sample draws the next state, using no randomness but rng. Comparisons
	// are sharpest when the same draws mean the same events under any action.
	Sample(s S, a A, rng *rand.Rand) S
}

// An Enumerable model can list where an action leads. The exact solver needs
// this, and the others are more accurate with it.
type Enumerable[S comparable, A any] interface {
	Model[S, A]

	// Transitions yields the next states and their probabilities. A state may
	// repeat, and its probabilities then add. A sum within 1e-6 of 1 is
	// renormalised; any other is an error.
	Transitions(s S, a A) iter.Seq2[S, float64]
}

// A SemiMarkov model's decisions are unevenly spaced in time. Its gains are
// per unit of time instead of per decision.
type SemiMarkov[S comparable, A any] interface {
	Model[S, A]

	// Duration returns the expected time until the next decision. It must be
	// positive and finite.
	Duration(s S, a A) float64
}

// A Neighbourhood model can name the actions close to a given one, so that a
// solver can search among more actions than it could list.
type Neighbourhood[S comparable, A any] interface {
	Model[S, A]

	// Neighbours yields feasible actions in s that are close to the feasible
	// action a, always in the same order. Repeated moves should be able to
	// reach any action, and a few long jumps help a search out of local optima.
	Neighbours(s S, a A) iter.Seq[A]
}

// An Unlisted model has actions that cannot be listed, such as real numbers. Its
// Actions yields only one or a few feasible ones, from which a search through
// Neighbours can start. Neighbours should offer steps of several lengths, down to
// the finest that matters. The exact solver cannot take such a model.
type Unlisted[S comparable, A any] interface {
	Neighbourhood[S, A]

	// FeasibleUnlisted reports whether a may be taken in s. Its name is one that no
	// model has by accident.
	FeasibleUnlisted(s S, a A) bool
}

// A Realised model gives the cost that a step really incurred, where its
// expectation is hard to write. Its Cost is then only the part that is known when
// the decision is made, and may be 0. Simulation, the tuner and the fitted solver
// count both parts. The exact solver cannot take such a model.
type Realised[S comparable, A any] interface {
	Model[S, A]

	// SampleCost draws the same next state as Sample, and returns the finite cost
	// that the step incurred besides Cost. If the model is a [PostDecision], that
	// cost may depend on s and a only through the result of After.
	SampleCost(s S, a A, rng *rand.Rand) (next S, cost float64)
}

// A PostDecision model can name the moment when everything is decided and
// nothing is drawn yet. Many pairs of state and action usually share one such
// state, and solvers then store and learn about it once.
type PostDecision[S comparable, A any] interface {
	Model[S, A]

	// After returns the post-decision state. Pairs with the same result must
	// have the same distribution of next states; their costs and durations may
	// differ. The result only borrows the type S: it is never taken for an
	// ordinary state, even if it equals one.
	After(s S, a A) S
}

// A Staged model can take a decision one component at a time. Equal partial
// results are merged, so that the exact solver's work follows the sum of the
// components' choices instead of their product.
//
// Starting from s, one choice in each stage must lead to After(s, a) at a total
// cost of Cost(s, a) for the composed action a, and every feasible action must
// arise in this way. Like post-decision states, partial results only borrow the
// type S. The stages of a semi-Markov model are not used.
type Staged[S comparable, A any] interface {
	Enumerable[S, A]
	PostDecision[S, A]

	// Stages returns the number of components in a decision, at least 1.
	Stages() int

	// Choices yields, always in the same order, the result and the cost of each
	// choice at a stage. In stage 0, partial is the state itself; later it is a
	// result of the stage before.
	Choices(stage int, partial S) iter.Seq2[S, float64]

	// Compose returns the action that takes choice number picks[k] in stage k.
	// It must not keep picks.
	Compose(s S, picks []int) A

	// Outcomes yields the transitions out of a post-decision state.
	Outcomes(after S) iter.Seq2[S, float64]
}
