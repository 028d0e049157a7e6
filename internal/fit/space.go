package fit

import (
	"context"
	"errors"
	"slices"

	"github.com/longrun/longrun/internal/traits"
	"github.com/longrun/longrun/mdp"
)

// A Layout says how a function's inputs come from a model's features. It is chosen
// once, and saved with the function. The zero value takes the features as they are.
type Layout struct {
	// Joined makes one term of all the terms of an [mdp.Editable] model.
	Joined bool

	// Draws, if positive, gives a model without post-decision states a stand-in for
	// them: a summary of so many successors, on the same random numbers every time.
	Draws int

	// Blocks lists the features from which totals and deviations are derived.
	Blocks []Blocks

	// Floors lists those from which a nearness is derived.
	Floors []Floor
}

// A Space is a model as a function sees it.
type Space[S comparable, A any] struct {
	Layout

	// Terms holds the number of features in each term, and Moves that of an editor's moves.
	Terms []int
	Moves int

	// LeastSpread, unless it is nil, holds the least spread of each feature.
	LeastSpread []float64

	// Span is the most features that can form a pipeline, down which the effect of a
	// choice takes a step for each.
	Span int

	// PostDecision says that the function values what a decision leads to, and not states.
	PostDecision bool

	// NewSearcher returns a searcher that starts from the base policy's action,
	// or from the first one if base is nil.
	NewSearcher func(base mdp.Policy[S, A]) Searcher[S, A]
}

var errNoFeatures = errors.New("the model has no features, or a term without any")

// usable returns the traits of a model that a function can be fitted to.
func usable[S comparable, A any](m mdp.Model[S, A]) (traits.Traits[S, A], error) {
	t := traits.Of(m)
	if t.Editable == nil && t.Featured == nil {
		return t, errors.New("the model must be mdp.Featured or mdp.Editable: give it a Features method")
	}
	return t, nil
}

// NewSpace returns the space of m, through the richest interface that it offers.
func NewSpace[S comparable, A any](ctx context.Context, m mdp.Model[S, A], start S, layout Layout) (*Space[S, A], error) {
	t, err := usable(m)
	if err != nil {
		return nil, err
	}
	var space *Space[S, A]
	if t.Editable != nil {
		space, err = editedSpace(ctx, t.Editable, layout)
	} else {
		space, err = plainSpace(t, start, layout)
	}
	if err == nil && (len(space.Terms) == 0 || slices.Min(space.Terms) < 1) {
		err = errNoFeatures
	}
	return space, err
}
