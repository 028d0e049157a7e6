package mdptest

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/longrun/longrun/mdp"
)

func (c *checker[S, A]) coded() func(S) {
	m, ok := c.model.(mdp.Coded[S, A])
	if !ok {
		return nil
	}
	var states mdp.Code[S]
	var actions mdp.Code[A]
	c.guard(c.start, func() {
		if first := m.Fingerprint(); first == "" || first != m.Fingerprint() {
			c.failModelf("Fingerprint is empty, or changes from call to call")
		}
		states, actions = m.StateCode(), m.ActionCode()
	})
	if states.Append == nil || states.Parse == nil || actions.Append == nil || actions.Parse == nil {
		c.failModelf("StateCode or ActionCode lacks its Append or Parse")
		return nil
	}
	return func(s S) {
		c.left -= 4
		if err := roundTrip(states, s, func(x, y S) bool { return x == y }); err != nil {
			c.failStatef(s, "StateCode: %v", err)
		}
		if a, ok := c.pick(s, c.rng); ok {
			if err := roundTrip(actions, a, sameAction); err != nil {
				c.failf(s, a, "ActionCode: %v", err)
			}
		}
	}
}

func roundTrip[T any](code mdp.Code[T], v T, same func(T, T) bool) error {
	fields := code.Append(nil, v)
	if len(fields) != len(code.Fields) {
		return fmt.Errorf("its Append gives %d integers for %d fields", len(fields), len(code.Fields))
	}
	if longer := code.Append([]int{7}, v); !slices.Equal(longer, append([]int{7}, fields...)) {
		return fmt.Errorf("its Append to [7] gives %v, and to nothing %v", longer, fields)
	}
	lent := slices.Clone(fields)
	parsed, err := code.Parse(lent)
	if err != nil {
		return fmt.Errorf("its Parse refuses %v: %w", fields, err)
	}
	if !same(parsed, v) {
		return fmt.Errorf("its Parse turns %v into %v, not %v", fields, parsed, v)
	}
	for i := range lent {
		lent[i]++
	}
	if !same(parsed, v) {
		return fmt.Errorf("its Parse keeps its fields %v; it must copy them", fields)
	}
	return nil
}

// signatures looks for optional interfaces that the model means to offer, to
// judge by a method's name, and does not.
func (c *checker[S, A]) signatures() {
	t := reflect.TypeOf(c.model)
	for _, meant := range []struct {
		method, name string
		offered      bool
	}{
		{"Transitions", "Enumerable", is[mdp.Enumerable[S, A]](c.model)},
		{"Duration", "SemiMarkov", is[mdp.SemiMarkov[S, A]](c.model)},
		{"Neighbours", "Neighbourhood", is[mdp.Neighbourhood[S, A]](c.model)},
		{"Neighbors", "Neighbourhood", is[mdp.Neighbourhood[S, A]](c.model)},
		{"SampleCost", "Realised", is[mdp.Realised[S, A]](c.model)},
		{"Truncated", "Truncatable", is[mdp.Truncatable[S, A]](c.model)},
		{"Shortfalls", "Constrained", is[mdp.Constrained[S, A]](c.model)},
		{"After", "PostDecision", is[mdp.PostDecision[S, A]](c.model)},
		{"Compose", "Staged", is[mdp.Staged[S, A]](c.model)},
		{"Features", "Featured", is[mdp.Featured[S, A]](c.model)},
		{"Editor", "Editable", is[mdp.Editable[S, A]](c.model)},
		{"SplitState", "Separable", is[mdp.Separable[S, A]](c.model)},
		{"Stepper", "InPlace", is[mdp.InPlace[S, A]](c.model)},
		{"StateCode", "Coded", is[mdp.Coded[S, A]](c.model)},
	} {
		_, onValue := t.MethodByName(meant.method)
		_, onPointer := reflect.PointerTo(t).MethodByName(meant.method)
		switch {
		case meant.offered:
		case onValue:
			c.failModelf("the model has a method %s but is no mdp.%s, so solvers ignore it; compare the names and signatures", meant.method, meant.name)
		case onPointer:
			c.failModelf("the method %s has a pointer receiver, so solvers ignore it; pass a pointer to the model", meant.method)
		}
	}
}

func is[T any](v any) bool {
	_, ok := v.(T)
	return ok
}
