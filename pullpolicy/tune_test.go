package pullpolicy

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain"
)

// rough tunes quickly, for tests that are not about the last digit.
var rough = SBOS{Tolerance: 0.01}

func tuned(tb testing.TB, s SBOS, m *supplychain.Model, kind Kind, known ...*Policy) *Result {
	tb.Helper()
	result, err := s.Tune(tb.Context(), m, kind, known...)
	if err != nil || !result.Converged || result.Policy.Kind() != kind {
		tb.Fatalf("tuning %s gave %+v, %v", kind, result, err)
	}
	return result
}

func best(tb testing.TB, s SBOS, m *supplychain.Model, kinds ...Kind) []*Result {
	tb.Helper()
	results, err := s.Best(tb.Context(), m, kinds)
	if err != nil || !results[0].Converged || results[0].Dropped {
		tb.Fatalf("got %+v, %v", results, err)
	}
	return results
}

func compare(tb testing.TB, m *supplychain.Model, periods int, policies ...mdp.Policy[state, action]) *mdp.Comparison {
	tb.Helper()
	c, err := mdp.Compare(tb.Context(), m, m.Start(), policies, mdp.Simulation{Periods: periods, Seed: 99})
	if err != nil {
		tb.Fatal(err)
	}
	return c
}

func longer(t *testing.T) {
	if testing.Short() {
		t.Skip("not short")
	}
}

func TestGeneralKindsAreNeverWorse(t *testing.T) {
	longer(t)
	check := func(m *supplychain.Model) {
		var known []*Policy
		costs := map[Kind]float64{}
		for _, kind := range Kinds() {
			result := tuned(t, rough, m, kind, known...)
			known, costs[kind] = append(known, result.Policy), result.Cost.Mean
			for _, special := range kind.specialCases() {
				if costs[kind] > costs[special] {
					t.Errorf("%s costs %v, and %s only %v", kind, costs[kind], special, costs[special])
				}
			}
		}
	}
	check(testbed.Supply(t, "one-stage"))
	t.Run("random", func(t *testing.T) {
		testbed.Slow(t)
		for seed := range uint64(5) {
			check(testbed.Build(t, testbed.RandomNetwork(rand.New(rand.NewPCG(seed, 6)), 6, 6)))
		}
	})
}

func TestKnownSpecialCasesSaveWork(t *testing.T) {
	longer(t)
	m := testbed.Supply(t, "one-stage")
	conwip, alone := tuned(t, rough, m, CONWIP), tuned(t, rough, m, Hybrid)
	helped := tuned(t, rough, m, Hybrid, conwip.Policy, nil, plausible(m, Kanban, nil))
	if diff := cmp.Diff(alone.Policy.Plan(), helped.Policy.Plan()); diff != "" || helped.Iterations != alone.Iterations-conwip.Iterations {
		t.Errorf("%d races alone, %d after the %d for CONWIP\n%s", alone.Iterations, helped.Iterations, conwip.Iterations, diff)
	}
}

func TestComponentsAreTunedApart(t *testing.T) {
	longer(t)
	m, parts := copies(t, "one-stage", 2), map[[2]int]bool{}
	settings := SBOS{Progress: func(p mdp.Progress) { parts[[2]int{p.Part, p.Parts}] = true }}
	if got := tuned(t, settings, m, BaseStock).Policy.Parameters().Levels; !slices.Equal(got, []int{9, 5, 9, 5}) {
		t.Errorf("the levels are %v", got)
	}
	if !parts[[2]int{0, 2}] || !parts[[2]int{1, 2}] {
		t.Errorf("progress came for the parts %v", parts)
	}
}

// perverse serves whoever is best covered.
type perverse struct{}

func (perverse) Name() string { return "perverse" }

func (perverse) Urgency(*supplychain.Model) Urgency {
	return func(_ *supplychain.Position, c Claim) float64 { return float64(c.Cover + c.Granted) }
}

func TestTunerChoosesAmongRules(t *testing.T) {
	longer(t)
	m, settings := depot(t, 2, supplychain.Poisson(2, 8)), rough
	for _, settings.Allocations = range [][]Allocation{{perverse{}, LeastCost}, {LeastCost, perverse{}}} {
		if got := tuned(t, settings, m, BaseStock).Policy.Plan().Allocation; got != LeastCost.Name() {
			t.Errorf("of %v it chose %s", settings.Allocations, got)
		}
	}
}

func TestSameResultOnAnyNumberOfCores(t *testing.T) {
	longer(t)
	m := testbed.Supply(t, "shared-part")
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := tuned(t, rough, m, Kanban)
	runtime.GOMAXPROCS(5)
	five := tuned(t, rough, m, Kanban)
	if diff := cmp.Diff(one.Policy.Plan(), five.Policy.Plan()); diff != "" || one.Outcome != five.Outcome {
		t.Errorf("%+v on one core, %+v on five\n%s", one.Outcome, five.Outcome, diff)
	}
}

