// Package solve is the frame that every solver runs in. It makes them alike in
// how they split a model, keep to a time limit, report progress and end.
package solve

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/mdp"
)

// A Frame holds the settings that all solvers share.
type Frame struct {
	// Name is the solver's package name, which starts its errors.
	Name string

	// Certified says that the solver's bounds are certain, so that the parts'
	// bounds add. Otherwise they are independent confidence intervals, and add
	// in squares.
	Certified bool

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
}

// A Func solves one task. When ctx ends it returns its best solution, if it has
// one, with ctx's error. It leaves the solution's Converged to the frame.
type Func[S comparable, A any] func(ctx context.Context, task Task[S, A]) (*mdp.Solution[S, A], error)

// Run solves m with solve, part by part if m is separable.
func Run[S comparable, A any](ctx context.Context, f Frame, m mdp.Model[S, A], start S, initial mdp.Policy[S, A], solve Func[S, A]) (*mdp.Solution[S, A], error) {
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
		solution, err = runTasks(ctx, f, m, start, initial, solve)
		return err
	})
	if solution != nil {
		solution.Converged = err == nil
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", f.Name, err)
	}
	return solution, err
}

func runTasks[S comparable, A any](ctx context.Context, f Frame, m mdp.Model[S, A], start S, initial mdp.Policy[S, A], solve Func[S, A]) (*mdp.Solution[S, A], error) {
	began := time.Now()
	end, _ := ctx.Deadline()
	if limit := began.Add(f.TimeLimit); f.TimeLimit > 0 && (end.IsZero() || limit.Before(end)) {
		end = limit
	}
	tasks := split(m, start, initial)
	solutions := make([]*mdp.Solution[S, A], len(tasks))
	var problems []error
	for k := range tasks {
		task := &tasks[k]
		task.Part, task.Parts, task.Checkpoint = k, len(tasks), f.checkpoint(k, len(tasks))
		task.Report = func(p mdp.Progress) {
			if f.Progress != nil {
				p.Part, p.Parts, p.Elapsed = k, len(tasks), time.Since(began)
				f.Progress(p)
			}
		}
		if task.Deadline = end; !end.IsZero() && k < len(tasks)-1 {
			task.Deadline = time.Now().Add(time.Until(end) / time.Duration(len(tasks)-k))
		}
		solution, err := runTask(ctx, *task, solve)
		if len(tasks) == 1 {
			return solution, err
		}
		if solutions[k] = solution; err == nil {
			continue
		}
		problems = append(problems, fmt.Errorf("part %d of %d: %w", k+1, len(tasks), err))
		if ctx.Err() != nil {
			break
		}
		if solution == nil && !errors.Is(err, mdp.ErrNotConverged) {
			return nil, errors.Join(problems...)
		}
	}
	solution := join(m.(mdp.Separable[S, A]), tasks, solutions, f.Certified)
	if solution != nil && solution.KeptInitial {
		solution.Policy = initial
	}
	return solution, errors.Join(problems...)
}

// runTask solves a task by its deadline.
func runTask[S comparable, A any](ctx context.Context, task Task[S, A], solve Func[S, A]) (*mdp.Solution[S, A], error) {
	limited := ctx
	if !task.Deadline.IsZero() {
		var cancel context.CancelFunc
		limited, cancel = context.WithDeadline(ctx, task.Deadline)
		defer cancel()
	}
	solution, err := solve(limited, task)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		err = ErrTimeLimit
	}
	if errors.Is(err, ErrTimeLimit) && !task.Deadline.IsZero() {
		// A solver may wind up just short of the caller's own deadline.
		if end, ok := ctx.Deadline(); ok && end.Equal(task.Deadline) {
			err = fmt.Errorf("%w (%w)", err, context.DeadlineExceeded)
		}
	}
	return solution, err
}

func (f Frame) checkpoint(part, parts int) mdp.Checkpoint {
	c := f.Checkpoint
	if c.Every == 0 {
		c.Every = time.Minute
	}
	if c.Path != "" && parts > 1 {
		c.Path = fmt.Sprintf("%s.part%d", c.Path, part+1)
	}
	return c
}

// Unknown returns a solution with nothing known about its policy's cost.
func Unknown[S comparable, A any](policy mdp.Policy[S, A]) *mdp.Solution[S, A] {
	return &mdp.Solution[S, A]{Policy: policy, Gain: math.NaN(), Lower: math.Inf(-1), Upper: math.Inf(1)}
}
