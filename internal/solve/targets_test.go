package solve_test

import (
	"context"
	"errors"
	"iter"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mpi"
	"github.com/longrun/longrun/sbmpi"
)

var pricingSolvers = map[string]mdp.Solver[int, int]{
	"mpi":   mpi.Solver[int, int]{},
	"sbmpi": sbmpi.Solver[int, int]{MaxIterations: 2, BatchLength: 64},
}

func about(x, want float64) bool { return math.Abs(x-want) < 1e-5 }

// onlyLimits reports whether err says no more than that iterations ran out.
func onlyLimits(err error) bool {
	_, missed := errors.AsType[*mdp.TargetError](err)
	return err == nil || !missed && strings.Contains(err.Error(), "MaxIterations")
}

func TestTargetsAreMetAtTheLeastCost(t *testing.T) {
	for name, solver := range pricingSolvers {
		for _, c := range []struct{ level, cost, service float64 }{{0, 0, 0}, {0.4, 0.25, 0.5}, {0.8, 0.75, 5.0 / 6}, {0.9, 1.5, 1}, {1, 1.5, 1}} {
			s, err := solver.Solve(t.Context(), promise{name: "shop", level: c.level, ceiling: 1}, 0, nil)
			if !onlyLimits(err) || !about(s.Gain, c.cost) || !about(s.Service.Reached[0].Mean, c.service) {
				t.Errorf("%s, target %v: got %+v with %+v, and %v", name, c.level, s, s.Service, err)
			}
		}
	}
}

// Mixing the levels 1 and 2 fills 80% at a cost of 0.7, so no bound can be higher.
func TestAPricedOptimumIsCertifiedOnlyIfItIs(t *testing.T) {
	for _, c := range []struct {
		level, bound float64
		optimal      bool
	}{{0.8, 0.7, false}, {5.0 / 6, 0.75, true}} {
		s, err := mpi.Solver[int, int]{}.Solve(t.Context(), promise{name: "shop", level: c.level, ceiling: 1}, 0, nil)
		if err != nil {
			t.Fatal(err)
		}
		if s.Service.Optimal != c.optimal || s.Lower != s.Service.Bound || s.Lower > c.bound || s.Lower < c.bound-0.002 || (s.Notes == "") != c.optimal {
			t.Errorf("target %v: got %+v with %+v", c.level, s, s.Service)
		}
	}
}

// A menu has one state. No price makes its middle action the best, though it is the
// cheapest to serve half.
type menu struct{ price float64 }

func (menu) Actions(int) iter.Seq[int]                    { return upTo(3) }
func (m menu) Cost(_, a int) float64                      { return []float64{0, 0.9, 1}[a] + m.price*(1-float64(a)/2) }
func (menu) Sample(int, int, *rand.Rand) int              { return 0 }
func (menu) Transitions(int, int) iter.Seq2[int, float64] { return slices.All([]float64{1}) }
func (menu) Shortfalls(dst []float64, _, a int) []float64 { return append(dst, 1-float64(a)/2) }
func (menu) Priced(prices []float64) mdp.Model[int, int] {
	return struct{ mdp.Enumerable[int, int] }{menu{prices[0]}}
}
func (menu) Targets() []mdp.Target { return []mdp.Target{{Name: "half", Level: 0.5, Price: 3}} }

func TestAnInitialPolicyThatNoPriceFindsIsKept(t *testing.T) {
	for name, solver := range pricingSolvers {
		if s, err := solver.Solve(t.Context(), menu{}, 0, always(1)); !onlyLimits(err) || !s.KeptInitial || s.Policy != always(1) || !about(s.Gain, 0.9) {
			t.Errorf("%s: got %+v and %v", name, s, err)
		}
	}
}

func TestAnUnattainableTargetIsNamed(t *testing.T) {
	for name, solver := range pricingSolvers {
		for _, initial := range []policy{nil, orderUpTo(1)} {
			s, err := solver.Solve(t.Context(), promise{name: "north", level: 0.95, ceiling: 0.9}, 0, initial)
			if miss, ok := errors.AsType[*mdp.TargetError](err); !ok || miss.Target.Name != "north" || !about(miss.Reached, 0.9) || s.Converged {
				t.Errorf("%s from %v: got %v", name, initial, err)
			}
		}
	}
}

func TestSeveralTargets(t *testing.T) {
	parts := promises{product{promise{name: "a", level: 0.4, ceiling: 1}, promise{name: "b", level: 0.8, ceiling: 1}}}
	whole := struct {
		mdp.Constrained[int, int]
	}{parts}
	for name, solver := range pricingSolvers {
		for _, m := range []mdp.Model[int, int]{parts, whole} {
			s, err := solver.Solve(t.Context(), m, 0, nil)
			if !onlyLimits(err) || !about(s.Gain, 1) || !about(s.Service.Reached[0].Mean, 5.0/6) || !about(s.Service.Reached[1].Mean, 0.5) ||
				s.Service.Prices[0] <= s.Service.Prices[1] {
				t.Errorf("%s, %T: got %+v with %+v, and %v", name, m, s, s.Service, err)
			}
		}
	}
}

func TestTheJudgePutsTargetsBeforeCost(t *testing.T) {
	m := promise{name: "shop", level: 0.8, ceiling: 1}
	for _, c := range []struct{ initial, candidate, want orderUpTo }{{3, 1, 3}, {1, 3, 3}, {3, 2, 2}, {2, 3, 2}} {
		method, calls := offer(nil, 4096), 0
		method.MeetsTargets = func(task) bool { return true }
		method.Search = func(_ context.Context, task task) (*candidate, error) {
			if calls++; task.Model != m {
				t.Errorf("the search was given %T", task.Model)
			}
			return &candidate{Policy: c.candidate}, nil
		}
		if s, err := solve.Search(t.Context(), frame, m, 0, c.initial, method); err != nil || s.Policy != c.want || calls != 1 {
			t.Errorf("%+v: got %+v and %v in %d calls", c, s, err, calls)
		}
	}
}

func TestACheckpointDoesNotDependOnThePrices(t *testing.T) {
	solver := mpi.Solver[int, int]{Checkpoint: mdp.Checkpoint{Path: filepath.Join(t.TempDir(), "checkpoint")}}
	earlier := 0
	for range 2 {
		s, err := solver.Solve(t.Context(), promise{name: "shop", level: 0.8, ceiling: 1}, 0, nil)
		if err != nil || !about(s.Gain, 0.75) || s.Iterations <= earlier {
			t.Fatalf("got %+v and %v after %d iterations", s, err, earlier)
		}
		earlier = s.Iterations
	}
}

func TestBadTargets(t *testing.T) {
	for _, level := range []float64{-0.1, 97, math.NaN()} {
		if s, err := pricingSolvers["mpi"].Solve(t.Context(), promise{name: "north", level: level}, 0, nil); s != nil || err == nil || !strings.Contains(err.Error(), "north") {
			t.Errorf("level %v: got %v", level, err)
		}
	}
}
