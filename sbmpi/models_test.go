package sbmpi_test

import (
	"iter"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/sbmpi"
	"github.com/longrun/longrun/supplychain"
)

type (
	state        = supplychain.State
	action       = supplychain.Action
	supplyPolicy = mdp.Policy[state, action]
	supplySolver = sbmpi.Solver[state, action]
	intSolver    = sbmpi.Solver[int, int]
)

// brief is a BatchLength for tests that do not look at the final estimate.
const brief = 256

var queue = testbed.ServiceRate{Capacity: 50}

// rules has a solver for each set of rules.
var rules = map[string]intSolver{
	"default": {BatchLength: brief},
	"paper":   {BatchLength: brief, Paper: &sbmpi.Paper{Periods: 5000}},
}

// slack is how many percent above the queue's optimum each may end. The paper's
// rules stop before they have improved the rare states.
var slack = map[string]float64{"default": 0.01, "paper": 0.5}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("too long for -short")
	}
}

func always(a int) mdp.Policy[int, int] { return mdp.PolicyFunc[int, int](func(int) int { return a }) }

// samplerOnly hides all of a model's optional interfaces.
type samplerOnly[S comparable, A any] struct{ mdp.Model[S, A] }

// listedOnly hides all but Transitions.
type listedOnly[S comparable, A any] struct{ mdp.Enumerable[S, A] }

// timedOnly hides all but Duration.
type timedOnly[S comparable, A any] struct{ mdp.SemiMarkov[S, A] }

// A choice is one action of a matrix model, with a probability for each state.
type choice struct {
	cost, duration float64
	row            []float64
}

// A matrix lists each state's choices.
type matrix [][]choice

func (m matrix) Actions(s int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for a := 0; a < len(m[s]) && yield(a); a++ {
		}
	}
}
func (m matrix) Cost(s, a int) float64                        { return m[s][a].cost }
func (m matrix) Duration(s, a int) float64                    { return m[s][a].duration }
func (m matrix) Transitions(s, a int) iter.Seq2[int, float64] { return slices.All(m[s][a].row) }
func (m matrix) Sample(s, a int, rng *rand.Rand) int          { return mdp.Draw(m.Transitions(s, a), rng) }

// randomMatrix returns a model with sparse rows, so that it is often periodic or
// has several recurrent classes. Half are semi-Markov, and some costs negative.
func randomMatrix(rng *rand.Rand) matrix {
	m, timed := make(matrix, 2+rng.IntN(10)), rng.IntN(2) == 0
	for s := range m {
		for range 1 + rng.IntN(3) {
			c := choice{float64(rng.IntN(20) - 5), 1, make([]float64, len(m))}
			if timed {
				c.duration = 0.2 + 3*rng.Float64()
			}
			p := min(0.1+1.5*rng.Float64(), 1)
			c.row[rng.IntN(len(m))] += p
			c.row[rng.IntN(len(m))] += 1 - p
			m[s] = append(m[s], c)
		}
	}
	return m
}

// solved returns the solution of a run that must converge.
func solved[S comparable, A any](tb testing.TB, solver sbmpi.Solver[S, A], m mdp.Model[S, A], start S, initial mdp.Policy[S, A]) *mdp.Solution[S, A] {
	tb.Helper()
	solution, err := solver.Solve(tb.Context(), m, start, initial)
	if err != nil || !solution.Converged {
		tb.Fatalf("seed %d: not converged: %v", solver.Seed, err)
	}
	return solution
}

// within checks that a policy's exact cost is at most some percent above best.
func within[S comparable, A any](tb testing.TB, percent, best float64, m mdp.Model[S, A], start S, p mdp.Policy[S, A]) {
	tb.Helper()
	cost := exact.Cost(tb, m, start, p)
	gap := 100 * (cost/best - 1)
	if tb.Logf("%.3f%% above the optimum", gap); !(gap <= percent) {
		tb.Errorf("the policy costs %.7g, more than %v%% above %.7g", cost, percent, best)
	}
}

// starts names the initial policies for a sample network.
var starts = map[string]func(tb testing.TB, m *supplychain.Model, known testbed.Known) supplyPolicy{
	"nil": func(testing.TB, *supplychain.Model, testbed.Known) supplyPolicy { return nil },
	"kanban": func(tb testing.TB, m *supplychain.Model, known testbed.Known) supplyPolicy {
		return pull(tb, m, pullpolicy.Parameters{Kind: pullpolicy.Kanban, Cards: known.Kanban.Levels})
	},
	"base-stock": func(tb testing.TB, m *supplychain.Model, known testbed.Known) supplyPolicy {
		return pull(tb, m, pullpolicy.Parameters{Kind: pullpolicy.BaseStock, Levels: known.BaseStock.Levels})
	},
	"one-card": func(tb testing.TB, m *supplychain.Model, _ testbed.Known) supplyPolicy {
		return pull(tb, m, pullpolicy.Parameters{Kind: pullpolicy.Kanban, Cards: slices.Repeat([]int{1}, len(m.Nodes()))})
	},
	"all-cards": func(tb testing.TB, m *supplychain.Model, _ testbed.Known) supplyPolicy {
		var cards []int
		for _, node := range m.Nodes() {
			cards = append(cards, node.Capacity)
		}
		return pull(tb, m, pullpolicy.Parameters{Kind: pullpolicy.Kanban, Cards: cards})
	},
}

// pull returns a pull policy, which it tunes if it is given no levels.
func pull(tb testing.TB, m *supplychain.Model, parameters pullpolicy.Parameters) supplyPolicy {
	tb.Helper()
	if parameters.Cards == nil && parameters.Levels == nil {
		tuned, err := pullpolicy.SBOS{}.Tune(tb.Context(), m, parameters.Kind)
		if err != nil {
			tb.Fatal(err)
		}
		return tuned.Policy
	}
	p, err := pullpolicy.New(m, parameters)
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

// network returns a sample network's model, one of its starts and its best cost.
func network(tb testing.TB, name, from string) (*supplychain.Model, supplyPolicy, float64) {
	tb.Helper()
	m, known := testbed.Supply(tb, name), testbed.Reference(tb, name)
	return m, starts[from](tb, m, known), known.Best
}
