package fitted_test

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/sbmpi/fitted"
	"github.com/longrun/longrun/supplychain"
)

// eachSeed solves m from base within a budget, on three seeds, for report to judge.
func eachSeed[S comparable, A any](b *testing.B, m mdp.Model[S, A], start S, base mdp.Policy[S, A], budget time.Duration, report func(*testing.B, mdp.Policy[S, A])) {
	for seed := range uint64(3) {
		b.Run(fmt.Sprint("seed=", seed), func(b *testing.B) {
			solution := solve(b, fitted.Solver[S, A]{TimeLimit: testbed.Budget(b, budget), Seed: seed}, m, start, base)
			b.StopTimer()
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys)/1e6, "MB")
			b.ReportMetric(float64(solution.Iterations), "rounds")
			report(b, solution.Policy)
		})
	}
}

// exactGap reports a policy's gap to an optimum, by exact evaluation.
func exactGap[S comparable, A any](m mdp.Model[S, A], start S, best float64) func(*testing.B, mdp.Policy[S, A]) {
	return func(b *testing.B, p mdp.Policy[S, A]) {
		b.ReportMetric(100*(exact.Cost(b, m, start, p)/best-1), "%gap")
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
					eachSeed(b, m, m.Start(), base, 15*time.Second, exactGap(m, m.Start(), exact.Optimum(b, m, m.Start()).Gain))
					return
				}
				eachSeed(b, m, m.Start(), base, 30*time.Second, func(b *testing.B, p mdp.Policy[state, action]) {
					cost, err := mdp.Simulate(b.Context(), m, m.Start(), p, mdp.Simulation{Precision: 5e-4, Seed: 1000})
					if err != nil {
						b.Fatal(err)
					}
					b.ReportMetric(100*(cost.Mean/testbed.LostSalesCosts[penalty][lead]-1), "%gap")
					b.ReportMetric(100*(cost.Upper/cost.Mean-1), "±%")
				})
			})
		}
	}
}

func BenchmarkNetworks(b *testing.B) {
	uncapped := testbed.Network(b, "four-shops")
	for _, site := range uncapped.Sites {
		for k := range site.Stocks {
			site.Stocks[k].Capacity = supplychain.Unlimited
		}
	}
	for _, c := range []struct {
		name    string
		network supplychain.Network
		budget  time.Duration
		periods int
	}{
		{"four-shops", testbed.Network(b, "four-shops"), 2 * time.Minute, 300_000},
		{"uncapped", uncapped, 2 * time.Minute, 300_000},
		{"four-shops-bulk", testbed.Network(b, "four-shops-bulk"), 2 * time.Minute, 300_000},
		{"national-briefly", testbed.Network(b, "national"), time.Minute, 24_000},
		{"national", testbed.Network(b, "national"), 5 * time.Minute, 24_000},
	} {
		b.Run(c.name, func(b *testing.B) {
			m := testbed.Build(b, c.network)
			base := tuned(b, m, pullpolicy.SBOS{Allocations: []pullpolicy.Allocation{pullpolicy.LeastCost}})
			eachSeed(b, m, m.Start(), base, c.budget, func(b *testing.B, p mdp.Policy[state, action]) {
				reference, saving := beside(b, m, base, p, c.periods)
				b.ReportMetric(reference-saving.Mean, "cost")
				b.ReportMetric(100*saving.Mean/reference, "%saved")
				b.ReportMetric(100*(saving.Upper-saving.Mean)/reference, "±%")
				const decisions = 1000
				began := time.Now()
				if _, _, err := mdp.NewRun(m, m.Start(), p, 0).Advance(b.Context(), decisions); err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(float64(time.Since(began).Microseconds())/decisions, "µs/decision")
			})
		})
	}
}

// BenchmarkSmallNetworks starts from base stock on networks whose optimum is known.
func BenchmarkSmallNetworks(b *testing.B) {
	for _, known := range append([]testbed.Known{testbed.Reference(b, "fixed-order-cost"), testbed.Reference(b, "shared-part")}, testbed.Rules...) {
		b.Run(known.Name, func(b *testing.B) {
			m := testbed.Supply(b, known.Name)
			eachSeed(b, m, m.Start(), tuned(b, m, pullpolicy.SBOS{}), 30*time.Second, exactGap(m, m.Start(), known.Best))
		})
	}
}

func BenchmarkOwnModels(b *testing.B) {
	b.Run("criss-cross", func(b *testing.B) {
		eachSeed(b, crissCross{1 << 30}, [3]int{}, priority, 2*time.Minute, func(b *testing.B, p mdp.Policy[[3]int, int]) {
			b.ReportMetric(exact.Cost(b, crissCross{140}, [3]int{}, p), "cost") // whose optimum is 15.0888
		})
	})
	b.Run("order-cost", func(b *testing.B) {
		eachSeed(b, lotShop{}, [2]int{}, minMax, 30*time.Second, exactGap(lotShop{}, [2]int{}, lotShopGain))
	})
	b.Run("real-numbers", func(b *testing.B) {
		eachSeed(b, regulator{}, 0, nil, 10*time.Second, func(b *testing.B, p mdp.Policy[float64, float64]) {
			b.ReportMetric(100*regulatorGap(p), "%gap")
		})
	})
}

// BenchmarkAgainstRelease runs whole solves in this build and in an earlier one, one after
// the other and on the same budget. LONGRUN_RELEASE_FITTED names the earlier build of this
// package's tests, as go test -c writes it.
func BenchmarkAgainstRelease(b *testing.B) {
	release := os.Getenv("LONGRUN_RELEASE_FITTED")
	if release == "" {
		b.Skip("set LONGRUN_RELEASE_FITTED to run it")
	}
	metric := regexp.MustCompile(`(\S+) (%saved|rounds|µs/decision)`)
	for _, name := range []string{"four-shops", "national"} {
		b.Run(name, func(b *testing.B) {
			for prefix, binary := range map[string]string{"release-": release, "": os.Args[0]} {
				pattern := "^BenchmarkNetworks$/^" + name + "$/^seed=0$"
				out, err := exec.CommandContext(b.Context(), binary, "-test.run=^$", "-test.benchtime=1x", "-test.bench="+pattern).CombinedOutput()
				if err != nil || !strings.Contains(string(out), "%saved") {
					b.Fatalf("%s: %v\n%s", binary, err, out)
				}
				for _, match := range metric.FindAllStringSubmatch(string(out), -1) {
					value, _ := strconv.ParseFloat(match[1], 64)
					b.ReportMetric(value, prefix+match[2])
				}
			}
		})
	}
}
