package sbmpi_test

import (
	"errors"
	"maps"
	"math"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/store"
	"github.com/longrun/longrun/sbmpi"
)

func TestModelErrorsNameTheStateAndAction(t *testing.T) {
	good := choice{1, 1, []float64{.5, .5}}
	for want, faulty := range map[string][]choice{
		"state 1, action 1: probabilities sum to 0.9":       {good, {1, 1, []float64{.5, .4}}},
		"state 1, action 1: probability of state 0 is -0.5": {good, {1, 1, []float64{-.5, 1.5}}},
		"state 1, action 1: probability of state 1 is NaN":  {good, {1, 1, []float64{1, math.NaN()}}},
		"state 1, action 1: cost is NaN":                    {good, {math.NaN(), 1, good.row}},
		"state 1, action 1: cost is +Inf":                   {good, {math.Inf(1), 1, good.row}},
		"state 1, action 1: duration is 0":                  {good, {1, 0, good.row}},
		"state 1: no action":                                {},
	} {
		for name, solver := range rules {
			for _, initial := range []mdp.Policy[int, int]{nil, always(0)} {
				solution, err := solver.Solve(t.Context(), matrix{{good}, faulty}, 0, initial)
				if _, ok := errors.AsType[*mdp.ModelError](err); !ok || solution != nil || !strings.Contains(err.Error(), want) {
					t.Errorf("%s: got %.200v, want %q", name, err, want)
				}
			}
		}
	}
}

