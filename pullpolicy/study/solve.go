package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"time"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mpi"
	"github.com/longrun/longrun/sbmpi"
	"github.com/longrun/longrun/sbmpi/fitted"
)

// solve runs a solver from the baseline, and adds its result.
func (r *runner) solve(ctx context.Context, name string) error {
	began, budget := time.Now().Add(-r.owed), r.budget(name)
	result := &Result{Name: name, Policy: r.Baseline.Policy, KeptBaseline: true, Cost: unknown, Saving: unknown}
	r.owed = 0

	// A fitted policy is too slow to simulate twice, and the solver's own final
	// estimate is a paired one on fresh random numbers too.
	limit := searchTime(budget)
	if name == Fitted {
		limit = budget
	}
	solution, err := r.solver(result, remaining(limit, began)).Solve(ctx, r.Model, r.Model.Start(), r.Baseline.Policy)
	tooLarge := errors.Is(err, mdp.ErrTooLarge)
	switch {
	case r.picking && name == Exact && tooLarge:
		r.Notes = append(r.Notes, fmt.Sprintf("%s was left out, as the network is too large to solve quickly; naming it lifts that limit", name))
		return nil
	case r.picking && solution == nil && tooLarge:
		r.Notes = append(r.Notes, err.Error())
		return nil
	case solution == nil && tooLarge, result.end(ctx, err) != nil:
		return err
	case solution != nil && !solution.KeptInitial:
		result.take(solution)
	}
	if solution != nil {
		result.Iterations, result.States = solution.Iterations, solution.States
	}
	switch {
	case name == Exact && err == nil:
		result.take(solution)
		result.Certified = true
	case result.KeptBaseline:
		result.Cost, result.Saving = r.Baseline.Cost, mdp.Estimate{}
	case name == Exact:
		if width(result.Cost) < math.Inf(1) {
			result.Notes = append(result.Notes, fmt.Sprintf("the optimum is certified to lie from %.7g to %.7g", result.Cost.Lower, result.Cost.Upper))
		}
		result.Cost = unknown
	}
	if !result.KeptBaseline && (name != Fitted || !known(result.Saving)) {
		if err := r.compare(ctx, result, remaining(budget, began)); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	result.sharpen(r.Baseline.Cost)
	result.Elapsed = time.Since(began)
	r.Results = append(r.Results, result)
	return nil
}

func (r *Result) take(s *mdp.Solution[state, action]) {
	r.Policy, r.KeptBaseline = s.Policy, false
	r.Cost = mdp.Estimate{Mean: s.Gain, Lower: s.Lower, Upper: s.Upper}
	if s.Saving != nil {
		r.Saving = *s.Saving
	}
}

func (r *runner) solver(result *Result, limit time.Duration) mdp.Solver[state, action] {
	checkpoint := r.Checkpoint
	if checkpoint.Path != "" {
		checkpoint.Path = filepath.Join(checkpoint.Path, result.Name+".checkpoint")
	}
	progress := func(p mdp.Progress) {
		result.trace(p)
		r.report(result.Name, p)
	}
	switch result.Name {
	case Exact:
		s := mpi.Solver[state, action]{TimeLimit: limit, MaxIterations: r.MaxIterations, Progress: progress, Checkpoint: checkpoint}
		if r.picking {
			s.MaxStates = quickStates
		}
		return s
	case Tabular:
		return sbmpi.Solver[state, action]{Seed: r.Settings.Seed, TimeLimit: limit, MaxIterations: r.MaxIterations, Progress: progress, Checkpoint: checkpoint}
	}
	return fitted.Solver[state, action]{Seed: r.Settings.Seed, TimeLimit: limit, MaxIterations: r.MaxIterations, Progress: progress, Checkpoint: checkpoint}
}

// trace records a report of the gain, and keeps reports at least 1% apart.
func (r *Result) trace(p mdp.Progress) {
	if math.IsNaN(p.Gain) || math.IsInf(p.Gain, 0) {
		return
	}
	if r.Traces == nil {
		r.Traces = make([][]mdp.Progress, p.Parts)
	}
	trace := r.Traces[p.Part]
	if n := len(trace); n > 1 && 100*(trace[n-1].Iteration-trace[n-2].Iteration) <= p.Iteration {
		trace = trace[:n-1]
	}
	r.Traces[p.Part] = append(trace, p)
}
