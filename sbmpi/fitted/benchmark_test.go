package fitted_test

import (
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/supplychain"
)

// eachSeed solves m from base within a budget, on three seeds, for report to judge.
func eachSeed(b *testing.B, m *supplychain.Model, base *pullpolicy.Policy, budget time.Duration, report func(*testing.B, *mdp.Solution[state, action])) {
	for seed := range uint64(3) {
		b.Run(fmt.Sprint("seed=", seed), func(b *testing.B) {
			solution := solve(b, networkSolver{TimeLimit: testbed.Budget(b, budget), Seed: seed}, m, m.Start(), base)
			b.StopTimer()
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys)/1e6, "MB")
			b.ReportMetric(float64(solution.Iterations), "rounds")
			report(b, solution)
		})
	}
}

// BenchmarkLostSales reports the gap to the optimum by exact evaluation, and for
// long lead times that to the best known cost.
func BenchmarkLostSales(b *testing.B) {
	for _, lead := range []int{2, 3, 4, 6, 8, 10} {
		for _, penalty := range []float64{4, 9, 19, 39} {
			b.Run(fmt.Sprintf("lead=%d,penalty=%v", lead, penalty), func(b *testing.B) {
				m := testbed.Build(b, testbed.LostSales(lead, penalty, 6*lead+16))
				base := tuned(b, m, pullpolicy.SBOS{})
				if lead <= 4 {
					best := exact.Optimum(b, m, m.Start()).Gain
					eachSeed(b, m, base, time.Minute, func(b *testing.B, s *mdp.Solution[state, action]) {
						b.ReportMetric(100*(exact.Cost(b, m, m.Start(), s.Policy)/best-1), "%gap")
					})
					return
				}
				eachSeed(b, m, base, 2*time.Minute, func(b *testing.B, s *mdp.Solution[state, action]) {
					cost := costBeside(b, m, base, s, 1_500_000)
					b.ReportMetric(100*(cost/testbed.LostSalesCosts[penalty][lead]-1), "%gap")
				})
			})
		}
	}
}

// costBeside reports a solution's cost and saving, and returns the cost.
func costBeside(b *testing.B, m *supplychain.Model, base *pullpolicy.Policy, s *mdp.Solution[state, action], periods int) float64 {
	reference, saving := beside(b, m, base, s.Policy, periods)
	b.ReportMetric(reference-saving.Mean, "cost")
	b.ReportMetric(100*saving.Mean/reference, "%saved")
	b.ReportMetric(100*(saving.Upper-saving.Mean)/reference, "±%")
	return reference - saving.Mean
}

func BenchmarkNetworks(b *testing.B) {
	for _, c := range []struct {
		name    string
		budget  time.Duration
		periods int
	}{{"four-shops", 2 * time.Minute, 300_000}, {"national", 5 * time.Minute, 24_000}} {
		b.Run(c.name, func(b *testing.B) {
			m := testbed.Supply(b, c.name)
			base := tuned(b, m, pullpolicy.SBOS{Allocations: []pullpolicy.Allocation{pullpolicy.LeastCost}})
			eachSeed(b, m, base, c.budget, func(b *testing.B, s *mdp.Solution[state, action]) {
				costBeside(b, m, base, s, c.periods)
				const decisions = 1000
				began := time.Now()
				if _, _, err := mdp.NewRun(m, m.Start(), s.Policy, 0).Advance(b.Context(), decisions); err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(float64(time.Since(began).Microseconds())/decisions, "µs/decision")
			})
		})
	}
}
