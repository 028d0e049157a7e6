package sbmpi_test

import (
	"errors"
	"iter"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mpi"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/sbmpi"
)

func TestPlannersRules(t *testing.T) {
	skipIfShort(t)
	for _, known := range testbed.Rules {
		t.Run(known.Name, func(t *testing.T) {
			// A heavy load with no floor under the backlog has values that are slow to settle.
			initials := []supplyPolicy{nil}
			if known.Name != "order-limit" {
				testbed.Slow(t)
			}
			m := testbed.Supply(t, known.Name)
			if known.Name != "order-limit" {
				initials = append(initials, pull(t, m, pullpolicy.Parameters{Kind: pullpolicy.BaseStock}))
			}
			for _, initial := range initials {
				within(t, 0.2, known.Best, m, m.Start(), solved(t, supplySolver{BatchLength: 4096}, m, m.Start(), initial).Policy)
			}
		})
	}
}

// Ordering up to 668 is the least that fills 98%, and costs 177.88. The next level costs 178.75.
func TestAFillRateIsMetAtTheLeastCost(t *testing.T) {
	testbed.Slow(t)
	m := testbed.Supply(t, "fill-rate")
	for _, solver := range []mdp.Solver[state, action]{mpi.Solver[state, action]{}, supplySolver{MaxIterations: 12, BatchLength: 4096}} {
		solution, err := solver.Solve(t.Context(), m, m.Start(), nil)
		if _, missed := errors.AsType[*mdp.TargetError](err); solution == nil || missed {
			t.Fatal(err)
		}
		if cost := exact.Cost(t, m, m.Start(), solution.Policy); cost > 178.8 || solution.Service.Reached[0].Lower < 0.98 {
			t.Errorf("%T: the policy costs %v and fills %v", solver, cost, solution.Service.Reached[0])
		}
	}
}

func TestNeverWorseAtVolumeInBoundedMemory(t *testing.T) {
	testbed.Slow(t)
	const limit = 40e6
	m := testbed.Supply(t, "bulk-orders")
	initial := pull(t, m, pullpolicy.Parameters{Kind: pullpolicy.MinMax})
	runtime.GC()
	stop := watch("/memory/classes/heap/objects:bytes")
	solution, err := supplySolver{MaxMemory: limit, MaxIterations: 20, BatchLength: 1024}.Solve(t.Context(), m, m.Start(), initial)
	if peak := stop(); solution == nil || peak > limit {
		t.Fatalf("got %v with a heap of %d bytes", err, peak)
	}
	within(t, 1e-6, exact.Cost(t, m, m.Start(), initial), m, m.Start(), solution.Policy)
}

// billed is the queue with its length charged after each step instead of before it.
type billed struct{ testbed.ServiceRate }

func (billed) Cost(_, k int) float64 { return queue.Cost(0, k) }
func (billed) SampleCost(s, k int, rng *rand.Rand) (int, float64) {
	next := queue.Sample(s, k, rng)
	return next, float64(next * next)
}

func TestRealisedCosts(t *testing.T) {
	within(t, 1, testbed.ServiceRateGain, queue, 0, solved(t, intSolver{BatchLength: brief}, billed{queue}, 0, nil).Policy)
	if _, err := rules["paper"].Solve(t.Context(), billed{queue}, 0, nil); err == nil || !strings.Contains(err.Error(), "Realised") {
		t.Errorf("the paper's rules give %v", err)
	}
}

// knob has any real number as an action in its one state, of which 2.5 is the best.
type knob struct{}

func (knob) Actions(int) iter.Seq[float64]             { return slices.Values([]float64{0}) }
func (knob) FeasibleUnlisted(int, float64) bool        { return true }
func (knob) Cost(_ int, a float64) float64             { return 1 + math.Abs(a-2.5) }
func (knob) Sample(_ int, _ float64, _ *rand.Rand) int { return 0 }
func (knob) Neighbours(_ int, a float64) iter.Seq[float64] {
	return slices.Values([]float64{a - 1, a - 0.5, a + 0.5, a + 1})
}

func TestUnlistedActions(t *testing.T) {
	if got := solved(t, sbmpi.Solver[int, float64]{BatchLength: brief}, knob{}, 0, nil).Policy.Action(0); got != 2.5 {
		t.Errorf("chose %v, want 2.5", got)
	}
}
