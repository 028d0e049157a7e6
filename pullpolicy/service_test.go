package pullpolicy

import (
	"errors"
	"math"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
)

// In closed form, ordering up to 668 fills 98.02% of demand, and 667 misses 98%.
func TestEveryKindMeetsAFillRateAtLeastCost(t *testing.T) {
	longer(t)
	m := testbed.Supply(t, "fill-rate")
	for _, kind := range Kinds() {
		p := best(t, rough, m, kind)[0].Policy
		if got := p.Asks(m.Start())[0]; got != 668 {
			t.Errorf("%s orders up to %d:\n%v", kind, got, p.Plan())
		}
	}
}

func TestATargetOutOfReachIsAnError(t *testing.T) {
	longer(t)
	network := testbed.Network(t, "fill-rate")
	shop := &network.Sites[0].Stocks[0]
	shop.Capacity = 600
	_, lost := shop.Demand.PerPeriod.Tail(600)
	m := testbed.Build(t, network)
	result, err := rough.Tune(t.Context(), m, BaseStock)
	results, errBest := rough.Best(t.Context(), m, []Kind{Kanban, MinMax})
	for _, err := range []error{err, errBest} {
		var missed *mdp.TargetError
		if !errors.As(err, &missed) || math.Abs(missed.Reached-(1-lost/shop.Demand.PerPeriod.Mean())) > 1e-6 || result != nil || results != nil {
			t.Errorf("got %v", err)
		}
		wantError(t, err, "shop/widget", "98%")
	}
}

// However little time the search has had, the last calibration meets the target or
// finds that it cannot.
func TestTargetsAfterASearchThatWasCutShort(t *testing.T) {
	longer(t)
	network, settings := testbed.Network(t, "fill-rate"), SBOS{MaxIterations: 1}
	m := testbed.Build(t, network)
	results, err := settings.Best(t.Context(), m, nil)
	if !errors.Is(err, mdp.ErrNotConverged) || results[0].Policy.Asks(m.Start())[0] != 668 {
		t.Errorf("got %+v, %v", results, err)
	}
	network.Sites[0].Stocks[0].Capacity = 600
	if results, err := settings.Best(t.Context(), testbed.Build(t, network), nil); results != nil || !errors.As(err, new(*mdp.TargetError)) {
		t.Errorf("got %+v, %v", results, err)
	}
}

// A known policy that is cheaper only because it misses the target must not win.
func TestKnownPoliciesMustMeetTargets(t *testing.T) {
	longer(t)
	m := testbed.Supply(t, "fill-rate")
	lean := build(t, m, Parameters{Kind: BaseStock, Levels: []int{400}})
	if got := tuned(t, rough, m, BaseStock, lean).Policy.Parameters().Levels[0]; got != 668 {
		t.Errorf("the level is %d", got)
	}
}

func TestShopsMeetTheirTargetsClosely(t *testing.T) {
	testbed.Slow(t)
	network := testbed.Stores(6, 2)
	for k, site := range network.Sites[1:] {
		site.Stocks[0].Demand.LostSaleCost, site.Stocks[0].Demand.FillRate = 0, []float64{0.9, 0.97}[k%2]
	}
	m := testbed.Build(t, network)
	measures, err := m.Measure(t.Context(), best(t, SBOS{}, m)[0].Policy, mdp.Simulation{Seed: 99})
	if err != nil {
		t.Fatal(err)
	}
	for i, node := range m.Nodes()[1:] {
		allowed := 1 - node.Demand.FillRate
		if unmet := 1 - measures.Stocks[i+1].FillRate; unmet > 1.01*allowed || unmet < 0.9*allowed {
			t.Errorf("%s leaves %v unmet, and may leave %v", node.Name(), unmet, allowed)
		}
	}
}
