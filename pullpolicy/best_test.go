package pullpolicy

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain"
)

// Theory says that an optimal policy of these networks is of the given kind.
func TestTunedPolicyIsOptimalWhereItMustBe(t *testing.T) {
	longer(t)
	for name, kind := range map[string]Kind{
		"case-packs": BaseStock, "order-limit": BaseStock, "review": BaseStock,
		"seasons": BaseStock, "late-supplier": BaseStock, "lumpy": MinMax,
	} {
		m := testbed.Supply(t, name)
		p := best(t, SBOS{}, m, BaseStock, MinMax)[0].Policy
		if got, want := exactly(t, m, p), testbed.Reference(t, name).Best; p.Kind() != kind || math.Abs(got-want) > 1e-5 {
			t.Errorf("%s costs %v, want %v with %s:\n%v", name, got, want, kind, p.Plan())
		}
	}
}

func TestMinMaxOnBulkOrders(t *testing.T) {
	longer(t)
	m := testbed.Supply(t, "bulk-orders")
	results := best(t, SBOS{}, m)
	if p := results[0].Policy; p.Kind() != MinMax || compare(t, m, 400_000, p).Costs[0].Upper > 1.001*testbed.Reference(t, "bulk-orders").Best {
		t.Errorf("the cost is %v:\n%v", results[0].Cost, p.Plan())
	}
	var kinds []Kind
	for _, r := range results {
		if kinds = append(kinds, r.Policy.Kind()); r != results[0] && (!r.Dropped || r.Converged || r.Cost.Mean < 6400) {
			t.Errorf("%s orders in every period, yet gives %+v", r.Policy.Kind(), r)
		}
	}
	if !slices.Equal(slices.Sorted(slices.Values(kinds)), slices.Sorted(slices.Values(Kinds()))) {
		t.Errorf("the results are for %v", kinds)
	}
}

func TestBestAtVolume(t *testing.T) {
	testbed.Slow(t)
	// For the stores, the cost of order-up-to levels that were trained by gradients.
	for name, want := range map[string]float64{"three-retailers": 1.003 * 47.214, "stores-3": 1772, "stores-10": 6035} {
		m := testbed.Supply(t, name)
		p := best(t, SBOS{}, m)[0].Policy
		if got := compare(t, m, 12_000_000/len(m.Nodes()), p).Costs[0]; got.Mean > want {
			t.Errorf("%s costs %v, want at most %v:\n%v", name, got, want, p.Plan())
		}
	}
}

func TestTuningFollowsTheUnit(t *testing.T) {
	longer(t)
	check := func(t *testing.T, network supplychain.Network, factor int, within float64) {
		settings := rough
		settings.Allocations = []Allocation{LeastCost}
		small := best(t, settings, testbed.Build(t, network), BaseStock, MinMax)[0]
		large := best(t, settings, testbed.Build(t, testbed.Scaled(network, factor)), BaseStock, MinMax)[0]
		if math.Abs(large.Cost.Mean/small.Cost.Mean/float64(factor)-1) > within || large.Iterations > 2*small.Iterations {
			t.Errorf("%+v, and scaled %+v", small.Outcome, large.Outcome)
		}
	}
	check(t, testbed.Network(t, "delivery-fee"), 1000, 1e-9)
	t.Run("slow", func(t *testing.T) {
		testbed.Slow(t)
		check(t, testbed.Network(t, "four-shops"), 1000, 1e-9)
		check(t, testbed.Network(t, "stores-3"), 1000, 0.005)
	})
}

func TestIdleCapacitiesChangeNothing(t *testing.T) {
	longer(t)
	var plans []Plan
	for _, capacity := range []int{supplychain.Unlimited, 100_000} {
		network := testbed.Network(t, "lumpy")
		network.Sites[0].Stocks[0].Capacity = capacity
		plans = append(plans, tuned(t, rough, testbed.Build(t, network), MinMax).Policy.Plan())
	}
	if diff := cmp.Diff(plans[0], plans[1]); diff != "" {
		t.Error(diff)
	}
}

// With ample stock at the warehouse and a lead time of 1, each store is a newsvendor.
// Skewed demand makes the normal starts wrong by a different amount for each.
func TestProbesTuneManyStoresAtOnce(t *testing.T) {
	longer(t)
	network := testbed.Stores(20, 1)
	network.Sites[0].Stocks[0].HoldingCost = 0
	least := 0.0
	for k, site := range network.Sites[1:] {
		s := &site.Stocks[0]
		s.Supply.LeadTime, s.Demand.Correlation, s.Demand.LostSaleCost = 1, 0, []float64{1.5, 60}[k%2]
		demand := supplychain.Gamma(500, []float64{100, 600}[k/2%2])
		level := demand.Quantile(s.Demand.LostSaleCost / (s.Demand.LostSaleCost + s.HoldingCost))
		_, lost := demand.Tail(level)
		s.Demand.PerPeriod = demand
		least += s.HoldingCost*(float64(level)-demand.Mean()+lost) + s.Demand.LostSaleCost*lost
	}
	m := testbed.Build(t, network)
	costs := compare(t, m, 40_000, best(t, SBOS{Allocations: []Allocation{Proportional}}, m, Kanban)[0].Policy, plausible(m, Kanban, Proportional)).Costs
	if costs[0].Mean > 1.005*least || costs[1].Mean < 1.02*least {
		t.Errorf("tuning gives %v from %v; the least cost is %v", costs[0], costs[1], least)
	}
}

func TestBestStopsAtItsLimits(t *testing.T) {
	// With no time, no kind is seen to meet targets, so only base stock and its general form come back.
	for name, want := range map[string]int{"four-shops-two-products": len(Kinds()), "regional": 2} {
		m := testbed.Supply(t, name)
		results, err := SBOS{TimeLimit: time.Nanosecond}.Best(t.Context(), m, nil)
		if !errors.Is(err, mdp.ErrNotConverged) || len(results) != want || results[0].Policy.Kind() != BaseStock ||
			slices.ContainsFunc(results, func(r *Result) bool { return r.Converged }) {
			t.Errorf("%s: got %+v, %v", name, results, err)
		}
	}
	m := testbed.Supply(t, "two-shops")
	ctx, cancel := context.WithCancel(t.Context())
	if results, err := (SBOS{Progress: func(mdp.Progress) { cancel() }}).Best(ctx, m, nil); !errors.Is(err, context.Canceled) || results[0].Converged {
		t.Errorf("got %+v, %v", results, err)
	}
	_, err := SBOS{}.Best(t.Context(), m, []Kind{Kanban, "kanbam"})
	wantError(t, err, `unknown kind "kanbam"`)
}
