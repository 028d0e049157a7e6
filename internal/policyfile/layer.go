package policyfile

import (
	"fmt"

	"github.com/longrun/longrun/internal/fit"
	"github.com/longrun/longrun/internal/fitv1"
	"github.com/longrun/longrun/internal/pathwise"
	"github.com/longrun/longrun/mdp"
)

// A Layer is one of the library's own policies that rests on another. Being
// generic, it cannot register itself, so it has a case in readLayer instead.
type Layer[S comparable, A any] interface {
	mdp.Policy[S, A]

	// Layer returns the name of its case, its own data, for which package wire
	// has encodings, and the policy inside, where nil is the first feasible action.
	Layer() (kind string, data []byte, inner mdp.Policy[S, A])
}

// readLayer is the inverse of a Layer's method. The inner policy is never nil.
func readLayer[S comparable, A any](kind string, m mdp.Model[S, A], start S, data []byte, inner mdp.Policy[S, A]) (mdp.Policy[S, A], error) {
	switch kind {
	case fitv1.Kind:
		p, err := fitv1.ReadPolicy(m, start, data, inner)
		if err != nil {
			return nil, fmt.Errorf("%w: %w", ErrOtherModel, err)
		}
		return p, nil
	case fit.Kind:
		p, err := fit.ReadPolicy(m, start, data, inner)
		if err != nil {
			return nil, fmt.Errorf("%w: %w", ErrOtherModel, err)
		}
		return p, nil
	case pathwise.Kind:
		p, err := pathwise.ReadPolicy(m, data)
		if err != nil {
			return nil, fmt.Errorf("%w: %w", ErrOtherModel, err)
		}
		return p, nil
	default:
		return nil, fmt.Errorf("%w: it holds a policy of kind %.100q", ErrVersion, kind)
	}
}
