package fitted_test

import (
	"errors"
	"path/filepath"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/store"
	"github.com/longrun/longrun/sbmpi/fitted"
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

// checkSaved checks that a policy decides alike after it is saved and loaded.
func checkSaved[S comparable, A any](t *testing.T, m, solved mdp.Model[S, A], start S) {
	t.Helper()
	p := solve(t, fitted.Solver[S, A]{MaxIterations: 3, Batches: 2, BatchLength: 256}, solved, start, nil).Policy
	path := filepath.Join(t.TempDir(), "policy")
	if err := store.Save(path, m, start, p); err != nil {
		t.Fatal(err)
	}
	loaded, err := store.Load(path, m, nil)
	if err != nil {
		t.Fatal(err)
	}
	steps := 0
	for step := range mdp.Trajectory(m, start, p, 1) {
		if got := loaded.Action(step.State); any(got) != any(step.Action) {
			t.Fatalf("%T: in state %v the loaded policy takes %v, and the solver's %v", m, step.State, got, step.Action)
		}
		if steps++; steps == 200 {
			break
		}
	}
}

func TestSavedPoliciesDecideAlike(t *testing.T) {
	checkSaved[float64, float64](t, regulator{}, regulator{}, 0)
	checkSaved[[2]int, int](t, tallied{lotShop{}}, tallied{lotShop{}}, [2]int{})
	checkSaved[[3]int, int](t, crissCross{50}, crissCross{50}, [3]int{})
	m := testbed.Supply(t, "minimum-order")
	checkSaved(t, m, valuesOnly(m), m.Start())
}

// A promised shop has a target in place of a cost for lost sales.
type promised struct {
	shop
	Price float64
}

// lost returns the expected sales that a level loses.
func (promised) lost(level int) float64 { return float64(max(9-level, 0)*(10-level)) / 20 }

func (m promised) Cost(_, level int) float64 {
	return 0.5*(float64(level)-4.5+m.lost(level)) + m.Price*m.lost(level)/4.5
}

func (m promised) Shortfalls(dst []float64, _, level int) []float64 {
	return append(dst, m.lost(level)/4.5)
}

func (m promised) Priced(prices []float64) mdp.Model[int, int] { return promised{Price: prices[0]} }

func (m promised) Targets() []mdp.Target {
	if m.Price > 0 {
		return nil
	}
	return []mdp.Target{{Name: "sales", Level: 0.9, Price: 5}}
}

// A level of 7 fills 93% of the demand, and one of 6 only 87%. A policy that was saved
// without its price would order nothing.
func TestTargetsAndTheirPricesAreKept(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	m, path := mdp.Model[int, int](promised{}), filepath.Join(t.TempDir(), "policy")
	if err := store.Save(path, m, 0, solve(t, solver{MaxIterations: 1, BatchLength: 512}, m, 0, nil).Policy); err != nil {
		t.Fatal(err)
	}
	loaded, err := store.Load(path, m, nil)
	if err != nil {
		t.Fatal(err)
	}
	if got := loaded.Action(0); got != 7 {
		t.Errorf("the policy orders up to %d, want 7", got)
	}
}
