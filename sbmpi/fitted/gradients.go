package fitted

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/checkpoint"
	"github.com/longrun/longrun/internal/pathwise"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/internal/traits"
	"github.com/longrun/longrun/internal/wire"
	"github.com/longrun/longrun/mdp"
)

// gradientMark starts the notes of a checkpoint that path gradients wrote. No other
// notes start with it.
const gradientMark = -3

// A gradientStage trains a policy by path gradients.
type gradientStage[S comparable, A any] struct {
	Solver[S, A]
	task  solve.Task[S, A]
	model mdp.Differentiable[S, A]
	file  *checkpoint.File[S, A]

	from  pathwise.Result[S, A]
	start bool // the policy is only a start for fitted values
}

// resume takes up a checkpoint's work and reports whether it is this stage's. Otherwise
// the stage goes on from the initial policy, if it trained that.
func (g *gradientStage[S, A]) resume(work *checkpoint.Work[S, A]) (own bool, err error) {
	g.from.Policy, _ = g.task.Initial.(*pathwise.Policy[S, A])
	if work == nil {
		return false, nil
	}
	notes := wire.NewReader(work.Notes)
	if notes.Int() != gradientMark {
		return false, nil
	}
	g.from.Rounds, g.from.Prices = work.Iterations, notes.Floats()
	g.from.Policy, own = work.Policy.(*pathwise.Policy[S, A])
	if !own || slices.ContainsFunc(g.from.Prices, func(price float64) bool { return !(price > 0 && price < math.Inf(1)) }) {
		notes.Fail(errors.New("its notes do not fit its policy"))
	}
	return true, notes.End()
}

func (g *gradientStage[S, A]) keep(result pathwise.Result[S, A]) error {
	notes := wire.AppendFloats(wire.AppendInt(nil, gradientMark), result.Prices)
	return g.file.Write(checkpoint.Work[S, A]{Policy: result.Policy, Iterations: result.Rounds, Notes: notes})
}

// train trains until ctx or a limit ends that, and writes the checkpoint.
func (g *gradientStage[S, A]) train(ctx context.Context) (*solve.Candidate[S, A], error) {
	var targets []mdp.Target
	if constrained := traits.Of(g.task.Model).Constrained; constrained != nil {
		targets = constrained.Targets()
	}
	var unkept error
	settings := pathwise.Settings[S, A]{Seed: random.Derive(g.Seed, "fitted", g.task.Part), MaxRounds: g.MaxIterations, Tolerance: g.Tolerance, From: g.from}
	settings.Progress = func(rounds int, cost mdp.Estimate, result func() pathwise.Result[S, A]) error {
		progress := mdp.Progress{Phase: mdp.Improving, Iteration: rounds, Gain: cost.Mean, Lower: cost.Lower, Upper: cost.Upper}
		if g.start {
			progress.Phase, progress.Iteration = mdp.Exploring, 0
		}
		if g.task.Report(progress); g.file.Due() {
			unkept = g.keep(result())
		}
		return unkept
	}
	if g.start {
		settings.Tolerance *= startTolerance
	}
	result, end := pathwise.Train(ctx, g.model, g.task.Start, targets, settings)
	if result.Policy == nil {
		return nil, end
	}
	if errors.Is(end, pathwise.ErrRounds) {
		end = solve.IterationLimit(g.MaxIterations)
	}
	if unkept == nil && g.file.Kept() {
		if unkept = g.keep(result); unkept != nil {
			g.start, end = false, errors.Join(end, unkept)
		}
	}
	return &solve.Candidate[S, A]{Policy: result.Policy, Iterations: result.Rounds, Periods: max(result.Steps/estimateSteps, leastEstimate), Prices: result.Prices}, solve.Timed(ctx, end)
}
