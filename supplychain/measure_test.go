package supplychain_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	sc "github.com/longrun/longrun/supplychain"
)

func measure(t *testing.T, m *sc.Model, p mdp.Policy[sc.State, sc.Action], periods int) *sc.Measures {
	t.Helper()
	measures, err := m.Measure(t.Context(), p, mdp.Simulation{Periods: periods})
	if err != nil {
		t.Fatal(err)
	}
	return measures
}

// orderUpTo keeps each stock's level and outstanding orders at a sum, and ships all that is due.
func orderUpTo(m *sc.Model, sums ...int) mdp.Policy[sc.State, sc.Action] {
	return m.Policy(ruleFunc(func(p *sc.Position, d sc.Decision) {
		for i, node := range m.Nodes() {
			if d.Order[i] = sums[i] - p.Level(i) - p.Outstanding(i); node.Source >= 0 {
				d.Ship[i] = p.Owed(i) + d.Order[i]
			}
		}
	}))
}

func wantPerformance(t *testing.T, got, want sc.Performance) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0.025, 1e-12)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

// poissonExcess returns E[X - x]⁺ for a Poisson X.
func poissonExcess(mean float64, x int) float64 {
	d := distuv.Poisson{Lambda: mean}
	return mean*d.Survival(float64(x-1)) - float64(x)*d.Survival(float64(x))
}

// With full backlog, the level is the order-up-to level less the lead time's demand.
func TestMeasuresOfBaseStockWithBacklog(t *testing.T) {
	const mean, lead, upTo = 2.0, 3, 6
	m := testbed.Build(t, sc.Network{Sites: []sc.Site{{Name: "shop", Stocks: []sc.Stock{{
		Item: "widget", Capacity: 60, HoldingCost: 2, BackorderCost: 7, ShortageCost: 5,
		Supply: &sc.Supply{LeadTime: lead, TransitTime: new(2), TransitCost: 0.5, OrderCost: 3},
		Demand: &sc.Demand{PerPeriod: sc.Poisson(mean, 20), MaxBacklog: 50, LostSaleCost: 100},
	}}}}})
	backlog := poissonExcess(lead*mean, upTo)
	stock := upTo - lead*mean + backlog
	wantPerformance(t, measure(t, m, orderUpTo(m, upTo), 200_000).Performance, sc.Performance{
		Costs: sc.Costs{
			Holding: 2 * stock, Backorder: 7 * backlog, Shortage: 5 * distuv.Poisson{Lambda: lead * mean}.Survival(upTo),
			Transit: 0.5 * 2 * mean, Ordering: 3 * (1 - math.Exp(-mean)),
		},
		MeanStock: stock, InTransit: 2 * mean, MeanBacklog: backlog, Demand: mean,
		Orders: 1 - math.Exp(-mean), Deliveries: 1 - math.Exp(-mean),
		FillRate: 1 - (backlog-poissonExcess((lead-1)*mean, upTo))/mean,
	})
}

// A shop that is filled up before each period's demand is a newsvendor.
func TestMeasuresOfNewsvendor(t *testing.T) {
	const mean, upTo = 4.0, 4
	m := testbed.Build(t, sc.Network{Sites: []sc.Site{{Name: "shop", Stocks: []sc.Stock{{
		Item: "widget", Capacity: upTo, HoldingCost: 2, Supply: &sc.Supply{LeadTime: 1, TransitTime: new(0)},
		Demand: &sc.Demand{PerPeriod: sc.Poisson(mean, 25), LostSaleCost: 9},
	}}}}})
	lost := poissonExcess(mean, upTo)
	stock := upTo - mean + lost
	wantPerformance(t, measure(t, m, orderUpTo(m, upTo), 200_000).Performance, sc.Performance{
		Costs:     sc.Costs{Holding: 2 * stock, LostSales: 9 * lost},
		MeanStock: stock, Demand: mean, LostSales: lost, FillRate: 1 - lost/mean,
		Orders: 1 - math.Exp(-mean), Deliveries: 1 - math.Exp(-mean), AtCapacity: 1,
	})
}

