package mdp

import (
	"errors"
	"fmt"
	"math"
)

var (
	// ErrNotConverged means that an iteration, time or precision limit ended a
	// run before its stopping rule was met. The result so far comes with it.
	ErrNotConverged = errors.New("not converged")

	// ErrTooLarge means that the model is beyond the solver or its limits on
	// states and memory. The message names the solver to try instead.
	ErrTooLarge = errors.New("model too large")

	// ErrNotSettled means that a simulated cost was still changing when the
	// simulation ended, so that it has no confidence interval. It matches
	// [ErrNotConverged].
	ErrNotSettled = fmt.Errorf("%w: the cost does not settle", ErrNotConverged)
)

// A LimitError reports the limit that ended a run. It keeps the setting's name
// apart from the rest, so that a tool can name its own flag instead.
type LimitError struct {
	// Kind matches [ErrNotConverged], [ErrTooLarge] or both.
	Kind error

	// Problem says what happened, and names no setting.
	Problem string

	// Setting names the field to raise, such as "MaxIterations". It is empty if
	// none would help.
	Setting string

	// Advice says what else would help. It may be empty.
	Advice string
}

func (e *LimitError) Error() string { return fmt.Sprintf("%v: %s", e.Kind, e.Explain(e.Setting)) }

// Unwrap returns e.Kind.
func (e *LimitError) Unwrap() error { return e.Kind }

// Explain returns the problem and its remedies, with the setting under another
// name. An empty name leaves the setting out.
func (e *LimitError) Explain(setting string) string {
	switch {
	case setting != "" && e.Advice != "":
		return fmt.Sprintf("%s; raise %s, or %s", e.Problem, setting, e.Advice)
	case setting != "":
		return fmt.Sprintf("%s; raise %s", e.Problem, setting)
	case e.Advice != "":
		return fmt.Sprintf("%s; %s", e.Problem, e.Advice)
	}
	return e.Problem
}

// A ModelError reports a state or action at which a model breaks its contract.
type ModelError struct {
	// State and Action describe the place. Action is empty if the problem
	// lies with the state alone.
	State, Action string

	// Problem says what is wrong, with the offending value.
	Problem string
}

func (e *ModelError) Error() string {
	if e.Action == "" {
		return fmt.Sprintf("state %s: %s", e.State, e.Problem)
	}
	return fmt.Sprintf("state %s, action %s: %s", e.State, e.Action, e.Problem)
}

// costAndDuration returns the checked cost and duration of a in s. The model
// timed is m as a SemiMarkov, or nil if it is none.
func costAndDuration[S comparable, A any](m Model[S, A], timed SemiMarkov[S, A], s S, a A) (cost, duration float64, err error) {
	cost, duration = m.Cost(s, a), 1
	if timed != nil {
		duration = timed.Duration(s, a)
	}
	var problem string
	switch {
	case math.IsNaN(cost) || math.IsInf(cost, 0):
		problem = fmt.Sprintf("cost is %v; it must be finite, and the action feasible", cost)
	case !(duration > 0) || math.IsInf(duration, 0):
		problem = fmt.Sprintf("duration is %v; it must be positive and finite", duration)
	default:
		return cost, duration, nil
	}
	return 0, 0, &ModelError{DescribeState(m, s), DescribeAction(m, a), problem}
}
