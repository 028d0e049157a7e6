package fitted_test

import (
	"math"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/store"
)

// copyOf returns a copy of a file, for a run to write over.
func copyOf(t *testing.T, original string) (path string) {
	data, err := os.ReadFile(original)
	if err != nil {
		t.Fatal(err)
	}
	path = filepath.Join(t.TempDir(), "work")
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// A policy of version 1 must go on deciding as it did, which holds the supply
// network's features and moves to what they were.
func TestVersion1Policy(t *testing.T) {
	m, _ := baseStock(t, "shared-part")
	p, err := store.Load("testdata/v1/shared-part.policy", mdp.Model[state, action](m), nil)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := exact.Cost(t, m, m.Start(), p), 25.563772580248042; math.Abs(got/want-1) > 1e-6 {
		t.Errorf("the policy costs %v, and did cost %v", got, want)
	}
}

// The release wrote these checkpoints after 16 rounds, when its policies were still far
// from the optimum, and gave their decisions.
func TestVersion1Checkpoints(t *testing.T) {
	rate := func(s int) int { return 1 + min(s/6, 1) + min(s/20, 1) }
	for name, c := range map[string]struct {
		model       mdp.Model[int, int]
		first, last int
		initial     mdp.Policy[int, int]
		decision    func(s int) int
	}{
		"listed":  {queue, 0, 50, always(3), rate},
		"sampled": {sampled{Model: rates}, 0, 50, always(3), rate},
		"timed":   {timed{}, 1, 5, nil, func(s int) int { return s / 4 }},
		"shop":    {shop{}, 0, 30, nil, func(s int) int { return max(s, 8) }},
	} {
		t.Run(name, func(t *testing.T) {
			path := copyOf(t, "testdata/v1/"+name+".checkpoint")
			// It also survives being saved again.
			for pass, from := 0, path; pass < 2; pass++ {
				p, err := store.Load(from, c.model, c.initial)
				if err != nil {
					t.Fatal(err)
				}
				for s := c.first; s <= c.last; s++ {
					if got := p.Action(s); got != c.decision(s) {
						t.Errorf("in state %d the policy takes %d, and took %d", s, got, c.decision(s))
					}
				}
				from = path + strconv.Itoa(pass)
				if err := store.Save(from, c.model, c.first, p); err != nil {
					t.Fatal(err)
				}
			}
			if name == "sampled" {
				return // its decisions are slow
			}
			s := solver{MaxIterations: 1, BatchLength: 256, Checkpoint: mdp.Checkpoint{Path: path}}
			if got := solve(t, s, c.model, c.first, c.initial); got.Iterations != 17 {
				t.Errorf("after one more round, got %+v", got)
			}
		})
	}
}
