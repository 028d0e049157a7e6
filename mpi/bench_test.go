package mpi_test

import (
	"errors"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/table"
	"github.com/longrun/longrun/mpi"
	"github.com/longrun/longrun/supplychain"
)

// These benchmarks are meant for -benchtime 1x. Their metrics are those of the
// last run. See comparePeers for how to run other solvers beside them.

// randomTable draws successors, weights and costs uniformly.
func randomTable(tb testing.TB, states, actions, successors int) *table.Model {
	rng := rand.New(rand.NewPCG(1, 1))
	c := table.Choice{Next: make([]int, successors), Probabilities: make([]float64, successors)}
	var b table.Builder
	for c.State = range states {
		for c.Action = range actions {
			for k := range successors {
				c.Next[k], c.Probabilities[k] = rng.IntN(states), rng.Float64()
			}
			floats.Scale(1/floats.Sum(c.Probabilities), c.Probabilities)
			c.Cost = rng.Float64()
			if err := b.Add(c); err != nil {
				tb.Fatal(err)
			}
		}
	}
	m, err := b.Model()
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

// measureSolve measures a solve, exploration included.
func measureSolve[S comparable, A any](b *testing.B, m mdp.Model[S, A], start S) usage {
	var stored int64
	u := measure(func() func() float64 {
		return func() float64 {
			solution, n, err := mpi.Solver[S, A]{MaxStates: 20_000_000, MaxMemory: 12 << 30}.SolveAndCount(b.Context(), m, start)
			if err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(float64(solution.Iterations), "iterations")
			b.ReportMetric(float64(solution.States), "states")
			stored = n
			return solution.Gain
		}
	})
	u.stored = float64(stored)
	return u
}

func BenchmarkRandom(b *testing.B) {
	for range b.N {
		ours := measure(func() func() float64 {
			m := randomTable(b, 100_000, 10, 20)
			return func() float64 { return exact.Optimum(b, m, 0).Gain }
		})
		ours.report(b)
		comparePeers(b, ours, 0.005, "random", 100_000) // each has its own draw
	}
}

func BenchmarkTandem(b *testing.B) {
	for range b.N {
		ours := measureSolve(b, testbed.Tandem{Buffer: 300}, [2]int{})
		ours.report(b)
		comparePeers(b, ours, 1e-5, "tandem", 300)
	}
}

func BenchmarkCrissCross(b *testing.B) {
	for range b.N {
		measureSolve(b, testbed.CrissCross{Arrival: 0.9, Buffer: 100}, [3]int{}).report(b)
	}
}

// unstaged hides a network's stages, so that every state-action pair is listed.
// Transitions are still kept once for each post-decision state.
type unstaged struct {
	mdp.Enumerable[supplychain.State, supplychain.Action]
	after func(supplychain.State, supplychain.Action) supplychain.State
}

func (m unstaged) After(s supplychain.State, a supplychain.Action) supplychain.State {
	return m.after(s, a)
}

var manyPairs = []string{"two-shops", "serial", "same-day"}

func BenchmarkNetwork(b *testing.B) {
	for _, name := range manyPairs {
		b.Run(name, func(b *testing.B) {
			m := testbed.Supply(b, name)
			for range b.N {
				measureSolve(b, m, m.Start()).report(b)
			}
		})
	}
}

func BenchmarkAgainstListing(b *testing.B) {
	for _, name := range manyPairs {
		b.Run(name, func(b *testing.B) {
			m := testbed.Supply(b, name)
			for range b.N {
				ours, listed := measureSolve(b, m, m.Start()), measureSolve(b, unstaged{m, m.After}, m.Start())
				ours.report(b)
				b.ReportMetric(listed.seconds, "listing-s")
				b.ReportMetric(listed.megabytes, "listing-MB")
				b.ReportMetric(listed.seconds/ours.seconds, "x-listing")
			}
		})
	}
}

func BenchmarkTwoProducts(b *testing.B) {
	m := testbed.Supply(b, "two-products")
	for range b.N {
		var sum float64
		for k, start := range m.SplitState(m.Start()) {
			sum += measureSolve(b, m.Parts()[k], start).seconds
		}
		whole := measureSolve(b, m, m.Start())
		whole.report(b)
		b.ReportMetric(whole.seconds/sum, "x-parts")
	}
}

// BenchmarkScale sets lost-sales models beside ones of a tenth the states, by
// their time and memory for each stored choice or transition.
func BenchmarkScale(b *testing.B) {
	for _, c := range []struct {
		name                   string
		leadTime, small, large int // the last two are capacities
	}{{"750k", 4, 22, 36}, {"10M", 5, 27, 41}} {
		b.Run(c.name, func(b *testing.B) {
			solve := func(capacity int) usage {
				m := testbed.Build(b, testbed.LostSales(c.leadTime, 9, capacity))
				return measureSolve(b, m, m.Start())
			}
			for range b.N {
				small, large := solve(c.small), solve(c.large)
				large.report(b)
				b.ReportMetric(1e9*large.seconds/large.stored, "ns/entry")
				b.ReportMetric(1e6*large.megabytes/large.stored, "B/entry")
				b.ReportMetric(large.seconds/large.stored/(small.seconds/small.stored), "x-time")
				b.ReportMetric(large.megabytes/large.stored/(small.megabytes/small.stored), "x-memory")
			}
		})
	}
}

// BenchmarkRefusal times the default settings on networks that are too large.
func BenchmarkRefusal(b *testing.B) {
	for _, name := range []string{"three-stage", "four-shops", "national"} {
		b.Run(name, func(b *testing.B) {
			m := testbed.Supply(b, name)
			for b.Loop() {
				if _, err := (networkSolver{}).Solve(b.Context(), m, m.Start(), nil); !errors.Is(err, mdp.ErrTooLarge) {
					b.Fatal(err)
				}
			}
		})
	}
}
