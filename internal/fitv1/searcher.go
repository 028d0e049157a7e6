package fitv1

import (
	"errors"
	"math"
	"slices"

	"github.com/longrun/longrun/mdp"
)

// A Choice is an action with what a function makes of it.
type Choice[A any] struct {
	Action         A
	Cost, Duration float64

	// Score is what the search minimises: the cost, less the gain for its
	// duration, plus the expected relative value of what follows.
	Score float64

	// Features describes the point at which the function is fitted, and Value is
	// the function there. That point is the post-decision state if the searcher
	// looks at those, and otherwise the state in which the choice is made.
	Features []float64
	Value    float64

	// Home describes that point under the base policy's action.
	Home []float64

	base  A         // where the search began
	moves []int32   // the editor's moves from there to Action
	terms []float64 // each term's share of Value

	// For each term, strange holds its strangeness at Home, and strays its charge
	// for being away from there.
	strange, strays []float64
}

// A Searcher finds actions that are greedy for a function. One goroutine at a
// time uses it. Its methods set *c, and reuse its slices.
type Searcher[S comparable, A any] interface {
	// Use sets the guide, which must not change afterwards.
	Use(g Guide)

	// Decide searches from the base policy's action.
	Decide(s S, c *Choice[A]) error
}

// A Space is a model as a function sees it.
type Space[S comparable, A any] struct {
	// Terms holds the number of features in each term.
	Terms []int

	// NewSearcher returns a searcher that starts from the base policy's action,
	// or from the first one if base is nil.
	NewSearcher func(base mdp.Policy[S, A]) Searcher[S, A]
}

// NewSpace returns the space of m, through the richest interface that it offers.
// It calls interrupted between long steps, and stops at its error.
func NewSpace[S comparable, A any](m mdp.Model[S, A], start S, interrupted func() error) (*Space[S, A], error) {
	_, timed := m.(mdp.SemiMarkov[S, A])
	var space *Space[S, A]
	var err error
	if editable, ok := m.(mdp.Editable[S, A]); ok && !timed {
		space, err = editedSpace(editable, interrupted)
	} else if featured, ok := m.(mdp.Featured[S, A]); ok {
		space, err = plainSpace(featured, start)
	} else {
		err = errors.New("the model must be mdp.Featured or mdp.Editable: give it a Features method")
	}
	if err == nil && (len(space.Terms) == 0 || slices.Min(space.Terms) < 1) {
		err = errors.New("the model has no features, or a term without any")
	}
	return space, err
}

// unusable reports whether x is NaN, or beyond the numbers that samples are kept in.
func unusable(x float64) bool { return !(math.Abs(x) <= math.MaxFloat32) }

// baseAction returns the action that a search in s starts from.
func baseAction[S comparable, A any](m mdp.Model[S, A], base mdp.Policy[S, A], s S) (a A, ok bool) {
	if base != nil {
		return base.Action(s), true
	}
	for a := range m.Actions(s) {
		return a, true
	}
	return a, false
}
