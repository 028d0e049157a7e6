package solve

import (
	"context"
	"fmt"
	"iter"
	"math"

	"github.com/longrun/longrun/internal/budget"
	"github.com/longrun/longrun/internal/traits"
	"github.com/longrun/longrun/mdp"
)

const (
	// solvingShare of the time left goes to solving at some prices, and the rest
	// suffices to evaluate the one policy that this gives.
	solvingShare = 0.8

	// Shortfalls are evaluated in thousandths, since a solver's tolerance is meant for
	// costs. At the default one, service is then known to within serviceRounding.
	shortfallScale, serviceRounding = 1e3, 1e-8

	// Bounds this close, as a share of the cost or of 1, certify a policy as optimal.
	// It leaves room for the tolerances of the several solves that they come from.
	optimalGap = 1e-5

	// maxLevels is more levels of working limits than any solver tries.
	maxLevels = 64
)

func tight(e mdp.Estimate) bool { return e.Upper-e.Lower <= optimalGap*max(math.Abs(e.Mean), 1) }

// meetTargets solves a task by Lagrangian relaxation. At any prices, the priced
// optimum less the price of the shortfalls allowed is a lower bound on the cost of
// meeting the targets. The solution's bounds are the best such one and the policy's
// own upper bound, so they enclose both its cost and the optimum.
func (solve Func[S, A]) meetTargets(ctx context.Context, task Task[S, A], m mdp.Constrained[S, A]) (*mdp.Solution[S, A], error) {
	targets, bound := m.Targets(), math.Inf(-1)
	var last *mdp.Solution[S, A]
	best, err := movePrices(ctx, task, m, func(ctx context.Context, task Task[S, A], _ int) (*round[*mdp.Solution[S, A]], error) {
		limited, cancel := budget.Share(ctx, solvingShare)
		defer cancel()
		solution, err := solve(limited, task.within(limited))
		if solution == nil {
			return nil, Timed(ctx, err)
		}
		relaxed := solution.Lower
		for k, target := range targets {
			relaxed -= task.Prices[k] * (1 - target.Level)
		}
		last, bound = solution, max(bound, relaxed)
		if !bounded(costOf(solution)) {
			return nil, Timed(ctx, err)
		}
		r, unmeasured := solve.evaluate(ctx, task, solution)
		return r, joinDistinct(Timed(ctx, err), unmeasured)
	}, func(err error) bool { return err == nil })
	if best == nil {
		if last == nil || !Stopped(err) {
			return nil, err
		}
		solution := Unknown(last.Policy)
		solution.KeptInitial, solution.Iterations, solution.Service = last.KeptInitial, last.Iterations, unknownService(targets)
		return solution, err
	}

	// A policy that no prices make optimal can still be the cheapest to meet the targets.
	if task.Initial != nil {
		kept := *best.result
		kept.Policy, kept.KeptInitial, kept.Reason = task.Initial, true, mdp.WorseCandidate
		r, _ := solve.evaluate(ctx, task.pricedAt(m, best.prices), &kept)
		if r != nil && r.met(targets) && (!best.met(targets) || r.cost.Upper < best.cost.Lower) {
			best = r
		}
	}
	solution := best.result
	solution.Gain, solution.Lower, solution.Upper = best.cost.Mean, min(bound, best.cost.Lower), best.cost.Upper
	solution.Iterations = last.Iterations
	solution.Service = &mdp.Service{Targets: targets, Reached: best.service, Prices: best.prices, Bound: solution.Lower}
	if !best.met(targets) {
		return solution, joinDistinct(missed(targets, best.service), err)
	}
	if solution.Service.Optimal = tight(costOf(solution)); !solution.Service.Optimal {
		addNotes(solution, "the policy meets the targets and is not certified as the cheapest to do so; none costs less than the lower bound")
	}
	return solution, err
}

// evaluate finds the unpriced cost and the service of a solution to a priced task,
// within the solution's working limits.
func (solve Func[S, A]) evaluate(ctx context.Context, task Task[S, A], s *mdp.Solution[S, A]) (*round[*mdp.Solution[S, A]], error) {
	m := traits.Of(truncatedTo(task.Model, s.Limits))
	average := func(cost func(S, A) float64) (mdp.Estimate, error) {
		only := chain[S, A]{m.Enumerable, m, s.Policy, cost}
		result, err := solve(ctx, Task[S, A]{Model: only, Start: task.Start, Parts: task.Parts, Deadline: task.Deadline, Report: func(mdp.Progress) {}})
		if result == nil || !bounded(costOf(result)) {
			return mdp.Estimate{}, fmt.Errorf("evaluating the service: %w", err)
		}
		return costOf(result), nil
	}
	r := &round[*mdp.Solution[S, A]]{result: s}
	for k := range task.Prices {
		e, err := average(func(s S, a A) float64 { return shortfallScale * task.Unpriced.Shortfalls(nil, s, a)[k] })
		if err != nil {
			return nil, err
		}
		service := mdp.Estimate{Mean: 1 - e.Mean/shortfallScale, Lower: 1 - e.Upper/shortfallScale, Upper: 1 - e.Lower/shortfallScale}
		r.service, r.assured = append(r.service, service), append(r.assured, service.Lower+serviceRounding)
	}
	var err error
	r.cost, err = average(func(s S, a A) float64 {
		cost := m.Enumerable.Cost(s, a)
		for k, shortfall := range task.Unpriced.Shortfalls(nil, s, a) {
			cost -= task.Prices[k] * shortfall
		}
		return cost
	})
	if err != nil {
		return nil, err
	}
	return r, nil
}

// truncatedTo returns m within the working limits that it describes so, if any.
func truncatedTo[S comparable, A any](m mdp.Model[S, A], limits string) mdp.Model[S, A] {
	if t := traits.Of(m).Truncatable; t != nil && limits != "" {
		for level := range maxLevels {
			if truncated, own := t.Truncated(level); own == limits {
				return truncated
			}
		}
	}
	return m
}

// A chain is a model held to one policy and given another cost, so that to solve it
// is to find that cost's long-run average.
type chain[S comparable, A any] struct {
	mdp.Enumerable[S, A]
	traits traits.Traits[S, A]
	policy mdp.Policy[S, A]
	cost   func(S, A) float64
}

func (c chain[S, A]) Actions(s S) iter.Seq[A] {
	return func(yield func(A) bool) { yield(c.policy.Action(s)) }
}

func (c chain[S, A]) Cost(s S, a A) float64 { return c.cost(s, a) }

func (c chain[S, A]) Duration(s S, a A) float64 {
	if c.traits.SemiMarkov == nil {
		return 1
	}
	return c.traits.SemiMarkov.Duration(s, a)
}

func (c chain[S, A]) After(s S, a A) S {
	if c.traits.PostDecision == nil {
		return s
	}
	return c.traits.PostDecision.After(s, a)
}
