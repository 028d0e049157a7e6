package study

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/pullpolicy/study/internal/trial"
)

var unknown = mdp.Estimate{Mean: math.NaN(), Lower: math.Inf(-1), Upper: math.Inf(1)}

func known(e mdp.Estimate) bool { return !math.IsNaN(e.Mean) }

func width(e mdp.Estimate) float64 {
	if !known(e) {
		return math.Inf(1)
	}
	return e.Upper - e.Lower
}

// grace is how long a simulation may go on once the study is cancelled.
const grace = 200 * time.Millisecond

// simulate compares the results' policies for at most limit, unless that is
// zero. A purpose gives the same random numbers in every call.
func (r *runner) simulate(ctx context.Context, purpose string, share int, limit time.Duration, results ...*Result) (c *mdp.Comparison, unsettled, err error) {
	r.report("comparing", mdp.Progress{Phase: mdp.Estimating, Parts: 1, Gain: math.NaN()})
	patient, cancel := trial.Patient(ctx, grace, limit)
	defer cancel()
	var policies []Policy
	for _, result := range results {
		policies = append(policies, result.Policy)
	}
	settings := trial.Simulation(r.Model, random.Derive(r.Settings.Seed, purpose), policies...)
	settings.Periods, settings.MaxPeriods = settings.Periods/share, settings.MaxPeriods/share
	c, err = mdp.Compare(patient, r.Model, r.Model.Start(), policies, settings)
	if c == nil {
		return nil, nil, err
	}
	if errors.Is(err, mdp.ErrNotConverged) {
		unsettled = errors.New("the simulation did not settle, so the interval may be too narrow or the cost unbounded")
	}
	return c, unsettled, nil
}

// compareWithBest sets the baseline, and each result's cost and saving. The
// baseline is chosen on other random numbers than those that measure it.
func (r *runner) compareWithBest(ctx context.Context, results []*Result, limit time.Duration) error {
	began, best := time.Now(), 0
	if r.Given == nil && len(results) > 1 {
		c, _, err := r.simulate(ctx, "baseline", 4, (limit+3)/4, results...)
		if err != nil {
			return err
		}
		for i, cost := range c.Costs {
			if !known(cost) && results[i].Name == string(pullpolicy.BaseStock) || cost.Mean < c.Costs[best].Mean {
				best = i
			}
		}
	}
	r.Baseline = results[best]
	ordered := slices.Concat(results[best:], results[:best])
	c, unsettled, err := r.simulate(ctx, "compare", 1, remaining(limit, began), ordered...)
	if err != nil {
		return err
	}
	for i, result := range ordered {
		if result.Saving = c.Savings[i]; known(c.Costs[i]) || result.Iterations == 0 {
			result.Cost = c.Costs[i]
		}
		result.note(unsettled)
		result.Elapsed += time.Since(began) / time.Duration(len(results))
	}
	r.Baseline.Saving = mdp.Estimate{}
	return nil
}

func (r *Result) note(err error) {
	if err != nil {
		r.Notes = append(r.Notes, err.Error())
	}
}

// remaining returns what is left of a limit, where zero is none.
func remaining(limit time.Duration, began time.Time) time.Duration {
	if limit == 0 {
		return 0
	}
	return max(limit-time.Since(began), 1)
}

// compare measures a solver's result on the random numbers of the pull policies.
// It keeps the solver's own estimates if there is too little time to match them.
func (r *runner) compare(ctx context.Context, result *Result, limit time.Duration) error {
	c, unsettled, err := r.simulate(ctx, "compare", 1, limit, r.Baseline, result)
	if err != nil {
		return err
	}
	if width(c.Savings[1]) <= 2*width(result.Saving) && known(c.Savings[1]) {
		if result.Saving = c.Savings[1]; !result.Certified {
			result.Cost = c.Costs[1]
			result.note(unsettled)
		}
	}
	if width(c.Costs[0]) < width(r.Baseline.Cost)/2 && !slices.Contains(r.Results, r.Baseline) {
		r.Baseline.Cost = c.Costs[0]
	}
	return nil
}

// sharpen replaces a cost by the baseline's less the saving, if that is more
// precise, as it is when the policy could be simulated only briefly. Adding the
// half-widths errs on the safe side, however the two estimates are correlated.
func (r *Result) sharpen(baseline mdp.Estimate) {
	indirect := mdp.Estimate{Mean: baseline.Mean - r.Saving.Mean, Lower: baseline.Lower - r.Saving.Upper, Upper: baseline.Upper - r.Saving.Lower}
	if width(indirect) < width(r.Cost) && !r.Certified {
		r.Cost = indirect
	}
}
