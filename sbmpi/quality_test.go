package sbmpi_test

import (
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/sbmpi"
)

func TestServiceRateGetsThePublishedPolicy(t *testing.T) {
	for name, solver := range rules {
		for _, initial := range []mdp.Policy[int, int]{nil, always(3)} {
			if name == "paper" && initial == nil {
				continue // its first action lets the queue run full
			}
			solution := solved(t, solver, queue, 0, initial)
			for s, want := range []int{1, 1, 1, 2, 2, 2, 2, 2} {
				if got := solution.Policy.Action(s); got != want {
					t.Errorf("%s: rate %d at length %d, want %d", name, got, s, want)
				}
			}
			within(t, slack[name], testbed.ServiceRateGain, queue, 0, solution.Policy)
		}
	}
}

func TestEndlessStates(t *testing.T) {
	solution := solved(t, intSolver{BatchLength: brief}, testbed.ServiceRate{Capacity: math.MaxInt}, 0, always(3))
	within(t, 0.01, testbed.ServiceRateGain, queue, 0, solution.Policy)
}

func TestSemiMarkov(t *testing.T) {
	m := testbed.Maintenance{}
	for name, solver := range rules {
		for _, offered := range []mdp.Model[int, int]{m, timedOnly[int, int]{m}} {
			solver.BatchLength, solver.Confidence = 2048, 0.999
			solution := solved(t, solver, offered, 1, nil)
			within(t, 0.001, testbed.MaintenanceGain, m, 1, solution.Policy)
			if solution.Lower > testbed.MaintenanceGain || solution.Upper < testbed.MaintenanceGain {
				t.Errorf("%s: the interval %v to %v misses the cost per day", name, solution.Lower, solution.Upper)
			}
		}
	}
}

func TestRandomModelsAgainstTheExactSolver(t *testing.T) {
	models := 100
	if testing.Short() {
		models = 5
	}
	for seed := range uint64(models) {
		m := randomMatrix(rand.New(rand.NewPCG(seed, 0)))
		solution := solved(t, intSolver{Seed: seed, BatchLength: brief}, m, 0, nil)
		if got, want := exact.Cost(t, m, 0, solution.Policy), exact.Optimum(t, m, 0).Gain; got > want+0.01 {
			t.Errorf("model %d: the policy costs %v, want %v", seed, got, want)
		}
	}
}

func TestChainsThatTripSolvers(t *testing.T) {
	for name, c := range map[string]struct {
		matrix
		gain float64
	}{
		"periodic":       {matrix{{{0, 1, []float64{0, 1}}}, {{2, 1, []float64{1, 0}}}}, 1},
		"two classes":    {matrix{{{0, 1, []float64{0, .5, .5}}}, {{1, 1, []float64{0, 1, 0}}}, {{3, 1, []float64{0, 0, 1}}}}, 2},
		"must leave":     {matrix{{{1, 1, []float64{1, 0}}, {1, 1, []float64{0, 1}}}, {{0, 1, []float64{0, 1}}}}, 0},
		"negative costs": {matrix{{{-10, 1, []float64{.1, .9}}}, {{-20, 1, []float64{.9, .1}}}}, -15},
		"no costs":       {matrix{{{0, 1, []float64{1}}}}, 0},
		"rare trap":      {matrix{{{0, 1, []float64{1 - 1e-3, 1e-3}}, {1, 1, []float64{1, 0}}}, {{5, 1, []float64{0, 1}}}}, 1},
	} {
		solution := solved(t, intSolver{BatchLength: 1024, Confidence: 0.999}, c.matrix, 0, nil)
		if got := exact.Cost(t, c.matrix, 0, solution.Policy); math.Abs(got-c.gain) > 1e-5 {
			t.Errorf("%s: the policy costs %v, want %v", name, got, c.gain)
		}
		if solution.Lower > c.gain || solution.Upper < c.gain {
			t.Errorf("%s: the interval %v to %v misses %v", name, solution.Lower, solution.Upper, c.gain)
		}
	}
}

func TestQueueingNetworks(t *testing.T) {
	testbed.Slow(t)
	crossing := testbed.CrissCross{Arrival: 0.6, Buffer: 26}
	solution := solved(t, sbmpi.Solver[[3]int, int]{BatchLength: brief}, crossing, [3]int{}, nil)
	within(t, 0.2, testbed.CrissCrossMediumGain, crossing, [3]int{}, solution.Policy)

	tandem := testbed.Tandem{Buffer: 30}
	slow := solved(t, sbmpi.Solver[[2]int, int]{BatchLength: 4096}, tandem, [2]int{}, nil)
	within(t, 0.2, exact.Optimum(t, tandem, [2]int{}).Gain, tandem, [2]int{}, slow.Policy)
}

// wrapped is the queue with actions that are not comparable, or never equal.
type wrapped[A any] struct {
	wrap   func(int) A
	unwrap func(A) int
}

