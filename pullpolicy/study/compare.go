package study

import (
	"cmp"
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

	// overtimeShare is how much of the solvers' time the baseline may take, if its cost
	// has no interval yet.
	overtimeShare = 0.5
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

// record takes a comparison's figures for its kth policy, unless the result has a cost that
// is much more precise.
func (r *runner) record(result *Result, c *mdp.Comparison, k int) {
	if known(c.Costs[k]) && !(width(c.Costs[k]) > 2*width(result.Cost)) && !result.Certified {
		result.Cost = c.Costs[k]
	}
	if c.Service != nil && (result.Service == nil || width(c.Service[k][0]) <= width(result.Service[0])) {
		result.serve(r.Model.Targets(), c.Service[k])
	}
}

// chooseBaseline takes the first of some results that are ranked. Otherwise it takes
// the best, on other random numbers than those that will measure it.
func (r *runner) chooseBaseline(ctx context.Context, results []*Result, ranked bool, limit time.Duration) error {
	if r.Baseline = results[0]; ranked || len(results) == 1 {
		return nil
	}
	c, err := r.simulate(ctx, "baseline", rankingShare, portion(limit, rankingShare), results...)
	if err != nil {
		return err
	}
	var best *Result
	for i, result := range results {
		rival := &Result{Cost: unknown, Saving: c.Savings[i]}
		r.record(rival, c, i)
		if best == nil || rival.beats(best) || !known(rival.Cost) && result.Name == string(pullpolicy.BaseStock) {
			best, r.Baseline = rival, result
		}
	}
	return nil
}

// compareWithBaseline sets each result's cost and saving. The baseline's own cost
// matters most, so if limit is too short for that, it takes time from the solvers.
func (r *runner) compareWithBaseline(ctx context.Context, results []*Result, limit time.Duration) error {
	began := time.Now()
	ordered := append([]*Result{r.Baseline}, slices.DeleteFunc(slices.Clone(results), func(result *Result) bool { return result == r.Baseline })...)
	overtime := portion(r.clock.left(), overtimeShare)
	if overtime > 0 && !bounded(r.Baseline.Cost) && r.Baseline.Ending == Limited {
		// The tuner's own estimate has run out of time already.
		if err := r.measure(ctx, rankingShare, max(limit, overtime), r.Baseline); err != nil {
			return err
		}
		overtime = 0
	}
	if err := r.measure(ctx, 1, remaining(limit, began), ordered...); err != nil {
		return err
	}
	if overtime > 0 && !bounded(r.Baseline.Cost) && ctx.Err() == nil {
		return r.measure(ctx, rankingShare, portion(r.clock.left(), overtimeShare), r.Baseline)
	}
	return nil
}

// measure records the costs and savings of some results, of which the first is the baseline.
func (r *runner) measure(ctx context.Context, share float64, limit time.Duration, results ...*Result) error {
	began := time.Now()
	c, err := r.simulate(ctx, "compare", share, limit, results...)
	if err != nil {
		return err
	}
	for i, result := range results {
		r.record(result, c, i)
		if i > 0 {
			result.Saving = c.Savings[i]
			result.sharpen(r.Baseline.Cost)
		}
		result.Elapsed += time.Since(began) / time.Duration(len(results))
	}
	return nil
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
	if width(indirect) < width(r.Cost) || bounded(indirect) && cmp.Compare(r.Saving.Mean, 0) != cmp.Compare(baseline.Mean, r.Cost.Mean) {
		r.Cost = indirect
	}
}

func difference(a, b mdp.Estimate) mdp.Estimate {
	return mdp.Estimate{Mean: a.Mean - b.Mean, Lower: a.Lower - b.Upper, Upper: a.Upper - b.Lower}
}
