package supplychain_test

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	sc "github.com/longrun/longrun/supplychain"
)

// everyDraw calls visit for each joint outcome of a period, with its probability.
func (s literalState) everyDraw(visit func(draw literalDraw, p float64)) {
	nodes, routes := s.m.Nodes(), s.m.Routes()
	draw := literalDraw{make([]int, len(nodes)), make([]int, len(nodes)), make([]float64, len(routes))}

	// Given the common factor, all draws are independent. Each branch has a chance
	// for each value of the factor on a grid, which the trapezoid rule adds up.
	factors, weights := []float64{0}, []float64{1}
	if slices.ContainsFunc(nodes, func(n sc.Node) bool { return n.Demand != nil && n.Demand.Correlation > 0 }) {
		const step = 0.125
		factors, weights = nil, nil
		for z := -8.0; z <= 8; z += step {
			factors, weights = append(factors, z), append(weights, step*distuv.UnitNormal.Prob(z))
		}
	}
	type branch struct {
		take   func()
		chance []float64
	}
	var forks [][]branch
	evenly := func(p float64) []float64 { return slices.Repeat([]float64{p}, len(factors)) }
	for i, n := range nodes {
		var outputs, demands []branch
		if draw.output[i] = math.MaxInt; n.Make != nil {
			for value, p := range n.Make.Output.InPhase(s.phase).All() {
				outputs = append(outputs, branch{func() { draw.output[i] = value }, evenly(p)})
			}
		}
		if n.Demand != nil {
			below, rho := 0.0, n.Demand.Correlation
			atMost := func(p, z float64) float64 {
				return distuv.UnitNormal.CDF((distuv.UnitNormal.Quantile(min(p, 1)) - math.Sqrt(rho)*z) / math.Sqrt(1-rho))
			}
			for value, p := range n.Demand.PerPeriod.InPhase(s.phase).All() {
				b := branch{take: func() { draw.demand[i] = value }}
				for _, z := range factors {
					b.chance = append(b.chance, atMost(below+p, z)-atMost(below, z))
				}
				demands, below = append(demands, b), below+p
			}
		}
		forks = append(forks, outputs, demands)
	}
	for k, r := range routes {
		if r.Supply == nil || r.Supply.RandomLeadTime == nil {
			continue
		}
		cuts := map[float64]bool{0: true}
		for age := range r.Supply.RandomLeadTime.All() {
			cuts[hazard(*r.Supply.RandomLeadTime, age)] = true
		}
		var stretches []branch
		for sorted := slices.Sorted(maps.Keys(cuts)); len(sorted) > 1; sorted = sorted[1:] {
			middle := (sorted[0] + sorted[1]) / 2
			stretches = append(stretches, branch{func() { draw.uniform[k] = middle }, evenly(sorted[1] - sorted[0])})
		}
		forks = append(forks, stretches)
	}
	var follow func(forks [][]branch, weights []float64)
	follow = func(forks [][]branch, weights []float64) {
		if len(forks) == 0 {
			visit(draw, floats.Sum(weights))
			return
		}
		for _, b := range forks[0] {
			b.take()
			follow(forks[1:], floats.MulTo(make([]float64, len(weights)), weights, b.chance))
		}
	}
	follow(slices.DeleteFunc(forks, func(fork []branch) bool { return fork == nil }), weights)
}
