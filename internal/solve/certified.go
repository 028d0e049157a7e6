package solve

import (
	"context"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/traits"
	"github.com/longrun/longrun/mdp"
)

// A Func solves one task, with certain bounds. When ctx ends it returns its best
// solution, if it has one, with ctx's error. It leaves Converged to the frame.
type Func[S comparable, A any] func(ctx context.Context, task Task[S, A]) (*mdp.Solution[S, A], error)

// Run solves m with solve: part by part if m is separable, and at one set of prices
// after another if it has targets.
func Run[S comparable, A any](ctx context.Context, f Frame, m mdp.Model[S, A], start S, initial mdp.Policy[S, A], solve Func[S, A]) (*mdp.Solution[S, A], error) {
	return enclose(ctx, f, m, func(ctx context.Context) (*mdp.Solution[S, A], error) {
		p := newPlan(f, m, start, initial)
		solutions, err := solveEach(ctx, p, func(ctx context.Context, task Task[S, A]) (*mdp.Solution[S, A], error) {
			if constrained := traits.Of(task.Model).Constrained; constrained != nil && !f.Fixed {
				return solve.meetTargets(ctx, task, constrained)
			}
			return solve(ctx, task)
		})
		switch {
		case !slices.ContainsFunc(solutions, func(s *mdp.Solution[S, A]) bool { return s != nil }):
			return nil, err
		case p.separable == nil:
			return solutions[0], err
		}
		return p.add(solutions), err
	})
}

// add adds up the parts' solutions. A part that has none follows its initial
// policy, or its first action, at an unknown cost.
func (p *plan[S, A]) add(solutions []*mdp.Solution[S, A]) *mdp.Solution[S, A] {
	sum := &mdp.Solution[S, A]{KeptInitial: p.whole.Initial != nil}
	policies, costs := make([]mdp.Policy[S, A], len(solutions)), make([]mdp.Estimate, len(solutions))
	var limits, notes []string
	for k, s := range solutions {
		if s == nil {
			s = Unknown[S, A](nil)
			s.KeptInitial, solutions[k] = true, s
		}
		policies[k], costs[k] = s.Policy, costOf(s)
		limits, notes = append(limits, s.Limits), append(notes, s.Notes)
		sum.KeptInitial = sum.KeptInitial && s.KeptInitial
		sum.Iterations += s.Iterations
		sum.States += s.States
	}
	cost := addBounds(costs)
	sum.Policy, sum.Gain, sum.Lower, sum.Upper = p.join(policies), cost.Mean, cost.Lower, cost.Upper
	sum.Limits, sum.Notes = distinct(limits, "; "), distinct(notes, "\n")

	// The parts' bounds say nothing about an initial policy that does not split.
	if sum.KeptInitial = sum.KeptInitial && (p.initialSplits() || math.IsNaN(sum.Gain)); sum.KeptInitial {
		sum.Policy, sum.Reason = p.whole.Initial, solutions[0].Reason
	}
	if targets := targetsOf(p.whole.Model); targets != nil && !p.Fixed {
		sum.Service = p.addService(targets, solutions)
		sum.Service.Bound = sum.Lower
	}
	return sum
}

// addService puts together the service of the parts' solutions.
func (p *plan[S, A]) addService(targets []mdp.Target, solutions []*mdp.Solution[S, A]) *mdp.Service {
	service := unknownService(targets)
	service.Prices, service.Optimal = make([]float64, len(targets)), true
	for k, s := range solutions {
		service.Optimal = service.Optimal && (s.Service == nil && tight(costOf(s)) || s.Service != nil && s.Service.Optimal)
		if s.Service != nil {
			place(service.Reached, p.places[k], s.Service.Reached)
			place(service.Prices, p.places[k], s.Service.Prices)
		}
	}
	return service
}

// addBounds returns the sum of certain bounds, rounded outwards.
func addBounds(estimates []mdp.Estimate) (sum mdp.Estimate) {
	for _, e := range estimates {
		sum.Mean += e.Mean
		sum.Lower = math.Nextafter(sum.Lower+e.Lower, math.Inf(-1))
		sum.Upper = math.Nextafter(sum.Upper+e.Upper, math.Inf(1))
	}
	return sum
}
