package solve_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/sbmpi"
	"github.com/longrun/longrun/sbmpi/fitted"
)

var frame = solve.Frame{Name: "test", SideBySide: 4}

func holds(s *mdp.Solution[int, int], cost float64) bool {
	const evaluation = 1e-6 // the exact solver's tolerance
	return s.Lower-evaluation <= cost && cost <= s.Upper+evaluation
}

func TestTheJudgeGivesItsReason(t *testing.T) {
	// The actions' costs differ by pure noise.
	coin := model{
		cost: func(s, a int) float64 { return float64(s ^ a) },
		next: func(_, _ int, rng *rand.Rand) int { return rng.IntN(2) },
	}
	// Action 1 is free, but its state and then its cost grow without end.
	debt := model{
		cost: func(s, a int) float64 { return float64(1-a) + float64(s)/1e9 },
		next: func(s, a int, rng *rand.Rand) int { return a * (s + rng.IntN(2)) },
	}
	for want, c := range map[mdp.Reason]struct {
		m                  mdp.Model[int, int]
		initial, candidate policy
		cost               float64
	}{
		mdp.TooFewRounds:   {shop{9}, orderUpTo(3), nil, 1.5},
		mdp.WorseCandidate: {shop{9}, orderUpTo(3), orderUpTo(2), 1.5},
		mdp.TooMuchNoise:   {coin, always(0), always(1), 0.5},
		mdp.NotSettled:     {debt, always(0), always(1), 1},
	} {
		s, err := solve.Search(t.Context(), frame, c.m, 0, c.initial, offer(c.candidate, 4096))
		if s == nil || !s.KeptInitial || s.Reason != want || s.Policy != c.initial || *s.Saving != (mdp.Estimate{}) || !holds(s, c.cost) {
			t.Errorf("%s: got %+v and %v", want, s, err)
		}
		if unsettled := want == mdp.NotSettled; errors.Is(err, mdp.ErrNotSettled) != unsettled || s.Converged == unsettled {
			t.Errorf("%s: the error is %v", want, err)
		}
	}
}

func TestABetterCandidateIsAccepted(t *testing.T) {
	s, err := solve.Search(t.Context(), frame, shop{9}, 0, orderUpTo(2), offer(orderUpTo(3), 4096))
	if err != nil || s.Policy != orderUpTo(3) || s.KeptInitial || s.Reason != "" || !holds(s, 1.5) || s.Saving.Mean != 1.5 {
		t.Errorf("got %+v and %v", s, err)
	}
}

// noisyLease is a lease with a coin in its state, which adds a half to the mean cost.
func noisyLease(term int) model {
	l := lease{term}
	return model{
		cost: func(s, a int) float64 { return l.Cost(s/2, a) + float64(s%2) },
		next: func(s, a int, rng *rand.Rand) int { return 2*l.Sample(s/2, a, nil) + rng.IntN(2) },
	}
}

// The choice's first look ends while the lease is still free.
func TestTheFinalEstimateCanVeto(t *testing.T) {
	take := mdp.PolicyFunc[int, int](func(s int) int { return takeLease(s / 2) })
	s, err := solve.Search(t.Context(), frame, noisyLease(1500), 0, always(0), offer(take, 1<<16))
	if s == nil || !s.KeptInitial || s.Policy != always(0) || math.Abs(s.Gain-1.5) > 0.02 {
		t.Errorf("got %+v and %v, want the initial policy at 1.5", s, err)
	}
}

func TestNoLeaseIsTakenOnTheStrengthOfItsFreeTerm(t *testing.T) {
	for _, term := range []int{30, 3000, 3_000_000} {
		if s, err := solve.Search(t.Context(), frame, lease{term}, 0, always(0), offer(takeLease, 4096)); s == nil || !s.KeptInitial || s.Gain != 1 {
			t.Errorf("term %d: got %+v and %v, want the initial policy", term, s, err)
		}
	}
	for cost, m := range map[float64]mdp.Model[int, int]{1: lease{3000}, 1.5: noisyLease(3_000_000)} {
		s, err := sbmpi.Solver[int, int]{MaxIterations: 3, BatchLength: 2048}.Solve(t.Context(), m, 0, always(0))
		if s == nil || s.Policy != always(0) || s.Reason != mdp.NotSettled || math.Abs(s.Gain-cost) > 0.02 || s.Saving.Mean != 0 {
			t.Errorf("sbmpi: got %+v and %v, want the initial policy", s, err)
		}
	}
}

// Under action 0 a queue grows without end, and under action 1 it is stable.
var overloaded = model{
	cost: func(s, a int) float64 { return float64(s + a) },
	next: func(s, a int, rng *rand.Rand) int { return max(s+rng.IntN(4)-1-a, 0) },
}

func TestAnInitialPolicyWhoseCostKeepsRisingCanBeBeaten(t *testing.T) {
	s, err := solve.Search(t.Context(), frame, overloaded, 0, always(0), offer(always(1), 1<<14))
	if err != nil || s.Policy != always(1) || !(s.Saving.Lower > 0) || !math.IsInf(s.Saving.Upper, 1) || !strings.Contains(s.Notes, "keeps rising") {
		t.Errorf("got %+v and %v", s, err)
	}
}

func TestACostThatDriftsIsAnError(t *testing.T) {
	for _, initial := range []policy{nil, always(0)} {
		s, err := solve.Search(t.Context(), frame, overloaded, 0, initial, offer(always(0), 1024))
		if !errors.Is(err, mdp.ErrNotSettled) || s.Converged || !math.IsInf(s.Upper, 1) || !math.IsInf(s.Lower, -1) {
			t.Errorf("got %+v and %v", s, err)
		}
	}
}

// The initial policy is optimal for each shop while the other is empty, as at the start.
func TestTheJoinedPolicyIsJudgedAgainstTheRealInitialOne(t *testing.T) {
	m := product{shop{9}, shop{9}}
	initial := mdp.PolicyFunc[int, int](func(s int) int {
		stock := m.SplitState(s)
		return m.JoinAction([]int{max(3-stock[0]-stock[1], 0), max(3-stock[1]-stock[0], 0)})
	})
	before := exact.Cost(t, m, 0, initial)
	for name, solver := range map[string]mdp.Solver[int, int]{
		"sbmpi":  sbmpi.Solver[int, int]{MaxIterations: 2, BatchLength: 512, Confidence: 0.999},
		"fitted": fitted.Solver[int, int]{MaxIterations: 1, Confidence: 0.999},
	} {
		s, err := solver.Solve(t.Context(), m, 0, initial)
		if s == nil {
			t.Fatal(err)
		}
		cost := exact.Cost(t, m, 0, s.Policy)
		if s.KeptInitial || math.Abs(cost-3) > 1e-5 || !holds(s, cost) || s.Saving.Lower > before-cost || s.Saving.Upper < before-cost {
			t.Errorf("%s: got %+v, saving %v, for a policy that costs %v in place of %v", name, s, s.Saving, cost, before)
		}
	}
}
