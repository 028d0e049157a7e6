package study

import (
	"errors"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/store"
	"github.com/longrun/longrun/mpi"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/supplychain"
)

// changed returns m with one change to its last stock.
func changed(t *testing.T, m *supplychain.Model, change func(*supplychain.Stock)) *supplychain.Model {
	network := m.Network()
	stocks := network.Sites[len(network.Sites)-1].Stocks
	change(&stocks[len(stocks)-1])
	return testbed.Build(t, network)
}

func saved(t *testing.T, m *supplychain.Model, p Policy) string {
	path := filepath.Join(t.TempDir(), "p")
	if err := Save(path, m, p, 7.5); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestAPolicySurvivesAChange(t *testing.T) {
	m := shops(t, supplychain.Empirical([]int{1, 3}), supplychain.Empirical([]int{1, 3}))
	path := saved(t, m, kanban(t, m, 3, 4))
	if s, err := Load(path, m); err != nil || s.Changes != nil || s.Cost != 7.5 {
		t.Fatalf("the same network gave %+v and %v", s, err)
	}
	for want, change := range map[string]func(*supplychain.Stock){
		"holding_cost changed at shop-1/tea (1 → 1.5)":       func(s *supplychain.Stock) { s.HoldingCost = 1.5 },
		"capacity changed at shop-1/tea (unlimited → 9)":     func(s *supplychain.Stock) { s.Capacity = 9 },
		"supply.order_cost changed at shop-1/tea (none → 2)": func(s *supplychain.Stock) { s.Supply.OrderCost = 2 },
		"demand.per_period changed at shop-1/tea (mean 2.00, deviation 1.00 → mean 3.00, deviation 1.63)": func(s *supplychain.Stock) {
			s.Demand.PerPeriod = supplychain.Empirical([]int{1, 3, 5})
		},
	} {
		now := changed(t, m, change)
		s, err := Load(path, now)
		if err != nil || !slices.Equal(s.Changes, []string{want}) || !slices.Equal(now.Decision(s.Policy.Action(now.Start())).Order, []int{3, 4}) {
			t.Errorf("got %+v and %v, want %q", s, err, want)
		}
		if _, err := store.Load(path, now, nil); !errors.Is(err, store.ErrOtherModel) {
			t.Errorf("%s: the strict load gave %v", want, err)
		}
	}
	for want, change := range map[string]func(*supplychain.Stock){
		"supply.lead_time changed at shop-1/tea (1 → 2)":            func(s *supplychain.Stock) { s.Supply.LeadTime = 2 },
		"new stocks: shop-1/rice; stocks that are gone: shop-1/tea": func(s *supplychain.Stock) { s.Item = "rice" },
	} {
		if _, err := Load(path, changed(t, m, change)); !errors.Is(err, store.ErrOtherModel) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAnAdoptedTableStaysFeasible(t *testing.T) {
	m := changed(t, shops(t, supplychain.Poisson(3, 9)), func(s *supplychain.Stock) { s.Capacity, s.Demand.MaxBacklog, s.BackorderCost = 12, 4, 9 })
	solution, err := mpi.Solver[state, action]{}.Solve(t.Context(), m, m.Start(), kanban(t, m, 3))
	if err != nil {
		t.Fatal(err)
	}
	now := changed(t, m, func(s *supplychain.Stock) { s.Capacity, s.Demand.MaxBacklog = 4, 1 })
	s, err := Load(saved(t, m, solution.Policy), now)
	if err != nil {
		t.Fatal(err)
	}
	for level := -1; level <= 12; level++ {
		today, err := now.State([]supplychain.Holding{{Site: "shop-0", Item: "tea", Level: level}})
		if err != nil || math.IsNaN(now.Cost(today, s.Policy.Action(today))) {
			t.Errorf("at level %d the action is not feasible (%v)", level, err)
		}
	}
	if _, listed := s.Policy.(mdp.Tabular[state, action]).Lookup(now.Start()); listed {
		t.Error("the table still orders beyond the new capacity")
	}
}

func TestAFileWithoutARecord(t *testing.T) {
	m := shops(t, supplychain.Constant(1), supplychain.Constant(2))
	path := filepath.Join(t.TempDir(), "p")
	if err := store.Save(path, m, m.Start(), kanban(t, m, 3, 4)); err != nil {
		t.Fatal(err)
	}
	if s, err := Load(path, changed(t, m, func(s *supplychain.Stock) { s.HoldingCost = 2 })); err != nil || len(s.Changes) != 1 || !math.IsNaN(s.Cost) {
		t.Errorf("a changed cost gave %+v and %v", s, err)
	}
	reordered := m.Network()
	slices.Reverse(reordered.Sites)
	if _, err := Load(path, testbed.Build(t, reordered)); !errors.Is(err, store.ErrOtherModel) {
		t.Errorf("stocks in another order gave %v", err)
	}
}

func TestAVersion1FittedPolicyIsAdopted(t *testing.T) {
	const path = "../../sbmpi/fitted/testdata/v1/shared-part.policy"
	m := testbed.Supply(t, "shared-part")
	old, err := store.Load(path, m, nil)
	if err != nil {
		t.Fatal(err)
	}
	now := changed(t, m, func(s *supplychain.Stock) { s.HoldingCost *= 1.000001 })
	s, err := Load(path, now)
	if err != nil || s.Changes == nil {
		t.Fatalf("got %+v and %v", s, err)
	}
	periods := 0
	for step := range mdp.Trajectory(m, m.Start(), old, 1) {
		if got := s.Policy.Action(step.State); got != step.Action {
			t.Fatalf("in period %d it decides %v, and did %v", periods, now.Decision(got), m.Decision(step.Action))
		}
		if periods++; periods == 200 {
			break
		}
	}
}

func TestSolvingAgainKeepsOneTable(t *testing.T) {
	m := shops(t, supplychain.Poisson(2, 8), supplychain.Poisson(1, 5))
	var p Policy = kanban(t, m, 3, 3)
	for range 3 {
		solution, err := mpi.Solver[state, action]{}.Solve(t.Context(), m, m.Start(), withoutTables(m, p))
		if err != nil {
			t.Fatal(err)
		}
		p = solution.Policy
	}
	for k, part := range split(m, p) {
		if _, ok := part.(mdp.Tabular[state, action]).Fallback().(*pullpolicy.Policy); !ok {
			t.Errorf("the table of part %d does not rest on the pull policy", k)
		}
	}
}

func TestAFittedPolicySavesMoneyAndSurvivesNewSales(t *testing.T) {
	testbed.Slow(t)
	m := testbed.Supply(t, "stores-3")
	s := mustRun(t.Context(), t, m, Settings{MaxIterations: 150})
	// Alvo, Russo, Kanoria and Lee reach 1,680.
	best := s.Best()
	if best.Name != Fitted || best.Cost.Lower > 1680*1.003 || best.Saving.Lower < 0.02*s.Baseline.Cost.Mean || len(s.Results) != len(pullpolicy.Kinds())+1 {
		t.Fatalf("got\n%v", s)
	}
	now := changed(t, m, func(s *supplychain.Stock) { s.Demand.PerPeriod = supplychain.Normal(500, 200) })
	loaded, err := Load(saved(t, m, best.Policy), now)
	if err != nil {
		t.Fatal(err)
	}
	pull := mustRun(t.Context(), t, now, Settings{Given: loaded.Policy, Policies: []string{"base-stock", Fitted}, MaxIterations: 50})
	if pull.Results[1].Saving.Upper > 0 || pull.Results[2].Saving.Mean < 0 {
		t.Errorf("the old policy should beat base stock, and the refined one be no worse:\n%v", pull)
	}
}
