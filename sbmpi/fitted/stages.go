package fitted

import (
	"context"
	"errors"
	"fmt"

	"github.com/longrun/longrun/internal/budget"
	"github.com/longrun/longrun/internal/checkpoint"
	"github.com/longrun/longrun/internal/pathwise"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/internal/traits"
	"github.com/longrun/longrun/mdp"
)

const (
	// Where slopes do not tell the whole story, path gradients only make a start for the
	// fitted values. They then get startShare of the time, and startTolerance times the tolerance.
	startShare, startTolerance = 1.0 / 3, 3

	// Choosing between that start and the initial policy takes at most choiceShare of the
	// time, and one step in choiceSteps of the training's.
	choiceShare, choiceSteps = 0.05, 16

	// The final estimate takes one step in estimateSteps of the training's, and at least
	// leastEstimate steps, in which its batches can settle.
	estimateSteps, leastEstimate = 4, 1 << 13
)

// method returns the solver as the frame sees it.
func (s Solver[S, A]) method() solve.Method[S, A] {
	return solve.Method[S, A]{Search: s.search, Simulation: s.simulation(), MeetsTargets: func(task solve.Task[S, A]) bool {
		_, controls := differentiable(task.Model)
		return controls.Smooth
	}}
}

// differentiable returns m and its controls if path gradients can train on it.
func differentiable[S comparable, A any](m mdp.Model[S, A]) (mdp.Differentiable[S, A], mdp.Controls) {
	if d := traits.Of(m).Differentiable; d != nil {
		if controls := d.Controls(); pathwise.Suits(controls) {
			return d, controls
		}
	}
	return nil, mdp.Controls{}
}

// search runs the stages that look for a policy: path gradients if the model offers them,
// and then fitted values unless those have settled the matter.
func (s Solver[S, A]) search(ctx context.Context, task solve.Task[S, A]) (*solve.Candidate[S, A], error) {
	file, work, err := checkpoint.Open("fitted", task)
	if err != nil {
		return nil, err
	}
	m, controls := differentiable(task.Model)
	if m == nil {
		return s.searchValues(ctx, task, file, work)
	}
	g := gradientStage[S, A]{Solver: s, task: task, model: m, file: file}
	own, err := g.resume(work)
	t := traits.Of(task.Model)
	switch {
	case err != nil:
		return nil, fmt.Errorf("checkpoint %s: %w", task.Checkpoint.Path, err)
	case t.Constrained != nil || t.Editable == nil && t.Featured == nil:
		return g.train(ctx)
	case work != nil && !own:
		return s.searchValues(ctx, task, file, work)
	}

	limited := ctx
	if g.start = !controls.Smooth || controls.FixedCosts; g.start {
		var cancel context.CancelFunc
		limited, cancel = budget.Share(ctx, startShare)
		defer cancel()
	}
	c, err := g.train(limited)
	if c == nil || ctx.Err() != nil || err != nil && !(g.start && solve.Stopped(err)) {
		return c, err
	}
	better, err := s.beatsInitial(ctx, task, c)
	switch {
	case err != nil:
		return nil, err
	case better && !g.start:
		c.Periods *= estimateSteps // training has converged, so there is time for a sharper estimate
		return c, nil
	case !better:
		c.Policy = nil
	}

	r, err := s.newRun(ctx, task, file, nil) // the checkpoint holds nothing for this stage yet
	if err != nil {
		return stoppedAt(c, solve.Timed(ctx, err))
	}
	last, err := r.fitValues(ctx, c.Policy)
	if last != nil && c.Policy != nil {
		last.Periods = max(last.Periods, c.Periods/estimateSteps)
	}
	return last, err
}

// stoppedAt returns the candidate with err, if that leaves it sound.
func stoppedAt[S comparable, A any](c *solve.Candidate[S, A], err error) (*solve.Candidate[S, A], error) {
	if !solve.Stopped(err) {
		return nil, err
	}
	return c, err
}

func (s Solver[S, A]) searchValues(ctx context.Context, task solve.Task[S, A], file *checkpoint.File[S, A], work *checkpoint.Work[S, A]) (*solve.Candidate[S, A], error) {
	r, err := s.newRun(ctx, task, file, work)
	if err != nil {
		return nil, err
	}
	return r.fitValues(ctx, nil)
}

// beatsInitial reports whether a short paired simulation favours a candidate.
func (s Solver[S, A]) beatsInitial(ctx context.Context, task solve.Task[S, A], c *solve.Candidate[S, A]) (bool, error) {
	if task.Initial == nil {
		return true, nil
	}
	limited, cancel := budget.Share(ctx, choiceShare)
	defer cancel()
	const batches, leastBatch = 8, 256
	periods := max(c.Periods*estimateSteps/choiceSteps, batches*leastBatch)
	settings := mdp.Simulation{Periods: periods, MaxPeriods: periods, Batches: batches, Seed: random.Derive(s.Seed, "fitted: start", task.Part)}
	comparison, err := mdp.Compare(limited, task.Model, task.Start, []mdp.Policy[S, A]{task.Initial, c.Policy}, settings)
	if comparison == nil {
		return false, errors.Join(err, ctx.Err())
	}
	return !(comparison.Savings[1].Mean <= 0), nil // with no time to tell, the judge will
}
