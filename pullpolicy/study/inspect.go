package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/budget"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy/study/internal/text"
	"github.com/longrun/longrun/supplychain"
)

const (
	// inspectedShare is the share of a comparison's periods in which a policy is
	// measured by stock. Warnings and fill rates need less precision than savings.
	inspectedShare = 1.0 / 16

	// A capacity binds if it cuts off the order in bindingShare of the periods.
	bindingShare = 0.05

	// An order cost is evaded if an order arrives in evasiveDeliveries or more on average.
	evasiveDeliveries = 1.5
)

// inspect measures the best policy by stock and warns of artefacts. If there are
// sales, it measures and replays every policy.
func (r *runner) inspect(ctx context.Context) error {
	r.report("measuring", mdp.Progress{Phase: mdp.Estimating, Parts: 1, Gain: math.NaN()})
	ctx, cancel := budget.Grace(ctx, grace, remaining(r.clock.whole, r.clock.began))
	defer cancel()
	best := r.Best()
	results := slices.Compact([]*Result{best, r.Baseline})
	if r.sales != nil {
		for _, result := range r.All() {
			if !result.KeptBaseline && !slices.Contains(results, result) {
				results = append(results, result)
			}
		}
		if err := r.replay(ctx, results); err != nil {
			return err
		}
	}
	for k, result := range results {
		limited, cancel := budget.Share(ctx, 1/float64(min(len(results)-k, 2)))
		measures, err := r.Model.Measure(limited, result.Policy, r.simulation("inspect", inspectedShare, result))
		cutShort := limited.Err() != nil
		if cancel(); measures == nil && !cutShort && !errors.Is(err, mdp.ErrNotConverged) {
			return err
		}
		result.Simulated = measures
	}
	if measured := cmp.Or(best.Simulated, r.Baseline.Simulated); measured != nil {
		r.Warnings = artefacts(r.Model, measured)
	}
	return nil
}

// artefacts says where a policy's cost owes something to the way in which the
// network is described.
func artefacts(m *supplychain.Model, measures *supplychain.Measures) (warnings []string) {
	var binding []int
	var evaded []string
	for i, n := range m.Nodes() {
		p := measures.Stocks[i]
		if p.AtCapacity >= bindingShare {
			binding = append(binding, i)
		}
		paysByOrder := func(link *supplychain.Supply) bool {
			return link.From != "" && link.OrderCost > 0 && link.DeliveryCost == 0
		}
		if slices.ContainsFunc(n.Supplies(), paysByOrder) && p.Orders > 0 && p.Deliveries >= evasiveDeliveries*p.Orders {
			evaded = append(evaded, fmt.Sprintf("%s (%.1f deliveries for each order)", n.Name(), p.Deliveries/p.Orders))
		}
	}
	if binding != nil {
		slices.SortStableFunc(binding, func(i, j int) int { return cmp.Compare(measures.Stocks[j].AtCapacity, measures.Stocks[i].AtCapacity) })
		var names []string
		for _, i := range binding {
			names = append(names, fmt.Sprintf("%s (%.0f%% of periods)", m.Nodes()[i].Name(), 100*measures.Stocks[i].AtCapacity))
		}
		warnings = append(warnings, fmt.Sprintf("the capacity binds at %s; if it is no real limit, raise it or leave it out, and the cost may fall", text.List(names, mostListed)))
	}
	if evaded != nil {
		warnings = append(warnings, fmt.Sprintf("the policy evades order_cost at %s, by ordering in bulk and taking the goods bit by bit; if you pay for each delivery, write delivery_cost instead", text.List(evaded, mostListed)))
	}
	return warnings
}
