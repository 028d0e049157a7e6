package solve_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/sbmpi"
	"github.com/longrun/longrun/sbmpi/fitted"
)

// checkpointing returns the simulation-based solvers, each limited to three iterations.
func checkpointing(path string, progress func(mdp.Progress)) map[string]mdp.Solver[int, int] {
	at := func(name string) mdp.Checkpoint { return mdp.Checkpoint{Path: filepath.Join(path, name), Every: 1} }
	return map[string]mdp.Solver[int, int]{
		"sbmpi":  sbmpi.Solver[int, int]{MaxIterations: 3, BatchLength: 256, Checkpoint: at("sbmpi"), Progress: progress},
		"fitted": fitted.Solver[int, int]{MaxIterations: 3, Checkpoint: at("fitted"), Progress: progress},
	}
}

func TestMaxIterationsLimitsOneCall(t *testing.T) {
	for name, solver := range checkpointing(t.TempDir(), nil) {
		for _, want := range []int{3, 6} {
			s, err := solver.Solve(t.Context(), shop{9}, 0, orderUpTo(2))
			if limit, ok := errors.AsType[*mdp.LimitError](err); !ok || limit.Setting != "MaxIterations" || s.Iterations != want {
				t.Errorf("%s: got %+v and %v, want %d iterations", name, s, err, want)
			}
		}
	}
}

func TestAVanishedFolderLeavesTheBestSoFar(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "folder")
	for name, solver := range checkpointing(folder, func(p mdp.Progress) {
		if p.Iteration > 0 {
			os.RemoveAll(folder)
		}
	}) {
		if err := os.MkdirAll(folder, 0o777); err != nil {
			t.Fatal(err)
		}
		if s, err := solver.Solve(t.Context(), shop{9}, 0, orderUpTo(2)); s == nil || s.Gain > 3 || !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%s: got %+v and %v", name, s, err)
		}
	}
}
