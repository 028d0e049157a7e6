package sbmpi_test

import (
	"math"
	"runtime/debug"
	"testing"
	"time"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/sbmpi"
	"github.com/longrun/longrun/supplychain"
)

// Each benchmark is meant to run once, with -benchtime 1x.

// benchQuality reports the worst exact gap and the longest run over some seeds.
func benchQuality(b *testing.B, name, from string, seeds uint64, hide bool) {
	m, initial, best := network(b, name, from)
	var offered mdp.Model[state, action] = m
	if hide {
		offered = samplerOnly[state, action]{m}
	}
	var gap, seconds float64
	for b.Loop() {
		for seed := range seeds {
			began := time.Now()
			solution := solved(b, supplySolver{Seed: seed + 1}, offered, m.Start(), initial)
			seconds = max(seconds, time.Since(began).Seconds())
			gap = max(gap, 100*(exact.Cost(b, m, m.Start(), solution.Policy)/best-1))
		}
	}
	b.ReportMetric(gap, "worst-gap-%")
	b.ReportMetric(seconds, "longest-s")
}

func BenchmarkQuality(b *testing.B) {
	for _, from := range []string{"kanban", "base-stock"} {
		for _, known := range testbed.Small {
			b.Run(from+"/"+known.Name, func(b *testing.B) { benchQuality(b, known.Name, from, 5, false) })
		}
	}
}

func BenchmarkPoorStart(b *testing.B) {
	for _, from := range []string{"nil", "one-card", "all-cards"} {
		for _, known := range testbed.Small {
			b.Run(from+"/"+known.Name, func(b *testing.B) { benchQuality(b, known.Name, from, 1, false) })
		}
	}
}

func BenchmarkSamplerOnly(b *testing.B) {
	for _, name := range []string{"lost-sales", "serial"} {
		b.Run(name, func(b *testing.B) { benchQuality(b, name, "base-stock", 1, true) })
	}
}

// simulatedCost returns a policy's cost on random numbers that no solver uses.
func simulatedCost(b *testing.B, m *supplychain.Model, p supplyPolicy, periods int) float64 {
	cost, err := mdp.Simulate(b.Context(), m, m.Start(), p, mdp.Simulation{Periods: periods, Seed: 99})
	if err != nil {
		b.Fatal(err)
	}
	return cost.Mean
}

// BenchmarkSize gives each network 60 s and the default 2 GB. The memory is all
// that the runtime holds from the system, at its peak.
func BenchmarkSize(b *testing.B) {
	for _, c := range [][2]string{{"three-stage", "kanban"}, {"two-shops-wide", "base-stock"}, {"four-shops", "base-stock"}} {
		b.Run(c[0], func(b *testing.B) {
			m, initial, _ := network(b, c[0], c[1])
			var solution *mdp.Solution[state, action]
			debug.FreeOSMemory()
			stop := watch("/memory/classes/total:bytes", "/memory/classes/heap/released:bytes")
			for b.Loop() {
				var err error
				if solution, err = (supplySolver{Seed: 1, TimeLimit: time.Minute}).Solve(b.Context(), m, m.Start(), initial); solution == nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(stop())/1e6, "peak-MB")
			b.ReportMetric(float64(solution.States), "states")
			b.ReportMetric(float64(solution.Iterations), "iterations")
			if c[0] == "three-stage" { // simulation is too noisy here
				b.ReportMetric(exact.Cost(b, m, m.Start(), solution.Policy), "exact-cost")
			} else {
				b.ReportMetric(simulatedCost(b, m, solution.Policy, 8_000_000), "cost")
			}
		})
	}
}

// BenchmarkAgainstPaper gives the paper's rules two minutes on three-stage, and
// notes when they found the policy that they return. It then times the default
// rules to the first iteration whose policy costs no more, by exact evaluation.
// If the paper's rules have not saved 1%, that is the goal instead, their time is
// all that they took, and the ratio is a lower bound. Neither time includes the
// final estimate.
func BenchmarkAgainstPaper(b *testing.B) {
	m, initial, _ := network(b, "three-stage", "kanban")
	run := func(solver supplySolver) (cost, found, ended float64) {
		least := math.Inf(1)
		solver.Seed, solver.Progress = 1, func(p mdp.Progress) {
			if p.Phase == mdp.Improving && (p.Gain < least || solver.Paper == nil) {
				least, found = p.Gain, p.Elapsed.Seconds()
			}
			ended = p.Elapsed.Seconds()
		}
		solver.BatchLength = 4096
		solution, err := solver.Solve(b.Context(), m, m.Start(), initial)
		if solution == nil {
			b.Fatal(err)
		}
		return exact.Cost(b, m, m.Start(), solution.Policy), found, ended
	}
	for b.Loop() {
		reached, slow, ended := run(supplySolver{Paper: &sbmpi.Paper{}, TimeLimit: 2 * time.Minute})
		goal := reached
		if modest := 0.99 * exact.Cost(b, m, m.Start(), initial); reached > modest {
			goal, slow = modest, ended
		}
		cost, fast := math.Inf(1), 0.0
		for rounds := 1; cost > goal; rounds++ {
			if rounds > 30 {
				b.Fatalf("the default rules did not reach %v", goal)
			}
			cost, fast, _ = run(supplySolver{MaxIterations: rounds})
		}
		b.ReportMetric(reached, "paper-cost")
		b.ReportMetric(slow, "paper-s")
		b.ReportMetric(cost, "default-cost")
		b.ReportMetric(fast, "default-s")
		b.ReportMetric(slow/fast, "times-faster")
	}
}

// BenchmarkCancellation cancels a run whose table has some million states.
func BenchmarkCancellation(b *testing.B) {
	for b.Loop() {
		solution, took := cancelled(b, supplySolver{}, "four-shops", 4)
		b.ReportMetric(took.Seconds(), "s-to-return")
		b.ReportMetric(float64(solution.States), "states")
	}
}

// BenchmarkRefusal times the answer for a network whose states do not recur.
func BenchmarkRefusal(b *testing.B) {
	m, initial, _ := network(b, "national", "all-cards")
	for b.Loop() {
		if solution, _ := (supplySolver{}).Solve(b.Context(), m, m.Start(), initial); solution != nil {
			b.Fatal("the network was not refused")
		}
	}
}
