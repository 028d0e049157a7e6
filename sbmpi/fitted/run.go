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

// trainingShare is the share of the stage's time that training may use. The rest is
// for the last review.
const trainingShare = 0.97

// A run trains a function, and keeps the best policy that it has led to.
type run[S comparable, A any] struct {
	Solver[S, A]
	*trainer[S, A]

	file       *checkpoint.File[S, A]
	resumed    bool // from the file, with the base policy that it had
	staged     bool // the base policy is an earlier stage's
	iterations int  // the rounds of this call and of those that it resumes

	best     mdp.Policy[S, A] // nil while the initial policy is the best
	reason   mdp.Reason       // why it is
	cost     mdp.Estimate     // of the best policy
	reviewed int              // the round of the last review
	still    int              // reviews in a row that changed nothing
}

// newRun sets up the task's run, and takes up a checkpoint's work if there is any.
func (s Solver[S, A]) newRun(ctx context.Context, task solve.Task[S, A], file *checkpoint.File[S, A], work *checkpoint.Work[S, A]) (*run[S, A], error) {
	t := &trainer[S, A]{task: task, seed: random.Derive(s.Seed, "fitted", task.Part), base: task.Initial, trusted: task.Initial != nil}
	if t.base == nil {
		t.base = solve.FirstAction(task.Model)
	}
	r := &run[S, A]{Solver: s, trainer: t, file: file, resumed: work != nil}
	r.cost = mdp.Estimate{Mean: math.NaN(), Lower: math.Inf(-1), Upper: math.Inf(1)}
	if r.resumed {
		if err := r.resume(ctx, work); err != nil {
			return nil, fmt.Errorf("checkpoint %s: %w", task.Checkpoint.Path, err)
		}
		return r, nil
	}
	layout, err := fit.ChooseLayout(ctx, task.Model, task.Start, task.Initial, t.seed)
	if err != nil {
		return nil, err
	}
	if t.space, err = fit.NewSpace(ctx, task.Model, task.Start, layout); err != nil {
		return nil, err
	}
	t.setFunction(fit.NewFunction(fit.NewShape(t.space.Terms, hiddenFor(len(t.space.Terms))), random.New(t.seed, "fitted: weights")), 0, 0)
	return r, nil
}

// fitValues trains until ctx or a limit ends that, and writes the checkpoint. Unless
// base is nil it takes the initial policy's place: searches start from it, and it is
// the best so far.
func (r *run[S, A]) fitValues(ctx context.Context, base mdp.Policy[S, A]) (*solve.Candidate[S, A], error) {
	if base != nil {
		r.base, r.best, r.trusted, r.staged = base, base, true, true
	}
	training, stop := budget.Share(ctx, trainingShare)
	defer stop()
	end := solve.Timed(ctx, r.improve(training))
	_, unkept := errors.AsType[checkpointError](end)
	if end != nil && !solve.Stopped(end) && !unkept {
		return nil, end
	}
	if r.round > r.reviewed {
		if err := r.review(ctx); err != nil && !solve.Stopped(err) {
			return nil, err
		}
	}
	if !unkept {
		end = errors.Join(end, r.keep())
	}
	return &solve.Candidate[S, A]{Policy: r.best, Reason: r.reason, Iterations: r.iterations, Periods: r.affordable() / estimateShare}, end
}

// improve trains until the stopping rule is met, or says what came first.
func (r *run[S, A]) improve(ctx context.Context) error {
	for rounds := 0; r.still < stillReviews; rounds++ {
		if rounds == r.MaxIterations {
			return solve.IterationLimit(rounds)
		}
		if err := r.train(ctx); err != nil {
			return err
		}
		if r.iterations++; r.round >= max(firstReview, 2*r.reviewed) {
			if err := r.review(ctx); err != nil {
				return err
			}
		}
		if r.file.Due() {
			if err := r.keep(); err != nil {
				return err
			}
		}
		r.task.Report(mdp.Progress{Phase: mdp.Improving, Iteration: r.iterations, Gain: r.cost.Mean, Lower: r.cost.Lower, Upper: r.cost.Upper})
	}
	return nil
}
