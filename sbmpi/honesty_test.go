package sbmpi_test

import (
	"errors"
	"iter"
	"math/rand/v2"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
)

// threshold is the queue's optimal policy, which can be compared with ==.
type threshold struct{}

func (threshold) Action(s int) int {
	switch {
	case s <= 2:
		return 1
	case s <= 8:
		return 2
	}
	return 3
}

func TestKeepsAnInitialPolicyThatItCannotBeat(t *testing.T) {
	for name, solver := range rules {
		solution := solved(t, solver, queue, 0, threshold{})
		if !solution.KeptInitial || solution.Policy != (threshold{}) || *solution.Saving != (mdp.Estimate{}) {
			t.Errorf("%s: got %+v, want the initial policy and no saving", name, solution)
		}
	}
}

// misleading is the queue, but its transitions say that no rate makes a difference.
type misleading struct{ mdp.Model[int, int] }

func (misleading) Transitions(s, _ int) iter.Seq2[int, float64] { return queue.Transitions(s, 3) }

func TestRefusesAPolicyThatSimulationDoesNotSupport(t *testing.T) {
	for name, solver := range rules {
		if solution := solved(t, solver, misleading{queue}, 0, always(2)); !solution.KeptInitial || solution.Policy.Action(0) != 2 {
			t.Errorf("%s: the initial policy was given up for a worse one", name)
		}
	}
}

func TestNeverWorseWhenCutShort(t *testing.T) {
	skipIfShort(t)
	m, initial, _ := network(t, "serial", "base-stock")
	before := exact.Cost(t, m, m.Start(), initial)
	for rounds := 1; rounds <= 16; rounds *= 2 {
		solution, err := supplySolver{MaxIterations: rounds, BatchLength: 1024}.Solve(t.Context(), m, m.Start(), initial)
		if !errors.Is(err, mdp.ErrNotConverged) || solution.Converged || solution.Iterations != rounds {
			t.Fatalf("%d rounds: got %+v and %v", rounds, solution, err)
		}
		if after := exact.Cost(t, m, m.Start(), solution.Policy); after > before+1e-5 {
			t.Errorf("%d rounds: the cost rose from %v to %v", rounds, before, after)
		}
	}
}

// crowded is a queue at 89% of its capacity, which takes some hundred steps
// to forget its length. Action 1 pays for slightly faster service.
type crowded struct{}

func (crowded) Actions(s int) iter.Seq[int] { return matrix{{{}, {}}}.Actions(0) }
func (crowded) Cost(s, a int) float64       { return float64(s + 3*a) }
func (c crowded) Sample(s, a int, rng *rand.Rand) int {
	if rng.Float64() < c.walk(a).Up {
		return min(s+1, c.walk(a).States-1)
	}
	return max(s-1, 0)
}
func (c crowded) Transitions(s, a int) iter.Seq2[int, float64] { return c.walk(a).Transitions(s, 0) }
func (crowded) walk(a int) testbed.Walk                        { return testbed.Walk{States: 100, Up: 0.47 - 0.02*float64(a)} }

// checkCoverage counts how often, in 200 runs, the intervals hold the returned
// policy's exact cost and saving.
func checkCoverage(t *testing.T, solver intSolver, m mdp.Model[int, int], start int, initial mdp.Policy[int, int]) {
	const runs = 200
	before := exact.Cost(t, m, start, initial)
	var costs, savings int
	for solver.Seed = range runs {
		solution, err := solver.Solve(t.Context(), m, start, initial)
		if solution == nil || err != nil && solver.MaxIterations == 0 {
			t.Fatal(err)
		}
		cost := exact.Cost(t, m, start, solution.Policy)
		if solution.Lower <= cost && cost <= solution.Upper {
			costs++
		}
		if saving := before - cost; solution.Saving.Lower <= saving && saving <= solution.Saving.Upper {
			savings++
		}
	}
	t.Logf("of %d intervals, %d hold the cost and %d the saving", runs, costs, savings)
	if min(costs, savings) < 0.91*runs || max(costs, savings) > 0.99*runs {
		t.Error("want from 91% to 99% of each")
	}
}

var repairEarly = mdp.PolicyFunc[int, int](func(s int) int { return min(s-1, testbed.Repair) })

func TestIntervalsCoverAfterShortRuns(t *testing.T) {
	testbed.Slow(t)
	checkCoverage(t, intSolver{MaxIterations: 2, BatchLength: 1024}, testbed.Maintenance{}, 1, repairEarly)
}

func TestIntervalsCoverOnASlowlyMixingQueue(t *testing.T) {
	testbed.Slow(t)
	checkCoverage(t, intSolver{}, crowded{}, 0, always(0))
}
