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

	// firstLookShare is the part of the time for comparing the pull policies in which all
	// are simulated. The rest may go into the baseline alone.
	firstLookShare = 0.5

	// The baseline's interval should reach no further than the share precision of its
	// cost to either side. To get there it may take overtimeShare of the solvers' time.
	precision     = 0.01
	overtimeShare = 2.0 / 3
)

// simulation returns settings for a share of the usual periods. A purpose gives the
// same random numbers in every call.
func (r *runner) simulation(purpose string, share float64, results ...*Result) mdp.Simulation {
	return trial.Simulation(r.Model, random.Derive(r.Seed, purpose), share, policiesOf(results)...)
}

func policiesOf(results []*Result) (policies []Policy) {
	for _, result := range results {
		policies = append(policies, result.Policy)
	}
	return policies
}

// simulate compares the results' policies for at most limit.
func (r *runner) simulate(ctx context.Context, settings mdp.Simulation, limit time.Duration, results ...*Result) (*mdp.Comparison, error) {
	r.report("comparing", mdp.Progress{Phase: mdp.Estimating, Parts: 1, Gain: math.NaN()})
	ctx, cancel := budget.Grace(ctx, grace, limit)
	defer cancel()
	c, err := mdp.Compare(ctx, r.Model, r.Model.Start(), policiesOf(results), settings)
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
	c, err := r.simulate(ctx, r.simulation("baseline", rankingShare, results...), portion(limit, rankingShare), results...)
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
	if r.Baseline.Ending == Limited && !bounded(r.Baseline.Cost) && len(ordered) > 1 {
		// The tuner's own estimate has run out of time already.
		if err := r.measureBaseline(ctx, "compare", limit); err != nil {
			return err
		}
		return r.measure(ctx, remaining(limit, began), ordered...)
	}
	if err := r.measure(ctx, portion(limit, firstLookShare), ordered...); err != nil {
		return err
	}
	return r.measureBaseline(ctx, "compare", remaining(limit, began))
}

// reviseBaseline replaces the baseline by a pull policy that the comparison has shown
// to be better. A tuning that was cut short can rank its results wrongly, and the
// solvers would then start from the worse policy and claim too large a saving.
func (r *runner) reviseBaseline(ctx context.Context, results []*Result, limit time.Duration) error {
	best := bestOf(r.Baseline, results)
	if best == r.Baseline {
		return nil
	}
	lead, compared := best.Saving, best.Cost
	for _, result := range results {
		result.Saving = difference(result.Saving, lead)
	}
	// The comparison has now had a part in the choice, so the cost needs fresh random numbers.
	r.Baseline, best.Saving, best.Cost = best, mdp.Estimate{}, unknown
	err := r.measureBaseline(ctx, "revised baseline", limit)
	if !bounded(best.Cost) {
		best.Cost = compared
	}
	return err
}

// measureBaseline simulates the baseline alone until its cost is precise enough.
func (r *runner) measureBaseline(ctx context.Context, purpose string, limit time.Duration) error {
	began, b := time.Now(), r.Baseline
	if width(b.Cost)/2 <= precision*math.Abs(b.Cost.Mean) || ctx.Err() != nil && known(b.Cost) {
		return nil
	}
	if limit > 0 {
		limit = max(limit, portion(r.clock.left(), overtimeShare))
	}
	settings := r.simulation(purpose, rankingShare, b)
	if settings.Precision = precision; limit > 0 {
		settings.MaxPeriods, settings.Batches = 0, 0 // the defaults suit a deadline
	}
	c, err := r.simulate(ctx, settings, limit, b)
	if err == nil && (width(c.Costs[0]) < width(b.Cost) || !known(b.Cost)) {
		r.record(b, c, 0)
	}
	b.Elapsed += time.Since(began)
	return err
}

// measure records the costs and savings of some results, of which the first is the baseline.
func (r *runner) measure(ctx context.Context, limit time.Duration, results ...*Result) error {
	began := time.Now()
	c, err := r.simulate(ctx, r.simulation("compare", 1, results...), limit, results...)
	if err != nil {
		return err
	}
	for i, result := range results {
		r.record(result, c, i)
		if i > 0 {
			result.Saving = c.Savings[i]
		}
		result.Elapsed += time.Since(began) / time.Duration(len(results))
	}
	return nil
}

// compare measures a solver's result on the random numbers of the pull policies.
// It keeps the solver's own estimates if there is too little time to match them.
func (r *runner) compare(ctx context.Context, result *Result, limit time.Duration) error {
	c, err := r.simulate(ctx, r.simulation("compare", 1, result, r.Baseline), limit, r.Baseline, result)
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
