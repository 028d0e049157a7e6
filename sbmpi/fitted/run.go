package fitted

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/longrun/longrun/internal/budget"
	"github.com/longrun/longrun/internal/checkpoint"
	"github.com/longrun/longrun/internal/fit"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/mdp"
)

var inf = math.Inf(1)

const (
	// firstReview is the round after which the policy is first simulated. It is
	// reviewed again whenever the rounds have doubled.
	firstReview = 32

	// trainingShare is the share of the stage's time that training may use. The rest
	// is for the last review.
	trainingShare = 0.97
)

// A run trains a function, and keeps the best policy that it has led to.
type run[S comparable, A any] struct {
	Solver[S, A]
	*trainer[S, A]

	file    *checkpoint.File[S, A]
	resumed bool // from the file, with the base policy that it had

	best     mdp.Policy[S, A] // nil while the initial policy is the best
	cost     mdp.Estimate     // of the best policy
	reviewed int              // the round of the last review
	still    int              // reviews in a row that changed nothing
}

// newRun sets up the task's run, and takes up its checkpoint if there is one.
func (s Solver[S, A]) newRun(ctx context.Context, task solve.Task[S, A]) (*run[S, A], error) {
	space, err := fit.NewSpace(task.Model, task.Start, ctx.Err)
	if err != nil {
		return nil, err
	}
	file, work, err := checkpoint.Open("fitted", task)
	if err != nil {
		return nil, err
	}
	r := &run[S, A]{Solver: s, file: file, trainer: newTrainer(task, space, random.Derive(s.Seed, "fitted", task.Part))}
	r.cost = mdp.Estimate{Mean: math.NaN(), Lower: -inf, Upper: inf}
	if r.resumed = work != nil; r.resumed {
		return r, r.resume(work)
	}
	return r, nil
}

// fitValues trains until ctx or a limit ends that, and writes the checkpoint. Unless
// base is nil it takes the initial policy's place: searches start from it, and it is
// the best so far.
func (r *run[S, A]) fitValues(ctx context.Context, base mdp.Policy[S, A]) (*solve.Candidate[S, A], error) {
	if base != nil {
		r.base, r.best = base, base
	}
	training, stop := budget.Share(ctx, trainingShare)
	defer stop()
	end := solve.Timed(ctx, r.improve(training))
	if end != nil && !solve.Stopped(end) {
		return nil, end
	}
	if r.round > r.reviewed {
		if err := r.review(ctx); err != nil && !solve.Stopped(err) {
			return nil, err
		}
	}
	return &solve.Candidate[S, A]{Policy: r.best, Iterations: r.round, Periods: r.decisions() / 4}, errors.Join(end, r.keep())
}

// improve trains until the stopping rule is met, or says what came first.
func (r *run[S, A]) improve(ctx context.Context) error {
	for r.still < 2 {
		if r.round >= r.MaxIterations {
			return fmt.Errorf("%w in %d iterations; raise MaxIterations", mdp.ErrNotConverged, r.round)
		}
		if err := r.train(ctx); err != nil {
			return err
		}
		if r.round >= max(firstReview, 2*r.reviewed) {
			if err := r.review(ctx); err != nil {
				return err
			}
		}
		if r.file.Due() {
			if err := r.keep(); err != nil {
				return err
			}
		}
		r.report(mdp.Improving)
	}
	return nil
}

// decisions returns how many the chains have made, which is the measure of how
// many a simulation can afford.
func (r *run[S, A]) decisions() int { return max(r.round, firstReview) * chains * r.segment }

// review simulates the latest policy beside the best one. It must seem better,
// though an earlier one of its own, which has learned less, gives way in a near tie.
func (r *run[S, A]) review(ctx context.Context) error {
	latest, rival := r.policy(), r.best
	if rival == nil {
		rival = r.task.Initial
	}
	if rival == nil {
		r.best, r.reviewed = latest, r.round
		return nil
	}
	periods := r.decisions() / 8
	c, err := mdp.Compare(ctx, r.task.Model, r.task.Start, []mdp.Policy[S, A]{rival, latest},
		mdp.Simulation{Periods: periods, MaxPeriods: periods, Batches: 8, Seed: random.Derive(r.seed, "fitted: review", r.round)})
	if c == nil {
		return err
	}
	saving, cost := c.Savings[1], c.Costs[0]
	if _, own := r.best.(*fit.Policy[S, A]); saving.Mean > 0 || own && saving.Mean+saving.Upper > 0 {
		r.best, cost = latest, c.Costs[1]
	}
	if r.best != nil && saving.Upper < 0 {
		r.steady()
	}
	if !math.IsNaN(cost.Mean) {
		r.cost = cost
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if r.still++; max(saving.Upper, -saving.Lower) > r.Tolerance*math.Abs(cost.Mean) {
		r.still = 0
	}
	r.reviewed = r.round
	return nil
}

func (r *run[S, A]) report(phase mdp.Phase) {
	r.task.Report(mdp.Progress{Phase: phase, Iteration: r.round, Gain: r.cost.Mean, Lower: r.cost.Lower, Upper: r.cost.Upper})
}
