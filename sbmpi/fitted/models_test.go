package fitted_test

import (
	"iter"
	"math/rand/v2"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/sbmpi/fitted"
	"github.com/longrun/longrun/supplychain"
)

type (
	state         = supplychain.State
	action        = supplychain.Action
	networkSolver = fitted.Solver[state, action]
	solver        = fitted.Solver[int, int]
)

// itself makes a state that is a number its own feature.
type itself struct{}

func (itself) Features(dst []float64, s int) []float64 { return append(dst, float64(s)) }

type (
	listed struct {
		mdp.Enumerable[int, int]
		itself
	}
	sampled struct {
		mdp.Model[int, int]
		itself
	}
	timed struct {
		testbed.Maintenance
		itself
	}
)

var (
	rates = testbed.ServiceRate{Capacity: 50}
	queue = listed{Enumerable: rates}
)

func always(a int) mdp.Policy[int, int] { return mdp.PolicyFunc[int, int](func(int) int { return a }) }

// A shop orders up to a level, which arrives at once, and then meets a demand of
// 0 to 9 from it. It offers post-decision states and neighbours.
type shop struct{ itself }

const shelf = 30

func (shop) Actions(s int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for level := s; level <= shelf && yield(level); level++ {
		}
	}
}

func (shop) Neighbours(s, level int) iter.Seq[int] {
	return func(yield func(int) bool) { _ = yield(max(level-1, s)) && yield(min(level+1, shelf)) }
}

func (shop) After(_, level int) int { return level }

func (shop) Cost(s, level int) float64 {
	cost := 6*float64(level-s) + 0.5*float64(s)
	for demand := range 10 {
		cost += float64(max(demand-level, 0))
	}
	return cost
}

func (shop) Transitions(_, level int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		for demand := 0; demand < 10 && yield(max(level-demand, 0), 0.1); demand++ {
		}
	}
}

func (shop) Sample(_, level int, rng *rand.Rand) int { return max(level-rng.IntN(10), 0) }

// solve runs a solver that a limit is expected to stop.
func solve[S comparable, A any](tb testing.TB, s fitted.Solver[S, A], m mdp.Model[S, A], start S, initial mdp.Policy[S, A]) *mdp.Solution[S, A] {
	tb.Helper()
	solution, err := s.Solve(tb.Context(), m, start, initial)
	if solution == nil || solution.Converged != (err == nil) {
		tb.Fatalf("got %+v with the error %v", solution, err)
	}
	return solution
}

// valuesOnly hides a network's slopes, so that only values are fitted.
func valuesOnly(m *supplychain.Model) mdp.Model[state, action] {
	return struct{ mdp.Editable[state, action] }{m}
}

// baseStock returns a sample network with its best known base-stock policy.
func baseStock(tb testing.TB, name string) (*supplychain.Model, *pullpolicy.Policy) {
	tb.Helper()
	m := testbed.Supply(tb, name)
	p, err := pullpolicy.New(m, pullpolicy.Parameters{Kind: pullpolicy.BaseStock, Levels: testbed.Reference(tb, name).BaseStock.Levels})
	if err != nil {
		tb.Fatal(err)
	}
	return m, p
}

func tuned(tb testing.TB, m *supplychain.Model, tuner pullpolicy.SBOS) *pullpolicy.Policy {
	tb.Helper()
	result, err := tuner.Tune(tb.Context(), m, pullpolicy.BaseStock)
	if result == nil {
		tb.Fatal(err)
	}
	return result.Policy
}

// beside returns the cost of base, which is quick to simulate for long, and what
// p saves on it in a paired simulation.
func beside(tb testing.TB, m *supplychain.Model, base, p mdp.Policy[state, action], periods int) (float64, mdp.Estimate) {
	tb.Helper()
	simulate := func(periods int, policies ...mdp.Policy[state, action]) *mdp.Comparison {
		c, err := mdp.Compare(tb.Context(), m, m.Start(), policies, mdp.Simulation{Periods: periods, Seed: 1000})
		if err != nil {
			tb.Fatal(err)
		}
		return c
	}
	return simulate(10*periods, base).Costs[0].Mean, simulate(periods, base, p).Savings[1]
}
