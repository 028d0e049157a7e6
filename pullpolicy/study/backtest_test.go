package study

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	gocmp "github.com/google/go-cmp/cmp"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain"
)

// drawnSales returns histories for some shops, with a mean that follows a function of
// time and a share of the variance in common.
func drawnSales(seed uint64, stocks, periods int, correlation float64, mean func(t int) float64) (all []supplychain.Distribution) {
	rng, sold := rand.New(rand.NewPCG(seed, 0)), make([][]int, stocks)
	for t := range periods {
		common := rng.NormFloat64()
		for i := range sold {
			sold[i] = append(sold[i], int(max(mean(t)+20*(math.Sqrt(correlation)*common+math.Sqrt(1-correlation)*rng.NormFloat64()), 0)))
		}
	}
	for _, units := range sold {
		all = append(all, supplychain.Empirical(units))
	}
	return all
}

func steady(int) float64 { return 100 }

func TestCauses(t *testing.T) {
	for want, demands := range map[string][]supplychain.Distribution{
		"trend, from about 5":    drawnSales(1, 1, 200, 0, func(t int) float64 { return 55 + float64(t)/2 }),
		"write cycle: 7":         drawnSales(2, 1, 200, 0, func(t int) float64 { return []float64{80, 80, 90, 100, 130, 170, 50}[t%7] }),
		"spells":                 drawnSales(3, 1, 52, 0, func(t int) float64 { return 100 + 50*math.Cos(2*math.Pi*float64(t)/51) }),
		"write correlation: 0.4": drawnSales(4, 10, 2000, 0.45, steady),
	} {
		m := shops(t, demands...)
		if got := salesOf(m).causes(m); len(got) != 1 || !strings.Contains(got[0], want) {
			t.Errorf("got %q, want only %q", got, want)
		}
	}
}

func TestSalesThatFitTheNetworkHaveNoCauses(t *testing.T) {
	const trials = 100
	alarms := 0
	for seed := range uint64(trials) {
		network := shops(t, drawnSales(seed, 5, 104, 0.5, steady)...).Network()
		for _, site := range network.Sites {
			site.Stocks[0].Demand.Correlation = 0.5
		}
		m := testbed.Build(t, network)
		alarms += len(salesOf(m).causes(m))
	}
	if alarms > trials/20 {
		t.Errorf("%d false alarms in %d trials", alarms, trials)
	}
}

func inspected(t *testing.T, m *supplychain.Model, sales *Sales, p Policy, cost float64) *Study {
	r := &runner{Study: &Study{Model: m, Baseline: &Result{Name: Given, Policy: p, Cost: mdp.Estimate{Mean: cost, Lower: cost, Upper: cost}}}, settings: &Settings{}, sales: sales}
	if err := r.inspect(t.Context()); err != nil {
		t.Fatal(err)
	}
	return r.Study
}

func TestHeldOutPeriodsShowAChangeInDemand(t *testing.T) {
	// With 3 cards, sales of 2 leave a unit over, and sales of 5 lose 2.
	history := slices.Concat(slices.Repeat([]int{2}, 30), slices.Repeat([]int{5}, 20))
	m, later, err := HoldOut(shops(t, supplychain.Empirical(history)), 20)
	if err != nil || m.Nodes()[0].Demand.PerPeriod.Mean() != 2 {
		t.Fatal(m, err)
	}
	s := inspected(t, m, later, kanban(t, m, 3), 1)
	b, replayed := s.Backtest, s.Baseline.Replayed
	if !b.Disagrees || !b.HeldOut || b.Periods != 20 || math.Abs(replayed.Costs.LostSales-20) > 1e-9 || math.Abs(replayed.FillRate-0.6) > 1e-9 {
		t.Errorf("got %+v and %+v", b, replayed.Performance)
	}
	if want := "sold 5.00 a period, where the network expects 2.00"; !strings.Contains(s.String(), want) {
		t.Errorf("the study lacks %q:\n%v", want, s)
	}
	if s := inspected(t, m, salesOf(m), kanban(t, m, 3), 1); s.Backtest.Disagrees || s.Backtest.Periods != 30 {
		t.Errorf("the periods that were fitted on gave %+v", s.Backtest)
	}
	for _, periods := range []int{-1, 0, 30} {
		if _, _, err := HoldOut(m, periods); err == nil {
			t.Errorf("%d of 30 periods can be held out", periods)
		}
	}
}

func TestHistoriesLineUpByDateAndPhase(t *testing.T) {
	// Each day sells its number in the month. 1 January 2025 was a Wednesday.
	january := func(first, last int) *supplychain.SalesHistory {
		h := &supplychain.SalesHistory{Per: "day"}
		for day := first; day <= last; day++ {
			h.Units, h.Dates = append(h.Units, day), append(h.Dates, time.Date(2025, 1, day, 0, 0, 0, 0, time.UTC))
		}
		return h
	}
	network := shops(t, january(1, 31).Distribution(), supplychain.Constant(1), supplychain.Constant(1)).Network()
	network.Cycle, network.Sites[1].Stocks[0].Demand.PerPeriod = 7, january(3, 28).ByPhase(7)
	m, s, err := HoldOut(testbed.Build(t, network), 2)
	if err != nil {
		t.Fatal(err)
	}
	if want := [][]int{{27, 28}, {27, 28}, nil}; !gocmp.Equal(s.demand, want) || s.phase != 0 || s.labels[0] != "2025-01-27" || len(s.notes) != 2 {
		t.Errorf("got %+v, want %v from a Monday", s, want)
	}
	if first, mondays := m.Nodes()[0].Demand.PerPeriod, m.Nodes()[1].Demand.PerPeriod.InPhase(0); first.Max() != 26 || math.Abs(mondays.Mean()-13) > 1e-9 {
		t.Errorf("the earlier days reach to %d, and their Mondays have the mean %v", first.Max(), mondays.Mean())
	}
}
