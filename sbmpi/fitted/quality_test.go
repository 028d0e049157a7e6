package fitted_test

import (
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/supplychain"
)

func TestEachKindOfModel(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	for _, c := range []struct {
		name          string
		model, listed mdp.Model[int, int]
		start         int
		initial       mdp.Policy[int, int]
	}{
		{"listed", queue, queue, 0, always(3)},
		{"semi-Markov", timed{}, timed{}, 1, nil},
		{"post-decision", shop{}, shop{}, 0, nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			solution := solve(t, solver{MaxIterations: 96}, c.model, c.start, c.initial)
			got, want := exact.Cost(t, c.listed, c.start, solution.Policy), exact.Optimum(t, c.listed, c.start).Gain
			if got > 1.01*want {
				t.Errorf("the policy costs %v, and the optimum is %v", got, want)
			}
			if width := solution.Upper - solution.Lower; got < solution.Lower-width/2 || got > solution.Upper+width/2 {
				t.Errorf("the policy costs %v, far from the interval %v to %v", got, solution.Lower, solution.Upper)
			}
		})
	}
}

// A gauged queue reports its length in other units, and from another origin.
type gauged struct {
	mdp.Enumerable[int, int]
	origin, unit float64
}

func (g gauged) Features(dst []float64, s int) []float64 {
	return append(dst, g.origin+g.unit*float64(s))
}

// The best rate rises with the queue, which only a curved function can say.
func TestFeaturesInAnyUnits(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	for _, m := range []gauged{{rates, 5000, 1}, {rates, 0, 1e6}, {rates, 1, -1e-4}} {
		solution := solve(t, solver{MaxIterations: 64}, m, 0, always(3))
		if got := exact.Cost(t, rates, 0, solution.Policy); got > 1.01*testbed.ServiceRateGain {
			t.Errorf("from %v in units of %v, the policy costs %v, and the optimum is %v", m.origin, m.unit, got, testbed.ServiceRateGain)
		}
	}
}

func TestSamplerOnly(t *testing.T) {
	testbed.Slow(t)
	solution := solve(t, solver{MaxIterations: 96}, sampled{Model: rates}, 0, always(3))
	if got := exact.Cost(t, rates, 0, solution.Policy); got > 1.02*testbed.ServiceRateGain {
		t.Errorf("the policy costs %v, and the optimum is %v", got, testbed.ServiceRateGain)
	}
}

func TestNeverWorse(t *testing.T) {
	best := exact.Optimum(t, queue, 0)
	solution := solve(t, solver{MaxIterations: 2}, queue, 0, best.Policy)
	if !solution.KeptInitial || solution.Policy != best.Policy || *solution.Saving != (mdp.Estimate{}) {
		t.Errorf("from the optimal policy, got %+v", solution)
	}
}

// checkNetwork checks that the solver gets from base stock to near the optimum.
func checkNetwork(t *testing.T, name string, iterations int, gap float64) {
	m, base := baseStock(t, name)
	solution := solve(t, networkSolver{MaxIterations: iterations}, m, m.Start(), base)
	if got, want := exact.Cost(t, m, m.Start(), solution.Policy), testbed.Reference(t, name).Best; got > (1+gap)*want {
		t.Errorf("%s: the policy costs %v, and the optimum is %v", name, got, want)
	}
}

func TestLostSales(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	checkNetwork(t, "lost-sales", 128, 0.005)
}

func TestSmallNetworks(t *testing.T) {
	testbed.Slow(t)
	checkNetwork(t, "lost-sales", 512, 0.002)
	for _, name := range []string{"serial-delays", "two-shops"} {
		checkNetwork(t, name, 512, 0.005)
	}
	checkNetwork(t, "shared-part", 512, 0.015)
}

// Lost sales are hardest where they are rare and dear, and where orders take long.
func TestHardLostSales(t *testing.T) {
	testbed.Slow(t)
	for lead, gap := range map[int]float64{4: 0.002, 10: 0.005} {
		m := testbed.Build(t, testbed.LostSales(lead, 39, 6*lead+16))
		base := tuned(t, m, pullpolicy.SBOS{})
		solution := solve(t, networkSolver{MaxIterations: 512}, m, m.Start(), base)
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
