package sbmpi

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/longrun/longrun/internal/budget"
	"github.com/longrun/longrun/internal/checkpoint"
	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/mdp"
)

// A method is a set of rules for the search: the default ones, or the paper's.
type method[S comparable, A any] interface {
	// begin sets out from the start state, with the actions that a checkpoint
	// held after so many iterations. Saved may be nil.
	begin(ctx context.Context, saved mdp.Tabular[S, A], iterations int) error

	// iterate takes one round, and reports whether the stopping rule is met.
	iterate(ctx context.Context) (done bool, err error)

	// finish makes the policy ready for use.
	finish(ctx context.Context) error

	// status returns the outcome of the last complete round.
	status() status[S, A]
}

type status[S comparable, A any] struct {
	policy *policy[S, A] // nil before the first round
	gain   float64
	states int
}

var (
	errUnlisted error = &mdp.LimitError{
		Kind:    mdp.ErrNotConverged,
		Problem: fmt.Sprintf("only the first %d actions of a state were searched", maxListed),
		Advice:  "make the model an mdp.Neighbourhood",
	}

	// errFull is a method's report of a full table. The run adds which limit it was.
	errFull = fmt.Errorf("%w: %w", mdp.ErrNotConverged, mdp.ErrTooLarge)
)

// Without an initial policy, finishing is what makes a policy safe to use, so no round
// begins after roundsShare of the time.
const roundsShare = 0.75

// A run is the solution of one task.
type run[S comparable, A any] struct {
	Solver[S, A]
	task       solve.Task[S, A]
	model      *model[S, A]
	method     method[S, A]
	file       *checkpoint.File[S, A]
	saved      mdp.Tabular[S, A]
	iterations int
}

func (s Solver[S, A]) search(ctx context.Context, task solve.Task[S, A]) (*solve.Candidate[S, A], error) {
	s.MaxMemory /= int64(min(task.Parts, sideBySide))
	r := &run[S, A]{Solver: s, task: task, model: newModel(task, s)}
	file, work, err := checkpoint.Open("sbmpi", task)
	if err != nil {
		return nil, err
	}
	if r.file = file; work != nil {
		r.saved, _ = work.Policy.(mdp.Tabular[S, A])
		r.iterations = work.Iterations
	}
	if s.Paper != nil {
		r.method = &paper[S, A]{Paper: *s.Paper, settings: s, model: r.model}
	} else {
		r.method = newLearner(r.model, s)
	}

	ended := r.search(ctx)
	if ended != nil && !solve.Stopped(ended) {
		return nil, ended
	}
	states := r.method.status().states
	if errors.Is(ended, errFull) {
		ended = r.fullError(states)
	}
	unsaved := r.save()
	r.report(mdp.Estimating)
	c := &solve.Candidate[S, A]{Policy: r.candidate(), Iterations: r.iterations, States: states}
	if c.Policy != nil && task.Initial != nil && r.model.transient(ctx, c.Policy) {
		c.Policy, c.Reason = nil, mdp.NotSettled
	}
	return c, errors.Join(ended, unsaved)
}

// fullError names the limit that a table of so many states has most likely met.
func (r *run[S, A]) fullError(states int) error {
	setting := "MaxMemory"
	if states+r.MaxSuccessors >= r.MaxStates {
		setting = "MaxStates"
	}
	return &mdp.LimitError{Kind: errFull, Problem: "the table is full", Setting: setting, Advice: "use package sbmpi/fitted"}
}

// search iterates until the stopping rule is met or a limit is reached.
func (r *run[S, A]) search(ctx context.Context) error {
	var lastRound time.Time
	if left := budget.Left(ctx); left > 0 && r.task.Initial == nil {
		lastRound = time.Now().Add(time.Duration(roundsShare * float64(left)))
	}
	ended := r.iterate(ctx, lastRound)
	if ended != nil && (r.task.Initial != nil || !errors.Is(ended, mdp.ErrNotConverged) || r.method.status().policy == nil) {
		return ended
	}
	if err := r.method.finish(ctx); ended == nil || err != nil && !solve.Stopped(err) {
		return err
	}
	return ended
}

func (r *run[S, A]) iterate(ctx context.Context, lastRound time.Time) error {
	r.report(mdp.Exploring)
	if r.saved == nil {
		if err := r.model.checkRecurrence(ctx); err != nil {
			return err
		}
	}
	if err := r.method.begin(ctx, r.saved, r.iterations); err != nil {
		return err
	}
	for range r.MaxIterations {
		done, err := r.method.iterate(ctx)
		if err != nil {
			return err
		}
		r.iterations++
		r.report(mdp.Improving)
		if done {
			return nil
		}
		if !lastRound.IsZero() && time.Now().After(lastRound) {
			return solve.ErrTimeLimit
		}
		if r.file.Due() {
			if err := r.save(); err != nil {
				return fmt.Errorf("%w: %w", mdp.ErrNotConverged, err) // the policy so far still stands
			}
		}
	}
	return solve.IterationLimit(r.MaxIterations)
}

// candidate returns the best policy so far, or nil if there is none.
func (r *run[S, A]) candidate() mdp.Policy[S, A] {
	if p := r.method.status().policy; p != nil {
		return p
	}
	if r.saved != nil {
		return r.saved
	}
	return nil
}

func (r *run[S, A]) save() error {
	if p := r.method.status().policy; p != nil {
		return r.file.Write(checkpoint.Work[S, A]{Policy: p, Iterations: r.iterations})
	}
	return nil
}

func (r *run[S, A]) report(phase mdp.Phase) {
	now := r.method.status()
	if now.policy == nil {
		now.gain = math.NaN()
	}
	r.task.Report(mdp.Progress{Phase: phase, Iteration: r.iterations, States: now.states, Gain: now.gain, Lower: math.Inf(-1), Upper: math.Inf(1)})
}
