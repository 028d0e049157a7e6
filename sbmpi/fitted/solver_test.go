package fitted_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
)

func TestSameOnAnyCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	m := testbed.Supply(t, "shared-part")
	var gains [][2]float64
	for _, cores := range []int{1, 3} {
		runtime.GOMAXPROCS(cores)
		gains = append(gains, [2]float64{
			solve(t, solver{MaxIterations: 2, Batches: 2, BatchLength: 256, Seed: 5}, shop{}, 0, nil).Gain,
			solve(t, networkSolver{MaxIterations: 2, Batches: 2, BatchLength: 256, Seed: 5}, valuesOnly(m), m.Start(), nil).Gain,
		})
	}
	if gains[0] != gains[1] {
		t.Errorf("the gains are %v", gains)
	}
}

func TestLimitsAreReported(t *testing.T) {
	for name, s := range map[string]solver{"MaxIterations": {MaxIterations: 1}, "time limit": {TimeLimit: 200 * time.Millisecond}} {
		solution, err := s.Solve(t.Context(), queue, 0, always(3))
		if !errors.Is(err, mdp.ErrNotConverged) || !strings.Contains(err.Error(), name) || solution == nil || solution.Converged {
			t.Errorf("%s: got %+v, %v", name, solution, err)
		}
	}
}

func TestLengthOfTheEstimate(t *testing.T) {
	width := func(length int) float64 {
		solution := solve(t, solver{MaxIterations: 1, BatchLength: length}, queue, 0, always(3))
		return solution.Upper - solution.Lower
	}
	if ratio := width(512) / width(16*512); ratio < 2 || ratio > 8 {
		t.Errorf("16 times the length narrows the interval by a factor of %v, want about 4", ratio)
	}
}

func TestConverges(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	solution, err := solver{MaxIterations: 200, Tolerance: 0.05, BatchLength: 512}.Solve(t.Context(), shop{}, 0, nil)
	if err != nil || !solution.Converged {
		t.Errorf("got %+v, %v", solution, err)
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var cancelled time.Time
	s := solver{Progress: func(p mdp.Progress) {
		if p.Iteration == 2 && cancelled.IsZero() {
			cancelled = time.Now()
			cancel()
		}
	}}
	solution, err := s.Solve(ctx, queue, 0, always(3))
	if !errors.Is(err, context.Canceled) || solution == nil || solution.Converged || solution.Policy == nil {
		t.Errorf("got %+v, %v", solution, err)
	}
	if late := time.Since(cancelled); late > 5*time.Second {
		t.Errorf("it returned after %v", late)
	}
}

// A faulty queue has one fault, in state 2.
type faulty struct {
	listed
	fault string
}

func (m faulty) in(s int, fault string) bool { return s == 2 && m.fault == fault }

func (m faulty) Actions(s int) iter.Seq[int] {
	if m.in(s, "no action") {
		return func(func(int) bool) {}
	}
	return m.listed.Actions(s)
}

func (m faulty) Cost(s, a int) float64 {
	switch {
	case m.in(s, "cost"):
		return math.NaN()
	case m.in(s, "panic"):
		panic("out of order")
	}
	return m.listed.Cost(s, a)
}

func (m faulty) Transitions(s, a int) iter.Seq2[int, float64] {
	if m.in(s, "row") {
		return func(yield func(int, float64) bool) { yield(1, 0.9) }
	}
	return m.listed.Transitions(s, a)
}

func (m faulty) Features(dst []float64, s int) []float64 {
	switch {
	case m.in(s, "feature"):
		return append(dst, math.Inf(1))
	case m.in(s, "features"):
		return append(dst, 1, 2)
	}
	return m.listed.Features(dst, s)
}

func TestErrors(t *testing.T) {
	for _, c := range []struct {
		solver solver
		model  mdp.Model[int, int]
		want   string
	}{
		{solver{}, faulty{queue, "no action"}, "state 2: no action"},
		{solver{}, faulty{queue, "cost"}, "state 2, action 1: cost is NaN"},
		{solver{}, faulty{queue, "row"}, "state 2, action 1: probabilities sum to 0.9"},
		{solver{}, faulty{queue, "feature"}, "feature 0 of state 2 is +Inf"},
		{solver{}, faulty{queue, "features"}, "state 2 has 2 features"},
		{solver{}, faulty{queue, "panic"}, "out of order"},
		{solver{}, rates, "give it a Features method"},
		{solver{}, nil, "model is nil"},
		{solver{MaxIterations: -1}, queue, "MaxIterations is -1"},
		{solver{Tolerance: math.NaN()}, queue, "Tolerance is NaN"},
		{solver{Confidence: 95}, queue, "Confidence is 95"},
		{solver{Batches: 1}, queue, "Batches is 1"},
		{solver{BatchLength: -1}, queue, "BatchLength is -1"},
		{solver{TimeLimit: -1}, queue, "TimeLimit is -1ns"},
	} {
		if solution, err := c.solver.Solve(t.Context(), c.model, 0, nil); solution != nil || err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %+v, %v; want the error %q", solution, err, c.want)
		}
	}
}

// A blinded network's editor reports its first feature as a fixed number.
type blinded struct {
	mdp.Editable[state, action]
	feature float64
}

type blindedEditor struct {
	mdp.Editor[state, action]
	feature float64
}

func (m blinded) Editor() mdp.Editor[state, action] {
	return blindedEditor{m.Editable.Editor(), m.feature}
}

func (e blindedEditor) Features() []float64 {
	return append([]float64{e.feature}, e.Editor.Features()[1:]...)
}

func TestEditorsFeaturesAreChecked(t *testing.T) {
	m, base := baseStock(t, "lost-sales")
	for _, feature := range []float64{math.NaN(), math.Inf(-1)} {
		want := fmt.Sprint("the editor's feature 0 is ", feature)
		if solution, err := (networkSolver{}).Solve(t.Context(), blinded{m, feature}, m.Start(), base); solution != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %+v, %v; want the error %q", solution, err, want)
		}
	}
}
