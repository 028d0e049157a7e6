package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/supplychain"
)

// products returns a network of shops that share nothing, from slow sellers to fast ones.
func products(n int) (network supplychain.Network) {
	for k := range n {
		network.Sites = append(network.Sites, supplychain.Site{Name: fmt.Sprint("shop-", k), Stocks: []supplychain.Stock{{
			Item: "item", Capacity: supplychain.Unlimited, HoldingCost: 1, Supply: &supplychain.Supply{LeadTime: 1 + k%3, OrderCost: float64(k % 2 * 20)},
			Demand: &supplychain.Demand{PerPeriod: supplychain.NegativeBinomial(float64(1+k%40), float64(2+k%40)/1.5), LostSaleCost: 9},
		}}})
	}
	return network
}

// BenchmarkTool runs the tool as a user would. It reports the best policy's cost, the
// half-width of its interval and its saving, and the share of the time that solvers had.
func BenchmarkTool(b *testing.B) {
	generated := map[string]func() supplychain.Network{
		"stores-500":    func() supplychain.Network { return testbed.Stores(500, 1) },
		"chain-2000":    func() supplychain.Network { return testbed.DeepChain(2000, 1) },
		"products-500":  func() supplychain.Network { return products(500) },
		"products-2000": func() supplychain.Network { return products(2000) },
	}
	for _, command := range []string{
		"two-shops", "grocer -time 20s", "national", "bulk-orders", "three-retailers", "four-shops-bulk -time 120s",
		"stores-3 -time 60s", "stores-10 -time 60s", "stores-50 -time 120s", "regional -time 300s", "stores-500 -time 300s",
		"chain-2000 -time 300s -policies base-stock", "products-500 -time 4s", "products-2000 -time 600s",
	} {
		args := strings.Fields(command)
		b.Run(args[0], func(b *testing.B) {
			args := slices.Clone(args)
			if generate := generated[args[0]]; generate != nil {
				text, err := json.Marshal(generate())
				if err != nil {
					b.Fatal(err)
				}
				args[0] = file(b, "network.json", string(text))
			}
			for b.Loop() {
				p := invokeJSON(b, args...)
				var all, solvers float64
				for _, policy := range p.Policies {
					if all += policy.Seconds; policy.Parameters == nil {
						solvers += policy.Seconds
					}
					if policy.Name == p.Best {
						b.ReportMetric(policy.Cost, "cost")
						b.ReportMetric(50*(policy.Upper-policy.Lower)/policy.Cost, "±%")
						b.ReportMetric(100*policy.Saving/(policy.Cost+policy.Saving), "%saved")
					}
				}
				b.ReportMetric(100*solvers/all, "%solving")
			}
		})
	}
}
