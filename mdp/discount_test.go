package mdp_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/traits"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/mdptest"
	"github.com/longrun/longrun/mdp/table"
	"github.com/longrun/longrun/mpi"
	"github.com/longrun/longrun/sbmpi"
	"github.com/longrun/longrun/sbmpi/fitted"
	"github.com/longrun/longrun/supplychain"
)

// stockroom is the inventory model of Puterman (1994), chapter 3, with its
// rewards as negative costs. The state is the stock, and the action the order.
type stockroom struct{}

var stockroomDemand = []float64{0.25, 0.5, 0.25}

func (stockroom) Actions(stock int) iter.Seq[int] { return slices.Values([]int{0, 1, 2, 3}[:4-stock]) }

func (stockroom) Cost(stock, order int) float64 {
	cost := float64(4*min(order, 1) + 2*order + stock + order)
	for demand, p := range stockroomDemand {
		cost -= 8 * p * float64(min(demand, stock+order))
	}
	return cost
}

func (stockroom) Transitions(stock, order int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		for demand, p := range stockroomDemand {
			if !yield(max(stock+order-demand, 0), p) {
				return
			}
		}
	}
}

func (m stockroom) Sample(stock, order int, rng *rand.Rand) int {
	return mdp.Draw(m.Transitions(stock, order), rng)
}

func (stockroom) After(stock, order int) int                  { return stock + order }
func (stockroom) Features(dst []float64, stock int) []float64 { return append(dst, float64(stock)) }

// The values are those that Puterman gives.
func ExampleDiscount() {
	m, err := mdp.Discount(stockroom{}, 0, 0.9)
	if err != nil {
		log.Fatal(err)
	}
	solution, err := mpi.Solver[int, int]{}.Solve(context.Background(), m, 0, nil)
	if err != nil {
		log.Fatal(err)
	}
	for stock := range 4 {
		cost, _ := m.Value(solution, stock)
		fmt.Printf("stock %d: order %d, worth %.4f\n", stock, solution.Policy.Action(stock), -cost)
	}
	// Output:
	// stock 0: order 3, worth 17.5318
	// stock 1: order 0, worth 21.7213
	// stock 2: order 0, worth 25.4442
	// stock 3: order 0, worth 27.5318
}

func mustDiscount[S comparable, A any](t *testing.T, m mdp.Model[S, A], start S, factor float64) mdp.Discounted[S, A] {
	t.Helper()
	d, err := mdp.Discount(m, start, factor)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestEverySolverTakesDiscounting(t *testing.T) {
	if testing.Short() {
		t.Skip("not in a short run")
	}
	m := mustDiscount(t, stockroom{}, 0, 0.9)
	for _, solver := range []mdp.Solver[int, int]{sbmpi.Solver[int, int]{MaxIterations: 30}, fitted.Solver[int, int]{MaxIterations: 30}} {
		solution, err := solver.Solve(t.Context(), m, 0, mdp.PolicyFunc[int, int](func(int) int { return 0 }))
		if err != nil && !errors.Is(err, mdp.ErrNotConverged) {
			t.Fatal(err)
		}
		own, err := mpi.Solver[int, int]{}.Evaluate(t.Context(), m, 0, solution.Policy)
		if err != nil {
			t.Fatal(err)
		}
		if got := -m.Total(own.Gain); math.Abs(got-17.5318) > 1e-4 {
			t.Errorf("%T finds a policy worth %v, want 17.5318", solver, got)
		}
	}
}

// sparseTable draws a model in which the start does not reach every state.
func sparseTable(t *testing.T, rng *rand.Rand, timed bool) *table.Model {
	states, b := 1+rng.IntN(12), table.Builder{Timed: timed}
	for s := range states {
		for a := range 1 + rng.IntN(3) {
			p := rng.Float64()
			c := table.Choice{State: s, Action: a, Cost: rng.NormFloat64(), Next: []int{rng.IntN(states), rng.IntN(states)}, Probabilities: []float64{p, 1 - p}}
			if timed {
				c.Duration = 0.1 + 3*rng.Float64()
			}
			if err := b.Add(c); err != nil {
				t.Fatal(err)
			}
		}
	}
	m, err := b.Model()
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestDiscountingAgainstLinearSolve(t *testing.T) {
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 0))
		m, factor := sparseTable(t, rng, seed%2 == 0), []float64{0, 0.5, 0.9, 0.99, 0.9999}[seed%5]
		n, start := m.States(), rng.IntN(m.States())
		d := mustDiscount(t, m, start, factor)
		solution, err := mpi.Solver[int, int]{Tolerance: 1e-11}.Solve(t.Context(), d, start, nil)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		weights := func(s, a int) []float64 {
			row := make([]float64, n)
			for next, p := range m.Transitions(s, a) {
				row[next] += p * math.Pow(factor, m.Duration(s, a))
			}
			return row
		}
		equations, costs := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
		for s := range n {
			a := solution.Policy.Action(s)
			floats.ScaleTo(equations.RawRowView(s), -1, weights(s, a))
			equations.RawRowView(s)[s]++
			costs.SetVec(s, m.Cost(s, a))
		}
		var want mat.VecDense
		if err := want.SolveVec(equations, costs); err != nil {
			t.Fatal(err)
		}
		for s := range n {
			if got, ok := d.Value(solution, s); !ok || math.Abs(got-want.AtVec(s)) > 1e-6 {
				t.Errorf("seed %d: state %d has the value %v, want %v", seed, s, got, want.AtVec(s))
			}
			for a := range m.Actions(s) {
				if other := m.Cost(s, a) + floats.Dot(weights(s, a), want.RawVector().Data); other < want.AtVec(s)-1e-6 {
					t.Errorf("seed %d: action %d in state %d costs %v, less than %v", seed, a, s, other, want.AtVec(s))
				}
			}
		}
	}
}