func TestAPanicBecomesAnError(t *testing.T) {
	broken := mdp.PolicyFunc[int, int](func(s int) int { return []int{3, 3}[s] })
	for name, solver := range rules {
		if _, err := solver.Solve(t.Context(), queue, 0, broken); err == nil || !strings.Contains(err.Error(), "out of range") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestBadSettings(t *testing.T) {
	for name, solver := range map[string]intSolver{
		"Tolerance": {Tolerance: math.NaN()}, "MaxIterations": {MaxIterations: -1}, "TimeLimit": {TimeLimit: -1},
		"MaxStates": {MaxStates: -1}, "MaxMemory": {MaxMemory: -1}, "MaxSuccessors": {MaxSuccessors: -1},
		"Confidence": {Confidence: 95}, "Batches": {Batches: 1}, "BatchLength": {BatchLength: -1},
		"Paper.Damping": {Paper: &sbmpi.Paper{Damping: 2}}, "Paper.Fading": {Paper: &sbmpi.Paper{Fading: 1}},
		"Paper.MaxPeriods": {Paper: &sbmpi.Paper{Periods: 10, MaxPeriods: 5}},
	} {
		if solution, err := solver.Solve(t.Context(), queue, 0, nil); solution != nil || err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func entries[S comparable, A any](p mdp.Policy[S, A]) map[S]mdp.Entry[A] {
	return maps.Collect(p.(mdp.Tabular[S, A]).All())
}

func TestSameResultOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	name := "two-shops"
	if testing.Short() {
		name = "one-stage"
	}
	m, initial, _ := network(t, name, "kanban")
	small, _, _ := network(t, "one-stage", "nil")
	for k, offered := range []mdp.Model[state, action]{m, samplerOnly[state, action]{small}} {
		var first []any
		for _, cores := range []int{1, 2, 7} {
			runtime.GOMAXPROCS(cores)
			solution, err := supplySolver{Seed: 3, MaxIterations: 5, BatchLength: brief}.Solve(t.Context(), offered, state{}, []supplyPolicy{initial, nil}[k])
			if solution == nil {
				t.Fatal(err)
			}
			result := []any{solution.Gain, solution.Upper, solution.Saving, solution.States, entries(solution.Policy)}
			if first == nil {
				first = result
			} else if !reflect.DeepEqual(result, first) {
				t.Errorf("model %d: %d cores give another result than one", k, cores)
			}
		}
	}
}

func TestProgress(t *testing.T) {
	for name, solver := range rules {
		var phases []mdp.Phase
		var last mdp.Progress
		solver.Progress = func(p mdp.Progress) { phases, last = append(phases, p.Phase), p }
		solution := solved(t, solver, queue, 0, always(3))
		if len(phases) != solution.Iterations+2 || !slices.Equal(slices.Compact(phases), []mdp.Phase{mdp.Exploring, mdp.Improving, mdp.Estimating}) {
			t.Errorf("%s: got the phases %v in %d iterations", name, phases, solution.Iterations)
		}
		if last.States != solution.States || !(math.Abs(last.Gain/solution.Gain-1) < 0.15) {
			t.Errorf("%s: the last report is %+v, and the solution %+v", name, last, solution)
		}
	}
}

func TestPolicyFallsBackAndCanBeSaved(t *testing.T) {
	m, initial, _ := network(t, "one-stage", "kanban")
	solution, _ := supplySolver{MaxIterations: 4, BatchLength: brief}.Solve(t.Context(), m, m.Start(), initial)
	path := filepath.Join(t.TempDir(), "policy")
	if err := store.Save(path, m, m.Start(), solution.Policy); err != nil {
		t.Fatal(err)
	}
	loaded, err := store.Load(path, m, nil)
	if err != nil {
		t.Fatal(err)
	}
	table := entries(solution.Policy)
	if !maps.Equal(entries(loaded), table) {
		t.Error("the table changed on its way through a file")
	}
	_, hoarding, _ := network(t, "one-stage", "all-cards")
	steps, outside := 0, 0
	for step := range mdp.Trajectory(m, m.Start(), hoarding, 1) {
		entry, ok := table[step.State]
		if !ok {
			entry.Action, outside = initial.Action(step.State), outside+1
		}
		if solution.Policy.Action(step.State) != entry.Action || loaded.Action(step.State) != entry.Action {
			t.Fatalf("wrong action in %s", mdp.DescribeState(m, step.State))
		}
		if steps++; steps == 2000 {
			break
		}
	}
	if outside == 0 {
		t.Error("no state outside the table was tried")
	}
}

func TestResumesFromACheckpoint(t *testing.T) {
	skipIfShort(t)
	const rounds = 10
	m, initial, best := network(t, "two-shops", "kanban")
	solver := supplySolver{MaxIterations: rounds, BatchLength: brief, Checkpoint: mdp.Checkpoint{Path: filepath.Join(t.TempDir(), "checkpoint")}}
	first, err := solver.Solve(t.Context(), m, m.Start(), initial)
	if first == nil || !errors.Is(err, mdp.ErrNotConverged) {
		t.Fatal(err)
	}
	reached := exact.Cost(t, m, m.Start(), first.Policy)

	// One more round from scratch would be far behind.
	solver.MaxIterations = 1
	second, err := solver.Solve(t.Context(), m, m.Start(), initial)
	if second == nil || second.Iterations != rounds+1 {
		t.Fatalf("got %+v and %v, want iteration %d", second, err, rounds+1)
	}
	within(t, 0.2, reached, m, m.Start(), second.Policy)

	solver.MaxIterations, solver.Tolerance = 0, 0.002
	within(t, 0.2, best, m, m.Start(), solved(t, solver, m, m.Start(), initial).Policy)

	other, _, _ := network(t, "lost-sales", "nil")
	if _, err := solver.Solve(t.Context(), other, other.Start(), nil); !errors.Is(err, store.ErrOtherModel) {
		t.Errorf("got %v for another model's checkpoint", err)
	}
}

func TestPaperRulesResume(t *testing.T) {
	solver := rules["paper"]
	solver.MaxIterations, solver.Checkpoint.Path = 1, filepath.Join(t.TempDir(), "checkpoint")
	if _, err := solver.Solve(t.Context(), queue, 0, always(3)); !errors.Is(err, mdp.ErrNotConverged) {
		t.Fatal(err)
	}
	solver.MaxIterations = 0
	solution := solved(t, solver, queue, 0, always(3))
	if within(t, slack["paper"], exact.Optimum(t, queue, 0).Gain, queue, 0, solution.Policy); solution.Iterations < 2 {
		t.Errorf("counted %d iterations in both runs", solution.Iterations)
	}
}
