package study

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/store"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/supplychain"
)

const oneStageOptimum, oneStageKanban = 12.6790489, 13.966427

func mustRun(ctx context.Context, t *testing.T, m *supplychain.Model, settings Settings) *Study {
	t.Helper()
	if testing.Short() {
		t.Skip("simulates millions of periods")
	}
	s, err := Run(ctx, m, settings)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// covers allows twice the interval, so that only a fault can miss it.
func covers(e mdp.Estimate, x float64) bool {
	return math.Abs(e.Mean-x) <= width(e)+1e-6 && width(e) < 0.3
}

func TestCostsAndSavingsAreRight(t *testing.T) {
	s := mustRun(t.Context(), t, testbed.Supply(t, "one-stage"), Settings{Policies: []string{Tabular, Exact, "kanban"}})
	if len(s.Results) != 3 || s.Baseline != s.Results[0] || s.Best().Name != Exact || !covers(s.Baseline.Cost, oneStageKanban) {
		t.Fatalf("got %q", s)
	}
	for _, r := range s.Results[1:] {
		if r.Ending != Converged || !covers(r.Cost, oneStageOptimum) || !covers(r.Saving, oneStageKanban-oneStageOptimum) || len(r.Traces[0]) < 2 {
			t.Errorf("got %+v", r)
		}
	}
}

func TestALimitIsNeverAnOptimum(t *testing.T) {
	s := mustRun(t.Context(), t, testbed.Supply(t, "one-stage"), Settings{Policies: []string{Exact}, MaxIterations: 1})
	if r := s.Results[0]; len(s.Results) != 1 || len(s.All()) != 2 || r.Certified || r.Ending != Limited || r.Notes == nil || r.Cost.Upper < oneStageOptimum {
		t.Errorf("got %+v", r)
	}
}

func TestCheckpointsSpareFinishedWork(t *testing.T) {
	m := testbed.Supply(t, "one-stage")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	reports := map[string]int{}
	settings := Settings{Policies: []string{"kanban", Tabular}, Checkpoint: mdp.Checkpoint{Path: t.TempDir()}}
	settings.Progress = func(name string, p mdp.Progress) {
		if reports[name]++; name == Tabular && p.Iteration >= 2 {
			cancel()
		}
	}
	if r := mustRun(ctx, t, m, settings).Results[1]; r.Ending != Interrupted {
		t.Fatalf("got %+v", r)
	}
	clear(reports)
	r := mustRun(t.Context(), t, m, settings).Results[1]
	if reports["kanban"] > 0 || r.Traces[0][0].Iteration < 2 || r.Ending != Converged || !covers(r.Cost, oneStageOptimum) {
		t.Errorf("the second run made the reports %v, and got %+v", reports, r)
	}
	if _, err := Run(t.Context(), testbed.Supply(t, "serial"), settings); !errors.Is(err, store.ErrOtherModel) {
		t.Errorf("another network's checkpoints gave %v", err)
	}
}

func TestNoTimeStillGivesAPolicy(t *testing.T) {
	m := testbed.Supply(t, "two-products")
	s, err := Run(t.Context(), m, Settings{Policies: Names(), Time: time.Nanosecond})
	if err != nil || len(s.Results) != len(Names()) {
		t.Fatalf("got %v and %v", s, err)
	}
	for _, r := range s.Results {
		if r.Ending != Limited || r.Certified || math.IsNaN(m.Cost(m.Start(), r.Policy.Action(m.Start()))) {
			t.Errorf("got %+v", r)
		}
	}
}

func TestSolversSuitTheSize(t *testing.T) {
	for name, want := range map[string][]string{"two-shops": {Exact, Tabular}, "national": {Fitted}} {
		m := testbed.Supply(t, name)
		var cards []int
		for _, n := range m.Nodes() {
			cards = append(cards, n.Capacity)
		}
		p, err := pullpolicy.New(m, pullpolicy.Parameters{Kind: pullpolicy.Kanban, Cards: cards})
		if err != nil {
			t.Fatal(err)
		}
		baseline := &Result{Policy: p}
		r := &runner{Study: &Study{Model: m, Baseline: baseline, Results: []*Result{baseline}}, picking: true}
		var got []string
		for solver := range r.solvers(t.Context()) {
			got, r.Results = append(got, solver), append(r.Results, &Result{Name: solver})
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s gets %q, want %q", name, got, want)
		}
	}
}

func TestTracesStayShort(t *testing.T) {
	var r Result
	for i := range 100_000 {
		r.trace(mdp.Progress{Parts: 1, Iteration: i + 1})
	}
	if trace := r.Traces[0]; len(trace) > 1000 || len(trace) < 100 || trace[0].Iteration != 1 || trace[len(trace)-1].Iteration != 100_000 {
		t.Errorf("%d reports were kept, from %v to %v", len(trace), trace[0], trace[len(trace)-1])
	}
}
