package mpi_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mpi"
)

func wantTooLarge(t *testing.T, solved bool, err error, mention string) {
	t.Helper()
	if solved || !errors.Is(err, mdp.ErrTooLarge) || !strings.Contains(err.Error(), "sbmpi") || !strings.Contains(err.Error(), mention) {
		t.Errorf("got %v, want no solution and ErrTooLarge with %q and sbmpi", err, mention)
	}
}

// endless returns models that have no end in one way each.
func endless(t *testing.T) map[string]mdp.Model[int, int] {
	one, free := func(int) iter.Seq[int] { return upTo(1) }, func(_, _ int) float64 { return 0 }
	return map[string]mdp.Model[int, int]{
		"states": funcs(t, mdp.Funcs[int, int]{Actions: one, Cost: free,
			Transitions: func(s, _ int) iter.Seq2[int, float64] { return surely(s + 1) }}),
		"actions": funcs(t, mdp.Funcs[int, int]{Actions: func(int) iter.Seq[int] { return upTo(math.MaxInt) }, Cost: free,
			Transitions: func(s, _ int) iter.Seq2[int, float64] { return surely(s) }}),
		"outcomes": funcs(t, mdp.Funcs[int, int]{Actions: one, Cost: free,
			Transitions: func(_, _ int) iter.Seq2[int, float64] {
				return func(yield func(int, float64) bool) {
					for s, p := 0, 0.5; yield(s, p); s, p = s+1, p/2 {
					}
				}
			}}),
	}
}

func TestEndlessModels(t *testing.T) {
	for name, m := range endless(t) {
		t.Run(name, func(t *testing.T) {
			settings := solver{}
			if testing.Short() {
				settings.MaxStates, settings.MaxMemory = 1000, 1<<20
				name = "Max"
			}
			solution, err := settings.Solve(t.Context(), m, 0, nil)
			wantTooLarge(t, solution != nil, err, name)
		})
	}
}

func TestLargeNetworksAreRefused(t *testing.T) {
	testbed.Slow(t)
	for _, name := range []string{"four-shops", "national", "three-stage", "lost-sales-long"} {
		t.Run(name, func(t *testing.T) {
			m := testbed.Supply(t, name)
			solution, err := networkSolver{}.Solve(t.Context(), m, m.Start(), nil)
			wantTooLarge(t, solution != nil, err, "Max")
		})
	}
}

func TestLimitsOnSize(t *testing.T) {
	for _, m := range []mdp.Model[int, int]{testbed.Walk{States: 500, Up: .4}, randomTable(t, 500, 2, 20)} {
		if _, err := (solver{MaxStates: 500}).Solve(t.Context(), m, 0, nil); err != nil {
			t.Error(err)
		}
		solution, err := solver{MaxStates: 499}.Solve(t.Context(), m, 0, nil)
		wantTooLarge(t, solution != nil, err, "MaxStates")
		solution, err = solver{MaxMemory: 10_000}.Solve(t.Context(), m, 0, nil)
		wantTooLarge(t, solution != nil, err, "MaxMemory")
		analysis, err := solver{MaxStates: 100}.Analyse(t.Context(), m, 0, always(0))
		wantTooLarge(t, analysis != nil, err, "MaxStates")
	}
}

// With any memory at all, a run ends with valid bounds or says what it lacks.
func TestScarceMemory(t *testing.T) {
	longer(t)
	m, converged := testbed.Walk{States: 300, Up: .4}, 0
	for memory := int64(20_000); memory < 1_000_000; memory += memory / 2 {
		solution, err := solver{MaxMemory: memory}.Solve(t.Context(), m, 0, nil)
		if err == nil {
			converged++
		} else if !errors.Is(err, mdp.ErrTooLarge) {
			t.Errorf("%d bytes: %v", memory, err)
		}
		if solution != nil && !encloses(solution.Lower, solution.Upper, m.Gain()) {
			t.Errorf("%d bytes: [%v, %v] misses %v", memory, solution.Lower, solution.Upper, m.Gain())
		}
	}
	if converged == 0 {
		t.Error("no run converged")
	}
}

