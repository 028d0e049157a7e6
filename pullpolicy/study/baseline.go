package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
)

const (
	// usualTuning is the part of the pull policies' time that goes into tuning them.
	// The rest is for comparing them, which gives the cost that all savings refer to.
	usualTuning = 0.8

	// Measuring a component of manyStocks can take timeToMeasure for each. Tuning gives
	// way to that, down to leastTuning, if there is no solver to take time from.
	timeToMeasure = 100 * time.Millisecond
	leastTuning   = 0.35

	// A network of manyStocks or more, with less than timeForAllKinds for each, has
	// only the plain kinds tuned. The others need longer to catch up with those.
	manyStocks      = 100
	timeForAllKinds = 50 * time.Millisecond

	// With less than timeForSolver for each component, a solver can do little, and the
	// pull policies may take crowdedShare of the budget.
	timeForSolver = 500 * time.Millisecond
	crowdedShare  = 0.75

	// Tuning to service targets takes longer, and gets targetFactor times the usual share.
	targetFactor = 1.6
)

// briefKinds are the kinds that a brief study tunes. Each of the others contains
// one of them, or is seldom best.
var briefKinds = []pullpolicy.Kind{pullpolicy.Kanban, pullpolicy.BaseStock, pullpolicy.MinMax}

// plainKinds are the kinds with the fewest numbers to tune.
var plainKinds = []pullpolicy.Kind{pullpolicy.BaseStock, pullpolicy.MinMax}

// findBaseline tunes and compares the pull policies, and sets the baseline.
func (r *runner) findBaseline(ctx context.Context) error {
	began, s := time.Now(), r.settings
	groups, limit := r.planTuning()
	var results []*Result
	if s.Given != nil {
		results = append(results, &Result{Name: Given, Policy: s.Given, Cost: unknown, Ending: Converged})
	}
	var unmet error
	for _, kinds := range groups {
		tuned, err := r.tune(ctx, kinds, portion(limit, r.tuningShare(limit)/float64(len(groups))), results)
		if missed, ok := errors.AsType[*mdp.TargetError](err); ok {
			unmet = missed
			r.leaveOut(string(kinds[0]), missed.Error())
		} else if err != nil {
			return err
		}
		if results = append(results, tuned...); ctx.Err() != nil && results != nil {
			break
		}
	}
	if results == nil {
		return unmet
	}

	// One tuning ranks its own results, but not those of another.
	ranked := s.Given != nil || len(groups) == 1 && s.Checkpoint.Path == ""
	if err := r.chooseBaseline(ctx, results, ranked, remaining(limit, began)); err != nil {
		return err
	}
	if err := r.compareWithBaseline(ctx, results, remaining(limit, began)); err != nil {
		return err
	}
	if s.Given == nil {
		if err := r.reviseBaseline(ctx, results, remaining(limit, began)); err != nil {
			return err
		}
	}
	for _, result := range results {
		if result != r.Baseline {
			result.sharpen(r.Baseline.Cost)
		}
	}
	if s.picking() {
		results = r.withoutUnmeasured(results)
	}
	if s.picking() || s.Given != nil || len(named(s, pullpolicy.Kinds())) > 0 {
		order := append([]string{Given}, Names()...)
		slices.SortFunc(results, func(a, b *Result) int { return slices.Index(order, a.Name) - slices.Index(order, b.Name) })
		r.Results = results
	}
	return nil
}

// tuningShare returns the part of the pull policies' time that goes into tuning them.
func (r *runner) tuningShare(limit time.Duration) float64 {
	stocks := 0
	for _, component := range r.Model.Components() {
		stocks = max(stocks, len(component.Nodes()))
	}
	if limit == 0 || stocks < manyStocks || r.settings.picking() || len(named(r.settings, solverNames)) > 0 {
		return usualTuning
	}
	return min(max(1-float64(stocks)*timeToMeasure.Seconds()/limit.Seconds(), leastTuning), usualTuning)
}

// withoutUnmeasured leaves out the pull policies that have no cost, but for the baseline.
func (r *runner) withoutUnmeasured(results []*Result) []*Result {
	var names []string
	results = slices.DeleteFunc(results, func(result *Result) bool {
		unmeasured := !known(result.Cost) && result != r.Baseline
		if unmeasured {
			names = append(names, result.Name)
		}
		return unmeasured
	})
	if names != nil {
		r.Notes = append(r.Notes, fmt.Sprintf("there was no time to measure %s; raise %s", strings.Join(names, ", "), r.settings.flag("Time")))
	}
	return results
}

// planTuning returns the groups of kinds to tune, and the time for the whole baseline.
// Kinds in one group compete, so that only the promising ones are tuned to the end.
func (r *runner) planTuning() (groups [][]pullpolicy.Kind, limit time.Duration) {
	s, left := r.settings, r.clock.left()
	kinds, solvers := named(s, pullpolicy.Kinds()), len(named(s, solverNames))
	usual := usualBudget(r.Model)
	if s.MaxIterations > 0 {
		usual = 0
	}
	switch {
	case len(kinds) > 0:
		groups, limit = slices.Collect(slices.Chunk(kinds, 1)), portion(left, float64(len(kinds))/float64(len(kinds)+solvers))
		if s.MaxIterations == 0 {
			limit = cmp.Or(limit, longest*time.Duration(len(kinds)))
		}
		return groups, limit
	case s.Given != nil && solvers == 0:
		return nil, cmp.Or(left, usual)
	case s.Given != nil:
		return nil, portion(cmp.Or(left, usual), comparisonShare/float64(solvers))
	}
	whole, share := cmp.Or(left, usual), baselineShare/float64(max(solvers, 1))
	components, stocks := time.Duration(len(r.Model.Components())), time.Duration(len(r.Model.Nodes()))
	if s.picking() && components > 1 && whole/components < timeForSolver {
		share = crowdedShare
	} else if len(r.Model.Targets()) > 0 {
		share *= targetFactor
	}
	switch kinds, limit = pullpolicy.Kinds(), portion(whole, share); {
	case limit > 0 && stocks >= manyStocks && limit/stocks < timeForAllKinds:
		kinds = plainKinds
		r.Notes = append(r.Notes, "only base-stock and min-max were tuned, as the budget is short for this many stocks")
	case s.Brief:
		kinds = briefKinds
	}
	return [][]pullpolicy.Kind{kinds}, limit
}