func (w wrapped[A]) Actions(int) iter.Seq[A] {
	return slices.Values([]A{w.wrap(1), w.wrap(2), w.wrap(3)})
}
func (w wrapped[A]) Cost(s int, a A) float64 { return queue.Cost(s, w.unwrap(a)) }
func (w wrapped[A]) Sample(s int, a A, rng *rand.Rand) int {
	return queue.Sample(s, w.unwrap(a), rng)
}
func (w wrapped[A]) Transitions(s int, a A) iter.Seq2[int, float64] {
	return queue.Transitions(s, w.unwrap(a))
}

func (w wrapped[A]) check(t *testing.T) {
	t.Helper()
	solution := solved(t, sbmpi.Solver[int, A]{BatchLength: brief}, w, 0, nil)
	within(t, 0.01, testbed.ServiceRateGain, w, 0, solution.Policy)
}

func TestAnyTypeOfAction(t *testing.T) {
	wrapped[[]int]{func(k int) []int { return []int{0, k} }, func(a []int) int { return a[1] }}.check(t)
	wrapped[any]{func(k int) any { return float64(k) }, func(a any) int { return int(a.(float64)) }}.check(t)
}

func TestActionsThatAreNeverEqual(t *testing.T) {
	testbed.Slow(t)
	wrapped[map[string]int]{func(k int) map[string]int { return map[string]int{"rate": k} }, func(a map[string]int) int { return a["rate"] }}.check(t)
	wrapped[*int]{func(k int) *int { return &k }, func(a *int) int { return *a }}.check(t)
}

func TestSmallNetworks(t *testing.T) {
	skipIfShort(t)
	for _, c := range [][2]string{{"one-stage", "kanban"}, {"fixed-order-cost", "one-card"}} {
		m, initial, best := network(t, c[0], c[1])
		within(t, 0.2, best, m, m.Start(), solved(t, supplySolver{BatchLength: 1024}, m, m.Start(), initial).Policy)
	}
}

func TestPaperRulesImproveOnKanban(t *testing.T) {
	m, initial, best := network(t, "one-stage", "kanban")
	within(t, 0.5, best, m, m.Start(), solved(t, supplySolver{Paper: &sbmpi.Paper{}, BatchLength: 1024}, m, m.Start(), initial).Policy)
}

func TestQualityFromTunedPolicies(t *testing.T) {
	testbed.Slow(t)
	for _, known := range testbed.Small {
		t.Run(known.Name, func(t *testing.T) {
			m, kanban, _ := network(t, known.Name, "kanban")
			_, baseStock, _ := network(t, known.Name, "base-stock")
			for k, initial := range []supplyPolicy{kanban, baseStock, kanban, baseStock, kanban} {
				within(t, 0.05, known.Best, m, m.Start(), solved(t, supplySolver{Seed: uint64(k + 1)}, m, m.Start(), initial).Policy)
			}
		})
	}
}

func TestQualityFromPoorStarts(t *testing.T) {
	testbed.Slow(t)
	// BenchmarkPoorStart has every network from each such start.
	for _, c := range [][2]string{
		{"lost-sales", "nil"}, {"fixed-order-cost", "nil"}, {"shared-part", "nil"}, {"serial", "nil"},
		{"serial-delays", "one-card"}, {"two-shops", "one-card"}, {"same-day", "all-cards"},
	} {
		t.Run(fmt.Sprint(c[0], "/", c[1]), func(t *testing.T) {
			m, initial, best := network(t, c[0], c[1])
			within(t, 1, best, m, m.Start(), solved(t, supplySolver{BatchLength: 1024}, m, m.Start(), initial).Policy)
		})
	}
}

func TestQueueFromSamples(t *testing.T) {
	// The second way has rows that are too long to list.
	for most, m := range map[int]mdp.Model[int, int]{0: samplerOnly[int, int]{queue}, 1: queue} {
		solution := solved(t, intSolver{MaxSuccessors: most, BatchLength: brief}, m, 0, nil)
		within(t, 1, testbed.ServiceRateGain, queue, 0, solution.Policy)
	}
}

func TestNetworksWithInterfacesHidden(t *testing.T) {
	testbed.Slow(t)
	for _, c := range []struct {
		name, from string
		listed     bool
	}{{"lost-sales", "nil", false}, {"serial", "base-stock", false}, {"one-stage", "nil", true}, {"fixed-order-cost", "nil", true}} {
		t.Run(c.name, func(t *testing.T) {
			m, initial, best := network(t, c.name, c.from)
			var offered mdp.Model[state, action] = samplerOnly[state, action]{m}
			if c.listed {
				offered = listedOnly[state, action]{m}
			}
			within(t, 1, best, m, m.Start(), solved(t, supplySolver{Tolerance: 0.002, BatchLength: 4096}, offered, m.Start(), initial).Policy)
		})
	}
}
