package mpi

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"math"

	"github.com/longrun/longrun/internal/checkpoint"
	"github.com/longrun/longrun/internal/layered"
	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/internal/traits"
	"github.com/longrun/longrun/mdp"
)

// A run works on one task.
type run[S comparable, A any] struct {
	Solver[S, A]
	task  solve.Task[S, A]
	fixed bool // the task's initial policy is the only one

	file    *checkpoint.File[S, A]
	resumed int // iterations before the checkpoint
	taken   int // iterations since then, within narrower limits

	// What is being solved: the model within the working limits of a level, if it
	// needs any.
	level         int
	workingLimits string
	space         *space[S, A]
	tolerance     layered.Tolerance
}

func (r *run[S, A]) solve(ctx context.Context) (*mdp.Solution[S, A], error) {
	file, work, err := checkpoint.Open("mpi", r.task)
	if err != nil {
		return nil, err
	}
	r.file = file
	first := r.task.Initial
	if work != nil {
		// Going back a level shows again whether the gain still moves.
		level, _ := binary.Uvarint(work.Notes)
		first, r.resumed, r.level = work.Policy, work.Iterations, max(int(min(level, maxLevel))-1, 0)
	}
	solution, err := r.widen(ctx, first)
	if solution != nil {
		return solution, errors.Join(err, r.save(solution))
	}
	if ctx.Err() == nil || !solve.Stopped(err) {
		return nil, err
	}
	solution = solve.Unknown(first)
	solution.Iterations = r.resumed
	if r.space != nil && r.space.states != nil {
		solution.States = r.space.states.Len()
	}
	if first == nil {
		solution.Policy = solve.FirstAction(r.task.Model)
	} else if work == nil {
		solution.KeptInitial, solution.Reason = true, mdp.TooFewRounds
	}
	if work == nil {
		err = errors.Join(err, r.save(solution))
	}
	return solution, err
}

// explore finds the space of m. With a positive horizon it follows the run's fixed
// policy through only about so many states.
func (r *run[S, A]) explore(ctx context.Context, m mdp.Model[S, A], horizon int) error {
	if err := r.check(); err != nil {
		return err
	}
	has := traits.Of(m)
	listed := has.Enumerable
	switch {
	case has.Realised != nil:
		return errors.New("the model is mdp.Realised, so its Cost is not the whole expected cost; use package sbmpi/fitted, or mdp.Simulate")
	case has.Unlisted != nil && !r.fixed:
		return errors.New("the model is mdp.Unlisted, so its actions cannot all be compared; use package sbmpi/fitted")
	case listed == nil:
		return errors.New("the model has no Transitions method, so it is not mdp.Enumerable; package sbmpi needs only Sample")
	case r.fixed && r.task.Initial == nil:
		return errors.New("the policy is nil")
	case r.fixed:
		r.space = newSpace(listed, r.task.Initial)
	default:
		r.space = newSpace(listed, nil)
	}
	if r.space.adoptTable(r.task.Start) {
		switch {
		case r.MaxStates > 0 && r.space.graph.States() > r.MaxStates:
			return r.limits().errStates()
		case r.space.bytes() > r.limits().bytes:
			return r.limits().errMemory()
		}
		return nil
	}
	if r.MaxStates == 0 && r.space.tableStates() > 0 {
		r.MaxStates = maxNodes
	}
	e := &explorer[S, A]{space: r.space, limits: r.limits(), horizon: horizon}
	err := e.explore(ctx, r.task.Start, func(states int) {
		r.task.Report(mdp.Progress{Phase: mdp.Exploring, States: states, Gain: math.NaN(), Lower: math.Inf(-1), Upper: math.Inf(1)})
	})
	if errors.Is(err, context.DeadlineExceeded) {
		return explorationTimeout{r.space.states.Len()}
	}
	return err
}

// room returns the memory that is left beside the space.
func (r *run[S, A]) room() int64 { return r.limits().bytes - r.space.bytes() }

// iterate solves the space, beginning from a policy that may be nil.
func (r *run[S, A]) iterate(ctx context.Context, first mdp.Policy[S, A]) (*mdp.Solution[S, A], error) {
	if r.tolerance = (layered.Tolerance{Absolute: r.Tolerance}); r.Tolerance == 0 {
		r.tolerance = r.space.graph.DefaultTolerance()
	}
	if r.task.Parts > 1 {
		// The margin is for the rounding of the parts' sum.
		r.tolerance = r.tolerance.Times(0.99 / float64(r.task.Parts))
	}
	settings := layered.Settings{Tolerance: r.tolerance, MaxIterations: r.maxIterations() - r.taken, Report: r.report}
	if first != nil && !r.fixed {
		if err := r.space.begin(ctx, first, &settings); err != nil {
			return nil, err
		}
	}
	r.space.forgetPartials()
	settings.Room = r.room()
	result, err := layered.Solve(ctx, r.space.graph, settings)
	if errors.Is(err, layered.ErrIterations) {
		err = solve.IterationLimit(r.maxIterations())
	}
	if result == nil {
		return nil, err
	}
	solution := r.solution(result)
	r.taken += result.Iterations
	return solution, err
}

func (r *run[S, A]) maxIterations() int { return cmp.Or(r.MaxIterations, defaultMaxIterations) }

func (r *run[S, A]) report(result *layered.Result) error {
	gain := estimate(result, r.space.start)
	r.task.Report(mdp.Progress{
		Phase: mdp.Improving, Iteration: r.resumed + r.taken + result.Iterations, States: r.space.graph.States(),
		Gain: gain.Mean, Lower: gain.Lower, Upper: gain.Upper,
	})
	if !r.file.Due() {
		return nil
	}
	return r.save(r.solution(result))
}

func (r *run[S, A]) save(solution *mdp.Solution[S, A]) error {
	work := checkpoint.Work[S, A]{Policy: solution.Policy, Iterations: solution.Iterations}
	if r.level > 0 {
		work.Notes = binary.AppendUvarint(nil, uint64(r.level))
	}
	return r.file.Write(work)
}

func (r *run[S, A]) solution(result *layered.Result) *mdp.Solution[S, A] {
	gain := estimate(result, r.space.start)
	return &mdp.Solution[S, A]{
		Policy: newPolicy(r.task.Model, r.space, result, r.task.Initial),
		Gain:   gain.Mean, Lower: gain.Lower, Upper: gain.Upper, Limits: r.workingLimits,
		Iterations: r.resumed + r.taken + result.Iterations, States: r.space.graph.States(),
	}
}

// estimate returns the bounds on the gain from a state, and their middle.
func estimate(result *layered.Result, state int) mdp.Estimate {
	lower, upper := result.Bounds(state)
	return mdp.Estimate{Mean: min(max(lower/2+upper/2, lower), upper), Lower: lower, Upper: upper}
}
