package mpi_test

import (
	"context"
	"errors"
	"path/filepath"
	"testing"
	"time"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/store"
	"github.com/longrun/longrun/mpi"
)

func TestCheckpointResumes(t *testing.T) {
	m, start := testbed.Tandem{Buffer: 20}, [2]int{}
	whole := exact.Optimum(t, m, start)
	settings := mpi.Solver[[2]int, int]{Checkpoint: mdp.Checkpoint{Path: filepath.Join(t.TempDir(), "run"), Every: time.Nanosecond}}

	// The file is there while the run goes on, in case it is killed.
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	settings.Progress = func(p mdp.Progress) {
		if p.Iteration == whole.Iterations-2 {
			if _, err := store.Load(settings.Checkpoint.Path, m, nil); err != nil {
				t.Error(err)
			}
			cancel()
		}
	}
	half, err := settings.Solve(ctx, m, start, nil)
	if !errors.Is(err, context.Canceled) || half.Converged || !encloses(half.Lower, half.Upper, whole.Gain) {
		t.Fatalf("got %+v and %v", half, err)
	}

	// A run that is stopped before it has explored loses nothing.
	settings.Progress = nil
	if idle, err := settings.Solve(ctx, m, start, nil); !errors.Is(err, context.Canceled) || idle.Iterations != half.Iterations {
		t.Fatalf("got %+v and %v", idle, err)
	}

	rest, err := settings.Solve(t.Context(), m, start, nil)
	if err != nil {
		t.Fatal(err)
	}
	if wantGain(t, rest, whole.Gain, 1e-6); rest.Iterations <= half.Iterations || rest.Iterations-half.Iterations >= whole.Iterations {
		t.Errorf("%d iterations after %d; without a stop, %d", rest.Iterations, half.Iterations, whole.Iterations)
	}
	if again, err := settings.Solve(t.Context(), m, start, nil); err != nil || again.Iterations != rest.Iterations+1 {
		t.Errorf("a finished run resumed with %+v and %v", again, err)
	}
	_, err = settings.Solve(t.Context(), testbed.Tandem{Buffer: 3}, start, nil)
	wantError(t, err, "checkpoint", "model")
}

func TestCheckpointsOfParts(t *testing.T) {
	longer(t)
	m := twins(t)
	settings := networkSolver{MaxIterations: 2, Checkpoint: mdp.Checkpoint{Path: filepath.Join(t.TempDir(), "run")}}
	for range 20 {
		solution, err := settings.Solve(t.Context(), m, m.Start(), nil)
		if err == nil {
			wantGain(t, solution, 2*testbed.Reference(t, "one-stage").Best, 1e-7)
			return
		} else if !errors.Is(err, mdp.ErrNotConverged) {
			t.Fatal(err)
		}
	}
	t.Error("runs of two iterations did not add up to a solve")
}

func TestPolicyIsSavedWithItsFallback(t *testing.T) {
	m, path := testbed.ServiceRate{Capacity: 50}, filepath.Join(t.TempDir(), "policy")
	solution, err := solver{}.Solve(t.Context(), m, 0, always(2))
	if err == nil {
		err = store.Save(path, m, 0, solution.Policy)
	}
	if err != nil {
		t.Fatal(err)
	}
	loaded, err := store.Load(path, m, always(2))
	if err != nil {
		t.Fatal(err)
	}
	for s, want := range map[int]int{0: 1, 5: 2, 20: 3, 99: 2} {
		if got, again := solution.Policy.Action(s), loaded.Action(s); got != want || again != want {
			t.Errorf("state %d: action %d, and %d once loaded; want %d", s, got, again, want)
		}
	}
	if warm, err := (solver{}).Solve(t.Context(), m, 0, loaded); err != nil || warm.Iterations != 1 {
		t.Errorf("starting from the optimum gave %+v and %v", warm, err)
	}
}

func TestProgress(t *testing.T) {
	var reports []mdp.Progress
	solution, err := solver{Progress: func(p mdp.Progress) { reports = append(reports, p) }}.Solve(t.Context(), testbed.ServiceRate{Capacity: 500}, 0, nil)
	if err != nil {
		t.Fatal(err)
	}
	if last := reports[len(reports)-1]; reports[0].Phase != mdp.Exploring || last.Phase != mdp.Improving ||
		last.Iteration != solution.Iterations || last.States != 501 || last.Gain != solution.Gain {
		t.Errorf("reports from %+v to %+v for %+v", reports[0], last, solution)
	}
	for _, p := range reports {
		if !encloses(p.Lower-1e-7, p.Upper+1e-7, testbed.ServiceRateGain) {
			t.Errorf("%+v misses the optimum", p)
		}
	}
}
