package mpi

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/longrun/longrun/internal/valid"
	"github.com/longrun/longrun/mdp"
)

// origin returns a state and action that lead to what the chunk is listing.
func (c *chunk[S, A]) origin() pair[S, A] {
	if c.staged == nil {
		return c.at
	}
	s, picks := c.trace()
	if c.level < len(picks) {
		picks[c.level] = int32(len(c.choices.open()))
	}
	return pair[S, A]{s, c.action(s, picks)}
}

// trace returns a state and the choices that lead from it to the chunk's node.
// The later ones are 0.
func (c *chunk[S, A]) trace() (S, []int32) {
	picks, node := make([]int32, len(c.graph.Layers)), int32(c.node)
	for k := c.level - 1; k >= 0; k-- {
		for row := 0; ; row++ {
			if pick := slices.Index(c.graph.Layers[k].Columns(row), node); pick >= 0 {
				picks[k], node = int32(pick), int32(row)
				break
			}
		}
	}
	return c.states.Key(node), picks
}

func (c *chunk[S, A]) errNoChoice() error {
	s, picks := c.trace()
	if c.level == 0 {
		return valid.NoAction(c.model, s)
	}
	return &mdp.ModelError{
		State:   mdp.DescribeState(c.model, s),
		Problem: fmt.Sprintf("stage %d has no choice after the choices %v", c.level, picks[:c.level]),
	}
}

// fewActions is the most actions among which a policy's is looked for.
const fewActions = 32

// checkFeasible refuses a policy's action if s has few, and it is plainly none
// of them. Elsewhere it is for the model to refuse it, by a cost that is not finite.
func (v *view[S, A]) checkFeasible(s S, a A) error {
	if v.unlisted != nil {
		if v.unlisted.FeasibleUnlisted(s, a) {
			return nil
		}
		return v.errInfeasible(s, a)
	}
	if !plain(reflect.TypeFor[A]()) {
		return nil
	}
	n := 0
	for b := range v.model.Actions(s) {
		if n++; n > fewActions || any(a) == any(b) {
			return nil
		}
	}
	if n == 0 {
		return valid.NoAction(v.model, s)
	}
	return v.errInfeasible(s, a)
}

func (v *view[S, A]) errInfeasible(s S, a A) error {
	return valid.Errorf(v.model, s, a, "the policy takes it, but it is not feasible")
}

// plain reports whether values of t mean the same only if they are equal.
func plain(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return plain(t.Elem())
	case reflect.Struct:
		for i := range t.NumField() {
			if !plain(t.Field(i).Type) {
				return false
			}
		}
		return true
	}
	return t.Kind() <= reflect.Uintptr || t.Kind() == reflect.String
}
