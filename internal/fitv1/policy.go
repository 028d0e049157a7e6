package fitv1

import (
	"sync"

	"github.com/longrun/longrun/mdp"
)

// A Policy takes the action that a local search from a base policy's finds best
// under a function. Its fields must not change once it is in use.
type Policy[S comparable, A any] struct {
	Space *Space[S, A]
	Base  mdp.Policy[S, A] // nil stands for the first action

	Guide

	idle sync.Pool
}

type worker[S comparable, A any] struct {
	Searcher[S, A]
	choice Choice[A]
}

// Action returns the policy's action in s.
func (p *Policy[S, A]) Action(s S) A {
	w, ok := p.idle.Get().(*worker[S, A])
	if !ok {
		w = &worker[S, A]{Searcher: p.Space.NewSearcher(p.Base)}
		w.Use(p.Guide)
	}
	defer p.idle.Put(w)
	if w.Decide(s, &w.choice) != nil {
		// The model is at fault in this state, and a policy cannot say so. What the
		// base policy does is the best that is known.
		return w.choice.base
	}
	return w.choice.Action
}
