package fitted_test

import (
	"math"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/store"
)

// These checkpoints hold the second release's two kinds of policy, by fitted values and by
// path gradients, after 32 rounds. They must go on opening, deciding and resuming.
// Processors round differently, so a near tie may go the other way.
func TestSecondReleaseCheckpoints(t *testing.T) {
	for name, cost := range map[string]float64{"depot-with-counter": 4.37475, "stores-3": 1718.5031} {
		m := testbed.Supply(t, name)
		path := copyOf(t, "testdata/v2/"+name+".checkpoint")
		p, err := store.Load(path, mdp.Model[state, action](m), nil)
		if err != nil {
			t.Fatal(err)
		}
		const periods = 2000
		total, _, err := mdp.NewRun(m, m.Start(), p, 1).Advance(t.Context(), periods)
		if got := total / periods; err != nil || math.Abs(got/cost-1) > 1e-3 {
			t.Errorf("%s: the policy costs %v (%v), and did cost %v", name, got, err, cost)
		}
		s := networkSolver{MaxIterations: 1, Batches: 2, BatchLength: 256, Checkpoint: mdp.Checkpoint{Path: path}}
		if got := solve(t, s, m, m.Start(), nil); got.Iterations != 33 {
			t.Errorf("%s: after one more round, got %+v", name, got)
		}
	}
}
