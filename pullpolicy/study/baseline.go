package study

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/store"
	"github.com/longrun/longrun/pullpolicy"
)

// findBaseline tunes and compares the pull policies, and sets the baseline.
func (r *runner) findBaseline(ctx context.Context) error {
	began, kinds, budget := time.Now(), r.kinds(), r.budget("")
	unasked := len(kinds) == 0 && r.Given == nil
	if unasked {
		// The first solver pays for its start, with at most a quarter of its budget.
		if kinds = starters; r.Time > 0 {
			budget = min(r.Time/8+1, r.usualBudget(""))
		} else if r.MaxIterations == 0 {
			budget = r.usualBudget("")
		}
	}
	var results []*Result
	if r.Given != nil {
		results = append(results, &Result{Name: Given, Policy: r.Given, Ending: Converged})
	}
	for _, kind := range kinds {
		result, err := r.tune(ctx, kind, searchTime(budget), results)
		if err != nil {
			return err
		}
		if results = append(results, result); ctx.Err() != nil {
			break
		}
	}

	// Each policy gives the comparison as much time as the slowest tuning left.
	var limit time.Duration
	if budget > 0 {
		slowest := slices.MaxFunc(results, func(a, b *Result) int { return cmp.Compare(a.Elapsed, b.Elapsed) })
		limit = max(budget-slowest.Elapsed, budget/16, 1) * time.Duration(len(results))
	}
	if err := r.compareWithBest(ctx, results, limit); err != nil {
		return err
	}
	if unasked {
		r.owed = time.Since(began)
	} else {
		r.Results = results
	}
	return nil
}

// tune tunes a kind from the results before it. With checkpoints, a tuning that
// converged is not done again, and one that did not goes on from its best.
func (r *runner) tune(ctx context.Context, kind pullpolicy.Kind, limit time.Duration, before []*Result) (*Result, error) {
	began, result := time.Now(), &Result{Name: string(kind), Cost: unknown}
	defer func() { result.Elapsed = time.Since(began) }()
	rule := cmp.Or[pullpolicy.Allocation](r.Allocation, pullpolicy.LargestClaim)
	done, err := r.kept(result.Name+".policy", rule)
	if done != nil || err != nil {
		result.Policy, result.Ending = done, Converged
		return result, err
	}
	unfinished, err := r.kept(result.Name+".checkpoint", rule)
	if err != nil {
		return nil, err
	}
	starts := []*pullpolicy.Policy{unfinished}
	for _, earlier := range before {
		if p, ok := earlier.Policy.(*pullpolicy.Policy); ok {
			starts = append(starts, p)
		}
	}
	tuned, err := pullpolicy.SBOS{
		Seed: r.Settings.Seed, TimeLimit: limit, MaxIterations: r.MaxIterations, Allocations: []pullpolicy.Allocation{rule},
		Progress: func(p mdp.Progress) { r.report(result.Name, p) },
	}.Tune(ctx, r.Model, kind, starts...)
	if tuned == nil || result.end(ctx, err) != nil {
		return nil, err
	}
	result.Policy, result.Cost, result.Iterations = tuned.Policy, tuned.Cost, tuned.Iterations
	return result, r.keep(result)
}

// kept returns the pull policy in one of the checkpoint's files, or nil if there is
// none under that rule.
func (r *runner) kept(file string, rule pullpolicy.Allocation) (*pullpolicy.Policy, error) {
	if r.Checkpoint.Path == "" {
		return nil, nil
	}
	path := filepath.Join(r.Checkpoint.Path, file)
	p, err := store.Load(path, r.Model, nil)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	pull, ok := p.(*pullpolicy.Policy)
	if err == nil && !ok {
		err = errors.New(path + " holds no pull policy")
	}
	if ok && cmp.Or(pull.Plan().Allocation, pullpolicy.LargestClaim.Name()) != rule.Name() {
		return nil, nil
	}
	return pull, err
}

func (r *runner) keep(tuned *Result) error {
	if r.Checkpoint.Path == "" {
		return nil
	}
	path := filepath.Join(r.Checkpoint.Path, tuned.Name)
	if tuned.Ending != Converged {
		return store.Save(path+".checkpoint", r.Model, r.Model.Start(), tuned.Policy)
	}
	err := store.Save(path+".policy", r.Model, r.Model.Start(), tuned.Policy)
	if err == nil {
		os.Remove(path + ".checkpoint") // if there is one; it is never read again
	}
	return err
}
