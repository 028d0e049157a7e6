package study

import (
	"context"
	"iter"
	"slices"
	"time"

	"github.com/longrun/longrun/internal/index"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
)

const (
	// quickStates is the most states of a component that the exact solver takes
	// on unasked. It solves that many in a few seconds.
	quickStates = 500_000

	// A table is worth trying if at most the share tableNovelty of the baseline's
	// states are new after probePeriods. Above fittedNovelty, so is a fitted function.
	probePeriods  = 20_000
	tableNovelty  = 0.5
	fittedNovelty = 0.05
)

// kinds returns the pull policies that were asked for.
func (r *runner) kinds() []pullpolicy.Kind {
	switch {
	case r.picking && r.Brief:
		return starters
	case r.picking:
		return pullpolicy.Kinds()
	}
	return slices.DeleteFunc(pullpolicy.Kinds(), func(k pullpolicy.Kind) bool { return !slices.Contains(r.Policies, string(k)) })
}

// starters are the kinds that are tuned when only a start for a solver is needed.
var starters = []pullpolicy.Kind{pullpolicy.Kanban, pullpolicy.BaseStock}

// solvers yields the solvers to run. Each choice may rest on the runs before it.
func (r *runner) solvers(ctx context.Context) iter.Seq[string] {
	if !r.picking {
		return slices.Values(slices.DeleteFunc([]string{Exact, Tabular, Fitted}, func(name string) bool { return !slices.Contains(r.Policies, name) }))
	}
	return func(yield func(string) bool) {
		novelty := r.novelty(ctx)
		if ctx.Err() == nil && novelty > fittedNovelty {
			left := Exact + " was"
			if novelty > tableNovelty {
				left = Exact + " and " + Tabular + " were"
			}
			r.Notes = append(r.Notes, left+" left out, as the network has too many states")
		}
		if novelty <= fittedNovelty && !yield(Exact) {
			return
		}
		solved := r.Best().Certified
		if novelty <= tableNovelty && !(solved && r.Brief) && !yield(Tabular) {
			return
		}
		tabled := r.Results[len(r.Results)-1].Name == Tabular
		if !solved && (novelty > fittedNovelty || !tabled) {
			yield(Fitted)
		}
	}
}

// novelty returns the share of the baseline's states that are still new in the
// second half of a run, in the component where it is greatest.
func (r *runner) novelty(ctx context.Context) float64 {
	most, policies := 0, mdp.Split(r.Model, r.Baseline.Policy, r.Model.Start())
	for k, component := range r.Model.Components() {
		var seen index.Index[state]
		periods, fresh := 0, 0
		for step := range mdp.Trajectory(component, component.Start(), policies[k], random.Derive(r.Settings.Seed, "novelty")) {
			if _, added := seen.Add(step.State); added && periods >= probePeriods {
				fresh++
			}
			if periods++; periods == 2*probePeriods || ctx.Err() != nil {
				break
			}
			if periods == probePeriods/10 && seen.Len() == periods {
				return 1 // no state has come back
			}
		}
		most = max(most, fresh)
	}
	return float64(most) / probePeriods
}

// budget returns the time for a policy, or zero for no limit.
func (r *runner) budget(name string) time.Duration {
	if r.Time > 0 || !r.picking || r.MaxIterations > 0 {
		return r.Time
	}
	return r.usualBudget(name)
}

// usualBudget suits the network's size. With five stocks, the pull policies and
// the two tabular solvers together get under 30 seconds.
func (r *runner) usualBudget(name string) time.Duration {
	each := time.Duration(min(max(len(r.Model.Nodes()), 5), 60)) * time.Second
	switch name {
	case Exact:
		return each * 2
	case Tabular:
		return each * 8 / 5
	case Fitted:
		return each * 5
	}
	return each * 2 / 5
}

// searchTime returns what a budget leaves for the search, once the comparison
// has its share.
func searchTime(budget time.Duration) time.Duration { return budget - budget/8 }
