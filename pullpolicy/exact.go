package pullpolicy

import (
	"context"
	"math"

	"github.com/longrun/longrun/mpi"
	"github.com/longrun/longrun/supplychain"
)

// maxExactWork bounds the states times the outcomes of a policy that is evaluated
// exactly. That is about the work of a short race, and has no noise.
const maxExactWork = 50_000

// exactCost returns a function that gives the exact cost at a point, or +Inf if the
// policy there reaches too many states. It returns nil if any policy would.
func (p *part) exactCost() func(context.Context, []int) float64 {
	outcomes := 1.0
	count := func(d supplychain.Distribution) { outcomes *= float64(d.Max()-d.Min())/p.grain + 1 }
	for _, node := range p.nodes {
		if node.Demand != nil {
			count(node.Demand.PerPeriod)
		}
		if node.Make != nil {
			count(node.Make.Output)
		}
	}
	if outcomes*outcomes > maxExactWork { // each outcome leads to a state
		return nil
	}
	solver := mpi.Solver[supplychain.State, supplychain.Action]{MaxStates: int(maxExactWork / max(outcomes, 16)), Tolerance: 1e-7 * p.grain}
	return func(ctx context.Context, point []int) float64 {
		solution, err := solver.Evaluate(ctx, p.priced, p.priced.Start(), p.policy(p.sharing, point))
		if err != nil {
			return math.Inf(1)
		}
		return solution.Gain
	}
}
