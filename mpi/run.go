package mpi

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/longrun/longrun/internal/checkpoint"
	"github.com/longrun/longrun/internal/layered"
	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/mdp"
)

// A run works on one task.
type run[S comparable, A any] struct {
	Solver[S, A]
	task  solve.Task[S, A]
	fixed bool // the task's initial policy is the only one

	space   *space[S, A]
	file    *checkpoint.File[S, A]
	earlier int // iterations before the checkpoint
}

func (r *run[S, A]) solve(ctx context.Context) (*mdp.Solution[S, A], error) {
	file, resumed, err := checkpoint.Open("mpi", r.task)
	if err != nil {
		return nil, err
	}
	r.file = file
	first := r.task.Initial
	if resumed != nil {
		first, r.earlier = resumed.Policy, resumed.Iterations
	}
	result, err := r.search(ctx, first)
	switch {
	case result != nil:
		solution := r.solution(result)
		return solution, errors.Join(err, r.save(solution))
	case ctx.Err() == nil || !errors.Is(err, ctx.Err()):
		return nil, err
	}
	solution := solve.Unknown(first)
	solution.Iterations, solution.KeptInitial = r.earlier, first != nil && resumed == nil
	if first == nil {
		solution.Policy = solve.FirstAction(r.task.Model)
	}
	if resumed == nil {
		err = errors.Join(err, r.save(solution))
	}
	return solution, err
}

// explore finds the task's space.
func (r *run[S, A]) explore(ctx context.Context) (err error) {
	if err := r.check(); err != nil {
		return err
	}
	m, ok := r.task.Model.(mdp.Enumerable[S, A])
	switch {
	case !ok:
		return errors.New("the model has no Transitions method, so it is not mdp.Enumerable; package sbmpi needs only Sample")
	case r.fixed && r.task.Initial == nil:
		return errors.New("the policy is nil")
	case r.fixed:
		r.space = newSpace(m, r.task.Initial)
	default:
		r.space = newSpace(m, nil)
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
	return explore(ctx, r.space, r.task.Start, r.limits(), func(states int) {
		r.task.Report(mdp.Progress{Phase: mdp.Exploring, States: states, Gain: math.NaN(), Lower: math.Inf(-1), Upper: math.Inf(1)})
	})
}

// search explores and iterates, beginning from a policy that may be nil.
func (r *run[S, A]) search(ctx context.Context, first mdp.Policy[S, A]) (*layered.Result, error) {
	if err := r.explore(ctx); err != nil {
		return nil, err
	}
	settings := layered.Settings{
		Tolerance:     layered.Tolerance{Absolute: r.Tolerance},
		MaxIterations: cmp.Or(r.MaxIterations, defaultMaxIterations),
		Room:          r.limits().bytes - r.space.bytes(),
		Report:        r.report,
	}
	if r.Tolerance == 0 {
		settings.Tolerance = r.space.graph.DefaultTolerance()
	}
	if r.task.Parts > 1 {
		// The margin is for the rounding of the parts' sum.
		settings.Tolerance = settings.Tolerance.Times(0.99 / float64(r.task.Parts))
	}
	if first != nil && !r.fixed {
		if err := r.space.begin(ctx, first, &settings); err != nil {
			return nil, err
		}
	}
	r.space.forgetPartials()
	return layered.Solve(ctx, r.space.graph, settings)
}

func (r *run[S, A]) report(result *layered.Result) error {
	gain := estimate(result, r.space.start)
	r.task.Report(mdp.Progress{
		Phase: mdp.Improving, Iteration: r.earlier + result.Iterations, States: r.space.graph.States(),
		Gain: gain.Mean, Lower: gain.Lower, Upper: gain.Upper,
	})
	if !r.file.Due() {
		return nil
	}
	return r.save(r.solution(result))
}

func (r *run[S, A]) save(solution *mdp.Solution[S, A]) error {
	return r.file.Write(checkpoint.Work[S, A]{Policy: solution.Policy, Iterations: solution.Iterations})
}

func (r *run[S, A]) solution(result *layered.Result) *mdp.Solution[S, A] {
	gain := estimate(result, r.space.start)
	return &mdp.Solution[S, A]{
		Policy: newPolicy(r.space, result, r.task.Initial),
		Gain:   gain.Mean, Lower: gain.Lower, Upper: gain.Upper,
		Iterations: r.earlier + result.Iterations, States: r.space.graph.States(),
	}
}

// estimate returns the bounds on the gain from a state, and their middle.
func estimate(result *layered.Result, state int) mdp.Estimate {
	lower, upper := result.Bounds(state)
	return mdp.Estimate{Mean: min(max(lower/2+upper/2, lower), upper), Lower: lower, Upper: upper}
}
