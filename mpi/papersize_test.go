package mpi_test

import (
	"errors"
	"fmt"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/sbmpi"
	"github.com/longrun/longrun/sbmpi/fitted"
	"github.com/longrun/longrun/supplychain"
)

// justInTime has the sites, stocks and prices of the sample three-stage, at about a
// third of its volume. Its lines take two periods, and its supplier three. The numbers left open are the capacity of
// each link, and that of the pumps.
const justInTime = `
sites:
  - name: casting
    stocks:
      - {item: ingot, capacity: %[1]d, holding_cost: 1, supply: {lead_time: 3, transit_time: 0}}
      - {item: blank, capacity: 3, holding_cost: 3, make: {parts: {ingot: 1}, lead_time: 2, output: {pmf: {2: 0.8, 1: 0.2}}}}
  - name: machining
    stocks:
      - {item: blank, capacity: %[1]d, holding_cost: 3, supply: {from: casting, lead_time: 2, transit_time: 2, transit_cost: 3}}
      - {item: housing, capacity: 3, holding_cost: 6, make: {parts: {blank: 1}, lead_time: 2, output: {pmf: {2: 0.8, 1: 0.2}}}}
  - name: assembly
    stocks:
      - {item: housing, capacity: %[1]d, holding_cost: 6, supply: {from: machining, lead_time: 1, transit_time: 1, transit_cost: 6}}
      - item: pump
        capacity: %[2]d
        holding_cost: 12
        backorder_cost: 80
        shortage_cost: 120
        make: {parts: {housing: 1}, lead_time: 2, output: {pmf: {2: 0.8, 1: 0.2}}}
        demand: {per_period: {pmf: {0: 0.3, 1: 0.5, 2: 0.2}}, max_backlog: 8, lost_sale_cost: 1000}
`

const paperMemory = 16e9

// BenchmarkPaperSize solves a three-stage line with more states than the 36 million
// that Ohno could only approximate, and the same line with less room. It then reports
// how far other policies are from the optimum, in per cent, by exact evaluation.
func BenchmarkPaperSize(b *testing.B) {
	for _, c := range []struct {
		name                 string
		links, pumps, states int
		memory               int64
	}{{"small", 3, 3, 2_000_000, paperMemory / 10}, {"full", 4, 7, 36_000_000, paperMemory}} {
		b.Run(c.name, func(b *testing.B) {
			network, err := supplychain.Read(strings.NewReader(fmt.Sprintf(justInTime, c.links, c.pumps)))
			if err != nil {
				b.Fatal(err)
			}
			m := testbed.Build(b, network)
			for range b.N {
				best := solveLarge(b, m, c.states, c.memory)
				best.report(b)
				for name, policy := range rivals(b, m) {
					own, err := networkSolver{MaxStates: 4 * c.states}.Evaluate(b.Context(), m, m.Start(), policy)
					if err != nil {
						b.Fatal(err)
					}
					b.ReportMetric(100*(own.Gain/best.gain-1), name+"-%")
				}
			}
		})
	}
}

// solveLarge measures the solve of a model with at least so many states.
func solveLarge(b *testing.B, m *supplychain.Model, states int, memory int64) usage {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(memory - memory/16)) // so that garbage fits too
	settings := networkSolver{MaxStates: 1 << 27, MaxMemory: memory}
	if testing.Verbose() {
		settings.Progress = func(p mdp.Progress) {
			if p.Phase == mdp.Improving {
				fmt.Printf("%v: iteration %d, bounds %.7f to %.7f\n", p.Elapsed.Round(time.Second), p.Iteration, p.Lower, p.Upper)
			}
		}
	}
	return measure(func() func() float64 {
		return func() float64 {
			solution, err := settings.Solve(b.Context(), m, m.Start(), nil)
			if err != nil || solution.States < states {
				b.Fatalf("got %+v and %v", solution, err)
			}
			b.ReportMetric(float64(solution.States), "states")
			b.ReportMetric(float64(solution.Iterations), "iterations")
			return solution.Gain
		}
	})
}

// rivals returns the tuned pull policies, and what the other solvers make of base
// stock in a minute each.
func rivals(b *testing.B, m *supplychain.Model) map[string]mdp.Policy[supplychain.State, supplychain.Action] {
	type (
		S = supplychain.State
		A = supplychain.Action
	)
	policies, minute := map[string]mdp.Policy[S, A]{}, testbed.Budget(b, time.Minute)
	for name, kind := range map[string]pullpolicy.Kind{"kanban": pullpolicy.Kanban, "base-stock": pullpolicy.BaseStock} {
		tuned, err := pullpolicy.SBOS{TimeLimit: minute}.Tune(b.Context(), m, kind)
		if tuned == nil || err != nil && !errors.Is(err, mdp.ErrNotConverged) {
			b.Fatal(err)
		}
		policies[name] = tuned.Policy
	}
	for name, solver := range map[string]mdp.Solver[S, A]{"sbmpi": sbmpi.Solver[S, A]{TimeLimit: minute}, "fitted": fitted.Solver[S, A]{TimeLimit: minute}} {
		solution, err := solver.Solve(b.Context(), m, m.Start(), policies["base-stock"])
		if solution == nil || err != nil && !errors.Is(err, mdp.ErrNotConverged) {
			b.Fatal(err)
		}
		policies[name] = solution.Policy
	}
	return policies
}
