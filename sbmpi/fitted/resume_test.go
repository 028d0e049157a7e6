package fitted_test

import (
	"errors"
	"path/filepath"
	"testing"

	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/store"
)

func TestResume(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	s := solver{MaxIterations: 24, Checkpoint: mdp.Checkpoint{Path: filepath.Join(t.TempDir(), "work")}}
	first := solve(t, s, queue, 0, always(3))
	loaded, err := store.Load(s.Checkpoint.Path, mdp.Model[int, int](queue), always(3))
	if err != nil {
		t.Fatal(err)
	}
	for length := range 50 {
		if got, want := loaded.Action(length), first.Policy.Action(length); got != want || first.KeptInitial {
			t.Fatalf("at length %d the checkpoint's policy takes %d, and the solver's %d", length, got, want)
		}
	}

	var rounds []int
	s.Progress = func(p mdp.Progress) { rounds = append(rounds, p.Iteration) }
	s.MaxIterations = 8
	second := solve(t, s, queue, 0, always(3))
	if rounds[0] != 25 || second.Iterations != 32 {
		t.Errorf("the resumed run reported the rounds %v", rounds)
	}
	if before, after := exact.Cost(t, queue, 0, first.Policy), exact.Cost(t, queue, 0, second.Policy); after > before {
		t.Errorf("the policy cost %v, and after resuming %v", before, after)
	}

	if _, err := s.Solve(t.Context(), shop{}, 0, nil); !errors.Is(err, store.ErrOtherModel) {
		t.Errorf("for another model, got %v", err)
	}
}
