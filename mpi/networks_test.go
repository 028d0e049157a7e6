package mpi_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mpi"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/supplychain"
)

type networkSolver = mpi.Solver[supplychain.State, supplychain.Action]

func TestNetworkOptima(t *testing.T) {
	for _, known := range testbed.Small {
		t.Run(known.Name, func(t *testing.T) {
			if known.States > 20_000 || testing.Short() && known.States > 1000 {
				testbed.Slow(t)
			}
			m := testbed.Supply(t, known.Name)
			best, err := networkSolver{}.Solve(t.Context(), m, m.Start(), nil)
			if err != nil {
				t.Fatal(err)
			}
			if math.Abs(best.Gain-known.Best) > 1e-6 || best.States != known.States {
				t.Errorf("gain %.7f over %d states, want %.7f over %d", best.Gain, best.States, known.Best, known.States)
			}
			own, err := networkSolver{}.Evaluate(t.Context(), m, m.Start(), best.Policy)
			if err != nil {
				t.Fatal(err)
			}
			if own.Lower > best.Upper || own.Upper < best.Lower {
				t.Errorf("the policy costs %.7f, outside [%.7f, %.7f]", own.Gain, best.Lower, best.Upper)
			}
		})
	}
}

func pull(t *testing.T, m *supplychain.Model, parameters pullpolicy.Parameters) *pullpolicy.Policy {
	t.Helper()
	policy, err := pullpolicy.New(m, parameters)
	if err != nil {
		t.Fatal(err)
	}
	return policy
}

func TestPullPolicyCosts(t *testing.T) {
	longer(t)
	for _, known := range testbed.Small {
		if known.Kanban.Levels == nil {
			continue
		}
		m := testbed.Supply(t, known.Name)
		for _, c := range []struct {
			cost       float64
			parameters pullpolicy.Parameters
		}{
			{known.Kanban.Cost, pullpolicy.Parameters{Kind: pullpolicy.Kanban, Cards: known.Kanban.Levels}},
			{known.BaseStock.Cost, pullpolicy.Parameters{Kind: pullpolicy.BaseStock, Levels: known.BaseStock.Levels}},
		} {
			own, err := networkSolver{}.Evaluate(t.Context(), m, m.Start(), pull(t, m, c.parameters))
			if err != nil {
				t.Fatal(err)
			}
			wantGain(t, own, c.cost, 5e-7)
		}
	}
}

func TestClarkScarf(t *testing.T) {
	testbed.Slow(t)
	m, known := testbed.Supply(t, "clark-scarf"), testbed.Reference(t, "clark-scarf")
	own, err := networkSolver{}.Evaluate(t.Context(), m, m.Start(), pull(t, m, pullpolicy.Parameters{Kind: pullpolicy.BaseStock, Levels: known.BaseStock.Levels}))
	if err != nil {
		t.Fatal(err)
	}
	wantGain(t, own, known.Best, 5e-4)
}

func TestZipkin(t *testing.T) {
	for leadTime, capacity := range map[int]int{1: 22, 2: 29, 3: 35, 4: 36} {
		t.Run(fmt.Sprint("lead time ", leadTime), func(t *testing.T) {
			if leadTime > 2 || testing.Short() && leadTime > 1 {
				testbed.Slow(t)
			}
			for penalty, costs := range testbed.LostSalesCosts {
				if leadTime < 4 || penalty == 9 {
					m := testbed.Build(t, testbed.LostSales(leadTime, penalty, capacity))
					wantGain(t, exact.Optimum(t, m, m.Start()), costs[leadTime], 0.005)
				}
			}
		})
	}
}

// The cases are from Zheng and Federgruen (1991).
func TestReorderPoints(t *testing.T) {
	for _, c := range []struct {
		mean, cost    float64
		reorder, upTo int
	}{{10, 35.022, 6, 40}, {21, 50.406, 15, 65}, {23, 52.757, 17, 52}} {
		network := testbed.Network(t, "fixed-order-cost")
		network.Sites[0].Stocks[0].Demand.PerPeriod = supplychain.Poisson(c.mean, 60)
		m := testbed.Build(t, network)
		solution := exact.Optimum(t, m, m.Start())
		wantGain(t, solution, c.cost, 5e-4)
		for s, entry := range solution.Policy.(mdp.Tabular[supplychain.State, supplychain.Action]).All() {
			level, want := m.Position(s).Level(0), 0
			if level <= c.reorder {
				want = c.upTo - level
			}
			if got := m.Decision(entry.Action).Order[0]; level >= 0 && got != want {
				t.Errorf("mean %v: orders %d at level %d, want %d", c.mean, got, level, want)
			}
		}
	}
}

// twins returns a network of two unrelated copies of one-stage.
func twins(t *testing.T) *supplychain.Model {
	network := testbed.Network(t, "one-stage")
	for _, site := range testbed.Network(t, "one-stage").Sites {
		site.Name += " 2"
		for _, stock := range site.Stocks {
			if stock.Supply != nil && stock.Supply.From != "" {
				stock.Supply.From += " 2"
			}
		}
		network.Sites = append(network.Sites, site)
	}
	return testbed.Build(t, network)
}

func TestSeparableModels(t *testing.T) {
	m, known := twins(t), testbed.Reference(t, "one-stage")
	best := exact.Optimum(t, m, m.Start())
	if wantGain(t, best, 2*known.Best, 1e-7); best.States != 2*known.States {
		t.Errorf("%d states, want %d", best.States, 2*known.States)
	}

	// A policy that lets one part's state sway the other's action is taken whole.
	cards := func(first, second int) *pullpolicy.Policy {
		return pull(t, m, pullpolicy.Parameters{Kind: pullpolicy.Kanban, Cards: []int{3, first, 3, second}})
	}
	lean, full := cards(1, 1), cards(1, 2)
	coupled := mdp.PolicyFunc[supplychain.State, supplychain.Action](func(s supplychain.State) supplychain.Action {
		if m.Position(s).Level(0) > 0 {
			return full.Action(s)
		}
		return lean.Action(s)
	})
	for _, policy := range []mdp.Policy[supplychain.State, supplychain.Action]{coupled, full} {
		own, err := networkSolver{}.Evaluate(t.Context(), m, m.Start(), policy)
		if err != nil {
			t.Fatal(err)
		}
		analysis, err := networkSolver{}.Analyse(t.Context(), m, m.Start(), policy)
		if err != nil {
			t.Fatal(err)
		}
		wantGain(t, own, analysis.Mean(m.Cost), 1e-9)
	}
}

func TestPlannersRules(t *testing.T) {
	for _, known := range testbed.Rules {
		t.Run(known.Name, func(t *testing.T) {
			longer(t)
			m := testbed.Supply(t, known.Name)
			best := exact.Optimum(t, m, m.Start())
			wantGain(t, best, known.Best, 2e-6)
			own, err := networkSolver{}.Evaluate(t.Context(), m, m.Start(), best.Policy)
			if err != nil {
				t.Fatal(err)
			}
			wantGain(t, own, known.Best, 2e-6) // without the working limits
		})
	}
}
