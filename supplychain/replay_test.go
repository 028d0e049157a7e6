package supplychain_test

import (
	"math"
	"strings"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	sc "github.com/longrun/longrun/supplychain"
)

func seasonalShop(t *testing.T) *sc.Model {
	return testbed.Build(t, sc.Network{Cycle: 2, Sites: []sc.Site{{Name: "shop", Stocks: []sc.Stock{{
		Item: "widget", Capacity: sc.Unlimited, HoldingCost: 1, ShortageCost: 7,
		Supply: &sc.Supply{LeadTime: 1, OrderPhases: sc.InPhases(1)},
		Demand: &sc.Demand{PerPeriod: sc.Constant(2), LostSaleCost: 10},
	}}}}})
}

// The shop fills up to 5 in phase 1. The warm-up leaves it 1 as that phase opens, so the
// levels that meet the demands 1, 6, 0 and 3 are 5, 4, 5 and 5.
func TestReplayPaysWhatTheRealPeriodsCost(t *testing.T) {
	m := seasonalShop(t)
	p := m.Policy(ruleFunc(func(p *sc.Position, d sc.Decision) { d.Order[0] = min(5-p.Level(0), p.Limit(0)) }))
	got, err := m.Replay(t.Context(), p, [][]int{{1, 6, 0, 3}}, sc.ReplaySettings{Phase: 1})
	if err != nil {
		t.Fatal(err)
	}
	const held, lost = 1 + 4 + 0 + 5, 2
	wantPerformance(t, got.Performance, sc.Performance{
		Costs:     sc.Costs{Holding: held / 4.0, Shortage: 7 / 4.0, LostSales: 10 * lost / 4.0},
		MeanStock: held / 4.0, InTransit: (4 + 5) / 4.0, Demand: 2.5, LostSales: lost / 4.0, FillRate: 0.8, Orders: 0.5, Deliveries: 0.5,
	})
	if want := (held + 7 + 10*lost) / 4.0; math.Abs(got.Cost.Mean-want) > 1e-9 || got.Cost.Lower != got.Cost.Upper {
		t.Errorf("the cost is %v, want exactly %v", got.Cost, want)
	}
}

func TestReplayRefusesWhatDoesNotFit(t *testing.T) {
	m := testbed.Supply(t, "two-shops")
	for want, demand := range map[string][][]int{
		"1 lists of demand for 5":       {{1}},
		"no stock has any":              make([][]int, 5),
		"factory/part has no customers": {{1}, nil, nil, nil, nil},
		"south/widget has 1 periods":    {nil, nil, nil, {1, 2}, {1}},
	} {
		if _, err := m.Replay(t.Context(), fillUp(m), demand, sc.ReplaySettings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error that says %q, got %v", want, err)
		}
	}
}
