package fitted_test

import (
	"math"
	"sync/atomic"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/supplychain"
)

// One shop with lost sales is counted in units, and then in thousandths of them with no
// limit on its stock.
func TestAnyUnit(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	var savings, strides [2]float64
	for k, unit := range []int{1, 1000} {
		network := testbed.LostSales(3, 4, 100)
		stock := &network.Sites[0].Stocks[0]
		if stock.Demand.PerPeriod = supplychain.Normal(float64(10*unit), float64(4*unit)); unit > 1 {
			stock.Capacity = supplychain.Unlimited
		}
		m := testbed.Build(t, network)
		base, err := pullpolicy.New(m, pullpolicy.Parameters{Kind: pullpolicy.BaseStock, Levels: []int{41 * unit}})
		if err != nil {
			t.Fatal(err)
		}
		counted := countedStrides{m, new(atomic.Int64)}
		solution := solve(t, networkSolver{MaxIterations: 48, BatchLength: 2048}, counted, m.Start(), base)
		savings[k], strides[k] = solution.Saving.Mean/(solution.Gain+solution.Saving.Mean), float64(counted.n.Load())
	}
	if savings[0] < 0.03 || math.Abs(savings[1]-savings[0]) > 0.01 || strides[1] > 6*strides[0] {
		t.Errorf("the savings are %.3f, for %v strides", savings, strides)
	}
}

type (
	countedStrides struct {
		mdp.Editable[state, action]
		n *atomic.Int64
	}
	countingEditor struct {
		mdp.Strider[state, action]
		n *atomic.Int64
	}
)

func (m countedStrides) Editor() mdp.Editor[state, action] {
	return countingEditor{m.Editable.Editor().(mdp.Strider[state, action]), m.n}
}

func (e countingEditor) Stride(move, times int) (float64, int) {
	e.n.Add(1)
	return e.Strider.Stride(move, times)
}

// From daily orders the best lot is far off, and filling the store is a local optimum,
// which costs 11% more.
func TestFixedOrderCost(t *testing.T) {
	testbed.Slow(t)
	m := testbed.Supply(t, "fixed-order-cost")
	solution := solve(t, networkSolver{MaxIterations: 96}, valuesOnly(m), m.Start(), tuned(t, m, pullpolicy.SBOS{Tolerance: 0.01}))
	if got, want := exact.Cost(t, m, m.Start(), solution.Policy), testbed.Reference(t, "fixed-order-cost").Best; got > 1.003*want {
		t.Errorf("the policy costs %v, and the optimum is %v", got, want)
	}
}

// checkNetwork checks that the solver gets from base stock to near the optimum.
func checkNetwork(t *testing.T, name string, iterations int, gap float64) {
	m, base := baseStock(t, name)
	solution := solve(t, networkSolver{MaxIterations: iterations}, valuesOnly(m), m.Start(), base)
	if got, want := exact.Cost(t, m, m.Start(), solution.Policy), testbed.Reference(t, name).Best; got > (1+gap)*want {
		t.Errorf("%s: the policy costs %v, and the optimum is %v", name, got, want)
	}
}

func TestLostSales(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	checkNetwork(t, "lost-sales", 64, 0.005)
}

func TestSmallNetworks(t *testing.T) {
	testbed.Slow(t)
	checkNetwork(t, "lost-sales", 128, 0.002)
	for _, name := range []string{"serial-delays", "two-shops"} {
		checkNetwork(t, name, 192, 0.005)
	}
}

// The best policy for slow-line needs two decisions to change together, and shared-part has
// rare and dear shortages.
func TestPlannersRules(t *testing.T) {
	testbed.Slow(t)
	check := func(known testbed.Known, rounds int, gap float64) {
		m := testbed.Supply(t, known.Name)
		solution := solve(t, networkSolver{MaxIterations: rounds}, m, m.Start(), tuned(t, m, pullpolicy.SBOS{Tolerance: 0.002}))
		if got := exact.Cost(t, m, m.Start(), solution.Policy); got > (1+gap)*known.Best {
			t.Errorf("%s: the policy costs %v, and the optimum is %v", known.Name, got, known.Best)
		}
	}
	for _, known := range testbed.Rules {
		check(known, 64, 0.01)
	}
	check(testbed.Reference(t, "shared-part"), 128, 0.003)
}

// Lost sales are hardest where they are rare and dear, and where orders take long.
func TestHardLostSales(t *testing.T) {
	testbed.Slow(t)
	for lead, gap := range map[int]float64{4: 0.002, 10: 0.005} {
		rounds := 48 * lead
		m := testbed.Build(t, testbed.LostSales(lead, 39, 6*lead+16))
		base := tuned(t, m, pullpolicy.SBOS{})
		solution := solve(t, networkSolver{MaxIterations: rounds}, m, m.Start(), base)
		var got float64
		if lead <= 4 {
			got = exact.Cost(t, m, m.Start(), solution.Policy)
		} else {
			cost, saving := beside(t, m, base, solution.Policy, 1_000_000)
			got = cost - saving.Mean
		}
		if want := testbed.LostSalesCosts[39][lead]; got > (1+gap)*want {
			t.Errorf("lead time %d: the policy costs %v, and the best known %v", lead, got, want)
		}
	}
}

// One product of national has enough terms for the plan of a large model.
func TestManyTerms(t *testing.T) {
	testbed.Slow(t)
	network := testbed.Network(t, "national")
	for i, site := range network.Sites {
		var kept []supplychain.Stock
		for _, stock := range site.Stocks {
			switch stock.Item {
			case "kettle", "jug", "heater", "cord":
				kept = append(kept, stock)
			}
		}
		network.Sites[i].Stocks = kept
	}
	m := testbed.Build(t, network)
	solution := solve(t, networkSolver{MaxIterations: 128}, m, m.Start(), tuned(t, m, pullpolicy.SBOS{Tolerance: 0.002}))
	if solution.Saving.Lower < 0.02*solution.Gain {
		t.Errorf("the saving is %v on a cost of %v", solution.Saving, solution.Gain)
	}
}
