// Package trial sizes the simulations that a study and its report run.
package trial

import (
	"context"
	"slices"
	"time"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/supplychain"
)

type (
	state  = supplychain.State
	action = supplychain.Action
	policy = mdp.Policy[state, action]
)

// Patient returns a context that outlasts ctx by grace, and ends after limit
// unless that is zero.
func Patient(ctx context.Context, grace, limit time.Duration) (context.Context, context.CancelFunc) {
	patient, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	if limit > 0 {
		time.AfterFunc(limit, cancel)
	}
	return patient, func() { stop(); cancel() }
}

// Simulation returns settings that suit m and the slowest of some policies. They
// need no more than a few seconds, and may be cut short: the warm-up comes first.
func Simulation(m *supplychain.Model, seed uint64, policies ...policy) mdp.Simulation {
	periods := min(max(10_000_000/len(m.Nodes()), 20_000), 1_000_000)
	s := mdp.Simulation{Periods: periods, MaxPeriods: 8 * periods, WarmUp: 8 * (slices.Max(Depths(m, leadTime)) + 4), Seed: seed}
	if slices.ContainsFunc(policies, searches) {
		s.Periods, s.MaxPeriods, s.Batches = periods/16, periods/16, 8
	}
	return s
}

// searches reports whether p may have to search for its actions, as a fitted
// policy does, which takes a thousand times longer than a rule or a table.
func searches(p policy) bool {
	switch p := p.(type) {
	case nil, *pullpolicy.Policy:
		return false
	case mdp.Tabular[state, action]:
		return searches(p.Fallback())
	case mdp.SeparablePolicy[state, action]:
		return slices.ContainsFunc(p.Parts(), searches)
	}
	return true
}

func leadTime(n supplychain.Node) int { return max(n.LeadTime, 1) }

// Depths returns the length of the longest path that ends with each stock.
func Depths(m *supplychain.Model, length func(supplychain.Node) int) []int {
	depths := make([]int, len(m.Nodes()))
	var depth func(i int) int
	depth = func(i int) int {
		if n := m.Nodes()[i]; depths[i] == 0 {
			above := 0
			if n.Source >= 0 {
				above = depth(n.Source)
			}
			for _, part := range n.Parts {
				above = max(above, depth(part.Stock))
			}
			depths[i] = above + length(n)
		}
		return depths[i]
	}
	for i := range depths {
		depth(i)
	}
	return depths
}
