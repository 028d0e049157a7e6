package traits

import (
	"reflect"

	"github.com/longrun/longrun/mdp"
)

// A List yields a staged model's choices at a stage, or after the last stage its outcomes.
type List[S comparable] func(stage int, from S, yield func(S, float64) bool)

// A Lister is embedded by a staged model that has a List of its own. That spares the exact
// solver an iterator for each of millions of short lists, and adds nothing to the model's API.
type Lister[S comparable] struct {
	owner reflect.Type
	list  List[S]
}

// NewLister returns the value for a model to embed.
func NewLister[S comparable](model any, list List[S]) Lister[S] {
	return Lister[S]{reflect.TypeOf(model), list}
}

func (l Lister[S]) lister() Lister[S] { return l }

// ListOf returns a model's List. A type that embeds a model with one of its own may
// override that model's methods, and so is asked through those.
func ListOf[S comparable, A any](m mdp.Staged[S, A]) List[S] {
	if own, ok := m.(interface{ lister() Lister[S] }); ok && own.lister().owner == reflect.TypeOf(m) {
		return own.lister().list
	}
	stages := m.Stages()
	return func(stage int, from S, yield func(S, float64) bool) {
		if stage == stages {
			m.Outcomes(from)(yield)
		} else {
			m.Choices(stage, from)(yield)
		}
	}
}
