package solve

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/longrun/longrun/mdp"
)

// ErrTimeLimit is the error of a task that ran out of time. A solver that winds
// up ahead of its deadline returns it too.
var ErrTimeLimit error = &mdp.LimitError{Kind: mdp.ErrNotConverged, Problem: "the time limit was reached", Setting: "TimeLimit"}

// IterationLimit returns the error of a task that has taken the n iterations that
// one call allows.
func IterationLimit(n int) error {
	return iterationLimit(n)
}

// An iterationLimit is an [mdp.LimitError] in fewer words.
type iterationLimit int

func (n iterationLimit) Error() string {
	return fmt.Sprintf("%v in %d iterations; raise MaxIterations", mdp.ErrNotConverged, int(n))
}

func (n iterationLimit) Unwrap() error {
	return &mdp.LimitError{Kind: mdp.ErrNotConverged, Problem: fmt.Sprintf("the limit of %d iterations was reached", int(n)), Setting: "MaxIterations"}
}

// Stopped reports whether err only says that a limit or a context ended a run,
// so that the result so far stands.
func Stopped(err error) bool {
	return errors.Is(err, mdp.ErrNotConverged) || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

// Timed returns err, the error of some work that had a share of ctx's time, with
// the end of that share turned into [ErrTimeLimit].
func Timed(ctx context.Context, err error) error {
	if !errors.Is(err, context.DeadlineExceeded) || ctx.Err() != nil {
		return err
	}
	if reflect.TypeOf(err) == joinedErrors {
		var each []error
		for _, err := range err.(interface{ Unwrap() []error }).Unwrap() {
			each = append(each, Timed(ctx, err))
		}
		return joinDistinct(each...)
	}
	if errors.Is(err, mdp.ErrNotConverged) {
		return err // it names the limit already
	}
	return ErrTimeLimit
}

var joinedErrors = reflect.TypeOf(errors.Join(ErrTimeLimit))

// joinDistinct is [errors.Join] without the errors that earlier ones match.
func joinDistinct(errs ...error) (joined error) {
	for _, err := range errs {
		switch {
		case joined == nil:
			joined = err
		case err != nil && !errors.Is(joined, err):
			joined = errors.Join(joined, err)
		}
	}
	return joined
}
