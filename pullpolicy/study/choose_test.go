package study

import (
	"math"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp/store"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/supplychain"
)

func TestNovelty(t *testing.T) {
	for name, c := range map[string]struct {
		cards       int
		least, most float64
	}{
		"two-shops":       {4, 0, exactNovelty},
		"national":        {40, tableNovelty, 1},
		"fill-rate":       {668, 0, exactNovelty},
		"stores-3":        {3000, tableNovelty, 1},
		"four-shops-bulk": {9000, tableNovelty, 1},
	} {
		m := testbed.Supply(t, name)
		r := &runner{Study: &Study{Model: m, Baseline: &Result{Policy: kanban(t, m, slices.Repeat([]int{c.cards}, len(m.Nodes()))...)}}}
		if got := slices.Max(r.novelty(t.Context(), 0)); got < c.least || got > c.most {
			t.Errorf("%s has a novelty of %v, want %v to %v", name, got, c.least, c.most)
		}
	}
}

func TestNoTableForBulkOrders(t *testing.T) {
	m := testbed.Supply(t, "bulk-orders")
	n := m.Nodes()[0]
	p, err := pullpolicy.Plan{Kind: pullpolicy.MinMax, Stocks: []pullpolicy.Setting{{Site: n.Site, Item: n.Item, Min: new(648), Max: new(4016)}}}.Policy(m)
	if err != nil {
		t.Fatal(err)
	}
	if got := probe(t.Context(), m, p, 1); got <= tableNovelty {
		t.Errorf("the novelty is %v", got)
	}
}

func TestEachProductGetsTheSolverThatSuitsIt(t *testing.T) {
	network := shops(t, supplychain.Normal(5000, 2000), supplychain.Constant(2)).Network()
	network.Sites[0].Stocks[0].Supply.LeadTime = 3
	m := testbed.Build(t, network)
	r := &runner{Study: &Study{Model: m, Baseline: &Result{Policy: kanban(t, m, 18_000, 900), Cost: unknown}}, settings: &Settings{}}
	small, large := r.everything().divide(func(k int) bool { return r.novelty(t.Context(), 0)[k] <= exactNovelty })
	if !slices.Equal(small.components, []int{1}) || !slices.Equal(large.components, []int{0}) {
		t.Fatalf("the small components are %v, and the large ones %v", small.components, large.components)
	}
	if testing.Short() {
		t.Skip("simulates millions of periods")
	}
	exact, err := r.solve(t.Context(), Exact, small, 0)
	if err != nil || exact.Certified || !covers(exact.Saving, 898) {
		t.Fatalf("got %+v and %v, want a saving of the 898 idle units", exact, err)
	}

	// The next solver's policy leaves the solved product as it is.
	rest := large.beside(exact.Policy)
	narrow, _, err := rest.narrow(r.Baseline.Policy)
	if err != nil {
		t.Fatal(err)
	}
	joined := rest.widen(narrow, kanban(t, narrow, 17_000))
	path := filepath.Join(t.TempDir(), "p")
	if err := Save(path, m, joined, math.NaN()); err != nil {
		t.Fatal(err)
	}
	loaded, err := store.Load(path, m, nil)
	if err != nil {
		t.Fatal(err)
	}
	if got := m.Decision(loaded.Action(m.Start())).Order; !slices.Equal(got, []int{17_000, 2}) {
		t.Errorf("the joined policy orders %v", got)
	}
}

func TestMostOfTheBudgetGoesToTheSolver(t *testing.T) {
	m := testbed.Supply(t, "stores-10")
	for _, c := range []struct {
		Settings
		whole, baseline time.Duration
	}{
		{Settings{}, 47 * time.Second, 12 * time.Second},
		{Settings{Time: time.Hour}, time.Hour, 15 * time.Minute},
		{Settings{Time: time.Hour, Policies: []string{Fitted}}, time.Hour, 15 * time.Minute},
		{Settings{Time: time.Hour, Policies: []string{"base-stock", Fitted}}, 2 * time.Hour, time.Hour},
		{Settings{MaxIterations: 5}, 0, 0},
	} {
		r := &runner{Study: &Study{Model: m}, settings: &c.Settings}
		r.clock = newClock(r)
		_, baseline := r.planTuning()
		within := func(got, want time.Duration) bool { return got <= want && got >= want*2/3 }
		if !within(r.clock.whole, c.whole) || !within(baseline, c.baseline) {
			t.Errorf("%+v: the study has %v and the baseline %v, want %v and %v", c.Settings, r.clock.whole, baseline, c.whole, c.baseline)
		}
	}
}
