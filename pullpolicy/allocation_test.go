package pullpolicy

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/supplychain"
)

// depot returns a depot with shops of rising backorder cost, a period away.
func depot(tb testing.TB, shops int, demand supplychain.Distribution) *supplychain.Model {
	network := supplychain.Network{Sites: []supplychain.Site{{Name: "depot", Stocks: []supplychain.Stock{{
		Item: "widget", Capacity: 20 * demand.Max(), HoldingCost: 1, Supply: &supplychain.Supply{LeadTime: 1},
	}}}}}
	for k := range shops {
		network.Sites = append(network.Sites, supplychain.Site{Name: fmt.Sprint("shop-", k), Stocks: []supplychain.Stock{{
			Item: "widget", Capacity: 4 * demand.Max(), HoldingCost: 2, BackorderCost: float64(10 + 7*k),
			Supply: &supplychain.Supply{From: "depot", LeadTime: 1},
			Demand: &supplychain.Demand{PerPeriod: demand, MaxBacklog: 2 * demand.Max(), LostSaleCost: 100},
		}}})
	}
	return testbed.Build(tb, network)
}

// owing returns the state in which the depot has some stock and owes its shops.
func owing(tb testing.TB, m *supplychain.Model, stock int, levels, owed []int) state {
	holdings := []supplychain.Holding{{Site: "depot", Item: "widget", Level: stock}}
	for k := range owed {
		holdings = append(holdings, supplychain.Holding{Site: fmt.Sprint("shop-", k), Item: "widget", Level: levels[k], Owed: owed[k]})
	}
	s, err := m.State(holdings)
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

func TestRulesDivideAsDefined(t *testing.T) {
	m := depot(t, 3, supplychain.Poisson(2, 8))
	s := owing(t, m, 6, []int{5, 0, -1}, []int{8, 4, 4})
	for _, test := range []struct {
		rule       Allocation
		priorities []int
		want       []int
	}{
		{nil, nil, []int{5, 1, 0}},
		{LargestClaim, nil, []int{5, 1, 0}},
		{Proportional, nil, []int{3, 2, 1}},
		{FixedPriority, nil, []int{0, 2, 4}},
		{FixedPriority, []int{0, 1, 2, 1}, []int{2, 4, 0}},
		{LeastCost, nil, []int{0, 2, 4}},
	} {
		p := build(t, m, Parameters{Kind: Kanban, Cards: make([]int, 4), Allocation: test.rule, Priorities: test.priorities})
		if got := m.Decision(p.Action(s)).Ship[1:]; !slices.Equal(got, test.want) {
			t.Errorf("%v %v ships %v, want %v", test.rule, test.priorities, got, test.want)
		}
	}
}

// The model itself says what next period costs, and brute force finds its least.
func TestLeastCostMinimisesNextPeriod(t *testing.T) {
	m := depot(t, 3, supplychain.PMF(map[int]float64{0: 0.3, 1: 0.4, 3: 0.3}))
	p := build(t, m, Parameters{Kind: Kanban, Cards: make([]int, 4), Allocation: LeastCost})
	rng := rand.New(rand.NewPCG(1, 2))
	for range 40 {
		stock := 1 + rng.IntN(6)
		s := owing(t, m, stock, []int{rng.IntN(6) - 2, rng.IntN(6) - 2, rng.IntN(6) - 2}, []int{1 + rng.IntN(4), 2 + rng.IntN(3), 4})
		ahead := func(a action) float64 {
			cost := m.Cost(s, a)
			for next, chance := range m.Transitions(s, a) {
				cost += chance * m.Cost(next, action{})
			}
			return cost
		}
		least := math.Inf(1)
		for first := range stock + 1 {
			for second := range stock + 1 {
				if a, err := m.Action(s, supplychain.Decision{Order: make([]int, 4), Ship: []int{0, first, second, stock - first - second}}); err == nil {
					least = min(least, ahead(a))
				}
			}
		}
		if got := ahead(p.Action(s)); got > least+1e-9 {
			t.Errorf("%+v: two periods cost %v, and could cost %v", m.Holdings(s), got, least)
		}
	}
}
