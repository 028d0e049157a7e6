package supplychain

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/longrun/longrun/internal/stats"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain/internal/period"
)

// Measures says how a policy performs. All figures are long-run means per period.
type Measures struct {
	// Cost is the total cost with its confidence interval.
	Cost mdp.Estimate `json:"cost"`

	// Performance is that of the whole network.
	Performance

	// Sites and Stocks are in the network's order.
	Sites  []SiteMeasures  `json:"sites"`
	Stocks []StockMeasures `json:"stocks"`
}

// SiteMeasures is the performance of a site's stocks together.
type SiteMeasures struct {
	Site string `json:"site"`
	Performance
}

// StockMeasures is the performance of one stock.
type StockMeasures struct {
	Site string `json:"site"`
	Item string `json:"item"`
	Performance
}

// Performance holds the measures of a stock, a site or a network.
type Performance struct {
	Costs Costs `json:"costs"`

	// MeanStock is the units on hand on which holding is paid, and InTransit
	// the units on their way in, on which transit is paid.
	MeanStock float64 `json:"mean_stock"`
	InTransit float64 `json:"in_transit"`

	// MeanBacklog is the units for which customers are waiting, and MeanOwed
	// the units that are due to other sites and have not been shipped.
	MeanBacklog float64 `json:"mean_backlog"`
	MeanOwed    float64 `json:"mean_owed"`

	// Demand is the units that customers ask for, and LostSales those of them
	// that are never supplied.
	Demand    float64 `json:"demand"`
	LostSales float64 `json:"lost_sales"`

	// FillRate is the share of Demand that is met with no backlog and no loss.
	// It is 1 where there is no demand.
	FillRate float64 `json:"fill_rate"`

	// Orders counts the orders and production runs, and Deliveries the shipments in.
	Orders     float64 `json:"orders"`
	Deliveries float64 `json:"deliveries"`

	// AtCapacity is the share of periods in which the capacity allows no larger order.
	// For several stocks it is the largest share.
	AtCapacity float64 `json:"at_capacity"`
}

// Costs divides a cost by kind. Those of a link count at the receiving stock.
type Costs struct {
	Holding   float64 `json:"holding"`
	Backorder float64 `json:"backorder"`
	Shortage  float64 `json:"shortage"`
	LostSales float64 `json:"lost_sales"`
	Transit   float64 `json:"transit"`
	Ordering  float64 `json:"ordering"`

	// Purchase and Delivery are the links' unit and delivery costs, and Production and
	// Setup the lines' unit and set-up costs.
	Purchase   float64 `json:"purchase,omitempty"`
	Delivery   float64 `json:"delivery,omitempty"`
	Production float64 `json:"production,omitempty"`
	Setup      float64 `json:"setup,omitempty"`
}

// Total returns the sum of all kinds.
func (c Costs) Total() float64 {
	return c.Holding + c.Backorder + c.Shortage + c.LostSales + c.Transit + c.Ordering + c.Purchase + c.Delivery + c.Production + c.Setup
}

// defaultBatches is that of [mdp.Simulation].
const defaultBatches = 32

// Measure simulates any policy from an empty network, as [mdp.Simulate] does. If a
// limit or ctx ends the simulation, it returns the measures so far, if there are
// any, with the error.
func (m *Model) Measure(ctx context.Context, p mdp.Policy[State, Action], settings mdp.Simulation) (*Measures, error) {
	settings.Batches = cmp.Or(settings.Batches, defaultBatches) // a set number is never cut, so each log counts
	logged := &loggedModel{Coded: m, model: m, warmUp: settings.WarmUp}
	comparison, err := mdp.Compare(ctx, logged, m.Start(), []mdp.Policy[State, Action]{p}, settings)
	if err != nil {
		err = fmt.Errorf("supplychain: measuring a policy: %w", err)
	}
	if comparison == nil || math.IsNaN(comparison.Costs[0].Mean) {
		return nil, err
	}

	// Batches start in any order. Sorting them makes the sums repeatable.
	var batches [][]period.Account
	for _, log := range logged.logs {
		batches = append(batches, log.means())
	}
	slices.SortFunc(batches, func(a, b []period.Account) int {
		return slices.CompareFunc(a, b, func(a, b period.Account) int { return slices.Compare(a[:], b[:]) })
	})
	result := m.summarise(batches, cmp.Or(settings.Confidence, 0.95))

	// The comparison knows a run that has not settled, or that cycles without chance.
	if plain, mean := comparison.Costs[0], result.Cost.Mean; math.IsInf(plain.Upper, 0) || result.Cost.Lower == result.Cost.Upper {
		reach := max(plain.Upper-mean, mean-plain.Lower)
		result.Cost.Lower, result.Cost.Upper = mean-reach, mean+reach
	}
	return result, err
}

// summarise returns the measures of independent runs, each with a mean account for each stock.
func (m *Model) summarise(runs [][]period.Account, confidence float64) *Measures {
	means, costs := make([]period.Account, len(m.nodes)), make([]float64, len(runs))
	for k, accounts := range runs {
		addAccounts(means, accounts, 1/float64(len(runs)))
		for i := range accounts {
			costs[k] += accounts[i].Total()
		}
	}
	result := &Measures{Performance: performance(means)}
	for _, site := range m.network.Sites {
		here := means[len(result.Stocks):][:len(site.Stocks)]
		result.Sites = append(result.Sites, SiteMeasures{site.Name, performance(here)})
		for k, stock := range site.Stocks {
			result.Stocks = append(result.Stocks, StockMeasures{site.Name, stock.Item, performance(here[k : k+1])})
		}
	}
	mean, reach := result.Costs.Total(), 0.0
	if slices.Min(costs) < slices.Max(costs) {
		_, reach = stats.Interval(costs, confidence)
	}
	result.Cost = mdp.Estimate{Mean: mean, Lower: mean - reach, Upper: mean + reach}
	return result
}

// performance adds up some stocks' accounts.
func performance(accounts []period.Account) Performance {
	var a period.Account
	atCapacity := 0.0
	for i := range accounts {
		floats.Add(a[:], accounts[i][:])
		atCapacity = max(atCapacity, accounts[i][period.AtCapacity])
	}
	p := Performance{
		Costs: Costs{
			Holding: a[period.HoldingCost], Backorder: a[period.BackorderCost], Shortage: a[period.ShortageCost], LostSales: a[period.LostSaleCost],
			Transit: a[period.TransitCost], Ordering: a[period.OrderCost], Purchase: a[period.PurchaseCost], Delivery: a[period.DeliveryCost],
			Production: a[period.ProductionCost], Setup: a[period.SetupCost],
		},
		MeanStock: a[period.Held], InTransit: a[period.Moving], MeanBacklog: a[period.Backlog], MeanOwed: a[period.Owed],
		Demand: a[period.Demand], LostSales: a[period.Lost], FillRate: 1,
		Orders: a[period.Orders], Deliveries: a[period.Deliveries], AtCapacity: atCapacity,
	}
	if p.Demand > 0 {
		p.FillRate -= a[period.Unmet] / p.Demand
	}
	return p
}
