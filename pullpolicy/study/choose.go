package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/longrun/longrun/internal/budget"
	"github.com/longrun/longrun/internal/index"
	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain"
)

const (
	// quickStates is the most states of a component that the exact solver takes
	// on unasked. It solves that many in a few seconds.
	quickStates = 500_000

	// A component's novelty is the share of the baseline's states that are still new
	// late in a run. The exact solver is worth trying up to exactNovelty, and a table
	// of visited states up to tableNovelty.
	exactNovelty = 0.05
	tableNovelty = 0.5

	// The least and the most periods in a probe of the novelty, unless time runs out.
	shortestProbe, longestProbe = 1 << 11, 1 << 15

	// A tabular solver tries every order in every state. It has no hope if the states
	// that the baseline visits, times its largest order in lots, are more than mostPairs.
	mostPairs = 4_000_000

	// The shares of the time that is left which the probe, the exact solver and the
	// tabular one may take. The fitted solver gets the rest.
	probeShare, exactShare, tableShare = 0.05, 0.6, 0.25
)

// runNamedSolvers gives each its budget, or an even share of the study's if the
// baseline has taken some of that.
func (r *runner) runNamedSolvers(ctx context.Context) error {
	var problems []error
	names := named(r.settings, solverNames)
	for k, name := range names {
		limit := shorter(r.settings.Time, portion(r.clock.left(), 1/float64(len(names)-k)))
		if name == Fitted && limit == 0 && r.settings.MaxIterations == 0 {
			limit = max(usualBudget(r.Model), time.Minute)
		}
		_, err := r.solve(ctx, name, r.everything(), limit)
		problems = append(problems, err)
	}
	return errors.Join(problems...)
}

// pickSolvers solves the components with few states exactly, and gives the rest of
// the time to the simulation-based solvers that suit the others.
func (r *runner) pickSolvers(ctx context.Context) error {
	novelty := r.novelty(ctx, portion(r.clock.left(), probeShare))
	if ctx.Err() != nil {
		return nil
	}
	open := r.everything()
	small, large := open.divide(func(k int) bool { return novelty[k] <= exactNovelty })
	var problems []error
	if len(small.components) == 0 {
		r.leaveOut(Exact, "the network has too many states")
	} else {
		exact, err := r.solve(ctx, Exact, small, portion(r.clock.left(), exactShare*math.Sqrt(small.share())))
		if problems = append(problems, err); exact != nil && exact.Ending == Converged && (!exact.KeptBaseline || len(large.components) == 0) {
			open = large.beside(exact.Policy)
		}
	}
	if len(open.components) == 0 {
		// With the optimum known, SBMPI only shows how near simulation comes.
		if !r.settings.Brief {
			_, err := r.solve(ctx, Tabular, r.everything(), portion(r.clock.left(), tableShare))
			problems = append(problems, err)
		}
		return errors.Join(problems...)
	}
	if slices.ContainsFunc(open.components, func(k int) bool { return novelty[k] > tableNovelty }) {
		r.leaveOut(Tabular, "the network has too many states for a table")
	} else {
		_, err := r.solve(ctx, Tabular, open, portion(r.clock.left(), tableShare))
		problems = append(problems, err)
	}
	_, err := r.solve(ctx, Fitted, open, r.clock.left())
	return errors.Join(append(problems, err)...)
}

func (r *runner) leaveOut(solver, reason string) {
	r.Notes = append(r.Notes, fmt.Sprintf("%s was left out, as %s", solver, reason))
}

// novelty returns, for each component, the share of the baseline's states that are
// new in the second half of a run.
func (r *runner) novelty(ctx context.Context, limit time.Duration) []float64 {
	components, policies := r.Model.Components(), split(r.Model, r.Baseline.Policy)
	novelty, weights := make([]float64, len(components)), make([]float64, len(components))
	for k, component := range components {
		weights[k] = float64(len(component.Nodes()))
	}
	ctx, cancel := budget.Limit(ctx, limit)
	defer cancel()
	// The only error would be a policy's panic, which the baseline's simulation has ruled out.
	_ = budget.Each(ctx, par.Workers(), weights, func(ctx context.Context, k int) error {
		novelty[k] = probe(ctx, components[k], policies[k], random.Derive(r.Seed, "novelty"))
		return nil
	})
	return novelty
}

// lotSize returns the step between a route's orders.
func lotSize(m *supplychain.Model, route int) int {
	r := &m.Routes()[route]
	if r.Supply == nil {
		return max(m.Nodes()[r.Stock].Make.Multiple, 1)
	}
	return max(r.Supply.Multiple, 1)
}

// probe returns one component's novelty, or 1 if its volumes are beyond any table.
// Novelty falls as a run goes on, so the run ends once it is low, or if no state at
// all has come back.
func probe(ctx context.Context, m *supplychain.Model, p Policy, seed uint64) float64 {
	var seen index.Index[state]
	largest := 0
	periods, halfway, novelty := 0, 0, 1.0 // halfway counts the states at the last power of two
	for step := range mdp.Trajectory(m, m.Start(), p, seed) {
		if _, added := seen.Add(step.State); added {
			for k, order := range m.Decision(step.Action).Order {
				largest = max(largest, order/lotSize(m, k))
			}
		}
		if float64(seen.Len())*float64(largest) > mostPairs {
			return 1
		}
		if periods++; periods&(periods-1) == 0 {
			novelty, halfway = float64(seen.Len()-halfway)/float64((periods+1)/2), seen.Len()
			if periods >= longestProbe || periods >= shortestProbe && (novelty <= exactNovelty || seen.Len() == periods) {
				break
			}
		}
		if ctx.Err() != nil {
			break
		}
	}
	return novelty
}
