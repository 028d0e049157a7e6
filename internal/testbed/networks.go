package testbed

import (
	"cmp"
	"os"
	"strconv"
	"testing"
	"time"

	"github.com/longrun/longrun/examples/networks"
	"github.com/longrun/longrun/supplychain"
)

// Slow skips a test unless LONGRUN_SLOW is set, as it is in CI.
func Slow(tb testing.TB) {
	tb.Helper()
	if os.Getenv("LONGRUN_SLOW") == "" || testing.Short() {
		tb.Skip("slow: set LONGRUN_SLOW=1 to run it")
	}
}

// Budget returns the share of a benchmark's time budget that LONGRUN_BUDGET names,
// such as 0.25, or else all of it.
func Budget(tb testing.TB, full time.Duration) time.Duration {
	tb.Helper()
	share, err := strconv.ParseFloat(cmp.Or(os.Getenv("LONGRUN_BUDGET"), "1"), 64)
	if err != nil {
		tb.Fatal(err)
	}
	return time.Duration(share * float64(full))
}

// Network returns a sample network by name.
func Network(tb testing.TB, name string) supplychain.Network {
	tb.Helper()
	network, err := supplychain.ReadFS(networks.FS, name+".yaml")
	if err != nil {
		tb.Fatal(err)
	}
	return network
}

