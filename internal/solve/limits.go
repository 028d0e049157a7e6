package solve

import (
	"context"
	"errors"
	"fmt"

	"github.com/longrun/longrun/mdp"
)

// ErrTimeLimit is the error of a task that ran out of time. A solver that winds
// up ahead of its deadline returns it too.
var ErrTimeLimit error = &mdp.LimitError{Kind: mdp.ErrNotConverged, Problem: "the time limit was reached", Setting: "TimeLimit"}

// IterationLimit returns the error of a task that has taken the n iterations that
// one call allows.
func IterationLimit(n int) error {
	return &mdp.LimitError{Kind: mdp.ErrNotConverged, Problem: fmt.Sprintf("the limit of %d iterations was reached", n), Setting: "MaxIterations"}
}

// Stopped reports whether err only says that a limit or a context ended a run,
// so that the result so far stands.
func Stopped(err error) bool {
	return errors.Is(err, mdp.ErrNotConverged) || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

// Timed returns err, the error of some work that had a share of ctx's time, with
// the end of that share turned into [ErrTimeLimit].
func Timed(ctx context.Context, err error) error {
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil && !errors.Is(err, mdp.ErrNotConverged) {
		return ErrTimeLimit
	}
	return err
}
