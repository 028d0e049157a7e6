package fitted

import "github.com/longrun/longrun/internal/traits"

// A recurrence says how far the chains keep to the same few states.
type recurrence int

const (
	rarely          recurrence = iota
	statesRecur                // those that they pass recur, so decisions are worth remembering
	successorsRecur            // so do all that could have followed, so expectations can be exact
)

const (
	// States recur if those that differ number at most distinctShare of the chains' steps in
	// a round. Successors do if they number at most successorShare.
	distinctShare, successorShare = 2.0 / 3, 1

	// maxOutcomes bounds the successors of one decision in an exact expectation.
	maxOutcomes = 256
)

// A visit is a state that a chain has passed, with the policy's action there.
type visit[S comparable, A any] struct {
	state  S
	action A
}

// findRecurrence looks at the chains' last segments.
func (t *trainer[S, A]) findRecurrence() recurrence {
	passed, steps := map[S]A{}, 0.0
	for k := range t.chains {
		for _, v := range t.chains[k].passed {
			passed[v.state] = v.action
			steps++
		}
	}
	if float64(len(passed)) > distinctShare*steps {
		return rarely
	}
	has := traits.Of(t.task.Model)
	if has.Enumerable == nil || has.PostDecision == nil || has.Realised != nil {
		return statesRecur
	}
	next := map[S]struct{}{}
	for s, a := range passed {
		outcomes := 0
		for successor := range has.Enumerable.Transitions(s, a) {
			next[successor] = struct{}{}
			if outcomes++; outcomes > maxOutcomes || float64(len(next)) > successorShare*steps {
				return statesRecur
			}
		}
	}
	return successorsRecur
}
