package mpi_test

import (
	"encoding/binary"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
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
// last run. See comparePeers and compareRelease for how to run other solvers beside them.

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

// writeTable returns a file with a little-endian record for each state and action:
// the cost as a float64, the successors as int32s, and their probabilities as float64s.
func writeTable(b *testing.B, m *table.Model) (path string) {
	var data, probabilities []byte
	for s := range m.States() {
		for a := range m.Actions(s) {
			data, probabilities = binary.LittleEndian.AppendUint64(data, math.Float64bits(m.Cost(s, a))), probabilities[:0]
			for next, p := range m.Transitions(s, a) {
				data = binary.LittleEndian.AppendUint32(data, uint32(next))
				probabilities = binary.LittleEndian.AppendUint64(probabilities, math.Float64bits(p))
			}
			data = append(data, probabilities...)
		}
	}
	path = filepath.Join(b.TempDir(), "table")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		b.Fatal(err)
	}
	return path
}

func BenchmarkRandom(b *testing.B) {
	for range b.N {
		var m *table.Model
		ours := measure(func() func() float64 {
			m = randomTable(b, 100_000, 10, 20)
			return func() float64 { return exact.Optimum(b, m, 0).Gain }
		})
		ours.report(b)
		compareRelease(b, ours)
		if slices.ContainsFunc(peers, func(peer string) bool { return len(command(peer)) > 0 }) {
			comparePeers(b, ours, "random", strconv.Itoa(m.States()), writeTable(b, m))
		}
	}
}

func BenchmarkTandem(b *testing.B) {
	for range b.N {
		ours := measureSolve(b, testbed.Tandem{Buffer: 300}, [2]int{})
		ours.report(b)
		compareRelease(b, ours)
		comparePeers(b, ours, "tandem", "300")
	}
}

func BenchmarkCrissCross(b *testing.B) {
	for range b.N {
		ours := measureSolve(b, testbed.CrissCross{Arrival: 0.9, Buffer: 100}, [3]int{})
		ours.report(b)
		compareRelease(b, ours)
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
				ours := measureSolve(b, m, m.Start())
				ours.report(b)
				compareRelease(b, ours)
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

// BenchmarkRefusal times the default settings on models that are too large.
func BenchmarkRefusal(b *testing.B) {
	for _, name := range []string{"three-stage", "four-shops", "national", "stores-3", "stores-10", "stores-50", "regional"} {
		m := testbed.Supply(b, name)
		b.Run(name, func(b *testing.B) { refuse(b, m, m.Start()) })
	}
	b.Run("no-floor", func(b *testing.B) { refuse(b, noFloor{10}, 0) })
}

func refuse[S comparable, A any](b *testing.B, m mdp.Model[S, A], start S) {
	for b.Loop() {
		if _, err := (mpi.Solver[S, A]{}).Solve(b.Context(), m, start, nil); !errors.Is(err, mdp.ErrTooLarge) {
			b.Fatal(err)
		}
	}
}