// Build returns a network's model.
func Build(tb testing.TB, network supplychain.Network) *supplychain.Model {
	tb.Helper()
	m, err := supplychain.New(network)
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

// Supply returns the model of a sample network.
func Supply(tb testing.TB, name string) *supplychain.Model {
	tb.Helper()
	return Build(tb, Network(tb, name))
}

// A Known holds the reference values of a sample network. Zero means unknown.
type Known struct {
	Name string

	// States counts the states that can be reached from an empty start.
	States int

	// Best is the optimum, or the best known cost if the network is large.
	Best float64

	// Kanban and BaseStock are the best settings known, by stock, under
	// largest-claim allocation.
	Kanban, BaseStock Setting
}

// A Setting is a pull policy's parameters with their cost.
type Setting struct {
	Cost   float64
	Levels []int
}

// Small lists the networks that can be solved exactly. The optima come from two
// separately written solvers that agree to seven decimals.
var Small = []Known{
	{"one-stage", 647, 12.6790489, Setting{13.966427, []int{8, 4}}, Setting{12.706787, []int{9, 5}}},
	{"lost-sales", 4495, 6.0936424, Setting{6.316261, []int{19}}, Setting{6.316261, []int{19}}},
	{"fixed-order-cost", 151, 50.4060203, Setting{}, Setting{}},
	{"shared-part", 11550, 25.1299740, Setting{28.225312, []int{9, 3, 3, 3}}, Setting{27.231753, []int{15, 4, 3, 3}}},
	{"serial", 97103, 25.2495115, Setting{28.737597, []int{6, 5, 7, 3}}, Setting{25.682988, []int{11, 10, 6, 3}}},
	{"serial-delays", 156450, 24.9118460, Setting{29.536131, []int{3, 2, 2, 5}}, Setting{26.115609, []int{8, 6, 5, 5}}},
	{"two-shops", 174720, 32.7362569, Setting{36.783792, []int{5, 4, 6, 2, 2}}, Setting{34.736067, []int{10, 8, 7, 2, 2}}},
	{"same-day", 427800, 25.9495897, Setting{32.219211, []int{9, 3, 3}}, Setting{31.061748, []int{12, 3, 3}}},
	{"two-products", 174720 + 58120, 73.4966911, Setting{}, Setting{}}, // the states of its two parts
}

// Large lists the other networks. Their costs are simulated, to about 0.1%,
// but for the optimum of clark-scarf (Shang and Song, 2003).
var Large = []Known{
	{"clark-scarf", 0, 12.688, Setting{14.48, []int{9, 9, 11, 8}}, Setting{12.688, []int{22, 18, 13, 8}}},
	{"two-shops-wide", 0, 41.6, Setting{46.51, []int{11, 5, 9, 3, 3}}, Setting{42.61, []int{20, 13, 12, 3, 3}}},
	{"three-stage", 0, 106.3, Setting{120.5, []int{7, 4, 11, 6, 10, 5}}, Setting{106.4, []int{24, 20, 20, 13, 10, 5}}},
	{"four-shops", 0, 62.6, Setting{70.57, []int{9, 6, 5, 7, 2, 2, 2, 2}}, Setting{64.48, []int{22, 19, 7, 9, 2, 2, 2, 2}}},
	{"four-shops-two-products", 0, 0, Setting{197.3, nil}, Setting{177.9, nil}},
	{"lost-sales-long", 0, 7.676, Setting{8.64, nil}, Setting{8.64, nil}},
	{Name: "national"},
}

// Rules lists small networks that each show one or two of a planner's rules. The
// optima come from a separate program that lists every state and action.
var Rules = []Known{
	{Name: "case-packs", Best: 5.699554},
	{Name: "minimum-order", Best: 7.026976},
	{Name: "order-limit", Best: 7.163359},
	{Name: "review", Best: 9.654849},
	{Name: "seasons", Best: 4.470077},
	{Name: "lumpy", Best: 25.152690},
	{Name: "late-supplier", Best: 3.008000},
	{Name: "two-suppliers", Best: 19.733333},
	{Name: "delivery-fee", Best: 4.288680},
	{Name: "depot-with-counter", Best: 4.492347},
	{Name: "slow-line", Best: 4.498605},
	{Name: "shops-together", Best: 7.549258},
}

// Volumes lists networks at real volumes, with the best costs known.
var Volumes = []Known{
	{Name: "bulk-orders", Best: 3161.13},    // Zheng and Federgruen's formula: min 648, max 4016
	{Name: "fill-rate", Best: 177.88},       // in closed form: order up to 668
	{Name: "three-retailers", Best: 47.214}, // a lower bound, which base stock reaches
	{Name: "four-shops-bulk", Best: 62_100}, // at most: 1,000 times four-shops
	{Name: "stores-3", Best: 1680},          // these three from Alvo, Russo, Kanoria and Lee
	{Name: "stores-10", Best: 5720},
	{Name: "stores-50", Best: 27_100},
}

// Reference returns the reference values of a sample network.
func Reference(tb testing.TB, name string) Known {
	tb.Helper()
	for _, list := range [][]Known{Small, Large, Rules, Volumes} {
		for _, known := range list {
			if known.Name == name {
				return known
			}
		}
	}
	tb.Fatalf("no reference values for %q", name)
	return Known{}
}

// LostSales returns Zipkin's lost-sales system with his lead time: Poisson
// demand of mean 5, a holding cost of 1, and a penalty for each lost sale.
func LostSales(leadTime int, penalty float64, capacity int) supplychain.Network {
	return supplychain.Network{Name: "lost-sales", Sites: []supplychain.Site{{Name: "shop", Stocks: []supplychain.Stock{{
		Item: "widget", Capacity: capacity, HoldingCost: 1,
		Supply: &supplychain.Supply{LeadTime: leadTime + 1, TransitTime: new(0)},
		Demand: &supplychain.Demand{PerPeriod: supplychain.Poisson(5, 30), LostSaleCost: penalty},
	}}}}}
}

// LostSalesCosts holds the costs of [LostSales] by penalty and lead time. Up to
// lead time 4 they are optimal (Zipkin, Operations Research 56(5), 2008); beyond
// it they are the best known, from Deep Controlled Learning (Temizöz et al.,
// EJOR 324, 2025).
var LostSalesCosts = map[float64]map[int]float64{
	4:  {1: 4.04, 2: 4.40, 3: 4.60, 4: 4.73, 6: 4.872, 8: 4.951, 10: 5.019},
	9:  {1: 5.44, 2: 6.09, 3: 6.53, 4: 6.84, 6: 7.229, 8: 7.491, 10: 7.676},
	19: {1: 6.68, 2: 7.66, 3: 8.36, 4: 8.89, 6: 9.648, 8: 10.175, 10: 10.574},
	39: {1: 7.84, 2: 9.11, 3: 10.04, 4: 10.79, 6: 11.948, 8: 12.811, 10: 13.487},
}
