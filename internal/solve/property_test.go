package solve_test

import (
	"context"
	"iter"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/sbmpi"
	"github.com/longrun/longrun/sbmpi/fitted"
)

// A matrix has two actions in each state, each with a cost and two successors.
type matrix [][2]struct {
	cost, chance float64
	next         [2]int
}

// randomMatrix returns a model that is often periodic, without chance, slow to mix or
// multichain.
func randomMatrix(rng *rand.Rand) matrix {
	m := make(matrix, 2+rng.IntN(7))
	for s := range m {
		for a := range m[s] {
			c := &m[s][a]
			c.cost, c.next = float64(rng.IntN(20)-5), [2]int{rng.IntN(len(m)), rng.IntN(len(m))}
			c.chance = []float64{1, 0.97, 0.5, 0.2 + 0.6*rng.Float64()}[rng.IntN(4)]
		}
	}
	return m
}

func (matrix) Actions(int) iter.Seq[int] { return upTo(2) }
func (m matrix) Cost(s, a int) float64   { return m[s][a].cost }

func (m matrix) Features(dst []float64, s int) []float64 { return append(dst, float64(s)) }

func (m matrix) Sample(s, a int, rng *rand.Rand) int {
	if rng.Float64() < m[s][a].chance {
		return m[s][a].next[0]
	}
	return m[s][a].next[1]
}

func (m matrix) Transitions(s, a int) iter.Seq2[int, float64] {
	c := m[s][a]
	return func(yield func(int, float64) bool) { _ = yield(c.next[0], c.chance) && yield(c.next[1], 1-c.chance) }
}

// randomPolicy returns one for a product of so many matrices, that may look at all
// parts to decide for each.
func randomPolicy(rng *rand.Rand, parts int) policy {
	actions := make([]int, base*base)
	for s := range actions {
		actions[s] = rng.IntN(2) + (parts-1)*base*rng.IntN(2)
	}
	return mdp.PolicyFunc[int, int](func(s int) int { return actions[s] })
}

// A gambler is a solver whose search offers a policy at random.
type gambler struct{ mdp.Simulation }

func (g gambler) Solve(ctx context.Context, m mdp.Model[int, int], start int, initial policy) (*mdp.Solution[int, int], error) {
	return solve.Search(ctx, frame, m, start, initial, solve.Method[int, int]{
		Simulation: g.Simulation,
		Search: func(_ context.Context, task task) (*candidate, error) {
			return &candidate{Policy: randomPolicy(rand.New(rand.NewPCG(g.Seed, uint64(1+task.Part))), 1)}, nil
		},
	})
}

// TestPromisesHoldOnRandomModels evaluates exactly what solvers return. At most 1% of
// policies may be worse than the initial one, and 5% of intervals miss.
func TestPromisesHoldOnRandomModels(t *testing.T) {
	runs := 60
	if testing.Short() {
		runs = 12
	} else if os.Getenv("LONGRUN_SLOW") != "" {
		runs = 1000
	}
	var accepted, worse, missedCosts, missedSavings, unsettled int
	for seed := range uint64(runs) {
		rng := rand.New(rand.NewPCG(seed, 0))
		var m mdp.Model[int, int] = randomMatrix(rng)
		initial := randomPolicy(rng, 1)
		if rng.IntN(2) == 0 {
			parts := product{m.(matrix), randomMatrix(rng)}
			m, initial = parts, []policy{randomPolicy(rng, 2), mdp.Join(parts, []policy{initial, randomPolicy(rng, 1)})}[rng.IntN(2)]
		}
		length := 64 << rng.IntN(4)
		var solver mdp.Solver[int, int] = gambler{mdp.Simulation{Periods: 32 * length, Seed: seed}}
		if seed%50 == 49 {
			solver = fitted.Solver[int, int]{MaxIterations: 1 + rng.IntN(20), Seed: seed}
		} else if seed%2 == 0 {
			solver = sbmpi.Solver[int, int]{MaxIterations: 1 + rng.IntN(3), BatchLength: length, Seed: seed}
		}
		s, err := solver.Solve(t.Context(), m, 0, initial)
		if s == nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		before, after := exact.Cost(t, m, 0, initial), exact.Cost(t, m, 0, s.Policy)
		saving := &mdp.Solution[int, int]{Lower: s.Saving.Lower - 1e-6, Upper: s.Saving.Upper + 1e-6}
		for counter, happened := range map[*int]bool{
			&accepted: !s.KeptInitial, &worse: after > before+1e-5, &unsettled: s.Upper > 1e9,
			&missedCosts: !holds(s, after), &missedSavings: !holds(saving, before-after),
		} {
			if happened {
				*counter++
			}
		}
	}
	t.Logf("of %d runs, %d accept a policy and %d a worse one; %d do not settle; %d miss the cost and %d the saving",
		runs, accepted, worse, unsettled, missedCosts, missedSavings)

	// A count is too high if the promised rate would reach it less than once in 100.
	tooHigh := func(count, of int, rate float64) bool {
		return distuv.Binomial{N: float64(of), P: rate}.Survival(float64(count-1)) < 0.01
	}
	if slices.Contains([]bool{tooHigh(worse, runs, 0.01), tooHigh(missedCosts, runs, 0.05), tooHigh(missedSavings, accepted, 0.05)}, true) {
		t.Error("a promise is broken")
	}
	if 3*accepted < runs || 20*unsettled > runs {
		t.Error("the promises are kept by accepting or claiming too little")
	}
}
