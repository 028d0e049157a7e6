package pullpolicy

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain"
)

// copies returns a network with several of each site.
func copies(tb testing.TB, name string, n int) *supplychain.Model {
	var all supplychain.Network
	for k := range n {
		for _, site := range testbed.Network(tb, name).Sites {
			site.Name += fmt.Sprint("#", k)
			for _, stock := range site.Stocks {
				if stock.Supply != nil && stock.Supply.From != "" {
					stock.Supply.From += fmt.Sprint("#", k)
				}
			}
			all.Sites = append(all.Sites, site)
		}
	}
	return testbed.Build(tb, all)
}

// plausible returns a policy with newsvendor parameters.
func plausible(m *supplychain.Model, kind Kind, rule Allocation) *Policy {
	s := newShape(m)
	l := newLayout(kind, s, s.outlooks(), 0, effort{})
	return l.policy(newSharing(s, rule, nil, 0), l.space.Starts[0])
}

func TestSimulationDoesNotAllocate(t *testing.T) {
	m := testbed.Supply(t, "national")
	for _, kind := range Kinds() {
		for _, rule := range Allocations() {
			run, ctx := mdp.NewRun(m, m.Start(), plausible(m, kind, rule), 1), t.Context()
			if n := testing.AllocsPerRun(3, func() { run.Advance(ctx, 100) }); n != 0 {
				t.Errorf("%s under %s allocates %v times in 100 periods", kind, rule, n)
			}
		}
	}
}

// BenchmarkSimulate simulates 20 million stock-periods on one core.
func BenchmarkSimulate(b *testing.B) {
	measure := func(name string, m *supplychain.Model, kind Kind, rule Allocation) {
		b.Run(fmt.Sprintf("%s/%s/%s", name, kind, rule), func(b *testing.B) {
			run, stocks, ctx := mdp.NewRun(m, m.Start(), plausible(m, kind, rule), 1), len(m.Nodes()), b.Context()
			periods := 20_000_000 / stocks
			b.ReportAllocs()
			for b.Loop() {
				if _, _, err := run.Advance(ctx, periods); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.N*periods*stocks)/1e6/b.Elapsed().Seconds(), "Mstock-periods/s")
		})
	}
	national := testbed.Supply(b, "national")
	for _, kind := range Kinds() {
		measure("four-shops", testbed.Supply(b, "four-shops"), kind, LargestClaim)
		measure("national", national, kind, LargestClaim)
		measure("national-x10", copies(b, "national", 10), kind, LargestClaim)
	}
	for _, rule := range Allocations()[1:] {
		measure("national", national, BaseStock, rule)
	}
}

// BenchmarkTune tunes each kind from nothing, its special cases included.
func BenchmarkTune(b *testing.B) {
	for _, known := range slices.Concat(testbed.Small, testbed.Large) {
		for _, kind := range Kinds() {
			b.Run(fmt.Sprintf("%s/%s", known.Name, kind), func(b *testing.B) {
				m := testbed.Supply(b, known.Name)
				for b.Loop() {
					cost := tuned(b, SBOS{}, m, kind).Cost
					b.ReportMetric(cost.Mean, "cost")
					b.ReportMetric(cost.Upper-cost.Mean, "±")
				}
			})
		}
	}
}

// BenchmarkBest finds the best kind under its best rule, from nothing.
func BenchmarkBest(b *testing.B) {
	measure := func(name string, network supplychain.Network, kinds ...Kind) {
		b.Run(name, func(b *testing.B) {
			m := testbed.Build(b, network)
			for b.Loop() {
				cost := best(b, SBOS{}, m, kinds...)[0].Cost
				b.ReportMetric(cost.Mean, "cost")
				b.ReportMetric(100*(cost.Upper/cost.Mean-1), "±%")
			}
		})
	}
	for _, known := range slices.Concat(testbed.Volumes, []testbed.Known{{Name: "grocer"}, {Name: "regional"}, {Name: "national"}}) {
		measure(known.Name, testbed.Network(b, known.Name))
	}
	measure("stores-500", testbed.Stores(500, 1))
	measure("chain-2000", testbed.DeepChain(2000, 1), BaseStock)
}

// BenchmarkDivide divides half of what some stores claim.
func BenchmarkDivide(b *testing.B) {
	for _, stores := range []int{50, 500} {
		for _, factor := range []int{1, 1000} {
			m := testbed.Build(b, testbed.Scaled(testbed.Stores(stores, 1), factor))
			s, err := m.State([]supplychain.Holding{{Site: "warehouse", Item: "widget", Level: 1000 * stores * factor}})
			if err != nil {
				b.Fatal(err)
			}
			for _, rule := range Allocations() {
				b.Run(fmt.Sprintf("%d/x%d/%s", stores, factor, rule), func(b *testing.B) {
					decide, p, d := plausible(m, BaseStock, rule).Decider(), m.Position(s), m.Decision(action{})
					for b.Loop() {
						decide(p, d)
					}
					b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*stores), "ns/store")
				})
			}
		}
	}
}

// BenchmarkSeeds tunes national on five seeds, and compares the five policies on
// common random numbers. Special cases are tuned once, and their time counts
// towards each kind that starts from them.
func BenchmarkSeeds(b *testing.B) {
	type job struct {
		kind Kind
		seed uint64
	}
	m, found, took := testbed.Supply(b, "national"), map[job]*Policy{}, map[job]time.Duration{}
	var run func(b *testing.B, j job)
	run = func(b *testing.B, j job) {
		var known []*Policy
		var before time.Duration
		for _, kind := range j.kind.specialCases() {
			special := job{kind, j.seed}
			if found[special] == nil {
				run(b, special)
			}
			known, before = append(known, found[special]), before+took[special]
		}
		began := time.Now()
		found[j] = tuned(b, SBOS{Seed: j.seed}, m, j.kind, known...).Policy
		took[j] = before + time.Since(began)
	}
	for _, kind := range Kinds() {
		b.Run(string(kind), func(b *testing.B) {
			for b.Loop() {
				var policies []mdp.Policy[state, action]
				var longest time.Duration
				for seed := range uint64(5) {
					j := job{kind, seed}
					run(b, j)
					policies, longest = append(policies, found[j]), max(longest, took[j])
				}
				var costs []float64
				for _, cost := range compare(b, m, 200_000, policies...).Costs {
					costs = append(costs, cost.Mean)
				}
				b.ReportMetric(slices.Min(costs), "least-cost")
				b.ReportMetric(100*(slices.Max(costs)/slices.Min(costs)-1), "spread-%")
				b.ReportMetric(longest.Seconds(), "longest-s")
			}
		})
	}
}
