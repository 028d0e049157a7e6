package tune

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain"
)

type (
	state  = supplychain.State
	action = supplychain.Action
)

func longer(t *testing.T) {
	if testing.Short() {
		t.Skip("not short")
	}
}

func wantError(t *testing.T, err error, words string) {
	t.Helper()
	if !strings.Contains(fmt.Sprint(err), words) {
		t.Errorf("the error lacks %q: %v", words, err)
	}
}

func wantNear(t *testing.T, got mdp.Estimate, want float64) {
	t.Helper()
	if reach := got.Upper - got.Mean; !(math.Abs(got.Mean-want) <= 2*reach+1e-9 && reach <= 0.02*math.Abs(want)) {
		t.Errorf("the cost is %v, want %v", got, want)
	}
}

// thresholds serves faster from each of two queue lengths on. Nearly all of its
// box is a plateau, as the queue is hardly ever long.
var thresholds = Family[int, int]{
	Lower: []int{0, 0}, Upper: []int{1000, 1000},
	Policy: func(from []int) mdp.Policy[int, int] {
		if from[0] > from[1] {
			return nil
		}
		return mdp.PolicyFunc[int, int](func(s int) int { return 1 + min(s/max(from[0], 1), 1) + min(s/max(from[1], 1), 1) })
	},
}

// The optimum is from Puterman and Chan, section 7.10. The second threshold is
// reached so rarely that only the first can be told exactly.
func TestSearchFindsServiceRates(t *testing.T) {
	longer(t)
	found, err := Search(t.Context(), testbed.ServiceRate{Capacity: 50}, 0, thresholds, Settings{})
	if err != nil {
		t.Fatal(err)
	}
	if v := found.Values; v[0] != 3 || v[1] < 8 || v[1] > 12 {
		t.Errorf("the thresholds are %v, want about [3 9]", v)
	}
	wantNear(t, found.Cost, 19.4246575)
}

// The optimum, per day, is from Tijms (2003), example 6.1.1.
func TestSearchOnSemiMarkovModel(t *testing.T) {
	longer(t)
	found, err := Search(t.Context(), testbed.Maintenance{}, 1, Family[int, int]{
		Lower: []int{2}, Upper: []int{5},
		Policy: func(limit []int) mdp.Policy[int, int] {
			return mdp.PolicyFunc[int, int](func(s int) int { return testbed.Repair * min(s/limit[0], 1) })
		},
	}, Settings{})
	if err != nil {
		t.Fatal(err)
	}
	if found.Values[0] != 4 {
		t.Errorf("it repairs from condition %d, want 4", found.Values[0])
	}
	wantNear(t, found.Cost, 95.0/219)
}

// reorder is an (s, S) policy.
type reorder struct{ at, upTo int }

func (r reorder) Decider() func(*supplychain.Position, supplychain.Decision) {
	return func(p *supplychain.Position, d supplychain.Decision) {
		if p.Level(0) <= r.at {
			d.Order[0] = min(max(r.upTo-p.Level(0), 0), p.Limit(0))
		}
	}
}

// The cost has a local minimum for each number of periods that an order lasts.
// The optimum is from Zheng and Federgruen (1991).
func TestSearchFindsReorderPolicy(t *testing.T) {
	testbed.Slow(t)
	m := testbed.Supply(t, "fixed-order-cost")
	found, err := Search(t.Context(), m, m.Start(), Family[state, action]{
		Lower: []int{-20, 0}, Upper: []int{90, 90},
		Policy: func(v []int) mdp.Policy[state, action] { return m.Policy(reorder{v[0], v[1]}) },
	}, Settings{})
	if err != nil {
		t.Fatal(err)
	}
	if got := exact.Cost(t, m, m.Start(), found.Policy); got > 50.4060203*1.001 {
		t.Errorf("%v costs %v; (15, 65) costs 50.406", found.Values, got)
	}
}

// The level that is best is a billion times the least step, and the box is as wide as it can be.
func TestSearchOverAWideRange(t *testing.T) {
	longer(t)
	const best = 987_654_321
	found, err := Search(t.Context(), distance{best}, 0, Family[int, int]{
		Lower: []int{-math.MaxInt32}, Upper: []int{math.MaxInt32},
		Policy: func(v []int) mdp.Policy[int, int] { return mdp.PolicyFunc[int, int](func(int) int { return v[0] }) },
	}, Settings{})
	if err != nil || found.Values[0] != best {
		t.Errorf("got %+v, %v", found, err)
	}
}

// distance has one state, and charges for an action's distance from the best.
type distance struct{ best int }

func (d distance) Actions(int) iter.Seq[int]       { return slices.Values([]int{d.best}) }
func (d distance) Cost(_, a int) float64           { return 1 + math.Abs(float64(a)-float64(d.best)) }
func (distance) Sample(_, _ int, _ *rand.Rand) int { return 0 }

func TestSearchStopsAtItsLimit(t *testing.T) {
	longer(t)
	found, err := Search(t.Context(), testbed.ServiceRate{Capacity: 5}, 0, thresholds, Settings{MaxIterations: 1})
	if !errors.Is(err, mdp.ErrNotConverged) || found == nil || found.Converged || found.Iterations != 1 {
		t.Errorf("got %+v, %v", found, err)
	}
}

func TestBadFamilies(t *testing.T) {
	with := func(change func(*Family[int, int])) Family[int, int] {
		f := thresholds
		f.Lower = slices.Clone(f.Lower)
		change(&f)
		return f
	}
	for want, family := range map[string]Family[int, int]{
		"Policy is nil":                 {},
		"2 lower and 0 upper":           with(func(f *Family[int, int]) { f.Upper = nil }),
		"parameter 1 runs from 2000":    with(func(f *Family[int, int]) { f.Lower[1] = 2000 }),
		"1 initial values":              with(func(f *Family[int, int]) { f.Initial = []int{1} }),
		"parameter 0 starts at -1":      with(func(f *Family[int, int]) { f.Initial = []int{-1, 1} }),
		"group 0 has 3 steps":           with(func(f *Family[int, int]) { f.Groups = [][]int{{1, 1, 1}} }),
		"starting points has a policy":  with(func(f *Family[int, int]) { f.Policy = func([]int) mdp.Policy[int, int] { return nil } }),
		"index out of range [2] with l": with(func(f *Family[int, int]) { f.Policy = func(v []int) mdp.Policy[int, int] { _ = v[2]; return nil } }),
	} {
		found, err := Search(t.Context(), testbed.ServiceRate{Capacity: 5}, 0, family, Settings{})
		if wantError(t, err, want); found != nil {
			t.Errorf("%s: there is a result", want)
		}
	}

	m := testbed.Supply(t, "fixed-order-cost")
	_, err := Search(t.Context(), m, m.Start(), Family[state, action]{
		Lower: []int{500}, Upper: []int{501},
		Policy: func(v []int) mdp.Policy[state, action] { return m.Policy(always(v[0])) },
	}, Settings{})
	if !errors.As(err, new(*mdp.ModelError)) {
		t.Errorf("an infeasible policy gives %v", err)
	}
	wantError(t, err, "with the values [501]")
}

type always int

func (n always) Decider() func(*supplychain.Position, supplychain.Decision) {
	return func(_ *supplychain.Position, d supplychain.Decision) { d.Order[0] = int(n) }
}
