package pullpolicy

import (
	"math"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain"
)

func exactly(tb testing.TB, m *supplychain.Model, p mdp.Policy[state, action]) float64 {
	tb.Helper()
	return exact.Cost(tb, m, m.Start(), p)
}

func wantNear(t *testing.T, got mdp.Estimate, want float64) {
	t.Helper()
	if reach := got.Upper - got.Mean; !(math.Abs(got.Mean-want) <= 2*reach+1e-9 && reach <= 0.02*math.Abs(want)) {
		t.Errorf("the cost is %v, want %v", got, want)
	}
}

// onReferences runs check for each known kanban and base-stock cost. The policy
// is nil if only its cost is known.
func onReferences(t *testing.T, networks []testbed.Known, check func(t *testing.T, m *supplychain.Model, kind Kind, p *Policy, cost float64)) {
	for _, known := range networks {
		for k, setting := range []testbed.Setting{known.Kanban, known.BaseStock} {
			if setting.Cost == 0 {
				continue
			}
			parameters := []Parameters{{Kind: Kanban, Cards: setting.Levels}, {Kind: BaseStock, Levels: setting.Levels}}[k]
			t.Run(known.Name+"/"+string(parameters.Kind), func(t *testing.T) {
				m := testbed.Supply(t, known.Name)
				var p *Policy
				if setting.Levels != nil {
					p = build(t, m, parameters)
				}
				check(t, m, parameters.Kind, p, setting.Cost)
			})
		}
	}
}

func TestReferenceCosts(t *testing.T) {
	longer(t)
	onReferences(t, testbed.Small, func(t *testing.T, m *supplychain.Model, _ Kind, p *Policy, want float64) {
		if got := exactly(t, m, p); math.Abs(got-want) > 1e-5 {
			t.Errorf("the cost is %v, want %v", got, want)
		}
	})
}

func TestTuningMatchesExactReferences(t *testing.T) {
	testbed.Slow(t)
	onReferences(t, testbed.Small, func(t *testing.T, m *supplychain.Model, kind Kind, _ *Policy, want float64) {
		for seed := range uint64(2) {
			result := tuned(t, SBOS{Seed: seed}, m, kind)
			got := exactly(t, m, result.Policy)
			if got > 1.001*want {
				t.Errorf("seed %d: the cost is %v, want %v:\n%v", seed, got, want, result.Policy.Plan())
			}
			wantNear(t, result.Cost, got)
		}
	})
}

// Where the reference policy is known, common random numbers take out most of the noise.
func TestTuningMatchesSimulatedReferences(t *testing.T) {
	testbed.Slow(t)
	onReferences(t, testbed.Large, func(t *testing.T, m *supplychain.Model, kind Kind, p *Policy, want float64) {
		policies := []mdp.Policy[state, action]{tuned(t, SBOS{}, m, kind).Policy}
		if p != nil {
			policies = append(policies, p)
		}
		costs := compare(t, m, 4_000_000, policies...).Costs
		if p != nil {
			wantNear(t, costs[1], want)
			want = costs[1].Mean
		}
		if costs[0].Mean > 1.002*want {
			t.Errorf("the cost is %v, want %v", costs[0], want)
		}
	})
}

// The optimal levels are from Shang and Song (2003). Coordinate descent stops short of them.
func TestTuningFindsClarkScarfLevels(t *testing.T) {
	longer(t)
	m := testbed.Supply(t, "clark-scarf")
	result := tuned(t, SBOS{}, m, BaseStock)
	if got := result.Policy.Parameters().Levels; [4]int(got) != [4]int{22, 18, 13, 8} {
		t.Errorf("the levels are %v", got)
	}
	wantNear(t, result.Cost, 12.688)
}
