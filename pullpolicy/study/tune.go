package study

import (
	"context"
	"slices"
	"time"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
)

// tune tunes some kinds together, from the results before them. With checkpoints, a
// tuning that converged is not done again, and one that did not goes on from its best.
func (r *runner) tune(ctx context.Context, kinds []pullpolicy.Kind, limit time.Duration, before []*Result) ([]*Result, error) {
	began, name := time.Now(), "pull policies"
	if len(kinds) == 1 {
		name = string(kinds[0])
	}
	var results []*Result
	var open []pullpolicy.Kind
	var starts []*pullpolicy.Policy
	for _, kind := range kinds {
		p, finished, err := r.kept(kind)
		if err != nil {
			return nil, err
		} else if finished {
			results = append(results, &Result{Name: string(kind), Policy: p, Cost: unknown, Ending: Converged})
		} else if open = append(open, kind); p != nil {
			starts = append(starts, p)
		}
	}
	if open == nil {
		return results, nil
	}
	for _, earlier := range slices.Concat(before, results) {
		if p, ok := earlier.Policy.(*pullpolicy.Policy); ok {
			starts = append(starts, p)
		}
	}
	tuner := pullpolicy.SBOS{Seed: r.Seed, TimeLimit: limit, MaxIterations: r.settings.MaxIterations, Progress: func(p mdp.Progress) { r.report(name, p) }}
	if rule := r.settings.Allocation; rule != nil {
		tuner.Allocations = []pullpolicy.Allocation{rule}
	}
	tuned, stopped := tuner.Best(ctx, r.Model, open, starts...)
	if tuned == nil {
		return results, stopped
	}
	for _, t := range tuned {
		result := &Result{Name: string(t.Policy.Plan().Kind), Policy: t.Policy, Cost: t.Cost, Iterations: t.Iterations, Ending: Converged}
		result.Elapsed, result.Dropped = time.Since(began)/time.Duration(len(tuned)), t.Dropped
		switch {
		case t.Converged:
		case t.Dropped && r.settings.Brief:
			continue
		case stopped == nil || t.Dropped && ctx.Err() == nil:
			result.Ending = Limited
		default:
			if err := r.end(ctx, result, stopped); err != nil {
				return nil, err
			}
		}
		if err := r.keep(result); err != nil {
			return nil, err
		}
		results = append(results, result)
	}
	for _, kind := range open {
		if !r.settings.Brief && !slices.ContainsFunc(results, func(result *Result) bool { return result.Name == string(kind) }) {
			r.leaveOut(string(kind), "it missed a fill_rate target")
		}
	}
	return results, nil
}