func TestIterationLimit(t *testing.T) {
	m := testbed.Walk{States: 1000, Up: .49}
	solution, err := solver{MaxIterations: 10}.Solve(t.Context(), m, 0, nil)
	if !errors.Is(err, mdp.ErrNotConverged) || solution.Converged || solution.Iterations != 10 || !encloses(solution.Lower, solution.Upper, m.Gain()) {
		t.Errorf("got %+v and %v", solution, err)
	}
}

func TestToleranceBeyondFloatingPoint(t *testing.T) {
	solution, err := solver{Tolerance: 1e-18}.Solve(t.Context(), testbed.ServiceRate{Capacity: 500}, 0, nil)
	if !errors.Is(err, mdp.ErrNotConverged) || !strings.Contains(err.Error(), "floating point") || solution.Iterations > 100 || solution.Upper-solution.Lower > 1e-12 {
		t.Errorf("got %+v and %v", solution, err)
	}
}

func TestCostsThatOverflow(t *testing.T) {
	m := chain([]float64{1e308, -1e308}, []float64{.999, .001}, []float64{.001, .999})
	solution, err := solver{}.Solve(t.Context(), m, 0, nil)
	if !errors.Is(err, mdp.ErrNotConverged) || !(solution.Lower <= 0 && solution.Upper >= 0) {
		t.Errorf("got %+v and %v", solution, err)
	}
}

func TestStoppingWhileExploring(t *testing.T) {
	m := endless(t)["states"]
	solution, err := solver{TimeLimit: time.Millisecond, MaxStates: 1 << 29}.Solve(t.Context(), m, 0, always(7))
	if !errors.Is(err, mdp.ErrNotConverged) || !solution.KeptInitial || solution.Policy.Action(0) != 7 || !math.IsInf(solution.Upper, 1) {
		t.Errorf("got %+v and %v", solution, err)
	}
	for name, m := range endless(t) {
		ctx, cancel := context.WithCancel(t.Context())
		solution, err = solver{Progress: func(mdp.Progress) { cancel() }}.Solve(ctx, m, 0, nil)
		if !errors.Is(err, context.Canceled) || solution.KeptInitial || solution.Policy.Action(0) != 0 {
			t.Errorf("endless %s: got %+v and %v", name, solution, err)
		}
	}
}

// A countdown is a context that ends when it has been asked so many times.
type countdown struct {
	context.Context
	left chan struct{}
}

func (c countdown) Err() error {
	select {
	case c.left <- struct{}{}:
		return nil
	default:
		return context.Canceled
	}
}

func TestCancellingAnywhere(t *testing.T) {
	m := dense{
		{{cost: 1, row: []float64{.5, .2, .3, 0}}, {cost: 4, row: []float64{0, 1, 0, 0}}},
		{{cost: 2, row: []float64{0, 1, 0, 0}}, {cost: 0, row: []float64{.5, 0, 0, .5}}},
		{{cost: 1, row: []float64{0, 0, 1, 0}}},
		{{cost: 5, row: []float64{0, 0, 0, 1}}},
	}
	for asks := 0; ; asks++ {
		solution, err := solver{}.Solve(countdown{t.Context(), make(chan struct{}, asks)}, m, 0, always(0))
		if err != nil && !errors.Is(err, context.Canceled) {
			t.Fatalf("after %d: %v", asks, err)
		}
		if !solution.KeptInitial {
			if err := checkSolution(m, solution, 0, m.bruteForce()); err != nil {
				t.Fatalf("after %d: %v", asks, err)
			}
		}
		if err == nil {
			return
		}
	}
}

func TestCancellingReturnsSoon(t *testing.T) {
	testbed.Slow(t)
	m := testbed.CrissCross{Arrival: .9, Buffer: 60}
	for _, after := range []time.Duration{50 * time.Millisecond, 400 * time.Millisecond, 1500 * time.Millisecond} {
		ctx, cancel := context.WithTimeout(t.Context(), after)
		began := time.Now()
		solution, err := mpi.Solver[[3]int, int]{}.Solve(ctx, m, [3]int{}, nil)
		cancel()
		if late := time.Since(began) - after; late > 2*time.Second || solution == nil || err != nil && !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%v after %v: got %v", late, after, err)
		} else {
			t.Log("returned after", late)
		}
	}
}

