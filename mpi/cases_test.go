package mpi_test

import (
	"iter"
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mpi"
)

func wantGain[S comparable, A any](t *testing.T, solution *mdp.Solution[S, A], want, within float64) {
	t.Helper()
	if !solution.Converged || solution.Upper-solution.Lower > 1e-6*max(1, want/1e6) || !encloses(solution.Lower-within, solution.Upper+within, want) {
		t.Errorf("got %.9g in [%.9g, %.9g], want %.9g", solution.Gain, solution.Lower, solution.Upper, want)
	}
}

func TestCasesThatTripOtherSolvers(t *testing.T) {
	twelfths := slices.Repeat([]float64{0.08333333333}, 12)
	for name, c := range map[string]struct {
		model dense
		gains []float64
	}{
		"periodic":            {chain([]float64{0, 2}, []float64{0, 1}, []float64{1, 0}), []float64{1, 1}},
		"multichain":          {chain([]float64{0, 1, 3}, []float64{0, .5, .5}, []float64{0, 1, 0}, []float64{0, 0, 1}), []float64{2, 1, 3}},
		"must move on a tie":  {dense{{{cost: 1, row: []float64{1, 0}}, {cost: 1, row: []float64{0, 1}}}, {{row: []float64{0, 1}}}}, []float64{0, 0}},
		"nearly decomposable": {chain([]float64{0, 1}, []float64{1 - 1e-7, 1e-7}, []float64{2e-7, 1 - 2e-7}), []float64{1.0 / 3, 1.0 / 3}},
		"negative costs":      {chain([]float64{-10, -20}, []float64{.1, .9}, []float64{.9, .1}), []float64{-15, -15}},
		"no costs":            {chain([]float64{0, 0}, []float64{0, 1}, []float64{1, 0}), []float64{0, 0}},
		"rounded rows":        {chain([]float64{12e5, 11: 0}, slices.Repeat([][]float64{twelfths}, 12)...), slices.Repeat([]float64{1e5}, 12)},
	} {
		t.Run(name, func(t *testing.T) {
			for _, form := range append(c.model.forms(), c.model.table(t)) {
				solution := exact.Optimum(t, form, 0)
				if err := checkSolution(c.model, solution, 0, c.gains); err != nil || solution.Iterations > 10 {
					t.Errorf("%T: %v after %d iterations", form, err, solution.Iterations)
				}
			}
		})
	}
}

func TestSlowWalks(t *testing.T) {
	longer(t)
	for _, m := range []testbed.Walk{{States: 1000, Up: .49}, {States: 1000, Up: .51}, {States: 20_000, Up: .5}} {
		wantGain(t, exact.Optimum(t, m, 0), m.Gain(), 0)
	}
}

func TestServiceRate(t *testing.T) {
	longer(t)
	for _, capacity := range []int{50, 1000, 20_000} {
		solution := exact.Optimum(t, testbed.ServiceRate{Capacity: capacity}, 0)
		wantGain(t, solution, testbed.ServiceRateGain, 1e-7)
		for s, want := range []int{1, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3, 3} {
			if got := solution.Policy.Action(s); got != want {
				t.Errorf("capacity %d: rate %d in state %d, want %d", capacity, got, s, want)
			}
		}
	}
}

func TestMaintenance(t *testing.T) {
	solution := exact.Optimum(t, testbed.Maintenance{}, 1)
	wantGain(t, solution, testbed.MaintenanceGain, 0)
	for s, want := range map[int]int{2: testbed.Run, 3: testbed.Run, 4: testbed.Repair} {
		if got := solution.Policy.Action(s); got != want {
			t.Errorf("action %d in condition %d, want %d", got, s, want)
		}
	}
}

func TestCrissCross(t *testing.T) {
	longer(t)
	wantGain(t, exact.Optimum(t, testbed.CrissCross{Arrival: .3, Buffer: 12}, [3]int{}), testbed.CrissCrossLightGain, 5e-4)
	wantGain(t, exact.Optimum(t, testbed.CrissCross{Arrival: .6, Buffer: 26}, [3]int{}), testbed.CrissCrossMediumGain, 5e-4)
}

func TestHeavyTraffic(t *testing.T) {
	testbed.Slow(t)
	wantGain(t, exact.Optimum(t, testbed.Tandem{Buffer: 300}, [2]int{}), testbed.TandemGain, 1e-8)
	wantGain(t, exact.Optimum(t, testbed.CrissCross{Arrival: .9, Buffer: 90}, [3]int{}), testbed.CrissCrossHeavyGain, 5e-3)
}

func TestLongCycle(t *testing.T) {
	longer(t)
	const n = 10_001
	wantGain(t, exact.Optimum(t, funcs(t, mdp.Funcs[int, int]{
		Actions:     func(int) iter.Seq[int] { return upTo(1) },
		Cost:        func(s, _ int) float64 { return float64(s) },
		Transitions: func(s, _ int) iter.Seq2[int, float64] { return surely((s + 1) % n) },
	}), 0), n/2, 0)
}

