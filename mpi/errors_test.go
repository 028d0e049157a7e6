package mpi_test

import (
	"errors"
	"iter"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mpi"
)

func wantError(t *testing.T, err error, mentions ...string) {
	t.Helper()
	for _, mention := range mentions {
		if err == nil || !strings.Contains(err.Error(), mention) {
			t.Errorf("got %v, want an error with %q", err, mention)
		}
	}
}

func TestBrokenModels(t *testing.T) {
	good := choice{row: []float64{0, 1}}
	for value, bad := range map[string]choice{
		"sum to 0.9":       {row: []float64{.5, .4}},
		"sum to 0,":        {},
		"0 is -0.1":        {row: []float64{-.1, 1.1}},
		"1 is NaN":         {row: []float64{1, math.NaN()}},
		"cost is NaN":      {cost: math.NaN(), row: good.row},
		"cost is +Inf":     {cost: math.Inf(1), row: good.row},
		"duration is -1":   {time: -1, row: good.row},
		"duration is +Inf": {time: math.Inf(1), row: good.row},
	} {
		for _, form := range (dense{{good}, {good, good, good, bad}}).forms() {
			solution, err := solver{}.Solve(t.Context(), form, 0, nil)
			if _, ok := errors.AsType[*mdp.ModelError](err); !ok || solution != nil {
				t.Errorf("%T with %s: got %v", form, value, err)
			}
			wantError(t, err, "mpi: state 1, action 3", value)
			_, err = solver{}.Evaluate(t.Context(), form, 1, always(3))
			wantError(t, err, "mpi: state 1, action 3", value)
		}
	}
	for _, form := range (dense{{good}, {}}).forms() {
		_, err := solver{}.Solve(t.Context(), form, 0, nil)
		wantError(t, err, "state 1: no action")
	}
}

type deadEnd struct{ staged }

func (m deadEnd) Choices(stage, partial int) iter.Seq2[int, float64] {
	if stage == 1 {
		return func(func(int, float64) bool) {}
	}
	return m.staged.Choices(stage, partial)
}

func TestMisuse(t *testing.T) {
	ctx, queue, still := t.Context(), testbed.ServiceRate{Capacity: 5}, chain([]float64{1}, []float64{1})
	_, err := solver{Tolerance: math.NaN(), MaxIterations: -1, MaxStates: -2, MaxMemory: -3}.Solve(ctx, queue, 0, nil)
	wantError(t, err, "Tolerance is NaN", "MaxIterations is -1", "MaxStates is -2", "MaxMemory is -3")
	_, err = solver{}.Evaluate(ctx, nil, 0, always(1))
	wantError(t, err, "model is nil")
	_, err = solver{}.Evaluate(ctx, queue, 0, nil)
	wantError(t, err, "policy is nil")
	_, err = solver{}.Analyse(ctx, queue, 0, always(4))
	wantError(t, err, "state 0, action 4", "not feasible")
	_, err = solver{}.Solve(ctx, still.table(t), 3, nil)
	wantError(t, err, "state 3: no action")
	_, err = solver{}.Solve(ctx, still, 3, nil)
	wantError(t, err, "panic", "index out of range")
	_, err = solver{}.Solve(ctx, deadEnd{staged{shared{still}}}, 0, nil)
	wantError(t, err, "state 0: stage 1 has no choice")
	_, err = solver{}.Solve(ctx, funcs(t, mdp.Funcs[int, int]{
		Actions: queue.Actions, Cost: queue.Cost, Sample: func(s, _ int, _ *rand.Rand) int { return s },
	}), 0, nil)
	wantError(t, err, "Enumerable", "sbmpi")
	_, err = mpi.Solver[float64, int]{}.Solve(ctx, funcs(t, mdp.Funcs[float64, int]{
		Actions:     func(float64) iter.Seq[int] { return upTo(1) },
		Cost:        func(float64, int) float64 { return 0 },
		Transitions: func(float64, int) iter.Seq2[float64, float64] { return surely(math.NaN()) },
	}), 0, nil)
	wantError(t, err, "state NaN", "does not equal itself")
}

type realised struct{ dense }

func (m realised) SampleCost(s, a int, rng *rand.Rand) (int, float64) { return m.Sample(s, a, rng), 1 }

// unlisted lists only the first of its actions.
type unlisted struct{ dense }

func (unlisted) Actions(int) iter.Seq[int]           { return upTo(1) }
func (m unlisted) Neighbours(s, _ int) iter.Seq[int] { return m.dense.Actions(s) }
func (m unlisted) FeasibleUnlisted(s, a int) bool    { return a < len(m.dense[s]) }

func TestModelsThatCannotBeSolvedExactly(t *testing.T) {
	m := dense{{{cost: 5, row: []float64{1}}, {cost: 2, row: []float64{1}}}}
	_, err := solver{}.Evaluate(t.Context(), realised{m}, 0, always(0))
	wantError(t, err, "Realised")
	_, err = solver{}.Solve(t.Context(), unlisted{m}, 0, nil)
	wantError(t, err, "Unlisted")
	_, err = solver{}.Evaluate(t.Context(), unlisted{m}, 0, always(2))
	wantError(t, err, "not feasible")
	own, err := solver{}.Evaluate(t.Context(), unlisted{m}, 0, always(1))
	if err != nil {
		t.Fatal(err)
	}
	wantGain(t, own, 2, 0)
}