func TestDiscountedNetworkInStagesAndParts(t *testing.T) {
	type solver = mpi.Solver[supplychain.State, supplychain.Action]
	network := testbed.LostSales(0, 9, 6)
	network.Sites = append(network.Sites, testbed.LostSales(1, 4, 5).Sites[0])
	network.Sites[1].Name = "kiosk"
	m := testbed.Build(t, network)
	d := mustDiscount(t, m, m.Start(), 0.8)
	if has := traits.Of(d); has.Staged == nil || has.Editable == nil || has.Coded == nil || len(has.Separable.Parts()) != 2 {
		t.Errorf("an interface is lost: %+v", has)
	}
	if err := mdptest.Check(t.Context(), d.(mdp.Separable[supplychain.State, supplychain.Action]).Parts()[1], m.SplitState(m.Start())[1], mdptest.Settings{}); err != nil {
		t.Error(err)
	}
	split, err := solver{}.Solve(t.Context(), d, m.Start(), nil)
	if err != nil {
		t.Fatal(err)
	}
	plain := mustDiscount(t, struct {
		mdp.Enumerable[supplychain.State, supplychain.Action]
	}{m}, m.Start(), 0.8)
	whole, err := solver{}.Solve(t.Context(), plain, m.Start(), nil)
	if err != nil {
		t.Fatal(err)
	}
	for s := range whole.Policy.(mdp.Tabular[supplychain.State, supplychain.Action]).All() {
		want, _ := plain.Value(whole, s)
		if got, ok := d.Value(split, s); !ok || math.Abs(got-want) > 1e-5 {
			t.Fatalf("%s has the value %v, want %v", mdp.DescribeState(m, s), got, want)
		}
	}
}

func TestDiscountRefusesBadInput(t *testing.T) {
	for _, factor := range []float64{-0.1, 1, 2, math.NaN()} {
		if _, err := mdp.Discount(stockroom{}, 0, factor); err == nil {
			t.Errorf("the factor %v is accepted", factor)
		}
	}
	if _, err := mdp.Discount[int, int](nil, 0, 0.5); err == nil {
		t.Error("a nil model is accepted")
	}
	short, _ := mdp.New(mdp.Funcs[int, int]{
		Actions: stockroom{}.Actions, Cost: stockroom{}.Cost,
		Transitions: func(_, _ int) iter.Seq2[int, float64] { return slices.All([]float64{0.9}) },
	})
	_, err := mpi.Solver[int, int]{}.Solve(t.Context(), mustDiscount(t, short, 0, 0), 0, nil)
	if _, ok := errors.AsType[*mdp.ModelError](err); !ok {
		t.Errorf("a row that sums to 0.9 gives %v", err)
	}
}

// tolled pays 1 more in each step than its Cost says, and says that it cannot list its actions.
type tolled struct{ stockroom }

func (m tolled) SampleCost(s, a int, rng *rand.Rand) (int, float64) { return m.Sample(s, a, rng), 1 }
func (m tolled) Neighbours(s, _ int) iter.Seq[int]                  { return m.Actions(s) }
func (tolled) FeasibleUnlisted(s, a int) bool                       { return a >= 0 && s+a <= 3 }

func TestDiscountingKeepsRealisedCosts(t *testing.T) {
	d := mustDiscount(t, tolled{}, 0, 0.75)
	if has := traits.Of(d); has.Unlisted == nil || has.PostDecision == nil || has.Featured == nil {
		t.Errorf("an interface is lost: %+v", has)
	}
	cost, _, err := mdp.NewRun(d, 0, mdp.PolicyFunc[int, int](func(int) int { return 0 }), 1).Advance(t.Context(), 100)
	if got := d.Total(cost / 100); err != nil || got != 4 {
		t.Errorf("a toll of 1 a step is worth %v, with %v; want 4", got, err)
	}
}