// Staying put is cheaper than moving on everywhere, but cheapest at the far end.
func TestDistantReward(t *testing.T) {
	longer(t)
	const n = 5000
	for _, back := range []int{0, 1} {
		solution := exact.Optimum(t, funcs(t, mdp.Funcs[int, int]{
			Actions: func(int) iter.Seq[int] { return upTo(2 + back) },
			Cost:    func(s, a int) float64 { return float64(1 + 10*a - s/n) },
			Transitions: func(s, a int) iter.Seq2[int, float64] {
				return surely([]int{s, min(s+1, n), max(s-1, 0)}[a])
			},
		}), 0)
		wantGain(t, solution, 0, 0)
		if solution.Iterations > 100 || solution.Policy.Action(0) != 1 {
			t.Errorf("action %d after %d iterations", solution.Policy.Action(0), solution.Iterations)
		}
	}
}

// A population that drifts upwards dies out in the end, after some 1e52 steps.
func TestExtinction(t *testing.T) {
	walk := testbed.Walk{States: 300, Up: .6}
	for _, restock := range []int{0, 1} {
		wantGain(t, exact.Optimum(t, funcs(t, mdp.Funcs[int, int]{
			Actions: func(int) iter.Seq[int] { return upTo(1 + restock) },
			Cost:    walk.Cost,
			Transitions: func(s, a int) iter.Seq2[int, float64] {
				if s == 0 {
					return surely(a)
				}
				return walk.Transitions(s, 0)
			},
		}), 5), 0, 0)
	}
}

// A fair gambler at s reaches n before 0 with probability s/n.
func TestGamblersRuin(t *testing.T) {
	longer(t)
	const n = 3000
	walk := testbed.Walk{States: n + 1, Up: .5}
	solution := exact.Optimum(t, funcs(t, mdp.Funcs[int, int]{
		Actions: walk.Actions,
		Cost:    func(s, _ int) float64 { return float64(s / n) },
		Transitions: func(s, a int) iter.Seq2[int, float64] {
			if s%n == 0 {
				return surely(s)
			}
			return walk.Transitions(s, a)
		},
	}), n/3)
	for s := range n + 1 {
		if gain, _ := solution.Policy.(*mpi.Policy[int, int]).Gain(s); !encloses(gain.Lower, gain.Upper, float64(s)/n) || gain.Upper-gain.Lower > 1e-6 {
			t.Fatalf("state %d has the gain %v", s, gain)
		}
	}
}

// The bounds must hold in exact arithmetic, even when they are a few bits apart.
func TestBoundsIncludeRounding(t *testing.T) {
	rat := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	for k := range 200 {
		p, q := math.Ldexp(float64(2*k+1), -9-k%30), math.Ldexp(float64(3*k+1), -10-k%20)
		costs := []float64{math.Pow(-1.1, float64(k%90)), 1 / float64(k+3)}
		want := new(big.Rat).Add(new(big.Rat).Mul(rat(q), rat(costs[0])), new(big.Rat).Mul(rat(p), rat(costs[1])))
		want.Quo(want, new(big.Rat).Add(rat(p), rat(q)))
		solution, _ := solver{Tolerance: 1e-300}.Solve(t.Context(), chain(costs, []float64{1 - p, p}, []float64{q, 1 - q}), 0, nil)
		if rat(solution.Lower).Cmp(want) > 0 || rat(solution.Upper).Cmp(want) < 0 || solution.Upper-solution.Lower > 1e-13*max(1, math.Abs(costs[0])) {
			t.Errorf("case %d: [%v, %v] for %s", k, solution.Lower, solution.Upper, want.FloatString(20))
		}
	}
}

func TestDefaultToleranceFollowsTheCosts(t *testing.T) {
	for _, unit := range []float64{1e-200, 1e-9, 1e9, 1e200} {
		walk := testbed.Walk{States: 100, Up: .45}
		solution := exact.Optimum(t, funcs(t, mdp.Funcs[int, int]{
			Actions: walk.Actions, Transitions: walk.Transitions,
			Cost: func(s, _ int) float64 { return unit * float64(s) },
		}), 0)
		if got := solution.Gain / unit; math.Abs(got-walk.Gain()) > 1e-4 {
			t.Errorf("in units of %v the gain is %v, want %v", unit, got, walk.Gain())
		}
	}
}

func TestRelativeValuesSolveTheOptimalityEquation(t *testing.T) {
	m := testbed.ServiceRate{Capacity: 60}
	solution := exact.Optimum(t, m, 0)
	policy := solution.Policy.(mdp.Tabular[int, int])
	for s, entry := range policy.All() {
		rate := m.Cost(s, entry.Action) - entry.Value
		for next, p := range m.Transitions(s, entry.Action) {
			after, _ := policy.Lookup(next)
			rate += p * after.Value
		}
		if math.Abs(rate-solution.Gain) > 1e-6 || s == 0 && entry.Value != 0 {
			t.Errorf("state %d: value %v and rate %v, want the rate %v", s, entry.Value, rate, solution.Gain)
		}
	}
}
