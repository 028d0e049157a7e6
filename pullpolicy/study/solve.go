package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mpi"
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
		result.note("it took on %d of the %d independent groups of stocks; the others keep the best policy found before", len(within.components), len(r.Model.Components()))
	}
	if unsolved && !result.Certified {
		r.keepBaseline(result)
	} else if !measured || !known(result.Saving) {
		if err := r.compare(ctx, result, remaining(limit, began)); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	if r.settings.picking() && !known(result.Saving) && !result.Certified && ctx.Err() == nil {
		result.Reason = mdp.TooMuchNoise
		r.keepBaseline(result)
	}
	r.hold(result)
	// The solver's notes describe its own policy, which the study may have set aside.
	if solution != nil && (!result.KeptBaseline || whole && unsolved) {
		for note := range strings.Lines(solution.Notes) {
			result.note("%s", strings.TrimSpace(note))
		}
	}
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