func TestLimitsLeaveAPolicy(t *testing.T) {
	m := testbed.Supply(t, "four-shops-two-products")
	check := func(ctx context.Context, s SBOS, kind Kind, want error) {
		t.Helper()
		result, err := s.Tune(ctx, m, kind)
		if !errors.Is(err, want) || result == nil || result.Converged || result.Policy.Kind() != kind {
			t.Fatalf("got %+v, %v; want a policy and %v", result, err, want)
		}
		// Tuned base stock costs 178, and a policy that never orders over 2000.
		if cost := compare(t, m, 1000, result.Policy).Costs[0]; cost.Mean > 400 {
			t.Errorf("the policy costs %v:\n%v", cost, result.Policy.Plan())
		}
	}
	for _, kind := range Kinds() {
		check(t.Context(), SBOS{TimeLimit: time.Nanosecond, Allocations: Allocations()}, kind, mdp.ErrNotConverged)
	}
	ctx, cancel := context.WithCancel(t.Context())
	check(ctx, SBOS{Progress: func(mdp.Progress) { cancel() }}, ExtendedKanban, context.Canceled)
	ctx, cancel = context.WithTimeout(t.Context(), 0)
	defer cancel()
	check(ctx, SBOS{}, Kanban, context.DeadlineExceeded)
	if !testing.Short() {
		check(t.Context(), SBOS{MaxIterations: 2}, BaseStock, mdp.ErrNotConverged)
	}
}

func TestMovesGrowInProportionToALongLine(t *testing.T) {
	const stocks = 500
	var line supplychain.Network
	for k := range stocks {
		stock := supplychain.Stock{Item: "widget", Capacity: 9, Supply: &supplychain.Supply{LeadTime: 1}}
		if k > 0 {
			stock.Supply.From = strconv.Itoa(k - 1)
		}
		if k == stocks-1 {
			stock.Demand = &supplychain.Demand{PerPeriod: supplychain.Constant(1)}
		}
		line.Sites = append(line.Sites, supplychain.Site{Name: strconv.Itoa(k), Stocks: []supplychain.Stock{stock}})
	}
	s, shifts := newShape(testbed.Build(t, line)), 0
	for _, d := range newLayout(BaseStock, s, s.outlooks(), 0, effort{}).space.Directions {
		shifts += len(d.Shifts)
	}
	if shifts > 20*stocks {
		t.Errorf("the moves hold %d shifts", shifts)
	}
}

func TestSearchCallsTheGeneralTuner(t *testing.T) {
	longer(t)
	family := Family[int, int]{Lower: []int{2}, Upper: []int{5}, Policy: func(limit []int) mdp.Policy[int, int] {
		return mdp.PolicyFunc[int, int](func(s int) int { return testbed.Repair * min(s/limit[0], 1) })
	}}
	// The optimum is from Tijms (2003), example 6.1.1.
	if found, err := Search(t.Context(), testbed.Maintenance{}, 1, family, rough); err != nil || found.Values[0] != 4 || !found.Converged {
		t.Errorf("got %+v, %v", found, err)
	}
	_, err := Search(t.Context(), testbed.Maintenance{}, 1, Family[int, int]{}, rough)
	wantError(t, err, "pullpolicy: ", "Policy is nil")
}

type panicky struct{ erratic }

func (panicky) Urgency(*supplychain.Model) Urgency {
	return func(*supplychain.Position, Claim) float64 { panic("oh no") }
}

func TestBadSettings(t *testing.T) {
	m := testbed.Supply(t, "two-shops")
	for want, settings := range map[string]SBOS{
		"Tolerance is NaN":      {Tolerance: math.NaN()},
		"MaxIterations is -1":   {MaxIterations: -1},
		"TimeLimit is -1s":      {TimeLimit: -time.Second},
		"Confidence is 95":      {Confidence: 95},
		"Allocations[1] is nil": {Allocations: []Allocation{LeastCost, nil}},
		"oh no":                 {Allocations: []Allocation{panicky{}}},
	} {
		result, err := settings.Tune(t.Context(), m, BaseStock)
		if wantError(t, err, "pullpolicy: ", want); result != nil {
			t.Errorf("%s: there is a result", want)
		}
	}
	_, err := SBOS{}.Tune(t.Context(), m, Hybrid, plausible(testbed.Supply(t, "same-day"), CONWIP, nil))
	wantError(t, err, "known policy 0 is for another network")
}
