package main

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/mdptest"
	"github.com/longrun/longrun/sbmpi/fitted"
)

func TestVersionsAreSound(t *testing.T) {
	for _, v := range versions {
		if err := mdptest.Check(t.Context(), v.model, chain{}, mdptest.Settings{Budget: 100_000}, baseline); err != nil {
			t.Errorf("%s: %v", v.name, err)
		}
	}
}

func TestRun(t *testing.T) {
	var out strings.Builder
	if err := run(t.Context(), &out, fitted.Solver[chain, plan]{MaxIterations: 1}); err != nil {
		t.Fatal(err)
	}
	if got := out.String(); strings.Count(got, "\n") != 1+len(versions) || !strings.Contains(got, "editable") {
		t.Errorf("got:\n%s", got)
	}
}

// An empty network costs several times as much while it fills. However short the final
// estimate, it gives no interval for that, and accepts no policy on the strength of it.
func TestNoIntervalWhileTheNetworkFills(t *testing.T) {
	const initialCost = 1307
	for _, length := range []int{4, 16, 256} {
		solution, err := fitted.Solver[chain, plan]{MaxIterations: 1, Batches: 8, BatchLength: length}.Solve(t.Context(), retailer, chain{}, baseline)
		if solution == nil {
			t.Fatal(err)
		}
		if !solution.KeptInitial || solution.Lower > 1.02*initialCost || solution.Upper < 0.98*initialCost {
			t.Errorf("batches of %d: got %+v", length, solution)
		}
	}
}

func TestBetterMovesSave(t *testing.T) {
	testbed.Slow(t)
	solution, err := fitted.Solver[chain, plan]{MaxIterations: 64}.Solve(t.Context(), steered{described{retailer}}, chain{}, baseline)
	if solution == nil || !(solution.Upper < 1179) {
		t.Errorf("got %+v, %v; want less than the published 1179", solution, err)
	}
}

// eachSeed reports what a version costs after a budget, and how long a decision takes.
func eachSeed(b *testing.B, m mdp.Model[chain, plan], budget time.Duration) {
	for seed := range uint64(3) {
		b.Run(fmt.Sprint("seed=", seed), func(b *testing.B) {
			solution, err := fitted.Solver[chain, plan]{TimeLimit: testbed.Budget(b, budget), Seed: seed}.Solve(b.Context(), m, chain{}, baseline)
			if solution == nil {
				b.Fatal(err)
			}
			b.StopTimer()
			reference, err := mdp.Simulate(b.Context(), m, chain{}, baseline, mdp.Simulation{Seed: 1000})
			if err != nil {
				b.Fatal(err)
			}
			const decisions = 1000
			began := time.Now()
			if _, _, err := mdp.NewRun(m, chain{}, solution.Policy, 0).Advance(b.Context(), decisions); err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(float64(time.Since(began).Microseconds())/decisions, "µs/decision")
			b.ReportMetric(reference.Mean-solution.Saving.Mean, "cost")
			b.ReportMetric(solution.Saving.Upper-solution.Saving.Mean, "±")
			b.ReportMetric(float64(solution.Iterations), "rounds")
		})
	}
}

func BenchmarkObvious(b *testing.B) {
	for _, budget := range []time.Duration{time.Minute, 2 * time.Minute} {
		b.Run(budget.String(), func(b *testing.B) { eachSeed(b, retailer, budget) })
	}
}

func BenchmarkVersions(b *testing.B) {
	for _, v := range versions {
		b.Run(v.name, func(b *testing.B) { eachSeed(b, v.model, 20*time.Second) })
	}
}
