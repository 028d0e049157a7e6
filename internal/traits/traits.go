// Package traits finds out which of package mdp's optional interfaces a model has
// that can be used. It is the one place that knows when one rules out another.
package traits

import (
	"fmt"

	"github.com/longrun/longrun/mdp"
)

// Traits holds a model as each optional interface, or nil where it lacks that
// one or it cannot be used.
type Traits[S comparable, A any] struct {
	Enumerable     mdp.Enumerable[S, A]
	SemiMarkov     mdp.SemiMarkov[S, A]
	Neighbourhood  mdp.Neighbourhood[S, A]
	Unlisted       mdp.Unlisted[S, A]
	Realised       mdp.Realised[S, A]
	PostDecision   mdp.PostDecision[S, A]
	Staged         mdp.Staged[S, A]
	Featured       mdp.Featured[S, A]
	Editable       mdp.Editable[S, A]
	Separable      mdp.Separable[S, A]
	Coded          mdp.Coded[S, A]
	Truncatable    mdp.Truncatable[S, A]
	Differentiable mdp.Differentiable[S, A]

	// Constrained is nil also if the model has no targets.
	Constrained mdp.Constrained[S, A]

	// Notes tells the model's author of each interface that is there and not used.
	Notes []string
}

// Of returns the traits of m.
func Of[S comparable, A any](m mdp.Model[S, A]) Traits[S, A] {
	var t Traits[S, A]
	t.Enumerable, _ = m.(mdp.Enumerable[S, A])
	t.SemiMarkov, _ = m.(mdp.SemiMarkov[S, A])
	t.Neighbourhood, _ = m.(mdp.Neighbourhood[S, A])
	t.Unlisted, _ = m.(mdp.Unlisted[S, A])
	t.Realised, _ = m.(mdp.Realised[S, A])
	t.PostDecision, _ = m.(mdp.PostDecision[S, A])
	t.Staged, _ = m.(mdp.Staged[S, A])
	t.Featured, _ = m.(mdp.Featured[S, A])
	t.Editable, _ = m.(mdp.Editable[S, A])
	t.Separable, _ = m.(mdp.Separable[S, A])
	t.Coded, _ = m.(mdp.Coded[S, A])
	t.Truncatable, _ = m.(mdp.Truncatable[S, A])
	t.Differentiable, _ = m.(mdp.Differentiable[S, A])
	if c, ok := m.(mdp.Constrained[S, A]); ok && len(c.Targets()) > 0 {
		t.Constrained = c
	}
	if t.SemiMarkov != nil {
		const because = "the model has a Duration method"
		t.unused(t.Staged != nil, "Staged", because)
		t.unused(t.Separable != nil, "Separable", because)
		t.unused(t.Editable != nil, "Editable", because)
		t.unused(t.Differentiable != nil, "Differentiable", because)
		t.Staged, t.Separable, t.Editable, t.Differentiable = nil, nil, nil, nil
	}

	// A method with a slightly wrong signature makes an interface vanish without a
	// word from the compiler.
	const incomplete = "one of its methods is missing or has another signature"
	_, staged := m.(mdp.Staged[S, A])
	_, editable := m.(mdp.Editable[S, A])
	_, separable := m.(mdp.Separable[S, A])
	_, constrained := m.(mdp.Constrained[S, A])
	t.unused(!staged && has[interface{ Stages() int }](m), "Staged", incomplete)
	t.unused(!editable && has[interface{ Terms() []int }](m), "Editable", incomplete)
	t.unused(!separable && has[interface{ SplitState(S) []S }](m), "Separable", incomplete)
	t.unused(!constrained && has[interface{ Targets() []mdp.Target }](m), "Constrained", incomplete)
	return t
}

func has[T any](m any) bool {
	_, ok := m.(T)
	return ok
}

func (t *Traits[S, A]) unused(present bool, name, because string) {
	if present {
		t.Notes = append(t.Notes, fmt.Sprintf("mdp.%s is not used, because %s", name, because))
	}
}
