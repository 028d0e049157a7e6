package pathwise_test

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/longrun/longrun/internal/pathwise"
	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/store"
	"github.com/longrun/longrun/sbmpi/fitted"
	sc "github.com/longrun/longrun/supplychain"
)

type (
	solver   = fitted.Solver[sc.State, sc.Action]
	policy   = mdp.Policy[sc.State, sc.Action]
	settings = pathwise.Settings[sc.State, sc.Action]
	result   = pathwise.Result[sc.State, sc.Action]
)

// train takes some rounds of path gradients alone.
func train(tb testing.TB, m *sc.Model, rounds int, seed uint64) result {
	tb.Helper()
	r, err := pathwise.Train(tb.Context(), m, m.Start(), m.Targets(), settings{MaxRounds: rounds, Seed: seed})
	if !errors.Is(err, pathwise.ErrRounds) {
		tb.Fatal(err)
	}
	return r
}

// runCost returns the mean cost of one run from the empty network, on fixed random numbers.
func runCost(tb testing.TB, m *sc.Model, p policy, periods int) float64 {
	tb.Helper()
	cost, _, err := mdp.NewRun(m, m.Start(), p, 7).Advance(tb.Context(), periods)
	if err != nil {
		tb.Fatal(err)
	}
	return cost / float64(periods)
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
}

// The costs are those of Alvo, Russo, Kanoria and Lee (2023), and of Deep Controlled Learning.
func TestPublishedCosts(t *testing.T) {
	for _, c := range []struct {
		name            string
		cost            float64
		rounds, periods int
	}{{"stores-3", 1680, 64, 400_000}, {"stores-10", 5720, 128, 400_000}, {"stores-50", 27100, 200, 200_000}, {"lost-sales-long", 7.676, 128, 1_000_000}} {
		t.Run(c.name, func(t *testing.T) {
			if skipIfShort(t); c.name != "stores-3" {
				testbed.Slow(t)
			}
			m := testbed.Supply(t, c.name)
			if got := runCost(t, m, train(t, m, c.rounds, 0).Policy, c.periods); got > 1.003*c.cost {
				t.Errorf("the policy costs %v, and the published one %v", got, c.cost)
			}
		})
	}
}

// In smaller units a network of listed demands is the same problem, so training must take
// the same course. Rounding in the last bit may part the two runs, by no more than their noise.
func TestResultsFollowTheUnit(t *testing.T) {
	skipIfShort(t)
	for seed := range uint64(12) {
		rng := rand.New(rand.NewPCG(seed, 21))
		network := testbed.MixedNetwork(rng, 2+int(seed%4), 8)
		if seed%2 == 1 {
			network = testbed.WithoutLimits(rng, network)
		}
		var costs []float64
		for _, factor := range []int{2, 2000} {
			m := testbed.Build(t, testbed.Scaled(network, factor))
			costs = append(costs, runCost(t, m, train(t, m, 3, seed).Policy, 2000)/float64(factor))
		}
		if math.Abs(costs[1]/costs[0]-1) > 0.002 {
			t.Errorf("seed %d: a unit costs %v, and %v in units a thousand times smaller", seed, costs[0], costs[1])
		}
	}
}

func TestResultsFollowTheUnitAndIgnoreIdleCapacityAtVolume(t *testing.T) {
	skipIfShort(t)
	network, roomy := testbed.Stores(4, 5), testbed.Stores(4, 5)
	for _, site := range roomy.Sites {
		site.Stocks[0].Capacity = sc.MaxQuantity
	}
	cost := func(network sc.Network, factor float64) float64 {
		m := testbed.Build(t, network)
		return runCost(t, m, train(t, m, 24, 0).Policy, 20_000) / factor
	}
	want := cost(network, 1)
	if got := cost(testbed.Scaled(network, 1000), 1000); math.Abs(got/want-1) > 0.002 {
		t.Errorf("a unit costs %v, and %v in units a thousand times smaller", want, got)
	}
	if got := cost(roomy, 1); got != want {
		t.Errorf("the cost is %v, and %v with capacities that never bind", want, got)
	}
}

// Ordering up to 668 is the cheapest way to fill 98%, and costs 177.88.
func TestFillRateIsJustMet(t *testing.T) {
	testbed.Slow(t)
	m := testbed.Supply(t, "fill-rate")
	measures, err := m.Measure(t.Context(), train(t, m, 256, 0).Policy, mdp.Simulation{Periods: 400_000})
	if err != nil {
		t.Fatal(err)
	}
	if measures.FillRate < 0.9798 || measures.Cost.Lower > 178.8 {
		t.Errorf("the policy fills %.4f at a cost of %v", measures.FillRate, measures.Cost)
	}
}

func saved(t *testing.T, m *sc.Model, p policy) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := store.Write(&file, m, m.Start(), p); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestSameOnAnyCores(t *testing.T) {
	m := testbed.Supply(t, "stores-10")
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := saved(t, m, train(t, m, 2, 3).Policy)
	runtime.GOMAXPROCS(5)
	if !bytes.Equal(one, saved(t, m, train(t, m, 2, 3).Policy)) {
		t.Error("one core and five train different policies")
	}
}

func TestSavedPolicyDecidesAlike(t *testing.T) {
	m := testbed.Supply(t, "stores-3")
	p := train(t, m, 2, 0).Policy
	loaded, err := store.Read(bytes.NewReader(saved(t, m, p)), m, nil)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := runCost(t, m, loaded, 200), runCost(t, m, p, 200); got != want {
		t.Errorf("the policy costs %v, and %v once loaded", want, got)
	}
	_, data, _ := p.Layer()
	if _, err := pathwise.ReadPolicy(testbed.Supply(t, "stores-10"), data); err == nil {
		t.Error("the policy fits a network with other controls")
	}
	for length := range 40 {
		if _, err := pathwise.ReadPolicy(m, data[:length]); err == nil {
			t.Errorf("its first %d bytes are read as a policy", length)
		}
	}
}

func TestCheckpointGoesOn(t *testing.T) {
	skipIfShort(t)
	m := testbed.Supply(t, "stores-3")
	s := solver{MaxIterations: 6, Checkpoint: mdp.Checkpoint{Path: filepath.Join(t.TempDir(), "work")}}
	var costs []float64
	for call := 1; call <= 2; call++ {
		solution, err := s.Solve(t.Context(), m, m.Start(), nil)
		if !errors.Is(err, mdp.ErrNotConverged) || solution.Iterations != 6*call {
			t.Fatalf("call %d: %v, with the error %v", call, solution, err)
		}
		costs = append(costs, runCost(t, m, solution.Policy, 10_000))
	}
	if costs[1] >= costs[0] {
		t.Errorf("the cost went from %v to %v", costs[0], costs[1])
	}
}
