package fitted_test

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/store"
	"github.com/longrun/longrun/sbmpi/fitted"
)

func TestEachKindOfModel(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	for _, c := range []struct {
		name          string
		model, listed mdp.Model[int, int]
		start         int
		initial       mdp.Policy[int, int]
	}{
		{"listed", queue, queue, 0, always(3)},
		{"semi-Markov", timed{}, timed{}, 1, nil},
		{"post-decision", shop{}, shop{}, 0, nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			solution := solve(t, solver{MaxIterations: 64}, c.model, c.start, c.initial)
			got, want := exact.Cost(t, c.listed, c.start, solution.Policy), exact.Optimum(t, c.listed, c.start).Gain
			if got > 1.01*want {
				t.Errorf("the policy costs %v, and the optimum is %v", got, want)
			}
			if width := solution.Upper - solution.Lower; got < solution.Lower-width/2 || got > solution.Upper+width/2 {
				t.Errorf("the policy costs %v, far from the interval %v to %v", got, solution.Lower, solution.Upper)
			}
		})
	}
}

// A gauged queue reports its length in other units, and from another origin.
type gauged struct {
	mdp.Enumerable[int, int]
	origin, unit float64
}

func (g gauged) Features(dst []float64, s int) []float64 {
	return append(dst, g.origin+g.unit*float64(s))
}

// The best rate rises with the queue, which only a curved function can say.
func TestFeaturesInAnyUnits(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	for _, m := range []gauged{{rates, 5e9, 1e6}, {rates, 1, -1e-4}} {
		solution := solve(t, solver{MaxIterations: 64}, m, 0, always(3))
		if got := exact.Cost(t, rates, 0, solution.Policy); got > 1.01*testbed.ServiceRateGain {
			t.Errorf("from %v in units of %v, the policy costs %v, and the optimum is %v", m.origin, m.unit, got, testbed.ServiceRateGain)
		}
	}
}

func TestSamplerOnly(t *testing.T) {
	testbed.Slow(t)
	solution := solve(t, solver{MaxIterations: 48}, sampled{Model: rates}, 0, always(3))
	if got := exact.Cost(t, rates, 0, solution.Policy); got > 1.02*testbed.ServiceRateGain {
		t.Errorf("the policy costs %v, and the optimum is %v", got, testbed.ServiceRateGain)
	}
}

// A checkpoint holds a poor policy as its best, and the run that resumes it has a far
// better initial one. Only the judge stands between the two.
func TestNeverWorse(t *testing.T) {
	s := solver{MaxIterations: 1, Batches: 8, BatchLength: 256, Checkpoint: mdp.Checkpoint{Path: filepath.Join(t.TempDir(), "work")}}
	solve(t, s, queue, 0, nil)
	best := exact.Optimum(t, queue, 0)
	solution := solve(t, s, queue, 0, best.Policy)
	candidate, err := store.Load(s.Checkpoint.Path, mdp.Model[int, int](queue), best.Policy)
	if err != nil {
		t.Fatal(err)
	}
	if cost := exact.Cost(t, queue, 0, candidate); cost < 1.01*best.Gain {
		t.Fatalf("the candidate costs %v, so it does not test the judge", cost)
	}
	if !solution.KeptInitial || solution.Policy != best.Policy || *solution.Saving != (mdp.Estimate{}) {
		t.Errorf("from the optimal policy, got %+v", solution)
	}
}

func TestRealNumbersFromNothing(t *testing.T) {
	testbed.Slow(t)
	for _, m := range []mdp.Model[float64, float64]{regulator{}, gridded{regulator{}}} {
		solution := solve(t, fitted.Solver[float64, float64]{MaxIterations: 64, BatchLength: 256}, m, 0, nil)
		if gap := regulatorGap(solution.Policy); gap > 0.002 {
			t.Errorf("%T: the policy is %.2f%% above the optimum", m, 100*gap)
		}
	}
}

// The priority rule is far dearer than one that feeds the second station just in time.
func TestQueueNearCapacity(t *testing.T) {
	testbed.Slow(t)
	solution := solve(t, fitted.Solver[[3]int, int]{MaxIterations: 64, BatchLength: 1 << 15}, crissCross{1 << 30}, [3]int{}, priority)
	threshold := mdp.PolicyFunc[[3]int, int](func(s [3]int) int {
		if s[0] > 0 && s[1] < 4 {
			return 1
		}
		return priority(s)
	})
	limited := crissCross{64}
	if got, want := exact.Cost(t, limited, [3]int{}, solution.Policy), exact.Cost(t, limited, [3]int{}, threshold); got > 1.02*want {
		t.Errorf("the policy costs %v, and the threshold rule %v", got, want)
	}
}

func TestRealisedCosts(t *testing.T) {
	testbed.Slow(t)
	m := tallied{lotShop{}}
	never := mdp.PolicyFunc[[2]int, int](func([2]int) int { return 0 }) // which Cost alone would favour
	solution := solve(t, fitted.Solver[[2]int, int]{MaxIterations: 96}, m, [2]int{}, minMax)
	got := exact.Cost(t, lotShop{}, [2]int{}, solution.Policy)
	if solution.KeptInitial || got > 1.01*lotShopGain || math.Abs(solution.Gain/got-1) > 0.03 {
		t.Errorf("the policy costs %v, and the solution is %+v", got, solution)
	}
	if cost, _ := mdp.Simulate(t.Context(), m, [2]int{}, never, mdp.Simulation{Periods: 20_000}); math.Abs(cost.Mean-70) > 2 {
		t.Errorf("losing every sale costs %v, want 70", cost)
	}
}