// A walk that is drawn to the middle takes some 1e35 steps to reach either end.
func TestLingeringIsReported(t *testing.T) {
	const n = 400
	solution, err := solver{}.Solve(t.Context(), funcs(t, mdp.Funcs[int, int]{
		Actions: func(int) iter.Seq[int] { return upTo(1) },
		Cost:    func(s, _ int) float64 { return float64(s / n) },
		Transitions: func(s, a int) iter.Seq2[int, float64] {
			if s%n == 0 {
				return surely(s)
			}
			return testbed.Walk{States: n + 1, Up: .5 + .1*float64(cmp.Compare(n/2, s))}.Transitions(s, a)
		},
	}), n/2, nil)
	if !errors.Is(err, mdp.ErrNotConverged) || !encloses(solution.Lower, solution.Upper, 0.5) {
		t.Errorf("got %+v and %v", solution, err)
	}
}

// noFloor is a stock whose backlog has no limit. It may order up to a level of 20,
// and its demand is uniform from 0 to the most.
type noFloor struct{ most int }

func (noFloor) Actions(level int) iter.Seq[int] { return upTo(21 - level) }
func (noFloor) Cost(level, _ int) float64       { return float64(max(level, -9*level)) }

func (m noFloor) Sample(level, order int, rng *rand.Rand) int {
	return level + order - rng.IntN(m.most+1)
}

func (m noFloor) Transitions(level, order int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		for demand := 0; demand <= m.most && yield(level+order-demand, 1/float64(m.most+1)); demand++ {
		}
	}
}

// Exploring would list 1e10 transitions before it had so many states.
func TestBacklogWithoutFloor(t *testing.T) {
	longer(t)
	for _, most := range []int{1, 10, 200} {
		solution, err := solver{MaxStates: 100_000, MaxMemory: 32 << 20}.Solve(t.Context(), noFloor{most}, 0, nil)
		wantTooLarge(t, solution != nil, err, "exploring found more than 100000 states, and they may be endless")
	}
	solution, err := solver{MaxStates: 1 << 29, TimeLimit: 20 * time.Millisecond}.Solve(t.Context(), noFloor{10}, 0, nil)
	if want := fmt.Sprintf("while exploring, with %d states found; they may be endless", solution.States); !errors.Is(err, mdp.ErrNotConverged) || !strings.Contains(err.Error(), want) || solution.States == 0 {
		t.Errorf("got %+v and %v", solution, err)
	}
}

func TestStagesMergeWhenMemoryIsShort(t *testing.T) {
	longer(t)
	m, known := testbed.Supply(t, "shared-part"), testbed.Reference(t, "shared-part")
	_, apart, err := networkSolver{}.SolveAndCount(t.Context(), m, m.Start())
	if err != nil {
		t.Fatal(err)
	}
	best, together, err := networkSolver{MaxMemory: 16 << 20}.SolveAndCount(t.Context(), m, m.Start())
	if err != nil {
		t.Fatal(err)
	}
	if wantGain(t, best, known.Best, 1e-7); best.States != known.States || together == apart {
		t.Errorf("%d states and %d entries; without merging, %d and %d", best.States, together, known.States, apart)
	}
	if own := exact.Cost(t, m, m.Start(), best.Policy); math.Abs(own-known.Best) > 2e-6 {
		t.Errorf("the policy costs %v, want %v", own, known.Best)
	}
}

func TestWideActionIsRefusedUnlisted(t *testing.T) {
	solution, err := solver{}.Solve(t.Context(), funcs(t, mdp.Funcs[int, int]{
		Actions: func(int) iter.Seq[int] { return upTo(1) },
		Cost:    func(_, _ int) float64 { return 0 },
		Sample:  func(_, _ int, rng *rand.Rand) int { return rng.IntN(1 << 30) },
		Transitions: func(_, _ int) iter.Seq2[int, float64] {
			t.Error("the outcomes are listed")
			return surely(0)
		},
	}), 0, nil)
	wantTooLarge(t, solution != nil, err, "MaxStates")
}
