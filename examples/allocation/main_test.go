package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/supplychain"
)

// The shipping model's actions must be the network's own that order as the policy does.
func TestShippingOffersEveryWayToShip(t *testing.T) {
	for seed := range uint64(40) {
		m := testbed.Build(t, testbed.RandomNetwork(rand.New(rand.NewPCG(seed, 8)), 4, 3))
		p, err := pullpolicy.New(m, pullpolicy.Parameters{Kind: pullpolicy.Kanban, Cards: slices.Repeat([]int{2}, len(m.Nodes()))})
		if err != nil {
			t.Fatal(err)
		}
		steps := 0
		for step := range mdp.Trajectory(m, m.Start(), p, seed) {
			want, asks, orders := map[action]bool{}, p.Asks(step.State), m.Decision(step.Action).Order
			for a := range m.Actions(step.State) {
				same := true
				for i, units := range m.Decision(a).Order {
					shares := slices.ContainsFunc(m.Nodes()[i].Parts, func(u supplychain.Use) bool { return len(m.Nodes()[u.Stock].Lines) > 1 })
					same = same && (units == orders[i] || shares && units <= asks[i])
				}
				if same {
					want[a] = true
				}
			}
			got := slices.Collect(shipping{m, p}.Actions(step.State))
			if len(got) != len(want) || slices.ContainsFunc(got, func(a action) bool { return !want[a] }) {
				t.Fatalf("network %d: %d actions, want %d, in %v", seed, len(got), len(want), m.Holdings(step.State))
			}
			if steps++; steps == 10 {
				break
			}
		}
	}
}

func TestOptimalShippingLiesBetweenTheRulesAndTheOptimum(t *testing.T) {
	if testing.Short() {
		t.Skip("not short")
	}
	known := testbed.Reference(t, "shared-part")
	m := testbed.Supply(t, known.Name)
	p, err := pullpolicy.New(m, pullpolicy.Parameters{Kind: pullpolicy.BaseStock, Levels: known.BaseStock.Levels})
	if err != nil {
		t.Fatal(err)
	}
	costs, err := shippingCosts(t.Context(), m, p)
	if err != nil {
		t.Fatal(err)
	}
	rules, optimal := costs[:len(costs)-1], costs[len(costs)-1]
	if fmt.Sprintf("%.4f", rules[0]) != fmt.Sprintf("%.4f", known.BaseStock.Cost) || optimal >= slices.Min(rules) || optimal < known.Best {
		t.Errorf("the rules cost %v and optimal shipping %v; largest claim should cost %v, and the optimum is %v", rules, optimal, known.BaseStock.Cost, known.Best)
	}
}

func TestTables(t *testing.T) {
	testbed.Slow(t)
	var out strings.Builder
	if err := run(t.Context(), &out, []string{"one-stage", "../networks/shared-part.yaml"}, pullpolicy.Kanban, 0); err != nil {
		t.Fatal(err)
	}
	// Without an order cost, the best min-max rule is kanban.
	for want, times := range map[string]int{"| one-stage": 1, "| 12.679 ": 1, "| 13.966 (10.2%)": 2, "| 25.130 ": 2, "optimal shipping": 1} {
		if strings.Count(out.String(), want) != times {
			t.Errorf("%q should occur %d times in\n%s", want, times, &out)
		}
	}
}

func TestErrors(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	var out strings.Builder
	for want, err := range map[string]error{
		`-ordering is "conwip"`: run(t.Context(), &out, nil, pullpolicy.CONWIP, 0),
		"no-such-network":       run(t.Context(), &out, []string{"serial", "no-such-network"}, pullpolicy.Kanban, 0),
		"context canceled":      run(cancelled, &out, nil, pullpolicy.Kanban, 0),
	} {
		if !strings.Contains(fmt.Sprint(err), want) || out.Len() > 0 {
			t.Errorf("got %q and %v, want an error with %q", &out, err, want)
		}
	}
}