// The depot gets 3 units a period and ships them at once to a shop that could sell 4.
// The shop's demand is always settled a period later, from that period's shipment.
func TestMeasuresOfStarvedInstantShop(t *testing.T) {
	m := testbed.Build(t, sc.Network{Sites: []sc.Site{
		{Name: "depot", Stocks: []sc.Stock{{Item: "widget", Capacity: 20, BackorderCost: 2, ShortageCost: 1, Supply: &sc.Supply{LeadTime: 1, TransitCost: 1}}}},
		{Name: "shop", Stocks: []sc.Stock{{
			Item: "widget", Capacity: 5, BackorderCost: 10, ShortageCost: 4, Supply: &sc.Supply{From: "depot"},
			Demand: &sc.Demand{PerPeriod: sc.Constant(4), MaxBacklog: 1, LostSaleCost: 50},
		}}},
	}})
	got := measure(t, m, m.Policy(ruleFunc(func(p *sc.Position, d sc.Decision) {
		d.Order[0], d.Order[1], d.Ship[1] = 3, 5-p.Owed(1), p.Level(0)
	})), 10_000)
	wantPerformance(t, got.Sites[0].Performance, sc.Performance{
		Costs: sc.Costs{Backorder: 2 * 2, Shortage: 1, Transit: 3}, InTransit: 3, MeanOwed: 2, FillRate: 1, Orders: 1, Deliveries: 1,
	})
	wantPerformance(t, got.Sites[1].Performance, sc.Performance{
		Costs: sc.Costs{Backorder: 10, Shortage: 4, LostSales: 50}, MeanBacklog: 1, Demand: 4, LostSales: 1, FillRate: 0.5, Orders: 1, Deliveries: 1,
	})
}

func TestMeasuresAddUpToTheSimulatedCost(t *testing.T) {
	if testing.Short() {
		t.Skip("not short")
	}
	onRandomNetworks(t, 25, 8, func(t *testing.T, m *sc.Model, _ *rand.Rand) {
		p := fillUp(m)
		got := measure(t, m, p, 20_000)
		want, err := mdp.Simulate(t.Context(), m, m.Start(), p, mdp.Simulation{Periods: 20_000, Seed: 1})
		if err != nil {
			t.Fatal(err)
		}
		if math.Abs(got.Cost.Mean-want.Mean) > got.Cost.Upper-got.Cost.Lower+want.Upper-want.Lower+1e-9 {
			t.Errorf("measured %v, simulated %v", got.Cost, want)
		}
		bySite, overSites := map[string]float64{}, 0.0
		for i, stock := range got.Stocks {
			bySite[stock.Site] += stock.Costs.Total()
			node, demand := m.Nodes()[i], 0.0
			if node.Demand != nil {
				demand = node.Demand.PerPeriod.Mean()
			}
			// What is lost was not filled, and lost sales are an expectation, so allow for noise.
			if stock.Site != node.Site || stock.Item != node.Item || math.Abs(stock.Demand-demand) > 0.05 ||
				stock.FillRate < 0 || stock.FillRate > 1 || stock.LostSales > (1-stock.FillRate)*demand+0.05 {
				t.Errorf("%s, with a demand of %v, has %+v", node.Name(), demand, stock)
			}
		}
		for _, site := range got.Sites {
			if overSites += site.Costs.Total(); math.Abs(site.Costs.Total()-bySite[site.Site]) > 1e-9 {
				t.Errorf("%s costs %v, and its stocks %v", site.Site, site.Costs.Total(), bySite[site.Site])
			}
		}
		if math.Abs(overSites-got.Cost.Mean) > 1e-9 || math.Abs(got.Costs.Total()-got.Cost.Mean) > 1e-9 {
			t.Errorf("the cost is %v, by site %v and by kind %v", got.Cost.Mean, overSites, got.Costs.Total())
		}
	})
}

func TestMeasuresDependOnlyOnThePolicyAndSeed(t *testing.T) {
	m := testbed.Supply(t, "same-day")
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := measure(t, m, fillUp(m), 10_000)
	runtime.GOMAXPROCS(5)
	if diff := cmp.Diff(want, measure(t, m, mdp.PolicyFunc[sc.State, sc.Action](fillUp(m).Action), 10_000)); diff != "" {
		t.Error(diff)
	}
}

func TestMeasureReportsWhatEndedIt(t *testing.T) {
	m := testbed.Supply(t, "one-stage")
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if got, err := m.Measure(cancelled, fillUp(m), mdp.Simulation{}); got != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v, %v", got, err)
	}
	if got, err := m.Measure(t.Context(), fillUp(m), mdp.Simulation{MaxPeriods: 5000, Precision: 1e-9}); got == nil || !errors.Is(err, mdp.ErrNotConverged) {
		t.Errorf("at a limit: %v, %v", got, err)
	}
	for want, p := range map[string]mdp.Policy[sc.State, sc.Action]{"is nil": nil, "infeasible": orderUpTo(m, 99, 0)} {
		if got, err := m.Measure(t.Context(), p, mdp.Simulation{}); got != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, %v", want, got, err)
		}
	}
}
