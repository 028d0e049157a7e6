// Package trial sizes the simulations that a study and its report run.
package trial

import (
	"math"
	"slices"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/supplychain"
)

type policy = mdp.Policy[supplychain.State, supplychain.Action]

const (
	// A simulation covers stockPeriods periods of one stock, which takes about a
	// second, but from fewestPeriods to mostPeriods periods of the network. It may go
	// on for stretch times as long if its cost has not settled.
	stockPeriods               = 10_000_000
	fewestPeriods, mostPeriods = 20_000, 1_000_000
	stretch                    = 8

	// A policy that searches for its actions gets this many times fewer periods.
	searchPenalty = 16

	// Every batch has its own warm-up, so there are few if that is long or slow.
	// Otherwise the simulation takes many, unless its time is short.
	manyBatches, fewBatches = 32, 8

	// shortestBatch is the fewest periods in which a batch can be seen to settle.
	shortestBatch = 320

	// An empty network fills within its longest lead time from end to end. The
	// warm-up is twice that, and slack periods more.
	slack = 32
)

// Simulation returns settings that suit m and the slowest of some policies, with a
// share of the usual periods.
func Simulation(m *supplychain.Model, seed uint64, share float64, policies ...policy) mdp.Simulation {
	periods := int(share * float64(min(max(stockPeriods/len(m.Nodes()), fewestPeriods), mostPeriods)))
	s := mdp.Simulation{WarmUp: WarmUp(m), Seed: seed}
	if slices.ContainsFunc(policies, searches) {
		periods, s.Batches = periods/searchPenalty, fewBatches
	} else if manyBatches*s.WarmUp > periods/2 {
		s.Batches = fewBatches
	}
	s.Periods = max(periods, fewBatches*max(2*s.WarmUp, shortestBatch))
	s.MaxPeriods = stretch * s.Periods
	return s
}

// WarmUp returns the number of periods after which m has forgotten its empty start.
func WarmUp(m *supplychain.Model) int {
	leadTime := func(r *supplychain.Route) int { return max(int(math.Ceil(r.MeanLeadTime)), 1) }
	return 2*(slices.Max(Depths(m, leadTime))+m.Cycle()) + slack
}

// searches reports whether p may have to search for its actions, as a fitted
// policy does, which takes a thousand times longer than a rule or a table.
func searches(p policy) bool {
	switch p := p.(type) {
	case nil, *pullpolicy.Policy:
		return false
	case mdp.Tabular[supplychain.State, supplychain.Action]:
		return searches(p.Fallback())
	case mdp.SeparablePolicy[supplychain.State, supplychain.Action]:
		return slices.ContainsFunc(p.Parts(), searches)
	}
	return true
}

// Depths returns the length of the longest path that ends with each stock. No
// route's length may be zero.
func Depths(m *supplychain.Model, length func(*supplychain.Route) int) []int {
	depths := make([]int, len(m.Nodes()))
	var depth func(i int) int
	depth = func(i int) int {
		if n := &m.Nodes()[i]; depths[i] == 0 {
			for _, r := range n.Routes {
				route, above := &m.Routes()[r], 0
				if route.Source >= 0 {
					above = depth(route.Source)
				}
				for _, part := range n.Parts {
					above = max(above, depth(part.Stock))
				}
				depths[i] = max(depths[i], above+length(route))
			}
		}
		return depths[i]
	}
	for i := range depths {
		depth(i)
	}
	return depths
}
