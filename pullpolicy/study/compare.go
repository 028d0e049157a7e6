package study

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/longrun/longrun/internal/budget"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/pullpolicy/study/internal/trial"
)

const (
	// grace is how long a simulation may go on once the study is cancelled.
	grace = 200 * time.Millisecond

	// rankingShare is the part of a comparison's time and periods that goes into
	// choosing the baseline.
	rankingShare = 0.25
)

// simulate compares the results' policies for a share of the usual periods, and for
// at most limit. A purpose gives the same random numbers in every call.
func (r *runner) simulate(ctx context.Context, purpose string, share float64, limit time.Duration, results ...*Result) (*mdp.Comparison, error) {
	r.report("comparing", mdp.Progress{Phase: mdp.Estimating, Parts: 1, Gain: math.NaN()})
	ctx, cancel := budget.Grace(ctx, grace, limit)
	defer cancel()
	var policies []Policy
	for _, result := range results {
		policies = append(policies, result.Policy)
	}
	c, err := mdp.Compare(ctx, r.Model, r.Model.Start(), policies, trial.Simulation(r.Model, random.Derive(r.Seed, purpose), share, policies...))
	if c == nil {
		return nil, err
	}
	return c, nil // what a limit has cut short shows in the intervals
}

// record takes a comparison's figures for its kth policy, unless r has a cost that
// is much more precise.
func (r *runner) record(result *Result, c *mdp.Comparison, k int) {
	if known(c.Costs[k]) && !(width(c.Costs[k]) > 2*width(result.Cost)) && !result.Certified {
		result.Cost = c.Costs[k]
	}
	if c.Service != nil && (result.Service == nil || width(c.Service[k][0]) <= width(result.Service[0])) {
		result.serve(r.Model.Targets(), c.Service[k])
	}
}

// compareWithBest sets the baseline, and each result's cost and saving. Unless the
// results are ranked, the baseline is chosen on other random numbers than those
// that measure it.
func (r *runner) compareWithBest(ctx context.Context, results []*Result, ranked bool, limit time.Duration) error {
	began, best := time.Now(), 0
	if !ranked && len(results) > 1 {
		c, err := r.simulate(ctx, "baseline", rankingShare, portion(limit, rankingShare), results...)
		if err != nil {
			return err
		}
		rivals := make([]Result, len(results))
		for i := range rivals {
			rivals[i] = Result{Cost: unknown, Saving: c.Savings[i]}
			r.record(&rivals[i], c, i)
			if rivals[i].beats(&rivals[best]) || !known(c.Costs[i]) && results[i].Name == string(pullpolicy.BaseStock) {
				best = i
			}
		}
	}
	r.Baseline = results[best]
	ordered := slices.Concat(results[best:], results[:best])
	c, err := r.simulate(ctx, "compare", 1, remaining(limit, began), ordered...)
	if err != nil {
		return err
	}
	for i, result := range ordered {
		r.record(result, c, i)
		result.Saving = c.Savings[i]
		result.Elapsed += time.Since(began) / time.Duration(len(results))
	}
	r.Baseline.Saving = mdp.Estimate{}
	return nil
}

// measureBaseline simulates the baseline alone.
func (r *runner) measureBaseline(ctx context.Context, limit time.Duration) error {
	began := time.Now()
	c, err := r.simulate(ctx, "compare", 1, limit, r.Baseline)
	if err == nil {
		r.record(r.Baseline, c, 0)
		r.Baseline.Elapsed += time.Since(began)
	}
	return err
}

// compare measures a solver's result on the random numbers of the pull policies.
// It keeps the solver's own estimates if there is too little time to match them.
func (r *runner) compare(ctx context.Context, result *Result, limit time.Duration) error {
	c, err := r.simulate(ctx, "compare", 1, limit, r.Baseline, result)
	if err != nil {
		return err
	}
	if known(c.Savings[1]) && !(width(c.Savings[1]) > 2*width(result.Saving)) {
		result.Saving = c.Savings[1]
		r.record(result, c, 1)
	}
	if width(c.Costs[0]) < width(r.Baseline.Cost)/2 {
		r.record(r.Baseline, c, 0)
	}
	return nil
}

// sharpen replaces a cost by the baseline's less the saving, if that is more precise,
// as it is when the policy could be simulated only briefly, or if the two costs would
// otherwise contradict the saving. Adding the half-widths errs on the safe side,
// however the two estimates are correlated.
func (r *Result) sharpen(baseline mdp.Estimate) {
	indirect := difference(baseline, r.Saving)
	if width(indirect) < width(r.Cost) || bounded(indirect) && r.Saving.Mean >= 0 && r.Cost.Mean > baseline.Mean {
		r.Cost = indirect
	}
}

func difference(a, b mdp.Estimate) mdp.Estimate {
	return mdp.Estimate{Mean: a.Mean - b.Mean, Lower: a.Lower - b.Upper, Upper: a.Upper - b.Lower}
}
