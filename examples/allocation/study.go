package main

import (
	"context"
	"slices"

	"github.com/longrun/longrun/mpi"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/supplychain"
)

var exact mpi.Solver[state, action]

// A study holds the exact costs of policies on one network.
type study struct {
	name    string
	optimum float64

	// kinds has the cost of each of [pullpolicy.Kinds], tuned.
	kinds []float64

	// With the ordering fixed, shipping has the cost of each of
	// [pullpolicy.Allocations], and then that of optimal shipping. It is nil if
	// the network has nothing to allocate.
	shipping []float64
}

func examine(ctx context.Context, m *supplychain.Model, ordering pullpolicy.Kind, seed uint64) (*study, error) {
	best, err := exact.Solve(ctx, m, m.Start(), nil)
	if err != nil {
		return nil, err
	}
	s := &study{optimum: best.Gain}
	tuner := pullpolicy.SBOS{Seed: seed, Allocations: pullpolicy.Allocations()}
	var tuned []*pullpolicy.Policy
	for _, kind := range pullpolicy.Kinds() {
		result, err := tuner.Tune(ctx, m, kind, tuned...)
		if err != nil {
			return nil, err
		}
		cost, err := exact.Evaluate(ctx, m, m.Start(), result.Policy)
		if err != nil {
			return nil, err
		}
		tuned, s.kinds = append(tuned, result.Policy), append(s.kinds, cost.Gain)
		if kind == ordering && slices.ContainsFunc(m.Nodes(), divides) {
			if s.shipping, err = shippingCosts(ctx, m, result.Policy); err != nil {
				return nil, err
			}
		}
	}
	return s, nil
}

// shippingCosts returns the cost of p's ordering under each rule, and under optimal shipping.
func shippingCosts(ctx context.Context, m *supplychain.Model, p *pullpolicy.Policy) ([]float64, error) {
	var costs []float64
	parameters := p.Parameters()
	for _, parameters.Allocation = range pullpolicy.Allocations() {
		variant, err := pullpolicy.New(m, parameters)
		if err != nil {
			return nil, err
		}
		cost, err := exact.Evaluate(ctx, m, m.Start(), variant)
		if err != nil {
			return nil, err
		}
		costs = append(costs, cost.Gain)
	}
	optimal, parts := 0.0, p.Parts()
	for k, component := range m.Components() {
		best, err := exact.Solve(ctx, shipping{component, parts[k].(*pullpolicy.Policy)}, component.Start(), parts[k])
		if err != nil {
			return nil, err
		}
		optimal += best.Gain
	}
	return append(costs, optimal), nil
}
