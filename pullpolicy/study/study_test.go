package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/store"
	"github.com/longrun/longrun/mpi"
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

// shops returns a network of unconnected shops, which lose what they cannot sell at
// once and get their orders in the next period.
func shops(tb testing.TB, demands ...supplychain.Distribution) *supplychain.Model {
	var network supplychain.Network
	for k, d := range demands {
		network.Sites = append(network.Sites, supplychain.Site{Name: fmt.Sprint("shop-", k), Stocks: []supplychain.Stock{{
			Item: "tea", Capacity: supplychain.Unlimited, HoldingCost: 1, Supply: &supplychain.Supply{LeadTime: 1},
			Demand: &supplychain.Demand{PerPeriod: d, LostSaleCost: 10},
		}}})
	}
	return testbed.Build(tb, network)
}

func kanban(tb testing.TB, m *supplychain.Model, cards ...int) *pullpolicy.Policy {
	tb.Helper()
	p, err := pullpolicy.New(m, pullpolicy.Parameters{Kind: pullpolicy.Kanban, Cards: cards})
	if err != nil {
		tb.Fatal(err)
	}
	return p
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

func TestBoundsWithinLimitsThatMatterCertifyNothing(t *testing.T) {
	r := &Result{Name: Exact}
	r.take(&mdp.Solution[state, action]{Gain: 283, Lower: 283, Upper: 283, Limits: "backlog 143 at shop/tea"}, false, true)
	if notes := strings.Join(r.Notes, "\n"); r.Certified || known(r.Cost) || !strings.Contains(notes, "it is not certified") {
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

func TestASolverIsNeverWorseThanTheBaseline(t *testing.T) {
	around := func(mean, reach float64) mdp.Estimate {
		return mdp.Estimate{Mean: mean, Lower: mean - reach, Upper: mean + reach}
	}
	r := &runner{Study: &Study{Baseline: &Result{Policy: kanban(t, shops(t, supplychain.Constant(1)), 1), Cost: around(100, 1), Service: []mdp.Estimate{around(1, 0)}}}}
	for name, c := range map[string]struct {
		Result
		kept bool
	}{
		"dearer":                  {Result{Cost: around(173, 1), Saving: around(-73, 1)}, true},
		"cheaper by its saving":   {Result{Cost: around(100.6, 1), Saving: around(0.2, 0.1)}, false},
		"off target":              {Result{Cost: around(90, 1), Saving: around(10, 1), MissesTargets: true}, true},
		"optimal but unlucky":     {Result{Cost: around(99.9, 0), Saving: around(-0.1, 0.2), Certified: true}, false},
		"optimal in tight limits": {Result{Cost: around(120, 0), Saving: around(-20, 1), Certified: true, Limits: "tight"}, true},
		"not settled":             {Result{Cost: unknown, Saving: mdp.Estimate{Mean: 50, Lower: math.Inf(-1), Upper: math.Inf(1)}}, true},
	} {
		r.hold(&c.Result)
		if c.KeptBaseline != c.kept || c.Saving.Mean < 0 || c.Cost.Mean > 100 || c.kept && (c.Certified || c.Policy != r.Baseline.Policy) {
			t.Errorf("%s: got %+v", name, c.Result)
		}
	}
}

func TestABaselineThatWasRankedWronglyIsReplaced(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates millions of periods")
	}
	// Demand is 0 to 3, so 3 cards lose no sale, and 2 are the fewest that fill 80% of it.
	network := shops(t, supplychain.Empirical([]int{0, 1, 2, 3})).Network()
	revise := func(cards ...int) (*Result, []*Result) {
		m := testbed.Build(t, network)
		var results []*Result
		for _, n := range cards {
			results = append(results, &Result{Policy: kanban(t, m, n), Cost: unknown})
		}
		r := &runner{Study: &Study{Model: m, Baseline: results[0]}, settings: &Settings{}}
		if err := errors.Join(r.compareWithBaseline(t.Context(), results, 0), r.reviseBaseline(t.Context(), results, 0)); err != nil {
			t.Fatal(err)
		}
		return r.Baseline, results
	}
	if b, results := revise(2, 3); b != results[1] || b.Saving != (mdp.Estimate{}) || !covers(results[0].Saving, 1.5-3.25) || !covers(b.Cost, 1.5) {
		t.Errorf("the baseline is %+v, beside %+v", b, results[0])
	}
	demand := network.Sites[0].Stocks[0].Demand
	demand.LostSaleCost, demand.FillRate = 0, 0.8
	if b, results := revise(1, 3, 2); b != results[2] || b.MissesTargets || results[0].Saving.Lower <= 0 {
		t.Errorf("the baseline is %+v, want the cheapest policy that meets the target", b)
	}
}

func TestServiceTargets(t *testing.T) {
	// Demand is 0 to 3, so 2 cards fill 5/6 of it at a cost of 3/4, and 1 card fills half.
	network := shops(t, supplychain.Empirical([]int{0, 1, 2, 3})).Network()
	demand := network.Sites[0].Stocks[0].Demand
	demand.LostSaleCost, demand.FillRate = 0, 0.8
	m := testbed.Build(t, network)
	s := mustRun(t.Context(), t, m, Settings{Given: kanban(t, m, 1), Policies: []string{"base-stock", Exact}})
	if !s.Baseline.MissesTargets || !covers(s.Baseline.Service[0], 0.5) || s.Best() == s.Baseline || !strings.Contains(s.String(), "misses a target") {
		t.Errorf("the given policy passes:\n%v", s)
	}
	for _, r := range s.Results[1:] {
		if r.MissesTargets || r.Certified || r.Service[0].Upper < 0.8 || r.Cost.Lower > 0.76 {
			t.Errorf("%s has the service %v:\n%v", r.Name, r.Service, s)
		}
	}
}

func TestMessagesNameTheFlags(t *testing.T) {
	m := testbed.Supply(t, "two-shops")
	s, err := Run(t.Context(), m, Settings{Policies: []string{"kanban", Tabular}, Time: time.Nanosecond, Flags: map[string]string{"Time": "-time"}})
	if table := s.String(); err != nil || !strings.Contains(table, "no time to simulate its cost; raise -time") || strings.Contains(table, "TimeLimit") {
		t.Errorf("got %v and\n%s", err, table)
	}
	r := &runner{settings: &Settings{Policies: []string{Exact}, Flags: map[string]string{"Policies": "-policies"}}}
	_, err = mpi.Solver[state, action]{MaxStates: 10}.Solve(t.Context(), m, m.Start(), nil)
	if got := r.explain(err); !strings.HasSuffix(got, "; name sbmpi in -policies") || strings.Contains(got, "MaxStates") {
		t.Errorf("too many states gave %q", got)
	}
	if _, err := Run(t.Context(), m, Settings{Policies: []string{"kanbam"}}); err == nil || !strings.Contains(err.Error(), "did you mean") {
		t.Errorf("an unknown policy gave %v", err)
	}
}

func TestArtefacts(t *testing.T) {
	for name, want := range map[string]string{"capacity-binds": "the capacity binds at shop/x (100% of periods)", "order-cost-dodged": "write delivery_cost"} {
		network, err := supplychain.ReadFile(filepath.Join("testdata", name+".yaml"))
		if err != nil {
			t.Fatal(err)
		}
		m := testbed.Build(t, network)
		solution, err := mpi.Solver[state, action]{}.Solve(t.Context(), m, m.Start(), nil)
		if err != nil {
			t.Fatal(err)
		}
		r := &runner{Study: &Study{Model: m, Baseline: &Result{Policy: solution.Policy}}, settings: &Settings{}}
		if err := r.inspect(t.Context()); err != nil || !strings.Contains(strings.Join(r.Warnings, "\n"), want) {
			t.Errorf("%s: got %q and %v, want %q", name, r.Warnings, err, want)
		}
	}
	m := shops(t, supplychain.Poisson(2, 8))
	r := &runner{Study: &Study{Model: m, Baseline: &Result{Policy: kanban(t, m, 4)}}, settings: &Settings{}}
	if err := r.inspect(t.Context()); err != nil || r.Warnings != nil {
		t.Errorf("a network without artefacts gave %q and %v", r.Warnings, err)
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
