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
	each := unjoin(err)
	for k, err := range each {
		// One that matches ErrNotConverged names the limit already.
		if errors.Is(err, context.DeadlineExceeded) && !errors.Is(err, mdp.ErrNotConverged) {
			each[k] = ErrTimeLimit
		}
	}
	return joinDistinct(each...)
}

// joinDistinct is [errors.Join] without the errors that earlier ones match.
func joinDistinct(errs ...error) (joined error) {
	for _, err := range unjoin(errors.Join(errs...)) {
		if joined == nil {
			joined = err
		} else if !errors.Is(joined, err) {
			joined = errors.Join(joined, err)
		}
	}
	return joined
}

var joinedErrors = reflect.TypeOf(errors.Join(ErrTimeLimit, ErrTimeLimit))

// unjoin is the inverse of [errors.Join], at any depth. It leaves an error that wraps
// several in words of its own whole.
func unjoin(err error) (each []error) {
	switch {
	case err == nil:
		return nil
	case reflect.TypeOf(err) != joinedErrors:
		return []error{err}
	}
	for _, err := range err.(interface{ Unwrap() []error }).Unwrap() {
		each = append(each, unjoin(err)...)
	}
	return each
}
