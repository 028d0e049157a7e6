package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"time"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mpi"
	"github.com/longrun/longrun/pullpolicy/study/internal/text"
	"github.com/longrun/longrun/sbmpi"
	"github.com/longrun/longrun/sbmpi/fitted"
	"github.com/longrun/longrun/supplychain"
)

// solve runs a solver from the baseline, and adds its result. That is nil if the
// solver failed or was left out.
func (r *runner) solve(ctx context.Context, name string, within scope, limit time.Duration) (*Result, error) {
	if ctx.Err() != nil {
		return nil, nil
	}
	began, whole := time.Now(), within.share() == 1
	m, initial, err := within.narrow(r.Baseline.Policy)
	if err != nil {
		return nil, err
	}

	if name == Exact && r.settings.Given != nil {
		initial = withoutTables(m, initial)
	}

	// A fitted policy is too slow to simulate twice, and the solver's own final
	// estimate is a paired one on fresh random numbers too.
	measured, search := name == Fitted && whole, limit
	if !measured {
		search = portion(limit, 1-comparisonShare)
	}
	result := &Result{Name: name, Cost: unknown, Saving: unknown}
	solution, err := r.solver(result, remaining(search, began)).Solve(ctx, m, m.Start(), initial)
	unsolved := solution == nil || solution.KeptInitial
	switch tooLarge := errors.Is(err, mdp.ErrTooLarge); {
	case tooLarge && r.settings.picking() && (unsolved || name == Exact):
		r.leaveOut(name, fmt.Sprintf("the network is too large for it to solve quickly; naming it in %s lifts that limit", r.settings.flag("Policies")))
		return nil, nil
	case tooLarge && solution == nil:
		return nil, fmt.Errorf("%s: %s", name, r.explain(err))
	}
	// A solver that fails late, as when its checkpoint's folder is gone, still has a result.
	failure := r.end(ctx, result, err)
	if failure != nil && solution == nil {
		return nil, failure
	}
	result.Ending = cmp.Or(result.Ending, Limited)

	if solution != nil {
		result.take(solution, err == nil, whole)
		result.Policy = within.widen(m, solution.Policy)
	}
	if !whole {
		result.note("it solved %d of the %d independent groups of stocks; the others keep the best policy found before", len(within.components), len(r.Model.Components()))
	}
	if unsolved && !result.Certified {
		r.keepBaseline(result)
	} else if !measured || !known(result.Saving) {
		if err := r.compare(ctx, result, remaining(limit, began)); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	r.hold(result)
	result.Elapsed = time.Since(began)
	r.Results = append(r.Results, result)
	return result, failure
}

// withoutTables returns the policy that p's tables fall back on. A new table rests on
// its initial policy, so without this a policy that is solved again each week would
// carry every earlier week's table with it.
func withoutTables(m *supplychain.Model, p Policy) Policy {
	parts, stripped := split(m, p), false
	for k := range parts {
		for table, ok := parts[k].(mdp.Tabular[state, action]); ok && table.Fallback() != nil; table, ok = parts[k].(mdp.Tabular[state, action]) {
			parts[k], stripped = table.Fallback(), true
		}
	}
	switch {
	case !stripped:
		return p
	case len(parts) == 1:
		return parts[0]
	}
	return mdp.Join(m, parts)
}

// take copies a solver's account of its run. Its figures count only if they are
// for the whole network.
func (r *Result) take(s *mdp.Solution[state, action], converged, whole bool) {
	r.Iterations, r.States, r.Reason, r.Limits = s.Iterations, s.States, s.Reason, s.Limits
	for note := range strings.Lines(s.Notes) {
		r.note("%s", strings.TrimSpace(note))
	}
	if s.Limits != "" {
		r.note("its bounds hold within these working limits: %s", text.List(strings.Split(s.Limits, "; "), mostKeys))
	}
	if !whole {
		return
	}
	r.Cost = mdp.Estimate{Mean: s.Gain, Lower: s.Lower, Upper: s.Upper}
	if s.Saving != nil {
		r.Saving = *s.Saving
	}
	if s.Service != nil {
		r.serve(s.Service.Targets, s.Service.Reached)
	}
	switch {
	case r.Name != Exact:
	case converged && (s.Service == nil || s.Service.Optimal):
		r.Certified = true
	case s.Service != nil && s.Service.Bound > math.Inf(-1):
		r.note("the lower bound, under which no policy can meet the targets, is %.7g", s.Service.Bound)
	case s.Service == nil:
		if bounded(r.Cost) {
			r.note("the optimum is certified to lie from %.7g to %.7g", s.Lower, s.Upper)
		}
		r.Cost = unknown
	}
}

// hold sees to it that a solver's result is no worse than the baseline.
func (r *runner) hold(result *Result) {
	switch saving := &result.Saving; {
	case result.KeptBaseline:
	case result.Certified && (result.Limits == "" || !(saving.Mean+width(*saving) < 0)):
		// No policy beats the optimum, so a saving below zero is the simulation's error.
		if !known(*saving) {
			*saving = difference(r.Baseline.Cost, result.Cost)
		}
		if !r.Baseline.MissesTargets {
			*saving = mdp.Estimate{Mean: max(saving.Mean, 0), Lower: max(saving.Lower, 0), Upper: max(saving.Upper, 0)}
		}
	case known(*saving) && !bounded(*saving) && bounded(r.Baseline.Cost) && !result.beats(r.Baseline):
		result.Reason = mdp.NotSettled
		r.keepBaseline(result)
	case known(*saving) && r.Baseline.beats(result):
		result.Reason = mdp.WorseCandidate
		if saving.Upper > 0 && !result.MissesTargets {
			result.Reason = mdp.TooMuchNoise
		}
		r.keepBaseline(result)
	default:
		result.sharpen(r.Baseline.Cost)
	}
}

var reasons = map[mdp.Reason]string{
	mdp.TooFewRounds:   "the search ended before it had a policy to offer",
	mdp.WorseCandidate: "its own best policy did no better",
	mdp.TooMuchNoise:   "simulation could not tell its own best policy from that",
	mdp.NotSettled:     "a simulated cost was still changing",
}

func (r *runner) keepBaseline(result *Result) {
	b := r.Baseline
	result.Policy, result.Cost, result.Saving, result.Service, result.MissesTargets = b.Policy, b.Cost, mdp.Estimate{}, b.Service, b.MissesTargets
	result.KeptBaseline, result.Certified = true, false
	if reason := reasons[result.Reason]; reason != "" {
		result.note("it kept the baseline, as %s", reason)
	}
}

func (r *runner) solver(result *Result, limit time.Duration) mdp.Solver[state, action] {
	checkpoint, iterations := r.settings.Checkpoint, r.settings.MaxIterations
	if checkpoint.Path != "" {
		checkpoint.Path = filepath.Join(checkpoint.Path, result.Name+".checkpoint")
	}
	progress := func(p mdp.Progress) {
		result.trace(p)
		r.report(result.Name, p)
	}
	switch result.Name {
	case Exact:
		s := mpi.Solver[state, action]{TimeLimit: limit, MaxIterations: iterations, Progress: progress, Checkpoint: checkpoint}
		if r.settings.picking() {
			s.MaxStates = quickStates
		}
		return s
	case Tabular:
		return sbmpi.Solver[state, action]{Seed: r.Seed, TimeLimit: limit, MaxIterations: iterations, Progress: progress, Checkpoint: checkpoint}
	}
	return fitted.Solver[state, action]{Seed: r.Seed, TimeLimit: limit, MaxIterations: iterations, Progress: progress, Checkpoint: checkpoint}
}
