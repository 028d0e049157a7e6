// Package solve is the frame that every solver runs in. It makes them alike in
// how they split a model, keep to a time limit, meet targets, report progress and
// end. A solver with certified bounds calls [Run], and one that simulates [Search].
package solve

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/longrun/longrun/internal/budget"
	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/internal/traits"
	"github.com/longrun/longrun/mdp"
)

// A Frame holds the settings that all solvers share.
type Frame struct {
	// Name is the solver's package name, which starts its errors.
	Name string

	// Fixed says that the initial policy is only evaluated, so that targets play no part.
	Fixed bool

	// SideBySide is the most parts to solve at once, if there are cores for them.
	// Zero means one. A solver with a limit on memory divides it by this.
	SideBySide int

	TimeLimit  time.Duration
	Progress   func(mdp.Progress)
	Checkpoint mdp.Checkpoint
}

// A Task is a model to solve whole: the user's, or one of its parts.
type Task[S comparable, A any] struct {
	Model   mdp.Model[S, A]
	Start   S
	Initial mdp.Policy[S, A] // may be nil

	// Part counts from 0. Parts is 1 for a model that is not split.
	Part, Parts int

	// Deadline is when the task's share of the time limit ends, and its context
	// with it. It is zero if neither the limit nor the caller's context sets one.
	// A solver that needs time to wind up plans by it.
	Deadline time.Time

	// Checkpoint has a path of the task's own, and its interval filled in.
	Checkpoint mdp.Checkpoint

	// Report passes on progress, with its part and time filled in. It is never nil.
	Report func(mdp.Progress)

	// While the frame moves prices, Model is Unpriced at Prices, and package
	// checkpoint keeps in Memory the work for the next prices to start from.
	// Otherwise all three are nil.
	Unpriced mdp.Constrained[S, A]
	Prices   []float64
	Memory   *any
}

// within returns the task with ctx's deadline.
func (t Task[S, A]) within(ctx context.Context) Task[S, A] {
	t.Deadline, _ = ctx.Deadline()
	return t
}

// enclose checks the settings and calls solve within the time limit. It gives the
// outcome the form that all solvers' have.
func enclose[S comparable, A any](ctx context.Context, f Frame, m mdp.Model[S, A], solve func(context.Context) (*mdp.Solution[S, A], error)) (*mdp.Solution[S, A], error) {
	limited, cancel := budget.Limit(ctx, f.TimeLimit)
	defer cancel()
	var solution *mdp.Solution[S, A]
	err := par.Guard(func() (err error) {
		switch {
		case m == nil:
			return errors.New("the model is nil")
		case f.TimeLimit < 0:
			return fmt.Errorf("TimeLimit is %v; it must not be negative", f.TimeLimit)
		case f.Checkpoint.Every < 0:
			return fmt.Errorf("Checkpoint.Every is %v; it must not be negative", f.Checkpoint.Every)
		}
		if err := checkTargets(targetsOf(m)); err != nil {
			return err
		}
		if solution, err = solve(limited); solution != nil {
			addNotes(solution, traits.Of(m).Notes...)
		}
		return Timed(ctx, err)
	})
	if solution != nil {
		solution.Converged = err == nil
		if solution.KeptInitial && solution.Reason == "" {
			solution.Reason = mdp.TooFewRounds
		}
	}
	if err == nil {
		return solution, nil
	}
	// A solver may wind up just short of the caller's own deadline.
	end, _ := limited.Deadline()
	if own, ok := ctx.Deadline(); ok && own.Equal(end) && errors.Is(err, ErrTimeLimit) && !errors.Is(err, context.DeadlineExceeded) {
		err = fmt.Errorf("%w (%w)", err, context.DeadlineExceeded)
	}
	return solution, fmt.Errorf("%s: %w", f.Name, err)
}

// addNotes adds the notes that a solution lacks.
func addNotes[S comparable, A any](s *mdp.Solution[S, A], notes ...string) {
	s.Notes = distinct(append([]string{s.Notes}, notes...), "\n")
}

// distinct joins the different lines of some texts.
func distinct(texts []string, separator string) string {
	lines, seen := strings.Split(strings.Join(texts, "\n"), "\n"), map[string]bool{"": true}
	return strings.Join(slices.DeleteFunc(lines, func(line string) bool {
		repeated := seen[line]
		seen[line] = true
		return repeated
	}), separator)
}

// Unknown returns a solution with nothing known about its policy's cost.
func Unknown[S comparable, A any](policy mdp.Policy[S, A]) *mdp.Solution[S, A] {
	return &mdp.Solution[S, A]{Policy: policy, Gain: math.NaN(), Lower: math.Inf(-1), Upper: math.Inf(1)}
}

func costOf[S comparable, A any](s *mdp.Solution[S, A]) mdp.Estimate {
	return mdp.Estimate{Mean: s.Gain, Lower: s.Lower, Upper: s.Upper}
}

// bounded reports whether an estimate has a finite interval.
func bounded(e mdp.Estimate) bool { return e.Upper-e.Lower < math.Inf(1) }
